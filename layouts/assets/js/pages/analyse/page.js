// The Analyse page: the figure to trust comes first, then the table, the curves and the chosen state.
import { describeChain, startPicker } from "../../chain/picker.js";
import { horizon, isContinuous, timeInWords } from "../../chain/time.js";
import { Channel } from "../../core/channel.js";
import { byId } from "../../core/dom.js";
import { offerTable } from "../../core/downloads.js";
import { otherGoal, unit } from "../../core/format.js";
import { errands } from "../../core/header.js";
import { FRESH_VIEW, pagedTable } from "../../core/paged-table.js";
import { onRedraw, onSettings, question, redraw, settings } from "../../core/settings.js";
import { sameItems, setConditions, setEmpty, setWaiting } from "../../figures/figure.js";
import { drawDistribution } from "./distribution.js";
import { drawHorizon } from "./horizons.js";
import { rivalColumns, showRivals } from "./rivals.js";
import { guessColumns, showGuesses, showsDoubt } from "./table.js";
import { showVerdict } from "./verdict.js";

const SHORT_SPAN = 50;

/** @type {Channel<Answers.AnalysisAnswer>} */
const main = new Channel("main");
/** @type {Channel<Answers.GuessTableAnswer>} */
const table = new Channel("table");
/** @type {Channel<Answers.DistributionAnswer>} */
const chosen = new Channel("detail");
/** The curves, by the names of their figures. @type {Record<string, Channel<Answers.HorizonsAnswer>>} */
const curves = { horizon: new Channel("other"), "other-horizon": new Channel("extra") };

/** @type {unknown[]} */
let tableFrom = [];
let otherIsInView = false;

/** @type {(id: string, wanted: boolean) => void} */
function askForCurve(id, wanted) {
  const span = isContinuous()
    ? { decade: Math.round(Math.log10(horizon())) }
    : { span: horizon() > SHORT_SPAN ? "long" : "short" };
  const goal = id === "horizon" ? settings.goal : otherGoal(settings.goal);
  const asked = question("horizons", { ...span, goal });
  if (wanted) curves[id].want("horizons", asked, "Trying other horizons", { partial: true });
  else if (!curves[id].wants("horizons", asked)) curves[id].rest();
}

/** The rest waits for the headline, so that it neither delays it nor repeats its refusal. */
function askForTheRest() {
  askForCurve("horizon", main.current);
  askForCurve("other-horizon", main.current && otherIsInView);
  if (!main.current) return [table, chosen].forEach((channel) => channel.asking && channel.rest());
  table.want("guess_table", question("guess_table"), "Working out the guesses");
  chosen.want("distribution", question("distribution"), "Following the state");
}

/** @param {Answers.AnalysisAnswer} analysis */
function use(analysis) {
  describeChain(analysis.chain);
  showVerdict(analysis);
  showRivals(analysis);
  askForTheRest();
}

/** @type {(id: string, channel: Channel) => void} */
function showState(id, channel) {
  setWaiting(id, channel.foreign || !channel.current);
  const stopped = main.current && !channel.current && !channel.asking;
  setEmpty(
    id,
    stopped && { text: "Not worked out yet.", label: "Work it out", onclick: () => channel.retry() },
  );
}

/** @param {ReturnType<typeof pagedTable>} frame */
function draw(frame) {
  const analysis = main.result;
  if (!analysis) return;
  setConditions(`t = ${analysis.chain.continuous ? timeInWords(analysis.chain, analysis.t) : analysis.t}`);
  const state = settings.state ?? chosen.result?.state ?? null;
  const from = [table.result, state, unit(), showsDoubt()];
  if (table.result && !sameItems(from, tableFrom)) showGuesses(frame, table.result, state);
  tableFrom = from;
  for (const [id, curve] of Object.entries(curves)) {
    if (curve.result) drawHorizon(id, curve.result, analysis);
    showState(id, curve);
  }
  if (chosen.result) drawDistribution(chosen.result, analysis.chain);
  showState("distribution", chosen);
}

/** Every row that the table on the screen matches, in its order. */
const allGuesses = () =>
  table.answered &&
  new Promise((resolve) => {
    const options = {
      use: (/** @type {Answers.GuessTableAnswer} */ all) => resolve(guessColumns(all)),
      afresh: true,
    };
    errands.want("guess_table", { ...table.answered, all_rows: true }, "Listing every state", options);
  });

export async function start() {
  await startPicker(null, { state: null, ...FRESH_VIEW });
  const frame = pagedTable("guesses", { name: "The best guess from each state", searchFor: "Find a state" });
  offerTable("guesses", allGuesses);
  offerTable("rivals", () => main.result && rivalColumns(main.result));
  onSettings(() => {
    main.want("analysis", question("analysis"), "Checking the guess", { use });
    document.querySelector("[data-setting=units]")?.toggleAttribute("hidden", !showsDoubt());
    askForTheRest();
  });
  new IntersectionObserver((entries) => {
    otherIsInView = entries[entries.length - 1].isIntersecting;
    askForTheRest();
    redraw();
  }).observe(byId("other-horizon"));
  onRedraw(() => draw(frame));
}
