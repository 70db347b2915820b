// The Network page: which questions it asks, and what it draws from the answers.
import { describeChain, startPicker } from "../../chain/picker.js";
import { Channel } from "../../core/channel.js";
import { showError } from "../../core/controls.js";
import { button, byId, fill, say, strong } from "../../core/dom.js";
import { fixed, guessTask, otherGoal, percent, roundedUp } from "../../core/format.js";
import { showLinkedSection } from "../../core/link.js";
import { app, onRedraw, onSettings, question, set, settings } from "../../core/settings.js";
import { Transport, rowOf } from "../../core/transport.js";
import { drawCosts } from "./costs.js";
import { drawEntropy, drawSuccess } from "./curves.js";
import { drawMaps, mapsOf } from "./maps.js";
import { drawEnds, drawNetwork } from "./networks.js";

// Up to this many states, the other goal's walk is fetched when its figures come into view.
const BOTH_GOALS_UP_TO = 100;
// A large network's heat maps are fetched once λ has rested this long.
const REST_MS = 250;

const [main, other, detail] = ["main", "other", "detail"].map((name) => new Channel(name));
let transport;
let bothGoalsFor = null;
let resting = 0;
const comparisonsInView = new Set();

function ask() {
  main.want("walk", question("walk"), "Walking", { use: accept });
  askForMore();
}

function accept(walk) {
  describeChain(walk.chain);
  transport.stops = walk.stops.lam;
  if (settings.focus >= walk.chain.n) set({ focus: null });
  askForMore();
  showLinkedSection();
}

function askForMore() {
  clearTimeout(resting);
  if (!main.current) return [other, detail].forEach((channel) => channel.rest());
  const walk = main.result;
  const { n } = walk.chain;
  if (transport.outOfRange) {
    const [asked, ends] = [settings.lam, [0, -1].map((k) => fixed(walk.stops.lam.at(k), 2))];
    transport.goTo(transport.lam);
    return showError(
      "lam",
      `λ = ${fixed(asked, 2)} is beyond this walk, which runs from ${ends[0]} to ${ends[1]}.`,
    );
  }
  // Most changes are watched on the stage alone, so waiting for a scroll halves a class's load on the server.
  if (bothGoalsFor === walk || (n <= BOTH_GOALS_UP_TO && (comparisonsInView.size || !other.result))) {
    other.want(
      "walk",
      question("walk", { goal: otherGoal(walk.goal) }),
      `Walking for ${otherGoal(walk.goal)}`,
    );
  }
  if (transport.atStop && n <= app.limits.wholeFrames) return detail.rest();
  const lam = transport.atStop ? walk.stops.lam[transport.index] : transport.lam;
  const point = question("point", { lam, focus: n > app.limits.wholeHeatMaps ? settings.focus : null });
  if (detail.wants("point", point)) return;
  detail.rest();
  resting = setTimeout(() => detail.want("point", point, "Finding this λ"), transport.atStop ? REST_MS : 0);
}

function headline(walk, place) {
  const { goal, t, stops, zero } = walk;
  const [start, now] = [stops[`${goal}_success`][zero], place[`${goal}_success`]].map((share) =>
    percent(share),
  );
  const blind = `A blind guess gets ${percent(place[`blind_${goal}_success`])}.`;
  const task = `${guessTask(goal, t)}: right `;
  const cut = walk.ends.includes("step limit") ? " The walk is cut short at the dashboard's step limit." : "";
  if (place.lam !== 0) {
    const sentence = [task, strong(start), " of the time, now ", strong(now, goal), "."];
    const moved =
      place.largest > 0.9
        ? "Some transitions have changed almost completely."
        : `No transition moved by more than ${roundedUp(place.largest)}.`;
    return say("headline", sentence, `${moved} ${blind}${cut}`);
  }
  const stuck =
    stops[`${goal}_entropy`][zero] < 1e-9
      ? "No doubt is left to remove."
      : "No small change lowers the doubt here; try another t.";
  const advice = zero > 0 ? "Press play, or drag λ to the left, to make it easier." : stuck;
  say("headline", [task, strong(start, goal), " of the time."], `${blind} ${advice}${cut}`);
}

function offerOtherGoal(walk) {
  const missing = main.current && walk.chain.n > BOTH_GOALS_UP_TO && bothGoalsFor !== walk;
  if (missing === byId("other-goal").hasChildNodes()) return;
  const fetchIt = () => {
    bothGoalsFor = main.result;
    askForMore();
    offerOtherGoal(main.result);
  };
  fill("other-goal", missing && button("Walk for the other goal too", fetchIt, "primary"));
}

function draw() {
  const walk = main.result;
  if (!walk) return;
  const point = detail.current ? detail.result : null;
  const place = point?.place ?? rowOf(walk.stops, transport.index);
  const frame = point?.frame ?? walk.frames[transport.index];
  const maps = point?.maps ?? mapsOf(frame, walk);
  const walks = { [walk.goal]: walk, [otherGoal(walk.goal)]: other.current ? other.result : null };
  const moveTo = (lam) => transport.goNear(lam);
  headline(walk, place);
  drawNetwork(walk, frame, maps, point?.shades);
  drawEntropy(walk, place, moveTo);
  drawSuccess("success", walk, place, moveTo);
  drawCosts(walks, walk, place, (goal, lam) => transport.goTo(lam, { goal }));
  drawEnds(walks);
  drawMaps(walk, maps);
  offerOtherGoal(walk);
}

function watchComparisons() {
  const observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries)
      comparisonsInView[isIntersecting ? "add" : "delete"](target);
    askForMore();
  });
  ["table-1", "figure-2", "figure-3"].forEach((id) => observer.observe(byId(id)));
}

export async function start() {
  transport = new Transport(-1);
  await startPicker("walked_chain", { focus: null });
  onSettings(ask);
  onRedraw(draw);
  watchComparisons();
}
