// A question put to the room, under the lesson's own figures or the teacher's view.
import { el, strong } from "../../core/dom.js";
import { percent } from "../../core/format.js";
import { app, set, settings } from "../../core/settings.js";
import { goTo } from "../../pages/learn/lesson.js";
import { clearAnswers, revealAnswer } from "../../pages/learn/lesson-questions.js";
import { element, refill } from "./refill.js";

/** @typedef {import("./page.js").Lectern} Lectern */

const TYPE_SCALES = [1, 0.92, 0.85, 0.78, 0.7];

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

/** @param {Lectern} lectern */
function showLesson({ code, view: { stage, index, poll } }) {
  const shown = `${code} ${stage} ${poll?.right}`;
  if (opened !== shown || settings.step !== index + 1) {
    opened = shown;
    clearAnswers();
    if (poll?.right) set({ step: index + 1 });
    else goTo(index + 1);
  }
  if (poll?.right) revealAnswer();
}

/** @param {Lectern} lectern */
function showBeside({ view: { beside }, listen }) {
  refill("class-beside", [beside, settings.theme], () => {
    if (!beside) return null;
    const link = new URL(app.root + beside, location.href);
    Object.entries({ embed: "1", projector: "0", theme: settings.theme }).forEach((pair) =>
      link.searchParams.set(...pair),
    );
    const frame = el("iframe", { src: link, title: "The view", onload: () => listen(frame.contentWindow) });
    return frame;
  });
}

/** A clicker cannot scroll, so long words get smaller type. @param {HTMLElement} card */
function fitWords(card) {
  for (const scale of TYPE_SCALES) {
    card.style.setProperty("--fit", String(scale));
    if (card.scrollHeight <= card.clientHeight) return;
  }
}

/** @param {Lectern} lectern */
export function drawPoll(lectern) {
  const { poll, tallies = [], phase, answered, players, stage, beside } = lectern.view;
  const { text, choices, right, reasons = [] } = /** @type {Answers.Poll} */ (poll);
  const isOwn = beside !== undefined;
  (isOwn ? showBeside : showLesson)(lectern);
  refill(
    isOwn ? "class-own-poll" : "class-poll",
    [stage, poll, phase, tallies, answered, players.length],
    () => {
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
        isOwn && right && el("p", {}, reasons[choices.indexOf(right)]),
      ];
    },
  );
  if (isOwn) fitWords(element("class-own-poll"));
}
