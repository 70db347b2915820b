// Figures and names as the Analyse page words them.
import { el } from "../../core/dom.js";
import { enoughDigits, fixed, percent } from "../../core/format.js";
import { shortener } from "../../figures/shortener.js";

/** @type {(share: number, digits: number) => string} */
export const rate = (share, digits) => percent(share, enoughDigits(100 * share, digits));

/**
 * An interval in percent, to follow its figure. One whose ends read alike says nothing.
 * @type {(ends: number[], digits: number) => HTMLElement | null}
 */
export function bracket(ends, digits) {
  const words = ends.map((end) => fixed(100 * end, enoughDigits(100 * ends[1], digits)));
  return words[0] === words[1] ? null : el("span", { class: "interval" }, ` (${words.join(" to ")})`);
}

/** @type {(name: string, letters?: number) => string} */
export const short = (name, letters = 22) => shortener([name], letters)(name);
