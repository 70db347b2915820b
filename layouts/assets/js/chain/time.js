// Time in words, for chains that move in steps and for rates alike.
import { count } from "../core/format.js";
import { app, settings } from "../core/settings.js";

/** @typedef {Pick<Answers.ChainDescription, "continuous" | "time_unit">} Timed */

/** @param {Record<string, any>} [question] */
export const isContinuous = (question = settings) =>
  app.schema.duration.when.source.includes(question.source);

/**
 * Whole steps, or for rates a length of time.
 * @param {Record<string, any>} [question]
 * @returns {number}
 */
export const horizon = (question = settings) => (isContinuous(question) ? question.duration : question.t);

/** @param {Timed} chain */
export const units = ({ time_unit: unit }) => (unit === "ms" ? unit : `${unit || "time unit"}s`);

/**
 * Such as "3 steps", "2.5 years" or "1 time unit".
 * @param {Timed} chain
 * @param {number} t
 */
export function timeInWords(chain, t) {
  if (!chain.continuous) return count(t, "step");
  const length = t.toLocaleString("en", { maximumSignificantDigits: 4 });
  return `${length} ${length === "1" ? chain.time_unit || "time unit" : units(chain)}`;
}

/** @param {Timed} chain */
export const perTime = (chain) => `per ${chain.time_unit || "unit of time"}`;

/** @param {Timed} chain */
export const timeAxis = (chain) => (chain.continuous ? `Time t (${units(chain)})` : "Steps t");
