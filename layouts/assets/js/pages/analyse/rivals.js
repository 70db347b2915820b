// The best guess beside simpler ones, and how they were tested.
import { el, fill, fillTable, tableRow } from "../../core/dom.js";
import { count } from "../../core/format.js";
import { shortNames } from "../../figures/names.js";
import { modelRate, thinRows } from "./verdict.js";
import { bracket, rate } from "./words.js";

const HELD_OUT = {
  sequences: "The cases were dealt into parts, each guessed by a model estimated from the others.",
  blocks: "Time was cut into blocks, each guessed by a model estimated without it.",
  counts: "Each count was split at random, many times: four fifths chose the guess, and one fifth scored it.",
};

/** @param {Answers.AnalysisAnswer} analysis */
function rivalsOf({ chain, model, check }) {
  const rivals = [
    {
      name: `The ${chain.memory.in_use ? "model" : "chain"}'s best guess`,
      model: model.success,
      heldOut: check?.success,
    },
    { name: "Knowing the path so far", model: null, heldOut: check?.with_history },
    { name: "The last quarter of the data, from what came before", model: null, heldOut: check?.later },
    { name: "Straight from the observed pairs", model: null, heldOut: check?.direct },
    { name: "It stays where it is", model: model.stay, heldOut: check?.stay },
    { name: "Blind: the commonest answer", model: model.blind, heldOut: check?.blind },
  ];
  return rivals.filter((rival) => (rival.model ?? rival.heldOut ?? null) !== null);
}

/** @param {Answers.AnalysisAnswer} analysis */
export function rivalColumns(analysis) {
  const [rivals, { check }] = [rivalsOf(analysis), analysis];
  return {
    guess: rivals.map((rival) => rival.name),
    model: rivals.map((rival) => rival.model),
    ...(check && {
      held_out: rivals.map((rival) => rival.heldOut),
      held_out_low: [check.interval[0]],
      held_out_high: [check.interval[1]],
    }),
  };
}

/** @param {Answers.AnalysisAnswer} analysis */
function evidence({ check, chain }) {
  if (chain.fitted)
    return ["The interval comes from drawing other rates that the observations leave plausible."];
  if (chain.continuous) return ["These rates come with no observations, so they are taken as exact."];
  if (!check) {
    return [
      !chain.evidence &&
        "This chain comes with no observations, so it is taken as exact. If it is an estimate, open the " +
          "sequences or counts behind it, and its guesses will be tested on cases that it has not seen.",
    ];
  }
  const cases = count(Math.round(check.cases), check.method === "counts" ? "step" : "pair");
  const others = check.final_count - check.final.length;
  const final =
    shortNames(check.final, 40).join(", ") + (others > 0 ? ` or ${count(others, "other state")}` : "");
  return [
    `${HELD_OUT[check.method]} That makes ${cases}, which start where the data's do.`,
    "The blind guess alone is chosen with hindsight, from all the cases, so that it is not too easy to beat.",
    check.final_count > 0 &&
      `Nothing ever leaves ${final}: a run that gets there stays, and no case starts there.`,
    check.next_step &&
      `One step ahead, the present state alone gets ${rate(check.next_step[0], 1)} right, and with the ` +
        `state before it ${rate(check.next_step[1], 1)}.`,
    check.thin_count > 0 && [
      "Thin rows, with too few observations to rely on: ",
      thinRows(check, check.thin.length, 24),
      ".",
    ],
  ];
}

/** @param {Answers.AnalysisAnswer} analysis */
export function showRivals(analysis) {
  const { check, model, chain } = analysis;
  /** @type {(share: number | null | undefined) => string} */
  const cell = (share) => (typeof share === "number" ? rate(share, 1) : "–");
  const rows = rivalsOf(analysis).map((rival, k) =>
    tableRow(
      [
        rival.name,
        ...(check ? [[cell(rival.heldOut), !k && bracket(check.interval, 1)]] : []),
        k ? cell(rival.model) : modelRate(model),
      ],
      k ? undefined : "current",
    ),
  );
  const headings = [
    "Guess",
    ...(check ? ["Right, held out"] : []),
    chain.evidence || chain.fitted ? "Model says" : "Right",
  ];
  fillTable("rivals", "Ways to guess", headings, rows);
  const paragraphs = evidence(analysis).filter(Boolean);
  fill(
    "evidence",
    paragraphs.map((words) => el("p", {}, words)),
  );
}
