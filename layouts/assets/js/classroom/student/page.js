// The student's page: joining, and then following the teacher.
import { button, el, fill, sleep } from "../../core/dom.js";
import { Line, Refusal, call, messageOf, spaced } from "../line.js";
import { keep, recall } from "../memory.js";
import { edits, potential } from "./challenges.js";
import { game } from "./game.js";
import { question } from "./question.js";

/**
 * @typedef {object} Desk
 * @property {Answers.StudentView} view
 * @property {Answers.OwnAnswer["given"] | undefined} sending
 * @property {(given: Answers.OwnAnswer["given"]) => void} answer
 * @property {() => void} redraw
 */

const JOIN = `${document.documentElement.dataset.root}join/`;

/** @param {string} typed */
const plainCode = (typed) => typed.replace(/%20|[^a-z0-9]/gi, "").toUpperCase();

/** @type {(title: string, ...rest: unknown[]) => HTMLElement} */
const message = (title, ...rest) => el("div", { class: "stack message" }, el("h1", {}, title), rest);

/** @type {Record<string, (desk: Desk) => unknown>} */
const SCREENS = {
  lobby: ({ view }) =>
    message("You are in", el("p", {}, "Your name today is"), el("p", { class: "name" }, view.name)),
  question,
  game,
  edits,
  potential,
  end: () => message("The class has ended", el("p", {}, "Thank you for playing.")),
};

/** @param {string} reason */
function askForCode(reason, code = "") {
  const typing = { autocapitalize: "characters", autocomplete: "off", spellcheck: "false", required: "" };
  const field = el("input", { class: "code", "aria-label": "Class code", value: code, ...typing });
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    location.assign(JOIN + plainCode(field.value));
  };
  const join = button("Join", null, "primary", { type: "submit" });
  fill("name");
  fill(
    "screen",
    message("Join a class", el("p", {}, reason), el("form", { class: "stack", onsubmit }, field, join)),
  );
}

/** @type {(code: string, key: string) => void} */
function follow(code, key) {
  /** @type {Line<Answers.StudentView>} */
  const line = new Line();
  line.outbox = recall(`${code}:outbox`) ?? [];
  /** @type {Answers.StudentView | null} */
  let view = null;
  let [refused, showsRefusal] = ["", false];

  function redraw() {
    keep(`${code}:outbox`, line.outbox);
    if (!view) return;
    const { stage, attempt } = view;
    /** @type {Desk["answer"]} */
    const answer = (given) => {
      refused = "";
      line.send({ stage, attempt, given });
      redraw();
    };
    const sending = line.outbox.filter((each) => each.stage === stage).pop()?.given;
    const focused = document.activeElement?.id;
    fill("name", view.name);
    fill(
      "screen",
      view.paused
        ? message("Paused", el("p", {}, "Look up at the screen."))
        : SCREENS[view.kind]({ view, sending, answer, redraw }),
    );
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  }

  line.run(
    (sending) =>
      call(
        `/${code}/student${view && !sending ? `?turn=${view.turn}&stamp=${view.stamp}` : ""}`,
        key,
        sending,
      ),
    (news, refusal) => {
      // A refusal is read on the screen that follows it, and goes with that screen.
      if (refusal) refused = refusal;
      else if (news && !showsRefusal) refused = "";
      showsRefusal = Boolean(refusal);
      view = news ?? view;
      if (news || refusal) redraw();
      warn(line.trouble || refused);
    },
    (reason) => {
      warn("");
      askForCode(reason);
      awaitReturn(code, key);
    },
  );
}

/**
 * A teacher can take a removal back.
 * @type {(code: string, key: string) => Promise<void>}
 */
async function awaitReturn(code, key) {
  for (let status = 0; status !== 404;) {
    await sleep(3000);
    status = await call(`/${code}/student`, key).then(
      () => 200,
      (error) => error.status,
    );
    if (status === 200) return follow(code, key);
  }
}

/** @param {string} text */
function warn(text) {
  if (document.getElementById("trouble")?.textContent !== text) fill("trouble", text || null);
}

/** @param {string} code */
async function join(code) {
  const bytes = Array.from(crypto.getRandomValues(new Uint8Array(16)));
  const key = recall(code) ?? bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
  keep(code, key);
  for (;;) {
    try {
      await call(`/${code}/players`, key, {});
      return follow(code, key);
    } catch (error) {
      warn(error instanceof Refusal ? "" : messageOf(error));
      if (error instanceof Refusal) return askForCode(error.message, spaced(code));
      await sleep(1000 + 2000 * Math.random());
    }
  }
}

const code = plainCode(location.pathname.slice(JOIN.length));
if (code) join(code);
else askForCode("Type the code that is on the screen.");
