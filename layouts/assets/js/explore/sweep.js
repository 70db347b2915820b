// The sweep view of the Network and Quantum pages: what it asks, and how a cell is chosen and opened.
import { Channel } from "../core/channel.js";
import { nearestIndex } from "../core/controls.js";
import { byId } from "../core/dom.js";
import { GOALS } from "../core/format.js";
import { isRestoring } from "../core/link.js";
import { app, matters, onRedraw, onSettings, question, redraw, set, settings } from "../core/settings.js";
import { update } from "../figures/figure.js";
import { offerAxes, positionOf, settingOf, valuesOf } from "./axes.js";
import { drawCurves, drawMap } from "./figures.js";
import { drawLead } from "./lead.js";
import { measureOf } from "./measures.js";
import { settingInWords } from "./words.js";

/**
 * @typedef {import("./axes.js").Axis} Axis
 * @typedef {{i: number, j: number, goal?: string}} Cursor A column and a row.
 *
 * @typedef {object} Page What differs between the two pages.
 * @property {string} task
 * @property {() => number[] | null} lams The usual values of λ, once they are known.
 * @property {(name: string) => number} [most] The largest value that a setting may have just now.
 * @property {string[]} caseOnly Settings that no sweep uses.
 * @property {Record<string, unknown>} [opening] What else is set when a cell is opened.
 * @property {(name: string) => string} [unitOf] That of a setting, if it has one.
 * @property {() => string[]} [notes] What else the figures rest on.
 * @property {() => unknown} [caveat] Follows the lead.
 *
 * @typedef {object} View
 * @property {Answers.SweepAnswer} answer
 * @property {Axis[]} axes
 * @property {import("./measures.js").Measure} measure
 * @property {number[]} present The sidebar's value on each axis.
 * @property {number} row The row nearest to it; while the map is coarse, the nearest that has figures.
 * @property {string[]} held The settings that could be swept and are not, in words.
 * @property {string} conditions
 * @property {(name: string) => string} unitOf
 */

// Each question may start a process, so a slider must rest before the next.
const REST_MS = 250;
const MOVES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

/** @type {Channel<Answers.SweepAnswer>} */
const channel = new Channel("sweep");
/** @type {Page} */
let page;
/** @type {View | null} */
let view = null;
/** @type {View["measure"]} */
let measure;
/** @type {Cursor | null} */
let cursor = null;
let [resting, changedAt] = [0, -Infinity];

/** The question behind the sweep on the screen. */
export const shownSweep = () => channel.answered;

/** Call this too when the page's `lams` have become known. */
export function askForSweep() {
  clearTimeout(resting);
  const names = [settings.across, settings.against].filter((name) => name !== "none");
  const lams = page.lams();
  if (settings.mode !== "sweep" || (names.includes("lam") && !lams)) return channel.rest();
  /** @type {Axis[]} */
  const axes = names.map((name) => [
    name,
    valuesOf(name, name === "lam" ? (lams ?? []) : undefined).filter(
      (value) => value <= (page.most?.(name) ?? Infinity),
    ),
  ]);
  const goals = settings.both_goals ? GOALS : [settings.goal];
  const asked = question(page.task, { lam: settings.sweep_lam, axes, goals });
  // A swept setting is left out, so that moving its slider moves the mark and asks nothing.
  for (const name of ["seed", "goal", ...names]) delete asked[name];
  if (channel.wants(page.task, asked)) return;
  const ask = () => channel.want(page.task, asked, "Sweeping", { partial: true });
  if (channel.asking && performance.now() - changedAt < REST_MS) resting = setTimeout(ask, REST_MS);
  else ask();
  changedAt = performance.now();
}

/** @type {(changed: string[]) => void} */
function follow(changed) {
  const sweeping = settings.mode === "sweep";
  const chosen = offerAxes();
  if (sweeping && (chosen.across !== settings.across || chosen.against !== settings.against))
    return set(chosen);
  if (sweeping && changed.includes("mode") && !isRestoring() && settings.lam !== 0) {
    const { min, max } = app.schema.sweep_lam;
    set({ sweep_lam: Math.max(min, Math.min(max, settings.lam)) });
  }
  document.documentElement.dataset.mode = settings.mode;
  byId("sweep").hidden = !sweeping;
  const caseOnly = [".stage:not(.sweep)", ...page.caseOnly.map((name) => `[data-setting=${name}]`)];
  for (const part of document.querySelectorAll(caseOnly.join())) part.toggleAttribute("hidden", sweeping);
  document.querySelector("[data-setting=goal]")?.toggleAttribute("hidden", sweeping && settings.both_goals);
  // This describes one network of the many.
  document.querySelector("#chain-about")?.toggleAttribute("hidden", sweeping && matters("seed"));
  // On a phone the switch lies below what it changes.
  if (changed.includes("mode")) scrollTo(0, 0);
  askForSweep();
}

