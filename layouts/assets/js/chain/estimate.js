// What pages say about a chain that was estimated from data.
import { el } from "../core/dom.js";
import { count } from "../core/format.js";
import { linkAcross } from "../core/link.js";

/**
 * The caveat for a figure that takes an estimated chain as exact, with a link to the check.
 * @param {Answers.ChainDescription} chain
 * @returns {HTMLElement | null} null for a chain that is exact
 */
export function estimateMark(chain) {
  if (!chain.evidence && !chain.fitted) return null;
  // core/link.js keeps the address of every link with a data-page in step with the settings.
  const check = el("a", { href: linkAcross("analyse"), "data-page": "analyse" }, "Check it on Analyse");
  return el("span", { class: "estimate-mark" }, "Takes the estimate as exact. ", check);
}

/** For bins, the lead over a blind guess comes first. @param {Answers.ChainDescription} chain */
export const isBinned = (chain) => chain.findings.some(({ code }) => code === "binned");

/** @param {Answers.Evidence} evidence */
export function evidenceInWords({ steps, sequences, sequences_left_behind: leftBehind }) {
  const source = sequences === null ? "" : ` in ${count(sequences, "sequence")}`;
  const missing = leftBehind ? " A link holds no sequences: open their file to test on them." : "";
  return `Estimated from ${count(Math.round(steps), "step")}${source}.${missing}`;
}
