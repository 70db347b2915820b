// The dialog in which a teacher leaves out stages and writes questions.
import { button, el, fill } from "../../core/dom.js";
import { saveWork } from "../../core/saved-work.js";
import { call, messageOf } from "../line.js";
import { material } from "../material.js";
import { keep, ownClasses } from "../memory.js";
import { classList } from "./class-list.js";
import { isSecondClick } from "./clicker.js";
import { lead } from "./page.js";
import { element } from "./refill.js";

/** @typedef {import("../material.js").Draft} Draft */

const { stages, limits } = JSON.parse(element("prepare-class").dataset.offered ?? "");
const dialog = el("dialog", { id: "class-preparation", class: "card", "aria-label": "Prepare a class" });
const fault = el("p", { class: "control-error", role: "alert" });
let draft = material();
let checks = 0;

/** Whether a class could start with the draft. */
async function check() {
  const mine = ++checks;
  const said = await call("/material", "", draft).then(
    async (reply) => (await reply.json()).message,
    messageOf,
  );
  if (mine === checks) fault.textContent = said;
  return !said;
}

/** @type {(label: string, most: number, holder: any, key: string | number) => HTMLElement} */
function field(label, most, holder, key) {
  const oninput = () => {
    holder[key] = input.value;
    input.ariaInvalid = String([...input.value].length > most);
  };
  const hint = `Up to ${most.toLocaleString("en")} characters`;
  const input = el("input", { class: "field", value: holder[key], placeholder: hint, oninput });
  return el("label", { class: "written" }, el("span", {}, label), input);
}

/** @type {(question: Draft, number: number, isNew: boolean) => HTMLElement} */
function editor(question, number, isNew) {
  while (question.choices.length < limits.choices) question.choices.push("");
  const options = [null, ...question.choices.keys()].map((k) =>
    el(
      "option",
      { selected: k === question.right },
      k === null ? "None: a matter of opinion" : `Choice ${k + 1}`,
    ),
  );
  const choose = () => (question.right = right.selectedIndex ? right.selectedIndex - 1 : null);
  const right = el("select", { class: "field", oninput: choose }, options);
  const remove = () => {
    if (question.text && !confirm(`Delete your question ${number}?`)) return;
    draft.questions = draft.questions.filter((each) => each !== question);
    draw();
    check();
  };
  const summary = el("summary", {}, `${number}. ${question.text}`);
  const oninput = () => (summary.textContent = `${number}. ${question.text}`);
  // Folded, since this may be on the projector.
  return el(
    "details",
    { open: isNew, oninput },
    summary,
    el(
      "div",
      { class: "stack tight" },
      field("Question", limits.text, question, "text"),
      question.choices.map((_, k) => field(`Choice ${k + 1}`, limits.choice, question.choices, k)),
      el("label", { class: "written" }, el("span", {}, "Right choice"), right),
      field("Its reason", limits.reason, question, "reason"),
      field("Link to a view", limits.link, question, "view"),
      el("p", { class: "help" }, "Two choices are enough. Copy a view's link from Network or Quantum."),
      el("div", {}, button("Delete this question", remove, "chip")),
    ),
  );
}

/** @type {(stage: [string, string]) => HTMLElement} */
function stageSwitch([name, title]) {
  const onchange = () => {
    draft.dropped = draft.dropped.filter((each) => each !== name).concat(box.checked ? [] : name);
    draw().querySelector(`[name=${name}]`).focus();
  };
  const disabled = name === "tuned-game" && draft.dropped.includes("game");
  const checked = !disabled && !draft.dropped.includes(name);
  const box = el("input", { type: "checkbox", name, checked, disabled, onchange });
  return el("label", { class: "row" }, box, title, disabled && " (needs the game)");
}

function add() {
  const question = { text: "", choices: [], right: null, reason: "", view: "" };
  draft.questions.push(question);
  draw(question).querySelector("details[open] input").focus();
}

/** @param {import("../memory.js").Ticket | null} ticket */
async function start(ticket) {
  if (!(ticket || (await check())) || !dialog.open) return;
  dialog.close();
  lead(ticket);
}

/** @param {Draft} [added] */
function draw(added) {
  keep("material", draft);
  const isFull = draft.questions.length >= limits.questions;
  const parts = [
    el("h3", {}, "Stages"),
    el("div", { class: "columns narrow" }, Object.entries(stages).map(stageSwitch)),
    el("h3", {}, `Your questions (up to ${limits.questions}), asked after the lesson's`),
    draft.questions.map((question, k) => editor(question, k + 1, question === added)),
    el("div", {}, button("Add a question", add, "", { disabled: isFull })),
    el("p", { class: "help" }, "They stay in this browser. Save's file has the answers: keep it private."),
    classList(ownClasses(), start),
  ];
  const actions = [
    button("Start a new class", () => start(null), "primary"),
    button("Save", () => saveWork()),
    button("Close", () => dialog.close()),
  ];
  const foot = el("div", { class: "foot" }, fault, el("div", { class: "row" }, actions));
  fill(dialog.id, el("h2", {}, "Prepare a class"), el("div", { class: "stack" }, parts), foot);
  return dialog;
}

dialog.addEventListener("input", () => keep("material", draft));
// A question is not judged while it is still being written.
dialog.addEventListener("change", () => fault.textContent && check());
dialog.addEventListener("focusout", (/** @type {any} */ { target, relatedTarget }) => {
  if (target.closest("details[open]")?.contains(relatedTarget) === false) check();
});
dialog.addEventListener(
  "click",
  (/** @type {MouseEvent} */ event) => isSecondClick(event) && event.stopPropagation(),
  true,
);
document.body.append(dialog);

export function prepare() {
  draft = material();
  draw().showModal();
  check();
}
