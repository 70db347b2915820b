// The Analyse page: the figure to trust comes first, then the table, the curves and the chosen state.
import { describeChain, startPicker } from "../../chain/picker.js";
import { horizon, isContinuous, timeInWords } from "../../chain/time.js";
import { Channel } from "../../core/channel.js";
import { offerTable } from "../../core/downloads.js";
import { unit } from "../../core/format.js";
import { errands } from "../../core/header.js";
import { FRESH_VIEW, pagedTable } from "../../core/paged-table.js";
import { onRedraw, onSettings, question, settings } from "../../core/settings.js";
import { sameItems, setConditions, setEmpty, setWaiting } from "../../figures/figure.js";
import { drawDistribution } from "./distribution.js";
import { drawHorizon } from "./horizons.js";
import { rivalColumns, showRivals } from "./rivals.js";
import { guessColumns, showGuesses } from "./table.js";
import { showVerdict } from "./verdict.js";

const SHORT_SPAN = 50;

/** @type {Channel<Answers.AnalysisAnswer>} */
const main = new Channel("main");
/** @type {Channel<Answers.GuessTableAnswer>} */
const table = new Channel("table");
/** @type {Channel<Answers.DistributionAnswer>} */
const chosen = new Channel("detail");
/** @type {Channel<Answers.HorizonsAnswer>} */
const curves = new Channel("other");

/** @type {unknown[]} */
let tableFrom = [];

/** The rest waits for the headline, so that it neither delays it nor repeats its refusal. */
function askForTheRest() {
  if (!main.current) return;
  table.want("guess_table", question("guess_table"), "Working out the guesses");
  chosen.want("distribution", question("distribution"), "Following the state");
  const reach = isContinuous()
    ? { decade: Math.round(Math.log10(horizon())) }
    : { span: horizon() > SHORT_SPAN ? "long" : "short" };
  curves.want("horizons", question("horizons", reach), "Trying other horizons", { partial: true });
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
  setWaiting(id, !channel.current && !(channel.asking && channel.result && !channel.complete));
  const stopped = main.current && !channel.current && !channel.asking;
  setEmpty(
    id,
    stopped ? { text: "This was not finished.", label: "Work it out", onclick: () => channel.retry() } : null,
  );
}

/** @param {ReturnType<typeof pagedTable>} frame */
function draw(frame) {
  const analysis = main.result;
  if (!analysis) return;
  setConditions(`t = ${analysis.chain.continuous ? timeInWords(analysis.chain, analysis.t) : analysis.t}`);
  const state = settings.state ?? chosen.result?.state ?? null;
  const from = [table.result, state, unit()];
  if (table.result && !sameItems(from, tableFrom)) showGuesses(frame, table.result, state);
  tableFrom = from;
  drawHorizon("horizon", curves, analysis.goal, analysis);
  drawHorizon(
    "other-horizon",
    curves,
    analysis.goal === "prediction" ? "retrodiction" : "prediction",
    analysis,
  );
  if (chosen.result) drawDistribution(chosen.result, analysis.chain);
  showState("horizon", curves);
  showState("other-horizon", curves);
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
    if (main.current) askForTheRest();
    // Work on the earlier settings would only hold up the headline.
    else [table, chosen].forEach((channel) => channel.asking && channel.rest());
  });
  onRedraw(() => draw(frame));
}
