// What the page says in words: the figure to trust, and what stands in its way.
import { timeInWords } from "../../chain/time.js";
import { button, el, fill, say, strong } from "../../core/dom.js";
import { count, enoughDigits, fixed, guessTask, percent } from "../../core/format.js";
import { set } from "../../core/settings.js";
import { shortNames } from "../../figures/names.js";

// Thin rows, or cases kept for finishing early, change the meaning once they are this share of the whole.
const WORTH_A_WARNING = 0.1;
const NEXT_TO_NOTHING = 0.005;
const THIN_ROWS_IN_THE_VERDICT = 4;

/** @type {(share: number, digits: number) => string} */
export const rate = (share, digits) => percent(share, enoughDigits(100 * share, digits));

/**
 * As many decimals as the interval can bear.
 * @param {Answers.HeldOut} heldOut
 */
export const digitsOf = ({ interval: [low, high] }) => (high - low >= 0.02 ? 0 : high - low >= 0.002 ? 1 : 2);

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
  const digits = digitsOf(check);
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

/** @param {Answers.Check} check */
function noLift({ beats_blind: beatsBlind, lift_interval: [low, high], blind, stay, direct }) {
  if (beatsBlind) return null;
  if (low + high > (high - low) / 2 && low + high > 0.04) {
    const lead = `${fixed(100 * low, 0)} to ${fixed(100 * high, 0)} points`;
    return [
      strong("The lead over the blind guess may be luck. "),
      `These data put it anywhere from ${lead}.`,
    ];
  }
  if (Math.max(stay, direct ?? 0) > blind + Math.max(high - low, 0.01))
    return [strong("The chain does not beat the blind guess, "), "though a simpler rule does: see below."];
  return [
    strong("Nothing beats the blind guess. "),
    "Naming the commonest answer every time does about as well.",
  ];
}

/** @param {Answers.Check} check */
function inertia(check) {
  const { beats_blind: beatsBlind, success, stay, interval } = check;
  if (!beatsBlind || stay < success - NEXT_TO_NOTHING) return null;
  const how = stay > interval[1] ? "better" : "as well";
  return [strong(`Guessing that nothing changes does ${how}. `), `It gets ${rate(stay, digitsOf(check))}.`];
}

/** @type {(check: Answers.Check, t: number) => unknown} */
function memory({ memory: found, success, direct, next_step: next }, t) {
  if (!found) return null;
  const [one, two] = next ?? [0, 0];
  const byPairs = direct !== null && direct - success > two - one;
  const [from, to] = byPairs ? [success, direct] : [one, two];
  const digits = to - from < 0.02 ? 1 : 0;
  const rates = `${percent(to, digits)}, against ${percent(from, digits)}`;
  return [
    strong("The process has memory that a chain cannot hold. "),
    byPairs
      ? `Guessing straight from the pairs ${count(t, "step")} apart gets ${rates}.`
      : `Knowing the state before too, the next step is guessed ${rates}.`,
  ];
}

/** @param {Answers.Check} check */
const tooFew = (check) =>
  check.thin_share >= WORTH_A_WARNING && [
    strong("Too few observations. "),
    `${percent(check.thin_share, 0)} of the steps are in thin rows: `,
    thinRows(check, THIN_ROWS_IN_THE_VERDICT, 22),
    ".",
  ];

/** @param {Answers.Check} check */
const leaning = ({ finished_early: share }) =>
  share >= WORTH_A_WARNING && [
    strong("The check leans toward runs that finish. "),
    `They stay in it while runs that were cut short drop out, which bears on ${percent(share, 0)} of its cases.`,
  ];

/** @type {(style: string, words: unknown) => HTMLElement} */
const line = (style, words) => el("p", { class: style }, words);

/** @param {Answers.AnalysisAnswer} analysis */
function verdict({ check, unchecked, model, t, chain }) {
  if (unchecked) return line("warning", [strong("This figure could not be checked. "), unchecked]);
  if (!check) {
    const why = "At this t, seeing the state adds next to nothing.";
    return !model.beats_blind && line("warning", [strong("Nothing beats the blind guess. "), why]);
  }
  const warnings = [noLift(check), inertia(check), memory(check, t), tooFew(check), leaning(check)];
  const lines = warnings.filter(Boolean).map((words) => line("warning", words));
  if (check.memory === null) {
    const remedy = chain.evidence?.sequences_left_behind
      ? "A link holds only the counts: open the file again to test that."
      : "Sequences would test that.";
    const words = `The check takes the process to have no memory. ${remedy}`;
    return [...lines, line("", [strong("From counts alone. "), words])];
  }
  if (lines.length) return lines;
  const thin = check.thin_count > 0 && [" Only a few rows are thin: ", thinRows(check, 3, 22), "."];
  const words = thin ? "There is no sign of memory." : "There is no sign of memory, and no row is thin.";
  return line("sound", [strong("A chain suits these data. "), words, thin]);
}

/** @param {Answers.AnalysisAnswer} analysis */
export function showVerdict(analysis) {
  headline(analysis);
  fill("verdict", verdict(analysis));
}