/** @param {Cursor | null} at */
function point(at) {
  cursor = at;
  redraw();
}

/** @param {Cursor} at */
function open({ i, j, goal = settings.goal }) {
  if (!view || !channel.current) return;
  const cell = Object.fromEntries(view.axes.map(([name, values], k) => [name, values[k ? j : i]]));
  set({ ...page.opening, lam: settings.sweep_lam, ...cell, goal, mode: "case" });
  point(null);
  byId("play").focus({ preventScroll: true });
}

/** @type {(event: KeyboardEvent, goal: string | undefined) => void} */
function pressed(event, goal) {
  const move = MOVES[event.key];
  if (!view || event.altKey || !(move || event.key === "Enter")) return;
  event.preventDefault();
  const { axes, present, row } = view;
  const from = cursor ?? { i: nearestIndex(axes[0][1], present[0]), j: row };
  if (!move) return open({ ...from, goal });
  const [i, j] = [from.i, from.j].map((at, k) =>
    Math.max(0, Math.min((axes[k]?.[1].length ?? 1) - 1, at + move[k])),
  );
  point({ i, j });
  const place = axes.map(([name, values], k) => settingInWords(name, values[k ? j : i]));
  const figures = measure.goals.map((each) => `${each.goal} ${measure.words(each.mean[j][i])}`);
  byId("sweep-cursor").textContent = `${place.join(", ")}: ${figures.join(", ")}`;
}

/** @type {(answer: Answers.SweepAnswer, asked: Record<string, any>) => View} */
function viewOf(answer, asked) {
  /** @type {Axis[]} */
  const axes = asked.axes;
  const present = axes.map(([name]) => settings[settingOf(name)]);
  const inWords = (names) => names.map((name) => settingInWords(name, asked[name]));
  const sweepable = Object.keys(app.schema.across.options).filter((name) => name in asked);
  const others = Object.keys(asked).filter(
    (name) => name in app.schema && !["chain", "networks", ...sweepable].includes(name) && matters(name),
  );
  const named = others.filter(
    (name) => ["source", "well"].includes(name) || asked[name] !== app.schema[name].default,
  );
  const rows = measure.goals[0].mean.map((row, j) =>
    answer.whole || row.some(Number.isFinite) ? j : Infinity,
  );
  const notes = page.notes?.() ?? [];
  const means = answer.networks > 1 ? [`means over seeds 0 to ${answer.networks - 1}`] : [];
  return {
    answer,
    axes,
    measure,
    present,
    row: axes[1] ? nearestIndex(rows, positionOf(axes[1][1], present[1])) : 0,
    held: [...inWords(sweepable), ...notes],
    unitOf: page.unitOf ?? (() => ""),
    conditions: [
      ...inWords([...named, ...sweepable]),
      ...notes,
      ...means,
      ...(answer.whole ? [] : ["unfinished"]),
    ].join(", "),
  };
}

function draw() {
  const { result: answer, answered } = channel;
  if (settings.mode !== "sweep" || !answer || !answered) return;
  update("sweep-cursor", [answered], () => (cursor = null));
  update("sweep-measure", [answer, settings.measure, settings.units], () => {
    measure = measureOf(answer, settings.measure);
  });
  const shown = (view = viewOf(answer, answered));
  const maps = shown.axes.length > 1 ? measure.goals : [];
  for (const goal of GOALS)
    byId(`sweep-${goal}`)
      .closest("figure")
      ?.toggleAttribute("hidden", !maps.some((each) => each.goal === goal));
  byId("sweep").dataset.maps = String(maps.length);
  update("sweep-lead", [measure, shown.row, shown.conditions, channel.asking], () =>
    drawLead(shown, channel.asking, page.caveat?.()),
  );
  for (const each of maps) drawMap(shown, each, cursor, { open, point });
  drawCurves(shown, cursor, { open, point });
}

/** @param {Page} about */
export function startSweep(about) {
  page = about;
  for (const goal of [...GOALS, undefined]) {
    const holder = byId(`sweep-${goal ?? "curve"}`);
    // Plotly empties the holder, and a screen reader takes it for a picture, so its parent takes the keys.
    const body = /** @type {HTMLElement} */ (holder.parentElement);
    Object.assign(body, { tabIndex: 0, role: "application" });
    body.ariaLabel = `${goal ? `Map of ${goal}` : "Curves"}: the arrow keys choose a case, and Enter opens it`;
    body.addEventListener("keydown", (event) => pressed(event, goal));
    body.addEventListener("blur", () => point(null));
    // Plotly covers the page during a press, and would lose the click if the map were redrawn then.
    body.addEventListener("pointerleave", ({ buttons }) => buttons || point(null));
  }
  onSettings(follow);
  onRedraw(draw);
}
