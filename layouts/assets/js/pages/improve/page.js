// The Improve page: it asks for a plan, and leads with the answer in words.
import { describeChain, startPicker } from "../../chain/picker.js";
import { rememberData } from "../../chain/travel.js";
import { byId, fill, onAction } from "../../core/dom.js";
import { unit } from "../../core/format.js";
import { errands, handlers } from "../../core/header.js";
import { linkAcross, openLink } from "../../core/link.js";
import { notify } from "../../core/messages.js";
import { FRESH_VIEW, pagedTable } from "../../core/paged-table.js";
import { app, matters, onRedraw, onSettings, question, set, settings } from "../../core/settings.js";
import { shelve } from "../../core/shelf.js";
import { isInView } from "../../core/view.js";
import { sameItems, setConditions, setEmpty, setWaiting, update } from "../../figures/figure.js";
import { startReport } from "../../figures/report.js";
import { showStates } from "../../figures/states.js";
import { showCheck } from "./check-table.js";
import { conditionsOf, drawGain, drawHorizons } from "./curves.js";
import { downloadEdits, showEdits } from "./edits.js";
import { showHeadline, showLooser } from "./headline.js";
import { drawInfluence } from "./influence.js";
import { loadPrices, showLimits } from "./limits.js";
import { isPricing } from "./marks.js";
import { showEnds, showMoves } from "./moves.js";
import { drawNetwork } from "./networks.js";
import { aboutShownPlan, checks, edits, expected, looser, main } from "./questions.js";
import { shownStep, showStepper } from "./schedule.js";

/** @typedef {Answers.PlanAnswer} Plan */

const PLAY_MS = 1200;
const FIRST_PAGE = { sort: "", descending: false, ...FRESH_VIEW };

/** @type {ReturnType<typeof pagedTable>} */
let table;
/** @type {{plan: Plan, answer: Answers.PlanChecks} | null} The latest checks, with the plan that they check. */
let checked = null;
let playing = 0;

/** @type {(from: any) => Record<string, unknown>} */
const viewOf = (from) => Object.fromEntries(Object.keys(FIRST_PAGE).map((name) => [name, from[name]]));
const onFirstPage = () => sameItems(Object.values(viewOf(settings)), Object.values(FIRST_PAGE));
/** The rows on the screen, if they are not those that came with the plan. */
const turnedPage = () => (onFirstPage() ? null : edits.answer);

/** @param {Plan} plan */
function askAbout(plan) {
  const { worthwhile } = plan.outcome;
  // Each takes six more searches, which is minutes on a chain that had to be sampled,
  // and wasted on one that a model with memory may yet replace.
  const settled = !plan.samples && !settings.seek_memory;
  expected.follow(Boolean(plan.chain.evidence || plan.chain.fitted) && worthwhile && settled);
  looser.follow(!worthwhile && settled);
  checks.follow(["horizons", "influence"].map(byId).filter(isInView).length);
  edits.follow(!onFirstPage(), viewOf(settings));
}

/** @param {Plan} plan */
function drawChecks(plan) {
  if (checks.answer) checked = { plan, answer: checks.answer };
  const idle = !checks.answer && checks.offer;
  const text = checks.refusal || "This has not been worked out for the plan shown.";
  for (const id of ["horizons", "influence"]) {
    setWaiting(id, !checks.answer);
    setEmpty(id, idle ? { text, label: "Work it out", onclick: idle } : null);
  }
  if (!checked) return;
  drawHorizons(checked.plan, checked.answer.horizons);
  drawInfluence(checked.plan, checked.answer.influence);
}

