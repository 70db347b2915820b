// The visitor's own changes, each a sentence with boxes in it. The setting holds "state-less-more*amount".
import { rememberNames, stateFinder } from "../../chain/state-finder.js";
import { isContinuous } from "../../chain/time.js";
import { chosenChain } from "../../core/channel.js";
import { showError } from "../../core/controls.js";
import { button, byId, el, fill } from "../../core/dom.js";
import { parseNumber } from "../../core/format.js";
import { set, settings } from "../../core/settings.js";
import { update } from "../../figures/figure.js";
import { editsOf } from "./edits.js";
import { entriesOf } from "./marks.js";

const MOST_CHANGES = 50;
const LABELS = ["In state", "Less to", "More to"];
const WORDS = {
  steps: ["Of 100 cases in", "send", "fewer to", "and as many more to"],
  rates: ["From", "move a rate of", "away from", "over to"],
};

/** @type {ReturnType<typeof sentence>[]} They are used again, since a finder lasts as long as the page. */
const sentences = [];
/** @type {{chain: string, limit: string, changes: string} | null} The plan that was on the screen before. */
let proposed = null;

const boxUnit = () => (isContinuous() ? 1 : 100);

/** @type {(place: number, ...entry: string[]) => void} */
function replaceChange(place, ...entry) {
  const entries = entriesOf(settings.what_if);
  entries.splice(place, 1, ...entry);
  set({ what_if: entries.join("_") });
}

/** @param {number} place */
function sentence(place) {
  /** @type {(number | null)[]} */
  let states = [];
  let [size, shown] = ["", ""];
  const store = () => size && !states.includes(null) && replaceChange(place, `${states.join("-")}*${size}`);
  const finders = LABELS.map((label, k) => {
    const onChoose = (/** @type {number | null} */ state) => {
      states[k] = state ?? states[k];
      store();
    };
    return stateFinder({ label: `${label}, change ${place + 1}`, placeholder: "a state", onChoose });
  });
  const typed = () => {
    const isShare = box.value.trim().endsWith("%");
    const value = parseNumber(box.value) * (isShare ? 100 : 1 / boxUnit());
    const valid = value >= 1e-20 && value < 1e20;
    if (!valid || box.ariaInvalid === "true")
      showError("what_if", valid ? "" : "The amount must be above 0, such as 5 or 10%.");
    box.ariaInvalid = `${!valid}`;
    if (valid) size = `${Number(value.toPrecision(14))}${isShare ? "%" : ""}`;
    if (valid) store();
  };
  const box = el("input", { class: "field", "aria-label": `Amount, change ${place + 1}`, onchange: typed });
  const drop = (/** @type {MouseEvent} */ { detail: clicks }) => clicks < 2 && replaceChange(place);
  const remove = button("✕", drop, "chip", { "aria-label": `Remove change ${place + 1}` });
  const words = WORDS.steps.map(() => el("span"));
  const fields = [finders[0].element, box, finders[1].element, finders[2].element];
  const phrases = fields.map((field, k) => el("div", {}, words[k], field));
  const element = el("div", { class: "row" }, phrases, remove);
  byId("own-changes").append(element);
  /** @type {(entry: string | undefined) => void} A sentence that is half written is left alone. */
  const show = (entry = "") => {
    if (shown === (shown = `${chosenChain()}${entry}`)) return;
    words.forEach((word, k) => (word.textContent = WORDS[isContinuous() ? "rates" : "steps"][k]));
    size = entry.split("*")[1] ?? "";
    states = entry ? entry.split("*")[0].split("-").map(Number) : LABELS.map(() => null);
    finders.forEach((finder, k) => finder.show(states[k]));
    box.value = Number(size) ? Number((Number(size) * boxUnit()).toPrecision(6)) : size;
    [box.ariaInvalid, remove.hidden] = ["false", !entry];
  };
  return { element, show };
}

/** @param {Answers.PlanAnswer} plan */
export function startOwnChanges(plan) {
  const { schedule, worthwhile, edit_count: count } = plan.outcome;
  const edits = schedule || !worthwhile || count > MOST_CHANGES ? [] : editsOf(plan.edits);
  const entries = edits.map((edit) => `${edit.row}-${edit.source}-${edit.destination}*${edit.amount}`);
  proposed = { chain: chosenChain(), limit: plan.question.limit, changes: entries.join("_") };
  set({ limit: "own" });
  requestAnimationFrame(() => byId("what-if").querySelector("input")?.focus());
}

/** @param {boolean} undescribed Whether no answer has brought the chain's names, or is about to. */
export function showOwnChanges(undescribed) {
  update("what-if", [settings.limit, settings.what_if, chosenChain(), undescribed], () => {
    byId("what-if").hidden = settings.limit !== "own";
    if (settings.limit !== "own") return;
    if (undescribed) rememberNames(null);
    const entries = entriesOf(settings.what_if);
    while (sentences.length < Math.min(entries.length + 1, MOST_CHANGES))
      sentences.push(sentence(sentences.length));
    sentences.forEach(({ element, show }, k) => {
      element.hidden = k > entries.length;
      show(entries[k]);
    });
    const { limit = "edits", changes = "" } = proposed?.chain === chosenChain() ? proposed : {};
    const help = isContinuous()
      ? "To change one rate alone, put the state itself on the other side. 10% is a tenth of the rate."
      : "10 is ten cases in the hundred; 10% is a tenth of those that go that way now.";
    const [label, start] = entries.length ? ["Start again", ""] : ["Alter the proposed plan", changes];
    const restart = start !== settings.what_if && button(label, () => set({ what_if: start }), "chip");
    const back = button("Back to the search", () => set({ limit }), "chip");
    fill("own-tools", restart, back, el("span", { class: "help" }, help));
  });
}
