// The Network page: it joins the questions to the figures.
import { estimateMark } from "../../chain/estimate.js";
import { describeChain, startPicker } from "../../chain/picker.js";
import { units } from "../../chain/time.js";
import { showError } from "../../core/controls.js";
import { fixed } from "../../core/format.js";
import { showLinkedSection } from "../../core/link.js";
import { matters, onRedraw, onSettings, settings } from "../../core/settings.js";
import { Transport } from "../../core/transport.js";
import { onView } from "../../core/view.js";
import { startPins } from "../../explore/pins.js";
import { askForSweep, startSweep } from "../../explore/sweep.js";
import { setConditions } from "../../figures/figure.js";
import { showStates } from "../../figures/states.js";
import { drawCosts, offerCosts } from "./costs.js";
import { drawEntropy, drawSuccess } from "./curves.js";
import { caveats, conditions, drawHeadline } from "./headline.js";
import { drawMaps } from "./maps.js";
import { drawEnds, drawNetwork } from "./networks.js";
import { WalkQuestions } from "./questions.js";
import { askIfTypical, sayIfTypical, startTypical } from "./typical.js";

const SAID_ELSEWHERE = ["walk unfinished", "estimate taken as exact"];

/** @type {Transport} */
let transport;
/** @type {WalkQuestions} */
let questions;
/** @type {Answers.ShownStates | null} */
let drawnStates = null;

/** @param {Answers.WalkAnswer} walk */
function accept(walk) {
  describeChain(walk.chain);
  transport.stops = walk.stops.lam;
  follow();
  askForSweep();
  showLinkedSection();
}

/** Round values of λ, at a spacing that grows with √n as the length of a walk does. */
function sweptLambdas() {
  const n = matters("n") ? settings.n : !questions.main.foreign && questions.main.result?.chain.n;
  const spacing = [0.1, 0.2, 0.5].findLast((each) => each <= Math.sqrt(n) / 10) ?? 0.1;
  return n ? Array.from({ length: 11 }, (_, k) => Number(((k - 8) * spacing).toFixed(1))) : null;
}

function follow() {
  askIfTypical();
  const { result: walk, current, complete } = questions.main;
  // A walk that is still growing may yet reach λ.
  if (!walk || !current || !complete || !transport.outOfRange) return questions.askForMore();
  const { lam } = walk.stops;
  const [asked, lowest, highest] = [settings.lam, lam[0], lam.at(-1)].map((each) => fixed(each, 2));
  transport.goTo(transport.lam);
  showError("lam", `λ = ${asked} is beyond this walk, which runs from ${lowest} to ${highest}.`);
}

function draw() {
  const view = questions.view();
  if (!view) return;
  const { walk, point, states } = view;
  const moveTo = (/** @type {number} */ lam) => transport.goNear(lam);
  if (states !== drawnStates && !view.awaitsStates) showStates((drawnStates = states));
  setConditions(conditions(walk, point.lam));
  drawHeadline(view);
  sayIfTypical(walk, point.lam);
  drawNetwork(view);
  drawEntropy(walk, point, moveTo);
  drawSuccess("success", walk, point, moveTo);
  drawCosts(view, (goal, lam) => transport.goTo(lam, { goal }));
  drawEnds(view);
  drawMaps(view);
}

function shownQuestion() {
  const view = questions.view();
  return view && { ...questions.main.answered, lam: view.point.lam };
}

/** What a click on a state may ask, at each stop. A downloaded page records the answers. */
export const details = () => ({ figure: "network", task: "point", ...questions.pointsAtStops() });

export async function start() {
  transport = new Transport(-1);
  questions = new WalkQuestions(transport);
  startTypical(questions.main);
  await startPicker("walked_chain", { focus: null, around: null }, shownQuestion);
  onSettings(() => {
    questions.askForWalk(accept);
    follow();
  });
  onRedraw(draw);
  startPins("walk", questions.main);
  startSweep({
    task: "network_sweep",
    lams: sweptLambdas,
    caseOnly: ["seed", "threshold"],
    unitOf: (name) =>
      name === "duration" && questions.main.result ? units(questions.main.result.chain) : "",
    notes: () =>
      questions.main.result
        ? caveats(questions.main.result).filter((each) => !SAID_ELSEWHERE.includes(each))
        : [],
    caveat: () => questions.main.result && estimateMark(questions.main.result.chain),
  });
  offerCosts();
  onView(follow);
}
