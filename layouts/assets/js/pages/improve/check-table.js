// The gain as found and as expected on new data, where cases finally are, and how long they take.
import { fillTable, tableRow } from "../../core/dom.js";
import { offerTable } from "../../core/downloads.js";
import { enoughDigits, fixed, inUnit, signed, unit } from "../../core/format.js";
import { STANDARD_ERRORS, changeOf, gainUnit, successRates } from "./gains.js";
import { stepsOf } from "./moves.js";

/**
 * @typedef {Answers.PlanAnswer} Plan
 *
 * @typedef {object} Row
 * @property {string} name
 * @property {string} unit "points" for a rate, whose ends are in percent; otherwise that of entropy or time.
 * @property {number[]} ends Before and after, or nothing.
 * @property {number} change
 * @property {number[]} [interval] 95%, for the change.
 * @property {boolean} [leading]
 */

const TARGET_NAMES = { success: "Success", lift: "Lift", entropy: "Entropy" };

/** @type {(name: string, rates: number[]) => Row} */
const rateRow = (name, [before, after]) => ({
  name,
  unit: "points",
  ends: [100 * before, 100 * after],
  change: 100 * (after - before),
});

/** @type {(row: Row, error: number) => Row} */
const withError = (row, error) => ({
  ...row,
  interval: [-1, 1].map((side) => row.change + side * STANDARD_ERRORS * error),
});

/** @param {Plan} plan */
function modelRows(plan) {
  const { goal, target } = plan.question;
  const { best, blind, lift } = successRates(plan);
  const doubt = [plan.before, plan.after].map((measures) => inUnit(measures[`${goal}_entropy`]));
  const basis = plan.samples ? "sampled" : plan.chain.evidence ? "taking the estimate as exact" : "exact";
  /** @type {Record<string, Row>} */
  const rows = {
    success: rateRow(`Right guesses, ${basis}`, best),
    blind: rateRow("Blind guess", blind),
    lift: rateRow("Lift: right guesses less blind ones", lift),
    entropy: { name: "Entropy", unit: unit(), ends: doubt, change: doubt[1] - doubt[0] },
  };
  const error = plan.outcome.gain_error;
  if (error) rows[target] = withError(rows[target], Math.abs(changeOf(plan, error)));
  return Object.values(rows);
}

/** @type {(plan: Plan, expected: Answers.ExpectedGainAnswer | null) => Row[]} */
function fateRows({ chain, ends: { headings, fates, durations: ends } }, expected) {
  const shares = fates.map(({ name, before, after }, k) => ({
    ...rateRow(`${headings[1]}: ${name}`, [before, after]),
    interval: expected?.shifts[k].map((end) => 100 * end),
  }));
  const time = { name: "Mean time to end", unit: stepsOf(chain), ends, change: ends[1] - ends[0] };
  return ends.length ? [...shares, { ...time, interval: expected?.shifts.at(-1) }] : shares;
}

/** @type {(plan: Plan, expected: Answers.ExpectedGainAnswer) => Row} */
const expectedRow = (plan, { gain, interval }) => ({
  name: `${TARGET_NAMES[plan.question.target]}: the change to expect, allowing for chance in the counts`,
  unit: gainUnit(plan),
  ends: [],
  change: changeOf(plan, gain),
  interval: interval.map((end) => changeOf(plan, end)).sort((a, b) => a - b),
  leading: true,
});

/**
 * @param {Row} row
 * @returns {[string, ...string[]]}
 */
function cells({ name, unit: rowUnit, ends, change, interval }) {
  const [digits, suffix] = rowUnit === "points" ? [2, "%"] : [rowUnit === unit() ? 4 : 2, ` ${rowUnit}`];
  const finer = enoughDigits(change, digits);
  return [
    name,
    ...[0, 1].map((k) => (ends.length ? fixed(ends[k], digits) + suffix : "")),
    `${signed(change, finer)} ${rowUnit}`,
    interval?.map((end) => signed(end, finer)).join(" to ") ?? "",
  ];
}

/**
 * @param {Plan} plan
 * @param {Answers.ExpectedGainAnswer | null} expected
 */
export function showCheck(plan, expected) {
  const rows = [...modelRows(plan), ...fateRows(plan, expected)];
  if (expected) rows.unshift(expectedRow(plan, expected));
  const headings = ["Measure", "Before", "After", "Change", "95% interval"];
  fillTable(
    "check",
    "The gain, checked",
    headings,
    rows.map((row) => tableRow(cells(row), row.leading && "current")),
  );
  offerTable("check", () => ({
    measure: rows.map((row) => row.name),
    unit: rows.map((row) => row.unit),
    before: rows.map((row) => row.ends[0]),
    after: rows.map((row) => row.ends[1]),
    change: rows.map((row) => row.change),
    change_low: rows.map((row) => row.interval?.[0]),
    change_high: rows.map((row) => row.interval?.[1]),
  }));
}
