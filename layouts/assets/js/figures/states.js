// The states that a picture shows, and the controls that choose them.
import { button, fill } from "../core/dom.js";
import { count, enoughDigits, percent } from "../core/format.js";
import { app, onSettings, set, settings } from "../core/settings.js";

// Fewer states than this are taken in at a glance.
const CONTROLS_FROM = 13;

/**
 * Where state `number` is among those shown, or -1.
 * @type {(states: Answers.ShownStates, number: number | null | undefined) => number}
 */
export const positionOf = (states, number) => (number == null ? -1 : states.index.indexOf(number));

/**
 * The positions, in the order in which they are drawn.
 * @type {(states: Answers.ShownStates) => number[]}
 */
export const orderOf = (states) =>
  Array.from(settings.order === "linked" ? states.linked : states.index.keys());

/**
 * Each position's place in `order`.
 * @param {number[]} order
 */
export function slotsOf(order) {
  const slots = [...order];
  order.forEach((position, slot) => (slots[position] = slot));
  return slots;
}

/** @param {Answers.ShownStates} states */
export function leftOutNote(states) {
  const { kind, centre, labels, total, share } = states;
  if (kind === "all") return "";
  const near = centre === null ? "those that changed" : labels[positionOf(states, centre)];
  const which = {
    busiest: `The ${labels.length} busiest states`,
    kept: `${count(labels.length, "state")}, changed or busy`,
    around: `${count(labels.length, "state")} around ${near}`,
  }[kind];
  const digits = enoughDigits(100 * Math.min(share, 1 - share), 0);
  return `${which}, with ${percent(share, digits)} of all visits; ${(total - labels.length).toLocaleString("en")} more and their links are left out.`;
}

/** @type {Answers.ShownStates | null} */
let shown = null;

/** A chosen state that is out of the picture brings its neighbourhood. */
function followChoice() {
  const { focus } = settings;
  if (shown && focus !== null && focus < shown.total && positionOf(shown, focus) < 0) set({ around: focus });
}

function showControls() {
  if (!shown) return;
  const { focus, around, order } = settings;
  const isLarge = shown.total > app.limits.wholeFrames || shown.kind !== "all" || settings.shown !== null;
  const hide = (id, hidden) => document.getElementById(id)?.toggleAttribute("hidden", hidden);
  hide("state-controls", shown.total < CONTROLS_FROM && order === "given");
  hide("state-count", !isLarge);
  const hadFocus = document.getElementById("state-view")?.contains(document.activeElement);
  fill(
    "state-view",
    isLarge &&
      focus !== null &&
      focus !== around &&
      button("Its neighbourhood", () => set({ around: focus }), "chip"),
    isLarge && around !== null && button("Overview", () => set({ around: null, focus: null }), "chip"),
  );
  if (hadFocus) /** @type {HTMLElement} */ (document.querySelector("#state-search input")).focus();
}

async function startControls() {
  // Learn draws networks too, and has no use for this.
  const { stateFinder } = await import("../chain/state-finder.js");
  const finder = stateFinder({
    label: "Find a state",
    placeholder: "Find a state",
    onChoose: (number) => set({ focus: number }),
  });
  fill("state-search", finder.element);
  onSettings((changed) => {
    if (changed.length && !changed.some((name) => ["focus", "around", "order"].includes(name))) return;
    finder.show(settings.focus);
    // With a new chain, `shown` is still the old one's.
    if (changed.length === 1 && changed[0] === "focus") followChoice();
    showControls();
  });
}

/**
 * Call it with each answer, on a page that has the controls.
 * @param {Answers.ShownStates} states
 */
export function showStates(states) {
  if (!shown) startControls();
  shown = states;
  for (const name of ["focus", "around"]) if (settings[name] >= states.total) set({ [name]: null });
  followChoice();
  showControls();
}
