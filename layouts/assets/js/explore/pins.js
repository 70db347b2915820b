// Pins: cases that stay behind the curves as ghosts. The link holds their settings, and not their numbers.
import { Channel } from "../core/channel.js";
import { button, byId, el, fill, onAction } from "../core/dom.js";
import { notify } from "../core/messages.js";
import { app, onRedraw, onSettings, question, redraw, set, settings } from "../core/settings.js";
import { look, translucent } from "../core/theme.js";
import { asText, goalLine, line } from "../figures/chart.js";
import { update } from "../figures/figure.js";
import { settingInWords } from "./words.js";

/**
 * @template [Answer=any]
 * @typedef {{letter: string, label: string, answer: Answer}} Ghost
 */

const LETTERS = ["A", "B", "C"];

const channel = new Channel("pins");
/** Each pin's answer, or the reason why it has none. @type {Map<string, any>} */
const answers = new Map();
/** @type {Channel} */
let main;
let task = "";
/** @type {Ghost[]} */
let ghosts = [];

/** @returns {string[]} */
const pins = () => settings.pins.split("|").filter(Boolean).slice(0, LETTERS.length);

/**
 * The goal is always there, so that no pin is empty.
 * @param {Record<string, any>} asked
 */
function written(asked) {
  const unusual = ([name, value]) => name === "goal" || value !== app.schema[name].default;
  return String(new URLSearchParams(Object.entries(asked).filter(unusual)));
}

/**
 * The settings that matter to a pin. The server checks them like any others.
 * @param {string} pin
 * @returns {Record<string, any>}
 */
function read(pin) {
  const given = new URLSearchParams(pin);
  const valueOf = (name) => {
    const [text, { kind, default: usual }] = [given.get(name), app.schema[name]];
    if (text === null) return usual;
    return kind === "switch" ? text === "true" : ["whole", "number"].includes(kind) ? Number(text) : text;
  };
  const applies = (name) =>
    Object.entries(app.schema[name].when).every(([other, values]) => values.includes(valueOf(other)));
  return Object.fromEntries(app.tasks[task].filter(applies).map((name) => [name, valueOf(name)]));
}

/**
 * What sets a pin apart from the case on the screen.
 * @param {string} pin
 */
function labelOf(pin) {
  const [theirs, ours] = [read(pin), main.answered ?? settings];
  const differing = Object.keys(theirs).filter(
    (name) => theirs[name] !== (ours[name] ?? app.schema[name].default),
  );
  const named = differing.filter((name) => name !== "chain" || theirs.source === ours.source);
  return named.map((name) => settingInWords(name, theirs[name])).join(", ") || "this case";
}

function askForNext() {
  for (const pin of answers.keys()) if (!pins().includes(pin)) answers.delete(pin);
  const pin = settings.mode === "case" && pins().find((each) => !answers.has(each));
  if (!pin) return channel.rest();
  const keep = (answer) => {
    answers.set(pin, answer);
    queueMicrotask(askForNext);
    redraw();
  };
  channel.want(task, read(pin), "Finding a pinned case", { use: keep, refuse: keep });
}

function pinShown() {
  const pin = written(question(task));
  if (pins().includes(pin)) return;
  if (pins().length === LETTERS.length) return notify("Three cases are pinned already. Remove one first.");
  if (main.current && main.complete) answers.set(pin, main.result);
  set({ pins: [...pins(), pin].join("|") });
}

/** @type {(pin: string, k: number) => HTMLElement} */
function chip(pin, k) {
  const [letter, answer] = [LETTERS[k], answers.get(pin)];
  const remove = () => {
    set({
      pins: pins()
        .filter((each) => each !== pin)
        .join("|"),
    });
    byId("pin").focus();
  };
  const goBack = () => {
    // Twice, since another chain first brings settings of its own.
    if (answer) [read(pin), read(pin)].forEach(set);
  };
  const name =
    typeof answer === "string"
      ? el("span", { class: "help" }, `${letter} cannot be shown. ${answer}`)
      : button(`${letter}: ${labelOf(pin)}`, goBack, "chip", { title: "Go back to this case" });
  return el(
    "span",
    { class: "pin" },
    name,
    button("×", remove, "chip", { "aria-label": `Remove pin ${letter}` }),
  );
}

/** The pinned cases whose answers are here. It is the same array until one of them changes. */
export function shownGhosts() {
  update("pins", [settings.pins, main.answered, answers.size], () => {
    const found = pins().map((pin, k) => ({
      letter: LETTERS[k],
      label: labelOf(pin),
      answer: answers.get(pin),
    }));
    ghosts = found.filter(({ answer }) => answer instanceof Object);
    const focused = [...byId("pins").querySelectorAll("button")].findIndex(
      (each) => each === document.activeElement,
    );
    fill("pins", pins().map(chip));
    byId("pins").querySelectorAll("button")[focused]?.focus();
  });
  return ghosts;
}

/**
 * A faint curve that bears its pin's letter, each letter at another place along the part `within` the chart.
 * @type {(ghost: Ghost, goal: string, x: ArrayLike<number>, y: ArrayLike<number>, rest?: object, within?: ArrayLike<number>) => object}
 */
export function ghostLine({ letter, label }, goal, x, y, rest = {}, within = x) {
  const [from, to] = [Math.max(x[0], within[0]), Math.min(x[x.length - 1], within[within.length - 1])];
  const place = from + (0.12 + 0.14 * LETTERS.indexOf(letter)) * (to - from);
  const lettered = Array.from(x).findIndex((each) => each >= place);
  const style = { ...goalLine(goal, 1.5), color: translucent(look[goal], 0.45) };
  return line(asText(`${letter}: ${label}`), x, y, style, {
    mode: "lines+text",
    text: Array.from(x, (_, k) => (k === lettered ? `<b>${letter}</b>` : "")),
    textfont: { color: look[goal] },
    showlegend: false,
    hoverinfo: "skip",
    ...rest,
  });
}

/** @type {(caseTask: string, caseChannel: Channel) => void} */
export function startPins(caseTask, caseChannel) {
  [task, main] = [caseTask, caseChannel];
  onAction("pin", pinShown);
  onSettings(askForNext);
  onRedraw(shownGhosts);
}

/**
 * What the letters stand for, to follow a figure's summary, which goes with it onto paper.
 * @param {Ghost[]} shown
 */
export const ghostKey = (shown) => shown.map(({ letter, label }) => ` ${letter}: ${label}.`).join("");
