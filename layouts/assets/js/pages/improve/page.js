// The Improve page: it asks for a plan, and leads with the answer in words.
import { describeChain, startPicker } from "../../chain/picker.js";
import { rememberData } from "../../chain/travel.js";
import { button, byId, el, fill, isReporting, onAction } from "../../core/dom.js";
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
import { isFromData } from "./gains.js";
import { showHeadline, showLooser } from "./headline.js";
import { drawInfluence } from "./influence.js";
import { loadPrices, showLimits, startAvoiding } from "./limits.js";
import { isPricing, isSearch } from "./marks.js";
import { showEnds, showMoves } from "./moves.js";
import { drawNetwork } from "./networks.js";
import { aboutShownPlan, checks, edits, expected, looser, main } from "./questions.js";
import { shownStep, showStepper } from "./schedule.js";
import { showOwnChanges, startOwnChanges } from "./what-if.js";

/** @typedef {Answers.PlanAnswer} Plan */

const PLAY_MS = 1200;
const MOST_REPORTED = 5000;
const FIRST_PAGE = { sort: "", descending: false, ...FRESH_VIEW };

/** @type {ReturnType<typeof pagedTable>} */
let table;
/** @type {{plan: Plan, answer: Answers.PlanChecks} | null} The latest checks, with the plan that they check. */
let checked = null;
let playing = 0;

/** @type {(from: any) => Record<string, unknown>} */
const viewOf = (from) => Object.fromEntries(Object.keys(FIRST_PAGE).map((name) => [name, from[name]]));
const onFirstPage = () =>
  !isReporting && sameItems(Object.values(viewOf(settings)), Object.values(FIRST_PAGE));
/** The rows on the screen, if they are not those that came with the plan. */
const turnedPage = () => (onFirstPage() ? null : edits.answer);

/** @param {Plan} plan */
function askAbout(plan) {
  const { worthwhile } = plan.outcome;
  // Each takes six more searches, which is minutes on a chain that had to be sampled,
  // and wasted on one that a model with memory may yet replace.
  const settled = !plan.samples && !settings.seek_memory;
  expected.follow(isFromData(plan) && worthwhile && settled);
  looser.follow(!worthwhile && settled && isSearch());
  checks.follow(["horizons", "influence"].map(byId).filter(isInView).length);
  const whole = { ...FIRST_PAGE, sort: "step", all_rows: plan.outcome.edit_count <= MOST_REPORTED };
  edits.follow(!onFirstPage(), isReporting ? whole : viewOf(settings));
}

/** @param {Plan} plan */
function showAdvice(plan) {
  if (plan.outcome.worthwhile) showMoves(plan);
  else if (plan.question.limit === "own") fill("moves", el("p", { class: "muted" }, "Say a change above."));
  else showLooser(looser);
  if (plan.question.limit !== "own")
    byId("moves").append(button("What if…", () => startOwnChanges(plan), "chip secondary"));
}

/** @param {Plan} plan */
function showTerms({ terms, outcome: { edit_count: count } }) {
  const cut = `There are ${count} changes, too many to print: the page's CSV file has the rest.`;
  const lines = isReporting && count > MOST_REPORTED ? [...terms, cut] : terms;
  fill("terms", ...lines.map((line) => el("p", {}, line)));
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
  showOwnChanges(!plan && !main.asking);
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
  update("moves", [...inUnits, ...stateOf(looser)], () => showAdvice(plan));
  update("ends", [plan, settings.avoid, isSearch()], () => showEnds(plan));
  const [rows, verb] = [turnedPage() ?? plan.edits, isPricing() ? "Price" : isSearch() ? "Lock" : ""];
  update("terms", [plan], () => showTerms(plan));
  update("edits", [...inUnits, rows, verb], () => showEdits(table, plan, rows, verb));
  byId("after").dataset.fileEnding = plan.outcome.schedule ? `-step-${shownStep(plan)}` : "";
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
function drawnChain() {
  const step = main.result?.outcome.schedule ? { schedule_step: shownStep(main.result) } : {};
  return main.result && aboutShownPlan("improved_chain", step);
}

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
  // The Network page has one chain for all steps. With no edit, it would lose the groups for nothing.
  byId("to-network").hidden = Boolean(plan.outcome.schedule) || !plan.outcome.edit_count;
  fill(
    "without-memory",
    plan.chain.memory.in_use && "Only the JSON file holds the memory; the others have one step.",
  );
}

export async function start() {
  Object.assign(handlers, { play, step });
  const marks = { locks: "", prices: "", avoid: "", what_if: "" };
  await startPicker("improved_chain", { ...marks, around: null, focus: null, ...FRESH_VIEW }, drawnChain);
  table = pagedTable("edits", { name: "Every change", searchFor: "Search for a state" });
  startAvoiding();
  onAction("load-prices", loadPrices);
  onAction("to-network", takeToNetwork);
  onAction("download-edits", saveEdits);
  onSettings(() => main.want("plan", question("plan"), "Searching", { use: adopt }));
  onRedraw(draw);
  const inFull = ["#changes h2", "#terms", "#edits", "#checks h2", "#check"];
  startReport([".lead", "#cautions", "#moves", "#ends", "#after", ...inFull, "#gain"]);
}
