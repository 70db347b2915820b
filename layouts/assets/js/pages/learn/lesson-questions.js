// Each step's question: a reason for any answer, and the figures move to show the right one.
import { fill, strong } from "../../core/dom.js";

export const inOneColumn = matchMedia("(max-width: 860px)");

/** @returns {NodeListOf<HTMLButtonElement>} */
const choices = () => document.querySelectorAll("[data-action=lesson-answer]");

export function clearAnswers() {
  choices().forEach((choice) => choice.removeAttribute("data-verdict"));
  fill("lesson-reason");
}

/** Gives the open question's right answer. False if it was given already. */
export function revealAnswer() {
  const right = document.querySelector("[data-open] > * > [data-reveal]:not([data-verdict])");
  if (right instanceof HTMLElement) right.click();
  return Boolean(right);
}

/** @param {(settings: Record<string, number>) => void} reveal */
export function startQuestions(reveal) {
  for (const choice of choices()) {
    const { reason, reveal: shown } = choice.dataset;
    choice.addEventListener("click", () => {
      choice.dataset.verdict = shown ? "right" : "wrong";
      fill("lesson-reason", [shown ? strong("Right. ", "raised") : strong("Not quite. "), reason]);
      if (shown) reveal(JSON.parse(shown));
      // On a phone the figure that changes stands just above the question.
      if (inOneColumn.matches) choice.closest(".question")?.scrollIntoView({ block: "end" });
    });
  }
}
