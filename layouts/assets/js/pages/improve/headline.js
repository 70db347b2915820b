// The result in a sentence, with whatever changes its meaning.
import { timeInWords } from "../../chain/time.js";
import { button, el, fill, say, strong } from "../../core/dom.js";
import { findingLine } from "../../core/findings.js";
import { amount, count, guessTask, percent, titled } from "../../core/format.js";
import { matters, set, settings } from "../../core/settings.js";
import { STANDARD_ERRORS, gainInWords, gainUnit, inGainUnit, rangeText, successRates } from "./gains.js";

/**
 * @typedef {Answers.PlanAnswer} Plan
 * @typedef {import("../../core/follow-up.js").FollowUp<Answers.ExpectedGainAnswer>} Expected
 */

// Holding the outcomes mends each of these.
const OF_OUTCOMES = ["backfires", "drift", "fates", "mostly blind"];

/** @param {Plan} plan */
function samplingNote(plan) {
  const { gain, gain_error: gainError, success_error: successError } = plan.outcome;
  /** @type {(error: number, unit: string) => string} */
  const within = (error, unit) => `within ${amount(STANDARD_ERRORS * error)} ${unit}`;
  return [
    ` Following every state would take too long, so ${count(plan.samples, "random draw")} stand in.`,
    successError !== null && ` Right guesses are known to ${within(100 * successError, "points")}.`,
    gain > 0 &&
      ` The gain is ${gainError ? `known to ${within(inGainUnit(plan, gainError), gainUnit(plan))}` : "exact"}.`,
  ];
}

/** @type {(plan: Plan, expected: Expected) => unknown} */
function expectation(plan, { answer, refusal, offer }) {
  if (!plan.chain.evidence && !plan.chain.fitted) return "";
  if (refusal) return `No gain to expect can be given. ${refusal}`;
  if (!answer)
    return offer && !settings.seek_memory
      ? button("Work out the gain to expect", offer, "chip")
      : "Checking the gain…";
  const range = rangeText(plan, answer.interval);
  return ["Allowing for chance in the data, expect ", strong(gainInWords(plan, answer.gain)), `${range}.`];
}

/** @type {(plan: Plan, expected: Expected) => void} */
export function showHeadline(plan, expected) {
  const { goal, t } = plan.question;
  const { summary, worthwhile, edit_count: edits, message, gain, findings } = plan.outcome;
  const task = guessTask(goal, timeInWords(plan.chain, t));
  const figures = summary.split(/(?<=(?:from|to) )(\d[\d.]*%?)/);
  const sentence = figures.map((text, k) => (k % 2 ? strong(text, k > 1 && goal) : text));
  const best = edits
    ? `The best found gives ${gainInWords(plan, gain)}.`
    : titled(message.replace(/^No .*? helps: /, ""));
  const detail = worthwhile
    ? [`${task}. `, expectation(plan, expected)]
    : `${task}: right ${percent(successRates(plan).best[0])} of the time. ${plan.question.limit === "own" ? "" : best}`;
  say("headline", sentence, [detail, plan.samples && samplingNote(plan)]);

  // These would only repeat the lead and the table beside the moves.
  const said = [
    ...plan.chain.findings.map(({ code }) => code),
    findings.some(({ code }) => code === "fates") && "drift",
    summary.endsWith("to end.") && "time",
  ];
  const fresh = findings.filter(({ code }) => !said.includes(code));
  const all = worthwhile ? [...fresh, ...(expected.answer?.findings ?? [])] : [];
  const drift = Math.min(settings.drift ?? 1, 0.01);
  const mendable = drift === settings.drift ? ["fates"] : OF_OUTCOMES;
  const mended = matters("drift") && all.find(({ code }) => mendable.includes(code));
  const holding = { drift, ...(mended && mended.code === "fates" && { limits_at: "end" }) };
  const hold = button("Hold the outcomes", () => set(holding), "chip");
  const line = (/** @type {Answers.ShownFinding} */ each) =>
    findingLine(each.text, each === mended && hold, each.code === "proven best" ? "sound" : "warning");
  fill("cautions", all.map(line));
}

/**
 * In place of the moves, when there are none worth making.
 * @param {import("../../core/follow-up.js").FollowUp<Answers.LooserLimits>} looser
 */
export function showLooser({ answer, refusal, offer }) {
  const offers = answer?.offers.map(({ text, settings: looser }) =>
    el(
      "li",
      {},
      el("span", {}, text),
      button("Allow it", () => set(looser), "chip"),
    ),
  );
  const waiting = refusal || (offer ? button("Try looser limits", offer, "chip") : "Trying looser limits…");
  const words = answer ? "Somewhat looser limits would not help either." : waiting;
  fill("moves", offers?.length ? el("ul", {}, offers) : el("p", { class: "muted" }, words));
}
