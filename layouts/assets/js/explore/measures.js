// What a sweep can show, and one of those as the figures and the lead take it.
import { enoughDigits, fixed, inUnit, unit } from "../core/format.js";

const MEANINGS = {
  gain: "Gain is how much more often the guess is right than at λ = 0.",
  success: "Success is how often the best guess is right.",
  lift: "Lift is success less a blind guess's.",
  entropy: "Entropy is the doubt left in a guess.",
};

/** @typedef {ReturnType<typeof measureOf>} Measure */

/**
 * Its values in the unit shown, with a row for each value of the second setting.
 * @param {Answers.SweepAnswer} answer
 * @param {keyof typeof MEANINGS} name
 */
export function measureOf({ spreads, whole }, name) {
  const units = { entropy: unit(), success: "%" }[name] ?? "points";
  const shown = (value) => (name === "entropy" ? inUnit(value) : 100 * value);
  const goals = Object.entries(spreads).map(([goal, measures]) => {
    const { rose, fell, ...parts } = measures[name];
    const width = parts.mean.length / rose.length;
    /** @type {(values: Float64Array) => number[][]} */
    const rows = (values) =>
      Array.from(rose, (_, j) => Array.from(values.slice(j * width, (j + 1) * width), shown));
    return { goal, rose, fell, mean: rows(parts.mean), low: rows(parts.low), high: rows(parts.high) };
  });
  const known = goals.flatMap(({ mean }) => mean.flat()).filter(Number.isFinite);
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const largest = Math.max(most, -least, 0);
  // A map of zeros is not scaled to its rounding errors.
  const reach = largest > 1e-9 ? largest : 1;
  const digits = enoughDigits(reach / 10, name === "entropy" ? 2 : 1);
  /** @param {number} value */
  const figure = (value) => fixed(value, digits);
  /** @param {number} value */
  const words = (value) =>
    Number.isNaN(value)
      ? `no answer${whole ? "" : " yet"}`
      : figure(value) + (units === "%" ? units : ` ${units}`);
  return { name, units, meaning: MEANINGS[name], goals, least, most, reach, figure, words };
}
