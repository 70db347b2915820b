// The Quantum page: which questions it asks, and what it says about the answers.
import { Channel } from "../../core/channel.js";
import { button, byId, el, fill, onAction, say, strong } from "../../core/dom.js";
import { GUESS, amount, count, fixed, percent, points } from "../../core/format.js";
import { showLinkedSection } from "../../core/link.js";
import { onRedraw, onSettings, question, set, settings } from "../../core/settings.js";
import { Transport, rowOf } from "../../core/transport.js";
import { drawGallery, drawPotential } from "./potential.js";
import { drawEntropy, drawPopulations } from "./response.js";
import { drawWell } from "./well.js";

const [main, other, detail, gallery] = ["main", "other", "detail", "extra"].map((name) => new Channel(name));
let transport;
// The level under the pointer, and the λ at which it was pointed at.
let pointed = null;

function ask() {
  main.want("quench", question("quench"), "Solving the well", { use: accept });
  if (settings.gallery) gallery.want("figure_4", question("figure_4"), "Drawing Figure 4", { use: showLinkedSection });
  else gallery.rest();
  byId("gallery").toggleAttribute("data-open", settings.gallery);
  byId("gallery-toggle").textContent = `${settings.gallery ? "Hide" : "Show"} Figure 4`;
  if (pointed?.lam !== settings.lam) pointed = null;
  askForMore();
}

function accept(result) {
  transport.stops = result.stops.lam;
  pointed = null;
  showCautions(result);
  askForMore();
}

function askForMore() {
  if (!main.current) return [other, detail].forEach((channel) => channel.rest());
  if (settings.both) other.want("quench", question("quench", { prior: settings.prior === "held" ? "follows" : "held" }), "Finding the other potential");
  else other.rest();
  const levels = question("levels", { lam: transport.lam });
  if (!transport.atStop || pointed) detail.want("levels", levels, "Solving at this λ");
  else if (!detail.wants("levels", levels)) detail.rest();
}

function showCautions({ truncation, notes, question: { levels } }) {
  const enough = truncation.enough_levels;
  const offer = enough > levels && button(`Keep ${enough} levels`, () => set({ levels: enough }), "chip");
  const caution = (text, action) => el("div", { class: "notice" }, el("span", {}, text), action);
  fill("cautions", truncation.note ? caution(truncation.note, offer) : null, notes.map((note) => caution(note)));
}

function showFigures(result, place) {
  const { goal, t, initial, final } = result.question;
  const start = rowOf(result.stops, result.zero);
  const [success, blind] = [`${goal}_success`, `blind_${goal}_success`];
  const task = `${GUESS[goal].replace("state", "level")} ${initial > final ? "while cooling" : initial < final ? "while warming" : "in equilibrium"}, over ${count(t, "step")}: right `;
  const [gain, blindGain] = [success, blind].map((name) => place[name] - start[name]);
  if (place.lam === 0) {
    const advice = result.no_field || "Press play, or drag λ to the right, to add the field.";
    say("headline", [task, strong(percent(start[success]), goal), " of the time."], `A blind guess gets ${percent(start[blind])}. ${advice}`);
  } else {
    const deepened = gain > 0 && place.blind_retrodiction_success - start.blind_retrodiction_success > 0.5 * gain;
    const why = deepened ? " The field deepens the ground state, so more runs start there." : "";
    const sentence = [task, strong(percent(start[success])), " of the time, now ", strong(percent(place[success]), goal), "."];
    say("headline", sentence, `A blind guess goes from ${percent(start[blind])} to ${percent(place[blind])}.${why}`);
  }
  const fact = (value, name) => el("div", { class: "card" }, strong(value), el("span", { class: "muted" }, name));
  fill(
    "facts",
    fact(points(gain, 2), `Change of ${goal} success at λ = ${fixed(place.lam, 2)}`),
    fact(percent(place[blind]), `Blind guess (${points(blindGain, 2)})`),
    fact(amount(place.spacing_change), "Spacing change: how far all the gaps moved, in ħω"),
    fact(percent(Math.max(result.truncation.initial_share, result.truncation.final_share), 2), "Thermal weight above the kept levels"),
  );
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
  showFigures(result, place);
  drawPotential(result, other.current ? other.result : null, place, moveTo);
  drawWell(result, frame, place.lam, pointed && solved && { level: pointed.level, shape: solved.densities[pointed.level] }, point);
  drawEntropy(result, place, moveTo);
  drawPopulations(result, frame);
}

export function start() {
  transport = new Transport(+1);
  onAction("swap", () => set({ initial: settings.final, final: settings.initial }));
  onAction("gallery", () => set({ gallery: !settings.gallery }));
  onSettings(ask);
  onRedraw(draw);
}
