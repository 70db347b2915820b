// Each step's question: a reason for any answer, and the figures move to show the right one.
import { fill, strong } from "../../core/dom.js";

/** @returns {NodeListOf<HTMLButtonElement>} */
const choices = () => document.querySelectorAll("[data-action=lesson-answer]");

export function clearAnswers() {
  choices().forEach((choice) => choice.removeAttribute("data-verdict"));
  fill("lesson-reason");
}

/** @param {(settings: Record<string, number>) => void} reveal */
export function startQuestions(reveal) {
  for (const choice of choices()) {
    const { reason, reveal: shown } = choice.dataset;
    choice.addEventListener("click", () => {
      choice.dataset.verdict = shown ? "right" : "wrong";
      fill("lesson-reason", [shown ? strong("Right. ", "raised") : strong("Not quite. "), reason]);
      if (shown) reveal(JSON.parse(shown));
    });
  }
}
