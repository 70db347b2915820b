// What the page says in words: the figure to trust, and what stands in its way.
import { isBinned } from "../../chain/estimate.js";
import { timeInWords } from "../../chain/time.js";
import { button, el, fill, say, strong } from "../../core/dom.js";
import { findingLine, findingLines } from "../../core/findings.js";
import { count, enoughDigits, fixed, guessTask, points } from "../../core/format.js";
import { set } from "../../core/settings.js";
import { shortNames } from "../../figures/names.js";
import { bracket, rate } from "./words.js";

/** @param {Answers.ModelFigures} model */
export const modelRate = ({ success, error, samples }) =>
  samples ? `${rate(success, 1)} ± ${fixed(200 * error, enoughDigits(200 * error, 1))}` : rate(success, 1);

/**
 * Buttons that find each thin row in the table.
 * @param {Answers.Check} check
 * @param {number} most
 * @param {number} letters
 */
export function thinRows(check, most, letters) {
  const rows = check.thin.slice(0, most);
  const names = shortNames(
    rows.map((row) => row.name),
    letters,
  );
  const find = (/** @type {Answers.ThinRow} */ { state, name }) => {
    set({ state, search: name.slice(0, 200), page: 1 });
    document.getElementById("guesses")?.scrollIntoView({ block: "nearest" });
  };
  const more = check.thin_count - rows.length;
  return [
    rows.map((row, k) => [
      k > 0 && ", ",
      button(names[k], () => find(row), "plain", { title: `Find ${row.name} in the table` }),
      ` (${row.observations.toLocaleString("en", { maximumFractionDigits: 1 })})`,
    ]),
    more > 0 && ` and ${more.toLocaleString("en")} more`,
  ];
}

/** The lead where no cases were held out. @param {Answers.AnalysisAnswer} analysis */
function byTheModel({ chain, goal, model, interval }) {
  const opening = chain.evidence
    ? "If the estimate were exact, the best guess would be"
    : `${chain.fitted ? "By the fitted rates, the" : "The"} best guess is`;
  const sentence = [
    `${opening} right `,
    strong(modelRate(model), goal),
    " of the time",
    interval && bracket(interval, 1),
  ];
  const basis = model.samples
    ? `The exact figure costs too much at this size, so it is sampled from ${count(model.samples, "state")}, ± 2 standard errors.`
    : chain.fitted
      ? "The rates are an estimate, and no cases were held out."
      : !chain.evidence && `The figure is exact for the ${chain.continuous ? "rates" : "chain"} as given.`;
  return { sentence, blind: rate(model.blind, 1), basis };
}

/** @type {(analysis: Answers.AnalysisAnswer, check: Answers.Check) => {sentence: unknown, blind: string, basis: unknown}} */
function byTheCheck({ chain, goal, model, observed_starts: observedStarts }, check) {
  const { digits, with_history: withHistory } = check;
  const sentence = [
    `On ${check.tested_on}, the guess was right `,
    [strong(rate(check.success, digits), goal), " of the time", bracket(check.interval, digits)],
  ];
  const starts = observedStarts ? "" : ", with starts that are not the data's";
  const sampled = model.samples ? ` (sampled from ${count(model.samples, "state")})` : "";
  const basis = [
    `Taken as exact${starts}, the ${chain.memory.in_use ? "model with memory" : "chain"} says ${modelRate(model)}${sampled}.`,
    withHistory !== null && [" Knowing the path so far: ", strong(rate(withHistory, digits), goal), "."],
    check.samples && ` At this size, about ${count(check.samples, "case")} were sampled for the check.`,
  ];
  return { sentence, blind: rate(check.blind, digits), basis };
}

/** @param {Answers.AnalysisAnswer} analysis */
function headline(analysis) {
  const { chain, goal, t, check, observed_starts: observedStarts } = analysis;
  const { sentence, blind, basis } = check ? byTheCheck(analysis, check) : byTheModel(analysis);
  const mend = button("Use the observed starts", () => set({ prior: "observed" }), "chip");
  const clause = el("span", { class: "clause" }, "Knowing nothing gets ", strong(blind), ".");
  const plain = [sentence, ". ", clause];
  const { success, blind: rival } = check ?? analysis.model;
  const lift = strong(points(success - rival, check?.digits), goal);
  say("headline", isBinned(chain) ? ["Seeing the state is worth ", lift, " over a blind guess."] : plain, [
    isBinned(chain) && [plain, " "],
    `${guessTask(goal, timeInWords(chain, t))}. `,
    basis,
    chain.groups.length > 1 && " Groups are compared below.",
    Boolean(check ?? chain.fitted) && !observedStarts && mend,
  ]);
}

/** @param {Answers.AnalysisAnswer} analysis */
function verdict({ check, unchecked, findings, chain }) {
  const suits = chain.memory.in_use ? "A model with memory" : "A chain";
  if (unchecked) return findingLine(`This figure could not be checked: ${unchecked}`);
  if (check && !findings.length)
    return findingLine(`${suits} suits these data: the check found nothing against it.`, null, "sound");
  return findingLines(findings, {
    thin: () => check && thinRows(check, 1, 22)[0],
    "counts only": () =>
      chain.evidence?.sequences_left_behind &&
      "A link holds only the counts: open the file again to test that.",
  });
}

/** @param {Answers.AnalysisAnswer} analysis */
export function showVerdict(analysis) {
  headline(analysis);
  fill("verdict", verdict(analysis));
}
