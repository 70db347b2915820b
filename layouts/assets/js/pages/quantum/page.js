// The Quantum page: which questions it asks, and what it says about the answers.
import { Channel } from "../../core/channel.js";
import { button, byId, el, fill, onAction, say, strong } from "../../core/dom.js";
import { offerTable } from "../../core/downloads.js";
import {
  amount,
  blindGuessNote,
  digitsToTell,
  fixed,
  guessTask,
  percent,
  points,
} from "../../core/format.js";
import { showLinkedSection } from "../../core/link.js";
import { notify } from "../../core/messages.js";
import { app, onRedraw, onSettings, question, set, settings } from "../../core/settings.js";
import { Transport, rowOf } from "../../core/transport.js";
import { startPins } from "../../explore/pins.js";
import { startSweep } from "../../explore/sweep.js";
import { setConditions } from "../../figures/figure.js";
import { scoreColumns, scoresOf, showScores, valueOf } from "./contest.js";
import { drawGallery, drawPotential } from "./potential.js";
import { drawEntropy, drawPopulations } from "./response.js";
import { drawSketch, showHandles } from "./sketch.js";
import { drawWell } from "./well.js";
import { besideThePublished, labelSlider } from "./wording.js";

const [main, other, detail, gallery, rivals] = ["main", "other", "detail", "extra", "check"].map(
  (name) => new Channel(name),
);
let transport;
// The level under the pointer, and the λ at which it was pointed at.
let pointed = null;

function ask(changed) {
  if (changed.includes("strength") && !changed.includes("lam")) set({ lam: settings.strength });
  const most = app.wells[settings.well]?.levels;
  if (settings.levels > most) {
    notify(
      `The ${app.wells[settings.well].title} binds only ${most} levels, so ${most} are kept instead of ${settings.levels}.`,
    );
    return set({ levels: most });
  }
  main.want("quench", question("quench"), "Solving the well", { use: accept });
  if (settings.gallery)
    gallery.want("figure_4", question("figure_4"), "Drawing Figure 4", { use: showLinkedSection });
  else gallery.rest();
  byId("gallery").toggleAttribute("data-open", settings.gallery);
  byId("gallery-toggle").textContent = `${settings.gallery ? "Hide" : "Show"} Figure 4`;
  if (pointed?.lam !== settings.lam) pointed = null;
  askForMore();
}

function accept(result) {
  transport.stops = result.stops.lam;
  pointed = null;
  labelSlider(result);
  showCautions(result);
  askForMore();
}

function askForMore() {
  if (!main.current) return [other, detail].forEach((channel) => channel.rest());
  if (settings.shape === "extremal") rivals.rest();
  else rivals.want("rival_potentials", question("rival_potentials"), "Searching for the best potential");
  if (settings.both && settings.shape === "extremal")
    other.want(
      "quench",
      question("quench", { prior: settings.prior === "held" ? "follows" : "held" }),
      "Finding the other potential",
    );
  else other.rest();
  const levels = question("levels", { lam: transport.lam });
  if (!transport.atStop || pointed) detail.want("levels", levels, "Solving at this λ");
  else if (!detail.wants("levels", levels)) detail.rest();
}

function showCautions(result) {
  const { truncation, notes } = result;
  const { levels, prior } = result.question;
  const enough = truncation.enough_levels;
  const offer = enough > levels && button(`Keep ${enough} levels`, () => set({ levels: enough }), "chip");
  const caution = (text, action) => el("div", { class: "notice" }, el("span", {}, text), action);
  fill(
    "cautions",
    truncation.note ? caution(truncation.note, offer) : null,
    notes.map((note) => caution(note)),
  );
  const [offered, other] =
    prior === "held" ? ["Show the complete one", "follows"] : ["Show the paper's", "held"];
  const swap = button(offered, () => set({ prior: other }), "chip");
  fill("which-potential", result.gains ? [besideThePublished(prior, result.gains), swap] : null);
}

