// A plan's gains in the unit that its target is read in.
import { perTime } from "../../chain/time.js";
import { amount, enoughDigits, inUnit, signed, unit } from "../../core/format.js";
import { settings } from "../../core/settings.js";

/** @typedef {Answers.PlanAnswer} Plan */

/** How far a 95% interval reaches. */
export const STANDARD_ERRORS = 1.96;

const GAIN_NAMES = {
  success: { easier: "Success gained", harder: "Success removed" },
  lift: { easier: "Lift gained", harder: "Lift removed" },
  entropy: { easier: "Entropy removed", harder: "Entropy added" },
};

/** @param {Plan} plan */
export const isFromData = ({ chain }) => Boolean(chain.evidence || chain.fitted);

/**
 * Schedules, prices and the paper's rule wait to be asked for by someone who has brought data.
 * @param {Plan | null} plan
 */
export const showsExtras = (plan) => settings.extras || (plan !== null && !isFromData(plan));

/** @param {Plan} plan */
const inPoints = (plan) => plan.question.target !== "entropy";

/** @param {Plan} plan */
export const gainUnit = (plan) => (inPoints(plan) ? "points" : unit());

/**
 * What a step towards the aim is called on an axis.
 * @param {Plan} plan
 */
export const gainName = ({ question }) => GAIN_NAMES[question.target][question.aim];

/** @type {(plan: Plan, gain: number) => number} */
export const inGainUnit = (plan, gain) => (inPoints(plan) ? 100 * gain : inUnit(gain));

/**
 * The signed change of the target, where the core counts any step towards the aim as a gain.
 * @type {(plan: Plan, gain: number) => number}
 */
export const changeOf = (plan, gain) =>
  inGainUnit(plan, gain) * (inPoints(plan) === (plan.question.aim === "easier") ? 1 : -1);

/** @type {(plan: Plan, gain: number, extraDigits?: number) => string} */
export function changeText(plan, gain, extraDigits = 0) {
  const change = changeOf(plan, gain);
  return signed(change, enoughDigits(change, (inPoints(plan) ? 1 : 3) + extraDigits));
}

/**
 * A probability, or a rate without its unit. Rates come in every size, so they keep three digits.
 * @type {(plan: Plan, value: number, digits?: number) => string}
 */
export const amountText = (plan, value, digits = 2) =>
  plan.chain.continuous ? value.toLocaleString("en", { maximumSignificantDigits: 3 }) : amount(value, digits);

/**
 * What follows a rate, such as " per year"; nothing for a probability.
 * @param {Plan} plan
 */
export const rateUnit = (plan) => (plan.chain.continuous ? ` ${perTime(plan.chain)}` : "");

/**
 * A cost in the unit of the plan's budget.
 * @type {(plan: Plan, cost: number) => string}
 */
export const costText = (plan, cost) =>
  plan.question.cost === "relative"
    ? `${cost.toLocaleString("en", { maximumSignificantDigits: 3 })} nats${rateUnit(plan)}`
    : amountText(plan, cost) + rateUnit(plan);

/** @type {(plan: Plan, gain: number) => string} */
export const gainInWords = (plan, gain) => `${changeText(plan, gain)} ${gainUnit(plan)}`;

/**
 * An interval of gains, lower change first, to follow its figure. One whose ends read alike says nothing.
 * @type {(plan: Plan, interval: number[]) => string}
 */
export function rangeText(plan, interval) {
  const ends = [...interval].sort((a, b) => changeOf(plan, a) - changeOf(plan, b));
  const [low, high] = ends.map((gain) => changeText(plan, gain));
  return low === high ? "" : ` (${low} to ${high})`;
}

/**
 * The best guess, the blind guess and the lift between them, each as [before, after]. Where the figures
 * are sampled, a change is known far better than either end, so "after" is "before" plus the change.
 * @param {Plan} plan
 */
export function successRates({ question: { goal, aim }, before, outcome }) {
  const sign = aim === "easier" ? 1 : -1;
  /** @type {(start: number, gain: number) => number[]} */
  const pair = (start, gain) => [start, Math.min(1, Math.max(0, start + sign * gain))];
  const best = pair(before[`${goal}_success`], outcome.success_gain);
  const blind = pair(before[`blind_${goal}_success`], outcome.blind_gain);
  return { best, blind, lift: best.map((rate, k) => rate - blind[k]) };
}

/**
 * Whether lift says anything that success does not. No change moves the blind guess of the start.
 * @param {Plan} plan
 */
export const aimsAtLift = ({ question }) => question.target === "lift" && question.goal === "prediction";
