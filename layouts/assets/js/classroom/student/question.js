// A question on a phone: a button for each choice, and the reason once the teacher shows it.
import { button, el, strong } from "../../core/dom.js";

/** @param {import("./page.js").Desk} desk */
export function question({ view, sending, answer }) {
  const { text, choices, right, reasons = [] } = /** @type {Answers.Poll} */ (view.poll);
  const isOpen = view.attempt !== null;
  const counted = view.answers.filter(({ attempt }) => !isOpen || attempt === view.attempt).pop()?.given;
  const mine = sending ?? counted;
  const buttons = choices.map((choice, k) =>
    button(choice, () => answer(choice), "choice", {
      id: `choice-${k}`,
      disabled: !isOpen,
      "aria-pressed": String(choice === mine),
      "data-right": choice === right,
    }),
  );
  /** @param {unknown} choice */
  const reason = (choice) => reasons[choices.indexOf(String(choice))];
  const status = () => {
    if (right)
      return [
        mine && mine !== right && el("p", {}, strong("Not quite. "), reason(mine)),
        el("p", {}, strong(mine === right ? "Right. " : `The answer: ${right}. `, "raised"), reason(right)),
      ];
    if (!isOpen) return "Voting is closed. Look up at the screen.";
    if (sending) return "Sending…";
    if (mine) return [strong("Counted. ", "raised"), "You can change it until the tally is shown."];
    return view.attempt ? "Vote again: has the discussion changed your mind?" : "Tap your answer.";
  };
  return [
    el("p", { class: "muted" }, view.title),
    el("h1", {}, text),
    buttons,
    el("div", { role: "status" }, status()),
  ];
}
