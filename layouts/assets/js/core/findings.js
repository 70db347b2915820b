// The core's findings. A page never judges: it may only add a button by a finding's code.
import { el, strong } from "./dom.js";

/**
 * One line, with the words before the first colon in bold.
 * @param {string} text
 * @param {unknown} [extra]
 * @param {string} [style]
 */
export function findingLine(text, extra, style = "warning") {
  const lead = text.indexOf(": ") + 1;
  const words = [lead > 0 && strong(text.slice(0, lead)), text.slice(lead)];
  return el("p", { class: style }, words, extra ? [" ", extra] : null);
}

/** @type {string[]} */
let inTheLead = [];

/**
 * All but those that the lead has already.
 * @param {Answers.ShownFinding[]} findings
 * @param {Record<string, () => unknown>} [extras] What follows the sentence, by its code.
 */
export const findingLines = (findings, extras = {}) =>
  findings.flatMap(({ code, text }) => (inTheLead.includes(text) ? [] : findingLine(text, extras[code]?.())));

/**
 * The findings of the chain itself, which hold for every figure on the page.
 * @param {Element} slot
 * @param {Answers.ShownFinding[]} findings
 * @param {Record<string, () => unknown>} extras
 */
export function leadWith(slot, findings, extras) {
  inTheLead = [];
  slot.replaceChildren(...findingLines(findings, extras));
  inTheLead = findings.map(({ text }) => text);
}
