// Words that hold only for some wells or some potentials.
import { points } from "../../core/format.js";

/**
 * Only the oscillator has an ω, and with it a unit of length and of energy.
 * @param {string | number} well
 */
export const axisTitles = (well) =>
  well === "harmonic"
    ? { position: "Position x (oscillator lengths)", energy: "Energy (ħω)", strength: "Strength λ (ħω)" }
    : { position: "Position x (ħ = m = 1)", energy: "Energy (ħ = m = 1)", strength: "Strength λ" };

/**
 * @param {string} prior
 * @param {NonNullable<Answers.QuenchAnswer["gains"]>} gains
 */
export function besideThePublished(prior, { held, follows }) {
  if (prior === "held") return "This is the published potential. ";
  if (held === null) return "The published potential does not exist here. ";
  const ours = follows === null ? "" : `; this: ${points(follows, 2).split(/\s/)[0]}`;
  return `Published potential at λ\u202f=\u202f1: ${points(held, 2)}${ours}. `;
}

/**
 * What each sign of λ does. A best or a drawn potential can help on both sides, and one made with the prior
 * held can point the wrong way, so "harder" and "easier" are said only where the entropy bears them out.
 * @param {Answers.QuenchAnswer} result
 */
export function sides({ question, stops, zero }) {
  const entropies = stops[`${/** @type {"prediction" | "retrodiction"} */ (question.goal)}_entropy`];
  const ordered = entropies.every((value, k) => k === zero || (value - entropies[zero]) * (zero - k) > 0);
  return question.shape === "extremal" && entropies.length > 1 && ordered
    ? { axis: ["harder", "easier"], slider: ["harder to guess", "easier"] }
    : { axis: ["reversed", "added"], slider: ["field reversed", "field added"] };
}

/** @param {Answers.QuenchAnswer} result */
export function labelSlider(result) {
  const [lower, upper] = sides(result).slider;
  const ways = document.querySelectorAll(".transport .way");
  ways[0].textContent = `← ${lower}`;
  ways[1].textContent = `${upper} →`;
  document.querySelectorAll(".transport [data-action=step]").forEach((step, k) => {
    for (const name of ["title", "aria-label"]) step.setAttribute(name, `Step: ${k ? upper : lower}`);
  });
}
