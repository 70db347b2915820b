// The Analyse page: the figure to trust comes first, then the table and its pictures, then groups and memory.
import { describeChain, startPicker } from "../../chain/picker.js";
import { timeInWords } from "../../chain/time.js";
import { byId } from "../../core/dom.js";
import { offerTable } from "../../core/downloads.js";
import { unit } from "../../core/format.js";
import { errands } from "../../core/header.js";
import { FRESH_VIEW, pagedTable } from "../../core/paged-table.js";
import { onRedraw, onSettings, question, settings } from "../../core/settings.js";
import { onView } from "../../core/view.js";
import { setConditions, setEmpty, setWaiting, update } from "../../figures/figure.js";
import { startReport } from "../../figures/report.js";
import { chosenId, drawCases, startCases } from "./cases.js";
import { drawDistribution } from "./distribution.js";
import { drawGroups, groupColumns, showGroups } from "./groups.js";
import { drawHorizon } from "./horizons.js";
import { drawForecast, showMemory, startPath } from "./memory.js";
import { drawRoutes, outcomeColumns, showOutcome, showOutcomeTable, startTargets } from "./outcome.js";
import {
  askForTheRest,
  chosen,
  curves,
  forecast,
  groups,
  hasCases,
  hasPath,
  main,
  table,
} from "./questions.js";
import { rateColumns, showRates } from "./rates.js";
import { rivalColumns, showRivals } from "./rivals.js";
import { guessColumns, showGuesses, showsDoubt } from "./table.js";
import { showVerdict } from "./verdict.js";

const REPORTED = [
  ".lead",
  "#verdict",
  "#routes",
  "#horizon",
  "#guesses",
  "#guesses-pages",
  "#guesses-note",
  "#rivals",
  "#evidence",
];
const REPORTED_ONCE = [
  "#fitted-rates h2",
  "#rate-table",
  "#groups h2",
  "#groups .result > [id]",
  "#group-network",
];

/** @type {(selector: string, shown: unknown) => void} */
const reveal = (selector, shown) =>
  document.querySelectorAll(selector).forEach((part) => part.toggleAttribute("hidden", !shown));

/** @type {(id: string, channel: import("../../core/follow-up.js").FollowUp) => void} */
function showState(id, channel) {
  setWaiting(id, channel.foreign || !channel.current);
  const stopped = main.current && !channel.current && !channel.asking;
  setEmpty(id, stopped && { text: "Not worked out yet.", label: "Work it out", onclick: channel.request });
}

/** @type {(frame: import("./table.js").Frame, analysis: Answers.AnalysisAnswer) => void} */
function drawGuesses(frame, analysis) {
  setConditions(`t = ${analysis.chain.continuous ? timeInWords(analysis.chain, analysis.t) : analysis.t}`);
  update("lead", [analysis], () => [showVerdict, showRivals].forEach((show) => show(analysis)));
  const [state, rows] = [settings.state ?? chosen.result?.state ?? null, table.result];
  if (rows && "goal" in rows)
    update("table", [rows, state, unit(), showsDoubt()], () => showGuesses(frame, rows, state));
  for (const [id, curve] of Object.entries(curves)) {
    if (curve.result) drawHorizon(id, curve.result, analysis);
    showState(id, curve);
  }
  if (chosen.result) drawDistribution(chosen.result, analysis.chain);
  showState("distribution", chosen);
}

function drawPath() {
  const found = forecast.result;
  if (found && forecast.current) update("path", [found, chosenId()], () => showMemory(found));
  if (found?.path.length) drawForecast(found);
  if (found?.path.length === 0) setEmpty("forecast", { text: "Add the state in which the case began." });
  else showState("forecast", forecast);
}

/** @type {(frame: import("./table.js").Frame, found: Answers.OutcomeAnswer) => void} */
function drawOutcome(frame, found) {
  setConditions("");
  const rows = table.result && !("goal" in table.result) ? table.result : null;
  const k = rows && table.current ? rows.rows.state.indexOf(settings.state) : -1;
  const from = rows && k >= 0 ? { name: rows.rows.name[k], chance: rows.rows.chance[k] } : found.milestone;
  update("lead", [found, from?.name, settings.targets], () => showOutcome(found, from));
  if (rows) update("table", [rows, settings.state], () => showOutcomeTable(frame, rows, found));
  if (found.passed.length) drawRoutes(found);
  setEmpty("routes", !found.passed.length && { text: "No run has a way there to go." });
}

/** @param {import("./table.js").Frame} frame */
function draw(frame) {
  const [found, compared] = [main.result, groups.result];
  if (!found) return;
  const inSteps = "model" in found;
  document.querySelector(".analysis")?.toggleAttribute("data-outcome", !inSteps);
  reveal(".figure.in-steps, #rival-guesses", inSteps);
  reveal(".figure.routes", !inSteps);
  reveal("#remembered", hasPath(found.chain) && !main.foreign);
  reveal("#open-cases", hasCases(found.chain) && !main.foreign);
  reveal("#fitted-rates", found.chain.fitted && !main.foreign);
  update("rates", [found.chain], () => showRates(found.chain));
  reveal("#groups", found.chain.groups.length > 1 && !main.foreign);
  // The rows of the other question are not even shown dimmed.
  byId("guesses").toggleAttribute(
    "data-outdated",
    table.result !== null && "goal" in table.result !== inSteps,
  );
  if (inSteps) drawGuesses(frame, found);
  else drawOutcome(frame, found);
  drawPath();
  if (compared) update("groups", [compared], () => showGroups(compared));
  if (compared) drawGroups(compared);
  showState("group-network", groups);
}

/** Every row that the table on the screen matches, in its order. */
const allRows = () =>
  table.result &&
  new Promise((resolve) => {
    const task = table.result && "goal" in table.result ? "guess_table" : "outcome_table";
    errands.want(task, { ...table.answered, all_rows: true }, "Listing every state", {
      use: (all) => resolve("goal" in all ? guessColumns(all) : outcomeColumns(all)),
      afresh: true,
    });
  });

/** @param {Answers.AnalysisAnswer | Answers.OutcomeAnswer} found */
function use(found) {
  describeChain(found.chain);
  askForTheRest();
}

export async function start() {
  reveal("#fitted-rates, #groups, #open-cases, #remembered, .figure.routes", false);
  await startPicker(null, { state: null, targets: "", within: null, path: "", ...FRESH_VIEW });
  const frame = pagedTable("guesses", { name: "The answer for each state", searchFor: "Find a state" });
  offerTable("guesses", allRows);
  offerTable("rivals", () => main.result && "model" in main.result && rivalColumns(main.result));
  offerTable("group-links", () => groups.result && groupColumns(groups.result));
  offerTable("rate-table", () => main.result && rateColumns(main.result.chain));
  startTargets();
  startPath();
  const caseFrame = startCases();
  onSettings(() => {
    const inSteps = settings.ask === "steps";
    reveal("#steps-controls", inSteps);
    reveal("#reach-controls", !inSteps);
    reveal("[data-setting=doubt]", inSteps);
    reveal("[data-setting=units]", inSteps && showsDoubt());
    const [task, doing] = inSteps ? ["analysis", "Checking the guess"] : ["outcome", "Following the runs"];
    main.want(task, question(task), doing, { use });
    askForTheRest();
  });
  onView(askForTheRest);
  onRedraw(() => draw(frame));
  onRedraw(() => drawCases(caseFrame));
  startReport([...REPORTED, ...(settings.ask === "steps" ? REPORTED_ONCE : [])]);
}
