// Numbers and goals in words.
import { settings } from "./settings.js";

export const GOALS = ["prediction", "retrodiction"];
export const otherGoal = (goal) => GOALS[1 - GOALS.indexOf(goal)];
export const titled = (text) => text[0].toUpperCase() + text.slice(1);

export function fixed(value, digits) {
  const text = value.toFixed(digits);
  return Number(text) === 0 ? text.replace("-", "") : text.replace("-", "−");
}

export const signed = (value, digits) =>
  (Number(value.toFixed(digits)) > 0 ? "+" : "") + fixed(value, digits);
export const percent = (share, digits = 1) => `${fixed(100 * share, digits)}%`;
export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** At least `digits` decimals, and more where a small value would otherwise read as 0. */
export const enoughDigits = (value, digits) =>
  Math.abs(value) < 1e-9 ? digits : Math.min(9, Math.max(digits, -Math.floor(Math.log10(Math.abs(value)))));

export const amount = (value, digits = 2) => fixed(value, enoughDigits(value, digits));
export function roundedUp(value) {
  const digits = enoughDigits(value, 2);
  return fixed(Math.ceil(value * 10 ** digits - 1e-9) / 10 ** digits, digits);
}

export const digitsToTell = (a, b) => [1, 2].find((digits) => percent(a, digits) !== percent(b, digits)) ?? 3;
export const points = (share, digits = 1) =>
  `${signed(100 * share, enoughDigits(100 * share, digits))} points`;

/** `t` is a number of steps, or a time in words. */
export function guessTask(goal, t, end = "end state") {
  const time = typeof t === "string" ? t : count(t, "step");
  return goal === "prediction" ? `Guess the ${end} after ${time}` : `Guess the start from ${time} later`;
}

/** How the blind guess fares from `before` to `after`, and whether that accounts for the gain in success. */
export function blindGuessNote(before, after, goal) {
  const [from, to] = [before, after].map((measures) => measures[`blind_${goal}_success`]);
  if (percent(from) === percent(to)) return `A blind guess stays at ${percent(to)}.`;
  const gain = after[`${goal}_success`] - before[`${goal}_success`];
  const share = gain > 5e-4 ? (to - from) / gain : 0;
  const cause = `as more runs ${goal === "prediction" ? "end" : "start"} in one state`;
  const verdict =
    share > 0.98
      ? `, ${share > 1.02 ? "more than" : "matching"} the whole gain, ${cause}`
      : share > 0.5
        ? `, matching most of the gain, ${cause}`
        : "";
  return `A blind guess goes from ${percent(from)} to ${percent(to)}${verdict}.`;
}

export const unit = () => settings.units ?? "nats";
export const inUnit = (nats) => (unit() === "bits" ? nats / Math.LN2 : nats);
export const entropy = (nats, digits = 2) => `${fixed(inUnit(nats), digits)} ${unit()}`;

/** Columns of measures for a CSV file, with entropies in the chosen unit. λ is left to the caller. */
export function measureColumns({ lam, ...measures }) {
  const named = ([name, values]) =>
    name.endsWith("entropy") ? [`${name}_${unit()}`, Array.from(values, inUnit)] : [name, values];
  return Object.fromEntries(Object.entries(measures).map(named));
}

/** A typed number, which may have a decimal comma, or be a fraction or a percentage. NaN otherwise. */
export function parseNumber(typed) {
  const text = typed.trim().replaceAll("−", "-");
  if (text.endsWith("%")) return parseNumber(text.slice(0, -1)) / 100;
  const parts = text.split("/");
  if (parts.length === 2) return parseNumber(parts[0]) / parseNumber(parts[1]);
  const plain = /^[1-9]\d{0,2}(,\d{3})+$/.test(text) ? text.replaceAll(",", "") : text.replace(",", ".");
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
}
