// A different change at each step: the stepper, and what such a schedule does.
import { button, byId, el, fill, strong } from "../../core/dom.js";
import { amount } from "../../core/format.js";
import { set, settings } from "../../core/settings.js";
import { gainInWords } from "./gains.js";

/** @typedef {Answers.PlanAnswer} Plan */

// A change under this is not worth a word.
const SLIGHT = 0.005;

/**
 * The step whose network is drawn, from 1.
 * @param {Plan} plan
 */
export const shownStep = (plan) => Math.min(settings.schedule_step, plan.frames.after.length);

/** @type {(plan: Plan, step: number) => void} */
export function showStepper(plan, step) {
  const steps = plan.frames.after.length;
  const focused = [...(byId("stepper")?.children ?? [])].findIndex((part) => part === document.activeElement);
  /** @type {(label: string, hint: string, by: number) => HTMLElement} */
  const turner = (label, hint, by) =>
    button(label, () => set({ schedule_step: ((step - 1 + by + steps) % steps) + 1 }), "chip", {
      "aria-label": hint,
      title: hint,
    });
  const parts = [
    turner("‹", "Earlier step", -1),
    el("span", { role: "status" }, `Step ${step} of ${steps}`),
    turner("›", "Later step", 1),
  ];
  fill("stepper", steps > 1 && parts);
  parts[focused]?.focus();
}

/** @type {(changes: number[], step: number) => string} */
function treatment(changes, step) {
  const change = changes[step];
  const verb = change > 0 ? "raised" : "lowered";
  return `${Math.abs(change) < SLIGHT ? "left alone" : `${verb} by ${amount(Math.abs(change))}`} at step ${step + 1}`;
}

/** @type {(plan: Plan, contrast: Answers.ScheduleContrast) => unknown[]} */
export function scheduleInWords(plan, { fixed_gain: fixedGain, origin, destination, changes }) {
  const [low, high] = [Math.min(...changes), Math.max(...changes)];
  if (high - low < SLIGHT || plan.outcome.gain < 1.001 * fixedGain)
    return ["Here a schedule does no better than one change for all steps."];
  const [first, last] = [low, high].map((change) => changes.indexOf(change)).sort((a, b) => a - b);
  return [
    `One change for all steps gives ${gainInWords(plan, fixedGain)}, and the schedule `,
    strong(gainInWords(plan, plan.outcome.gain), "effect"),
    ". It can treat a link one way early and another way late: ",
    strong(`${origin} → ${destination}`),
    ` is ${treatment(changes, first)}, and ${treatment(changes, last)}.`,
  ];
}