function draw() {
  const plan = main.result;
  showLimits(plan);
  const flat = plan?.curve.gains.length === 1 && { text: "There is no gain to draw." };
  const stopped = !plan && !main.asking && { text: "There is no plan yet.", label: "Search" };
  for (const id of ["after", "gain", ...(plan ? [] : ["horizons", "influence"])])
    setEmpty(id, stopped ? { ...stopped, onclick: () => main.retry() } : id === "gain" && flat);
  if (!plan) return;
  askAbout(plan);
  setConditions(conditionsOf(plan));
  /** @type {(asked: import("../../core/follow-up.js").FollowUp) => unknown[]} */
  const stateOf = ({ answer, refusal, offer }) => [answer, refusal, offer, settings.seek_memory];
  const inUnits = [plan, unit()];
  update("lead", [...inUnits, ...stateOf(expected)], () => showHeadline(plan, expected));
  const advise = () => (plan.outcome.worthwhile ? showMoves(plan) : showLooser(looser));
  update("moves", [...inUnits, ...stateOf(looser)], advise);
  update("ends", [plan, settings.avoid], () => showEnds(plan));
  const [rows, verb] = [turnedPage() ?? plan.edits, isPricing() ? "Price" : "Lock"];
  update("edits", [...inUnits, rows, verb], () => showEdits(table, plan, rows, verb));
  update("stepper", [plan, shownStep(plan)], () => showStepper(plan, shownStep(plan)));
  update("check", [...inUnits, expected.answer], () => showCheck(plan, expected.answer));
  drawNetwork(plan);
  drawGain(plan, expected.answer);
  drawChecks(plan);
}

function saveEdits() {
  const plan = main.result;
  if (!plan) return;
  const view = viewOf((turnedPage() && edits.answered) || FIRST_PAGE);
  errands.want("plan_edits", aboutShownPlan("plan_edits", { ...view, all_rows: true }), "Writing the file", {
    use: (/** @type {Answers.EditsPage} */ page) => downloadEdits(plan, page),
    afresh: true,
  });
}

/** The question for the chain that is drawn, which for a schedule is that of one step. */
const drawnChain = () =>
  main.result && aboutShownPlan("improved_chain", { schedule_step: shownStep(main.result) });

function takeToNetwork() {
  if (!main.result || !main.answered) return;
  const { prior, t, duration, goal } = main.answered;
  const { continuous, memory, time_unit: timeUnit } = main.result.chain;
  const process = continuous
    ? { source: "rates", duration, time_unit: timeUnit || "unit" }
    : { source: "own", t };
  const use = async (/** @type {Answers.PackedChain} */ { packed }) => {
    const { chain, lasting } = await shelve(packed);
    if (!lasting)
      return notify(
        "This browser cannot store so large a chain. Download it, and open the file on the Network page.",
      );
    rememberData(chain);
    const model = { chain, substates: "", group: null, memory: memory.in_use, seek_memory: false };
    const start = { goal, prior: prior === "uniform" ? prior : "own" };
    openLink(linkAcross("network", { ...process, ...model, ...start }));
  };
  errands.want("improved_chain", { ...drawnChain(), format: "packed" }, "Packing the chain", {
    use,
    afresh: true,
  });
}

/**
 * Moves the number of edits, or the budget, to the next stop of its slider. False at the end.
 * @param {number} by
 */
function step(by) {
  const name = ["count", "budget", "divergence"].find(matters);
  if (!name) return false;
  /** @type {number[]} */
  const stops = app.schema[name].stops;
  const next = stops.filter((stop) => (stop - settings[name]) * by > 0).at(by > 0 ? 0 : -1);
  if (next !== undefined) set({ [name]: next });
  return next !== undefined;
}

function play() {
  clearInterval(playing);
  playing = playing ? 0 : setInterval(() => main.current && !step(1) && play(), PLAY_MS);
}

/** @param {Plan} plan */
function adopt(plan) {
  describeChain(plan.chain);
  showStates(plan.states);
  const schedule = document.querySelector("[data-setting=schedule]");
  schedule?.toggleAttribute("hidden", plan.chain.memory.in_use);
  fill(
    "without-memory",
    plan.chain.memory.in_use && "Only the JSON file holds the memory; the others have one step.",
  );
}

export async function start() {
  Object.assign(handlers, { play, step });
  const forgotten = { locks: "", prices: "", avoid: "", around: null, focus: null, ...FRESH_VIEW };
  await startPicker("improved_chain", forgotten, drawnChain);
  table = pagedTable("edits", { name: "Every change", searchFor: "Search for a state" });
  onAction("load-prices", loadPrices);
  onAction("to-network", takeToNetwork);
  onAction("download-edits", saveEdits);
  onSettings(() => main.want("plan", question("plan"), "Searching", { use: adopt }));
  onRedraw(draw);
  startReport([".lead", "#cautions", "#moves", "#ends", "#after", "#gain", "#check"]);
}
