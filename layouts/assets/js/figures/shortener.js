// Names for running text and tables: shortened on the screen, and whole in a report.
import { isReporting } from "../core/dom.js";
import { shortNames } from "./names.js";

/**
 * Gives any one of `names` in about so many letters, and unlike the others.
 * @type {(names: string[], letters: number) => (name: string) => string}
 */
export function shortener(names, letters) {
  const distinct = [...new Set(names)];
  const short = isReporting ? distinct : shortNames(distinct, letters);
  return (name) => short[distinct.indexOf(name)];
}
