// The fitted rates, each with its interval.
import { el, fillTable } from "../../core/dom.js";
import { short } from "./words.js";

/** @type {(value: number) => string} */
export const threeDigits = (value) => String(Number(value.toPrecision(3)));

/** @type {(value: number, ends: number[]) => unknown[]} */
export const rateWithInterval = (value, ends) => [
  threeDigits(value),
  el("span", { class: "interval" }, ` (${ends.map(threeDigits).join(" to ")})`),
];

/** @param {Answers.ChainDescription} chain */
export function showRates({ fitted_rates: rates, time_unit: unit }) {
  const rows = rates.map(({ origin, end, rate, low, high }) => [
    `${short(origin)} → ${short(end)}`,
    rateWithInterval(rate, [low, high]),
  ]);
  fillTable("rate-table", "Fitted rates", ["Jump", `Per ${unit || "unit of time"} (95% interval)`], rows);
}

/** @param {Answers.ChainDescription} chain */
export function rateColumns({ fitted_rates: rates }) {
  /** @param {keyof Answers.FittedRate} part */
  const column = (part) => rates.map((each) => each[part]);
  return {
    from: column("origin"),
    to: column("end"),
    rate: column("rate"),
    low: column("low"),
    high: column("high"),
  };
}
