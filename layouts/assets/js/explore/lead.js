// What a sweep found, in words made from its numbers.
import { fill, say, strong } from "../core/dom.js";
import { findingLines } from "../core/findings.js";
import { count } from "../core/format.js";
import { measureOf } from "./measures.js";
import { settingInWords, short, symbol } from "./words.js";

/** @typedef {import("./sweep.js").View} View */

// A turn is told of if the curve comes back by this share of its range.
const CLEAR_TURN = 0.25;

/**
 * How one goal's curve runs, with its figures in that goal's colour.
 * @type {(view: View, values: number[], goal: string) => unknown[]}
 */
function course({ axes: [[name, xs]], measure: { figure, words } }, values, goal) {
  const known = values.filter(Number.isFinite);
  if (!known.length) return ["has no answer"];
  const [first, last, least, most] = [
    known[0],
    known[known.length - 1],
    Math.min(...known),
    Math.max(...known),
  ];
  const at = (value) => ` at ${settingInWords(name, xs[values.indexOf(value)])}`;
  const end = [strong(words(last), goal), Number.isNaN(values.at(-1)) && at(last)];
  if (figure(least) === figure(most)) return ["stays at ", end];
  const start = [strong(figure(first), goal), Number.isNaN(values[0]) && at(first)];
  const [peak, dip] = [most - Math.max(first, last), Math.min(first, last) - least];
  const [up, down] = [CLEAR_TURN * (most - least) < peak, CLEAR_TURN * (most - least) < dip];
  if (up && down) return ["wavers between ", strong(figure(least), goal), " and ", strong(words(most), goal)];
  if (!up && !down) return [`${last > first ? "rises" : "falls"} from `, start, " to ", end];
  const turn = up ? most : least;
  return ["runs from ", start, " to ", end, `, with a ${up ? "peak" : "dip"} of ${figure(turn)}${at(turn)}`];
}

/**
 * Means can differ by chance, so this says how many of the networks went the same way.
 * @param {View} view
 */
function agreement({ answer: { networks }, measure, row }) {
  const ways = measure.goals.flatMap(({ goal, mean, rose, fell }) => {
    const change = mean[row][mean[row].length - 1] - mean[row][0];
    const [way, agreeing] = change > 0 ? ["higher", rose[row]] : ["lower", fell[row]];
    return agreeing && Number.isFinite(change)
      ? `${goal} ends ${way} in ${agreeing === networks ? "all" : `${agreeing} of them`}`
      : [];
  });
  return `Means of ${count(networks, "random network")}${ways.length ? "; " : ""}${ways.join(", ")}.`;
}

/**
 * No lift is below 0, so where the lift is under half the gain, the blind guess has gained the rest.
 * @param {View} view
 */
function blindShare({ answer, measure, row }) {
  const lifts = measureOf(answer, "lift").goals;
  const blind = measure.goals.filter(({ mean }, k) => {
    const most = Math.max(...mean[row].filter(Number.isFinite));
    return most > 1e-9 && lifts[k].mean[row][mean[row].indexOf(most)] < most / 2;
  });
  const whose = blind.map(({ goal }) => `${goal}'s`).join(" and ");
  return whose && `A blind guess matches most of ${whose} highest gain: see Lift.`;
}

/** @type {(view: View, running: boolean, caveat: unknown) => void} */
export function drawLead(view, running, caveat) {
  const { answer, axes, measure, row, held, unitOf } = view;
  const [[name, xs], second] = axes;
  const courses = measure.goals.map(({ goal, mean }, k) => [
    k ? `; ${goal}'s ` : `${goal}'s ${measure.name} `,
    course(view, mean[row], goal),
  ]);
  const where = [...(second ? [settingInWords(second[0], second[1][row])] : []), ...held];
  const detail = [
    `At ${where.join(", ")}.`,
    answer.networks > 1 && agreement(view),
    measure.meaning,
    measure.name === "gain" && blindShare(view),
    !answer.whole && (running ? "Coarse so far." : "Unfinished, and so coarse."),
  ];
  const range = `As ${symbol(name)} goes from ${short(xs[0])} to ${`${short(xs[xs.length - 1])} ${unitOf(name)}`.trim()}, `;
  say("sweep-headline", [range, courses, "."], [detail.filter(Boolean).join(" "), " ", caveat]);
  fill("sweep-findings", findingLines(answer.findings));
}
