// The result in a sentence, with whatever changes its meaning.
import { estimateMark } from "../../chain/estimate.js";
import { timeInWords } from "../../chain/time.js";
import { button, el, fill, say, strong } from "../../core/dom.js";
import { findingLines } from "../../core/findings.js";
import { amount, count, digitsToTell, fixed, guessTask, percent } from "../../core/format.js";
import { set } from "../../core/settings.js";
import {
  STANDARD_ERRORS,
  aimsAtLift,
  costText,
  gainInWords,
  gainUnit,
  inGainUnit,
  rangeText,
  successRates,
} from "./gains.js";

/** @typedef {Answers.PlanAnswer} Plan */

// A change of success under this rounds to nothing on the page.
const NOTICEABLE = 5e-4;
const LARGE_EDIT = 0.5;

/** @type {(label: string, changes: Record<string, unknown>) => HTMLElement} */
const offer = (label, changes) => button(label, () => set(changes), "offer");

/** @param {Plan} plan */
function means(plan) {
  const { edit_count: edits, schedule, distance } = plan.outcome;
  if (plan.question.limit === "edits") return count(edits, "edit");
  const kind = schedule ? "a schedule" : "a change";
  return `${kind} ${plan.question.priced ? "that costs" : "of"} ${costText(plan, distance)}`;
}

/**
 * A figure before and after. A change that is far finer than the figure is known or read is given by itself.
 * @type {(plan: Plan, ends: number[], write: (share: number, digits: number) => string) => string[]}
 */
function beforeAndAfter(plan, [before, after], write) {
  const digits = digitsToTell(before, after);
  if (digits < 3 && !plan.samples) return [write(before, digits), write(after, digits)];
  const change = amount(100 * Math.abs(after - before));
  return [write(before, 1), `${change} points ${after < before ? "less" : "more"}`];
}

/** @type {(rates: number[]) => string} */
function course([before, after]) {
  const [from, to] = [before, after].map((rate) => percent(rate));
  return from === to ? `stay at ${to}` : `go from ${from} to ${to}`;
}

/** @param {Plan} plan */
function successHeadline(plan) {
  const { goal } = plan.question;
  const { best, blind } = successRates(plan);
  const [before, after] = beforeAndAfter(plan, best, percent);
  const sentence = [
    "right ",
    strong(before),
    ` of the time; with ${means(plan)}, `,
    strong(after, goal),
    ".",
  ];
  return [sentence, `Blind guesses ${course(blind)}.`];
}

/** @param {Plan} plan */
function liftHeadline(plan) {
  const { best, blind, lift } = successRates(plan);
  const [before, after] = beforeAndAfter(plan, lift, (share, digits) => fixed(100 * share, digits));
  return [
    [
      strong(`${before} points`),
      ` better than a blind guess; with ${means(plan)}, `,
      strong(after, "prediction"),
      ".",
    ],
    `That margin is the lift. Right guesses ${course(best)}, and blind ones ${course(blind)}.`,
  ];
}

/**
 * Why there is no plan, with the looser limits that may give one.
 * @param {Plan} plan
 */
function fruitlessHeadline(plan) {
  const { goal, limit, allowance } = plan.question;
  const { best, lift } = successRates(plan);
  const offers = plan.outcome.status === "none found" &&
    limit === "edits" && [
      !plan.chain.continuous &&
        allowance < LARGE_EDIT && [" ", offer("Try larger edits", { size: LARGE_EDIT })],
      [" ", offer("Try a budget", { limit: "budget" })],
    ];
  const verdict = lift[0] < NOTICEABLE ? ", no better than a blind guess." : ".";
  return [
    ["right ", strong(percent(best[0]), goal), " of the time", verdict, offers],
    strong(plan.outcome.message),
  ];
}

/** @param {Plan} plan */
export function showHeadline(plan) {
  const { goal, t } = plan.question;
  const { edit_count: edits, message, status } = plan.outcome;
  const task = `${guessTask(goal, timeInWords(plan.chain, t))}: `;
  if (!edits) {
    const [sentence, reason] = fruitlessHeadline(plan);
    return say("headline", [task, sentence], reason);
  }
  const [sentence, detail] = aimsAtLift(plan) ? liftHeadline(plan) : successHeadline(plan);
  // That the search used all it was allowed is what one assumes.
  say("headline", [task, sentence], [detail, status !== "budget spent" && ` ${message}`]);
}

/** @param {Plan} plan */
function samplingNote(plan) {
  const { gain, gain_error: gainError, success_error: successError } = plan.outcome;
  /** @type {(error: number, unit: string) => string} */
  const within = (error, unit) => `within ${amount(STANDARD_ERRORS * error)} ${unit}`;
  return [
    strong("Sampled."),
    ` Following every state would take too long, so ${count(plan.samples, "random draw")} stand in.`,
    successError !== null && ` Right guesses are known to ${within(100 * successError, "points")}.`,
    gain > 0 &&
      ` The gain is ${gainError ? `known to ${within(inGainUnit(plan, gainError), gainUnit(plan))}` : "exact"}.`,
  ];
}

/** @type {(plan: Plan, expected: Answers.ExpectedGainAnswer) => unknown[]} */
function expectation(plan, { gain, interval }) {
  const target = aimsAtLift(plan) ? " of lift" : "";
  return [
    "Allowing for chance in the counts, expect ",
    strong(gainInWords(plan, gain) + target),
    ` (${rangeText(plan, interval)}). `,
  ];
}

/**
 * @param {Plan} plan
 * @param {Answers.ExpectedGainAnswer | null} expected
 * @param {string} refusal Why the server will not work it out, if it has said so.
 * @param {(() => void) | null} retry Asks for the expected gain again; null while it is on its way.
 */
export function showCautions(plan, expected, refusal, retry) {
  const mark = estimateMark(plan.chain, "The other figures take the estimate as exact.");
  const awaited = retry
    ? [button("Work out the gain to expect", retry, "chip"), " "]
    : "Working out the gain to expect… ";
  const estimate = plan.outcome.edit_count
    ? mark && [
        expected
          ? expectation(plan, expected)
          : refusal
            ? `No gain to expect can be given. ${refusal} `
            : awaited,
        mark,
      ]
    : estimateMark(plan.chain);
  const notes = [estimate, plan.samples && samplingNote(plan)].filter(Boolean);
  fill(
    "cautions",
    findingLines([...plan.outcome.findings, ...(expected?.findings ?? [])], {
      "mostly blind": () => offer("Search for lift", { target: "lift" }),
      backfires: () => offer("Search for success", { target: "success" }),
    }),
    notes.map((note) => el("p", { class: "notice" }, note)),
  );
}
