// A plan's gains in the unit that its target is read in.
import { enoughDigits, inUnit, signed, unit } from "../../core/format.js";

const bySuccess = (plan) => plan.question.target === "success";

export const gainUnit = (plan) => (bySuccess(plan) ? "points" : unit());

/** What a step towards the aim is called on an axis. */
export const gainName = (plan) =>
  plan.question.aim === "easier"
    ? bySuccess(plan)
      ? "Success gained"
      : "Entropy removed"
    : bySuccess(plan)
      ? "Success removed"
      : "Entropy added";

export const inGainUnit = (plan, gain) => (bySuccess(plan) ? 100 * gain : inUnit(gain));

/** The signed change of success or entropy, where the core counts any step towards the aim as a gain. */
export const changeOf = (plan, gain) =>
  inGainUnit(plan, gain) * (bySuccess(plan) === (plan.question.aim === "easier") ? 1 : -1);

export function changeText(plan, gain, extraDigits = 0) {
  const change = changeOf(plan, gain);
  return signed(change, enoughDigits(change, (bySuccess(plan) ? 1 : 3) + extraDigits));
}

export const gainInWords = (plan, gain) => `${changeText(plan, gain)} ${gainUnit(plan)}`;
