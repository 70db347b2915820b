// A question put to the room, under the lesson's own figures.
import { el, strong } from "../../core/dom.js";
import { percent } from "../../core/format.js";
import { set, settings } from "../../core/settings.js";
import { goTo } from "../../pages/learn/lesson.js";
import { clearAnswers, revealAnswer } from "../../pages/learn/lesson-questions.js";
import { refill } from "./refill.js";

let opened = "";

/** @type {(counts: number[], k: number, style: string) => HTMLElement} */
function bar(counts, k, style) {
  const share = counts[k] / (counts.reduce((sum, votes) => sum + votes) || 1);
  return el(
    "div",
    { class: `tally ${style}`, style: `--share: ${share}` },
    el("span", { class: "bar" }),
    el("span", {}, strong(percent(share, 0)), el("span", { class: "muted" }, ` (${counts[k]})`)),
  );
}

/** @param {import("./page.js").Lectern} lectern */
export function drawPoll({ code, view }) {
  const { poll, tallies = [], phase, answered, players, index } = view;
  const { text, choices, right } = /** @type {Answers.Poll} */ (poll);
  if (opened !== code + view.stage || settings.step !== index + 1) {
    opened = code + view.stage;
    clearAnswers();
    if (right) set({ step: index + 1 });
    else goTo(index + 1);
  }
  if (right) revealAnswer();
  refill("class-poll", [view.stage, phase, tallies, answered, players.length], () => {
    const hasTwo = tallies.length > 1 || phase === "again";
    const cells = choices.map((choice, k) => [
      el("p", { class: choice === right ? "choice raised" : "choice" }, choice === right && "✓ ", choice),
      tallies.map((counts, vote) => bar(counts, k, hasTwo && vote === 0 ? "earlier" : "")),
    ]);
    const headings = hasTwo && ["", "First vote", "Second vote"].slice(0, tallies.length + 1);
    const isOpen = phase === "open" || phase === "again";
    const voted = [strong(`${answered} of ${players.length}`), ` have voted${hasTwo ? " again" : ""}.`];
    return [
      el("div", {}, el("p", { class: "asked" }, text), isOpen && el("p", { class: "muted" }, voted)),
      el(
        "div",
        { class: "votes", "data-tallies": tallies.length },
        headings && headings.map((heading) => el("p", { class: "muted" }, heading)),
        cells,
      ),
    ];
  });
}
