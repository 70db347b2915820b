// Settings in a few words, for a sweep's lead and a pin's label.
import { app } from "../core/settings.js";

const UNSPOKEN = { chain: "another chain", heights: "another drawing", group: "other cases" };

/** @param {number} value */
export const short = (value) => String(Number(value.toPrecision(4))).replace("-", "−");

/**
 * "β" for "Link decay β", and "seed" for "Seed".
 * @param {string} name
 */
export function symbol(name) {
  if (name === "levels") return "the number of levels";
  const { label } = app.schema[name];
  if (name === "formula") return label;
  const last = label.split(" ").at(-1);
  return last.length <= 2 ? last : label.toLowerCase();
}

/** @type {(name: string, value: any) => string} */
export function settingInWords(name, value) {
  const { kind, label, options } = app.schema[name];
  if (name === "levels") return `${value} levels`;
  if (kind === "choice") return name === "prior" ? `prior: ${options[value]}` : (options[value] ?? value);
  if (kind === "switch") return `${label}: ${value ? "on" : "off"}`;
  if (name in UNSPOKEN) return UNSPOKEN[name];
  return `${symbol(name)} = ${kind === "number" && value !== null ? short(value) : (value ?? "not set")}`;
}