function headline({ question: { goal, t, initial, final, shape }, title, no_field: noField }, start, place) {
  const [before, after] = [start, place].map((measures) => measures[`${goal}_success`]);
  const task = `${guessTask(goal, t, "level")}: right `;
  const quench =
    initial === final
      ? `at temperature ${initial}`
      : `${initial > final ? "cooling" : "warming"} from ${initial} to ${final}`;
  const setting = `${title}, ${quench}.`;
  if (percent(before, 3) === percent(after, 3)) {
    const advice =
      noField ||
      (place.lam === 0
        ? "Press play, or drag λ to the right, to add the field."
        : "The field makes no visible difference here.");
    return say(
      "headline",
      [task, strong(percent(before), goal), " of the time."],
      `${setting} A blind guess gets ${percent(place[`blind_${goal}_success`])}. ${advice}`,
    );
  }
  const digits = digitsToTell(before, after);
  const deepened =
    after > before &&
    place.blind_retrodiction_success - start.blind_retrodiction_success > 0.5 * (after - before);
  const lift = valueOf(place, goal, "lift") - valueOf(start, goal, "lift");
  const better = () =>
    set({ shape: "best", target: "lift", strength: Math.max(0.01, place.lam), lam: place.lam });
  const worth =
    shape === "extremal"
      ? lift < 0 && place.lam > 0 && button("Find one that raises the lift", better, "chip")
      : `The lead over a blind guess ${lift < 0 ? "shrinks" : "grows"} by ${points(Math.abs(lift), 2).replace("+", "")}.`;
  const remark =
    shape === "extremal" && (after - before) * place.lam < 0
      ? " The field is chosen for entropy at small λ, and success need not follow."
      : deepened
        ? " The field deepens the ground state."
        : "";
  say(
    "headline",
    [
      task,
      strong(percent(before, digits)),
      " of the time; with the field, ",
      strong(percent(after, digits), goal),
      ".",
    ],
    [`${setting} ${blindGuessNote(start, place, goal)}${remark} `, worth],
  );
}

function showFigures(result, place) {
  const { goal, well } = result.question;
  const start = rowOf(result.stops, result.zero);
  const blind = `blind_${goal}_success`;
  const [gain, blindGain] = [`${goal}_success`, blind].map((name) => place[name] - start[name]);
  headline(result, start, place);
  const fact = (value, name) =>
    el("div", { class: "card" }, strong(value), el("span", { class: "muted" }, name));
  fill(
    "facts",
    fact(points(gain, 2), `Change of ${goal} success`),
    fact(percent(place[blind]), `Blind guess (${points(blindGain, 2)})`),
    fact(
      amount(place.spacing_change),
      `Spacing change: how far all the gaps moved${well === "harmonic" ? ", in ħω" : ""}`,
    ),
    fact(
      percent(Math.max(result.truncation.initial_share, result.truncation.final_share), 2),
      "Thermal weight above the kept levels",
    ),
  );
}

/** The other potentials, if they were found for the quench on the screen. */
function shownRivals() {
  const [ours, theirs] = [main.answered, rivals.answered];
  const same = theirs && Object.entries(theirs).every(([name, value]) => ours[name] === value);
  return same && ours.shape !== "extremal" ? rivals.result : null;
}

function shownScores() {
  const result = main.result;
  return result?.scored && scoresOf(result, shownRivals(), rowOf(result.stops, result.zero));
}

function point(level) {
  pointed = level === null ? null : { level, lam: settings.lam };
  askForMore();
  draw();
}

function draw() {
  if (settings.gallery && gallery.result) drawGallery(gallery.result);
  const result = main.result;
  if (!result) return;
  const solved = detail.current ? detail.result : null;
  const exact = transport.atStop ? null : solved;
  const place = exact?.place ?? rowOf(result.stops, transport.index);
  const frame = exact?.frame ?? result.frames[transport.index];
  const moveTo = (lam) => transport.goNear(lam);
  const { initial, final, t } = result.question;
  setConditions(`${result.title}, temperature ${initial} to ${final}, t = ${t}, λ = ${fixed(place.lam, 2)}`);
  showFigures(result, place);
  showScores(result, shownScores());
  showHandles(result.sketch);
  if (result.sketch) drawSketch(result, result.sketch, settings.reveal ? shownRivals() : null);
  else drawPotential(result, other.current ? other.result : null, shownRivals(), place, moveTo);
  drawWell(
    result,
    frame,
    place.lam,
    pointed && solved && { level: pointed.level, shape: solved.densities[pointed.level] },
    point,
  );
  drawEntropy(result, place, moveTo);
  drawPopulations(result, frame);
}

/** What pointing at a level may ask, at each stop. A downloaded page records the answers. */
export const details = () => ({ figure: "well", task: "levels", question: main.answered, lams: main.result?.stops.lam });

export function start() {
  transport = new Transport(+1);
  onAction("swap", () => set({ initial: settings.final, final: settings.initial }));
  onAction("gallery", () => set({ gallery: !settings.gallery }));
  offerTable("scores", () => scoreColumns(shownScores()));
  onSettings(ask);
  onRedraw(draw);
  startPins("quench", main);
  startSweep({
    task: "quantum_sweep",
    lams: () => [-2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2],
    most: (name) => (name === "levels" && app.wells[settings.well]?.levels) || Infinity,
    caseOnly: ["shape", "target", "reveal", "strength", "both"],
    opening: { shape: "extremal" },
  });
}
