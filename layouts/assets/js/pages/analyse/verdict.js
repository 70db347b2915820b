// What the page says in words: the figure to trust, and what stands in its way.
import { timeInWords } from "../../chain/time.js";
import { button, el, fill, say, strong } from "../../core/dom.js";
import { findingLine, findingLines } from "../../core/findings.js";
import { count, enoughDigits, fixed, guessTask, percent } from "../../core/format.js";
import { set } from "../../core/settings.js";
import { shortNames } from "../../figures/names.js";

/** @type {(share: number, digits: number) => string} */
export const rate = (share, digits) => percent(share, enoughDigits(100 * share, digits));

/** @type {(heldOut: Answers.HeldOut, digits: number) => string} */
export const intervalText = ({ interval }, digits) =>
  interval.map((end) => fixed(100 * end, digits)).join(" to ");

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

/** @param {Answers.AnalysisAnswer} analysis */
function headline({ chain, goal, t, model, check, observed_starts: observedStarts }) {
  const task = `${guessTask(goal, timeInWords(chain, t))}. `;
  const sampled = model.samples ? `sampled from ${count(model.samples, "state")}` : "";
  if (!check) {
    const sentence = [
      chain.evidence
        ? "If the estimate were exact, the best guess would be right "
        : "The best guess is right ",
      strong(modelRate(model), goal),
      " of the time. Knowing nothing gets ",
      strong(rate(model.blind, 1)),
      ".",
    ];
    const basis = sampled
      ? `The exact figure costs too much at this size, so it is ${sampled}, ± 2 standard errors.`
      : !chain.evidence && `The figure is exact for the ${chain.continuous ? "rates" : "chain"} as given.`;
    return say("headline", sentence, [task, basis]);
  }
  const { digits } = check;
  const sentence = [
    "On cases it had not seen, the guess was right ",
    strong(rate(check.success, digits), goal),
    " of the time ",
    el("span", { class: "interval" }, `(${intervalText(check, digits)})`),
    ". ",
    el("span", { class: "clause" }, "Knowing nothing gets ", strong(rate(check.blind, digits)), "."),
  ];
  const starts = observedStarts ? "" : ", with starts that are not the data's";
  const claim = `Taken as exact${starts}, the chain says ${modelRate(model)}${sampled && ` (${sampled})`}.`;
  const cases =
    check.samples && ` At this size, about ${count(check.samples, "case")} were sampled for the check.`;
  const mend = !observedStarts && button("Use the observed starts", () => set({ prior: "observed" }), "chip");
  say("headline", sentence, [task, claim, cases || null, mend]);
}

/** @param {Answers.AnalysisAnswer} analysis */
function verdict({ check, unchecked, findings, chain }) {
  if (unchecked) return findingLine(`This figure could not be checked: ${unchecked}`);
  if (check && !findings.length)
    return findingLine("A chain suits these data: the check found nothing against it.", null, "sound");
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
