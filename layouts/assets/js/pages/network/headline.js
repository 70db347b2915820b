// The walk in words: its result at the current λ, and what that result rests on.
import { estimateMark, isBinned } from "../../chain/estimate.js";
import { perTime, timeInWords } from "../../chain/time.js";
import { shownSettings } from "../../core/channel.js";
import { el, fill, say, strong } from "../../core/dom.js";
import {
  blindGuessNote,
  count,
  enoughDigits,
  fixed,
  guessTask,
  percent,
  points,
  roundedUp,
} from "../../core/format.js";
import { rowOf } from "../../core/transport.js";

/** @typedef {import("./questions.js").View} View */

let noted = "";

/** @type {(walk: Answers.WalkAnswer) => string} */
const horizonOf = ({ chain, t }) => (chain.continuous ? timeInWords(chain, t) : String(t));

/** @type {(walk: Answers.WalkAnswer, size: number) => string} */
const asRate = ({ chain, rate_unit: unit }, size) =>
  `${(unit * size).toLocaleString("en", { maximumSignificantDigits: 3 })} ${perTime(chain)}`;

/**
 * The settings that give this walk again. They hold no name of a user's, so they are safe in LaTeX.
 * @param {Answers.WalkAnswer} walk
 */
export function recipe(walk) {
  const { source, n, beta, neighbours, rewiring, links, seed, prior, node, step, method } = shownSettings();
  const drawn = {
    ring: `ring with n = ${n}, β = ${beta}`,
    "small-world": `small world with n = ${n}, k = ${neighbours}, q = ${rewiring}`,
    "scale-free": `scale-free network with n = ${n}, m = ${links}`,
  }[source];
  const example = ["own", "rates"].includes(source) ? "" : ` (the ${source} example)`;
  return [
    drawn ? `${drawn}, seed ${seed}` : count(walk.chain.n, "state") + example,
    prior === "near" ? `prior near the state at index ${node}` : `${prior} prior`,
    `t = ${horizonOf(walk)}`,
    ...(step ? [`step h = ${step}`] : []),
    ...(method === "exact" || walk.chain.continuous ? [] : ["finite differences"]),
  ];
}

/**
 * What an exported figure or table says of its origin.
 * @param {Answers.WalkAnswer} walk
 * @param {number} [lam]
 */
export function conditions(walk, lam) {
  const parts = [
    ...recipe(walk),
    lam !== undefined && `λ = ${fixed(lam, 2)}`,
    `walking for ${walk.goal}`,
    ...caveats(walk),
  ];
  return parts.filter(Boolean).join(", ");
}

/** @param {Answers.WalkAnswer} walk */
export const caveats = (walk) => [
  ...(walk.chain.continuous ? [`λ and distances in units of ${asRate(walk, 1)}`] : []),
  ...(walk.chain.memory.in_use ? ["with memory"] : []),
  ...(walk.links_only || walk.chain.memory.in_use ? ["existing links only"] : []),
  ...(walk.samples ? [`from ${count(walk.samples, "sampled state")}`] : []),
  ...(walk.chain.evidence ? ["estimate taken as exact"] : []),
  ...(walk.ends ? [] : ["walk unfinished"]),
];

/**
 * These do not change with λ, so they are left alone while it moves.
 * @param {Answers.WalkAnswer} walk
 */
function drawNotes(walk) {
  const notes = [
    walk.chain.continuous && `λ and distances are in units of the mean exit rate, ${asRate(walk, 1)}.`,
    walk.chain.memory.in_use && "The model remembers the path so far, and gets no new link.",
    walk.links_only && "The chain is large, so the walk changes existing links and opens no new ones.",
    walk.samples &&
      `Exact figures would take too long: these come from ${count(walk.samples, "sampled state")}, and ± is two standard errors of that sampling.`,
    walk.ends?.includes("span") && "Rates can grow without end, so the walk is cut off.",
    walk.ends?.includes("step limit") && "The walk is cut short at the dashboard's step limit.",
  ].filter(Boolean);
  const key = JSON.stringify([notes, Boolean(walk.chain.evidence)]);
  if (key === noted) return;
  noted = key;
  fill("walk-notes", estimateMark(walk.chain), notes.length > 0 && el("span", {}, notes.join(" ")));
}

/** @param {View} view */
function remark({ walk, point }) {
  const { stops, zero, goal, ends, chain } = walk;
  if (point.lam !== 0 && chain.continuous)
    return `The largest change of a rate is ${asRate(walk, point.largest)}.`;
  if (point.lam !== 0)
    return point.largest > 0.9
      ? "Some transitions have changed almost completely."
      : `No transition moved by more than ${roundedUp(point.largest)}.`;
  if (zero > 0) return "Press play, or drag λ to the left, to make it easier.";
  if (!ends) return "";
  return stops[`${goal}_entropy`][zero] < 1e-9
    ? "No doubt is left to remove."
    : "No small change lowers the doubt here; try another t.";
}

/**
 * Where a blind guess does as well, the headline would mislead without it, so it stands out.
 * @param {View} view
 */
function blindGuess({ walk: { goal, stops, zero, chain }, point }) {
  const blind = point[`blind_${goal}_success`];
  if (chain.n > 1 && point[`${goal}_success`] - blind < 1e-3 * blind)
    return strong(`A blind guess gets ${inPercent(blind)} too: seeing the state adds nothing.`, "caveat");
  return point.lam === 0 || blind < 0.01
    ? `A blind guess gets ${inPercent(blind)}.`
    : blindGuessNote(rowOf(stops, zero), point, goal);
}

/**
 * On a large chain a guess may be right far less than once in a hundred times, so small shares get more digits.
 * @type {(share: number, error?: number) => string}
 */
function inPercent(share, error) {
  const digits = share < 0.01 ? Math.min(6, enoughDigits(100 * share, 1) + 1) : 1;
  if (error === undefined) return percent(share, digits);
  const finer = Math.min(digits + 2, enoughDigits(200 * error, digits));
  return `${fixed(100 * share, finer)} ± ${percent(2 * error, finer)}`;
}

/** @param {View} view */
export function drawHeadline(view) {
  const { walk, point } = view;
  const { goal, t, stops, zero } = walk;
  const start = inPercent(stops[`${goal}_success`][zero], stops[`error_of_${goal}_success`]?.[zero]);
  const now = inPercent(point[`${goal}_success`], point[`error_of_${goal}_success`]);
  const moved = point.lam !== 0;
  const result = moved
    ? [strong(start), " of the time, now ", strong(now, goal), "."]
    : [strong(start, goal), " of the time."];
  const unfinished = view.walking ? "The curves grow as the walk goes on." : "The walk is unfinished.";
  const detail = [blindGuess(view), ` ${remark(view)}`, !walk.ends && ` ${unfinished}`];
  const task = guessTask(goal, timeInWords(walk.chain, t));
  const lift = strong(points(point[`${goal}_success`] - point[`blind_${goal}_success`]), goal);
  if (!isBinned(walk.chain)) say("headline", [`${task}: right `, result], detail);
  else say("headline", [`${task}: `, lift, " over a blind guess."], ["Right ", result, " ", detail]);
  drawNotes(walk);
}
