// Locks, as the `locks` setting holds them: "4" for a whole state and "0-1" for one transition.
import { button, byId, el, fill } from "../../core/dom.js";
import { count } from "../../core/format.js";
import { set, settings } from "../../core/settings.js";
import { sameItems } from "../../figures/figure.js";
import { shortNames } from "../../figures/names.js";

/** @typedef {Answers.PlanAnswer} Plan */

const MOST_CHIPS = 4;

/** @type {() => string[]} */
const chosen = () => settings.locks.split("_").filter(Boolean);

/**
 * Every lock in force, those of absorbing states included.
 * @param {Plan | null} plan
 */
export const locksOf = (plan) =>
  new Set([...(settings.lock_absorbing ? (plan?.absorbing ?? []).map(String) : []), ...chosen()]);

/** @type {(locks: Set<string>, from: number, to: number) => boolean} */
export const isLocked = (locks, from, to) => locks.has(`${from}`) || locks.has(`${from}-${to}`);

/**
 * @param {Plan | null} plan
 * @param {number[]} states One state, or the two ends of a transition, by their numbers in the chain.
 */
export function toggleLock(plan, ...states) {
  const locks = locksOf(plan);
  // A click on a link of a locked state frees the state.
  const lock = locks.has(`${states[0]}`) ? `${states[0]}` : states.join("-");
  const freesAbsorbing = settings.lock_absorbing && plan?.absorbing.map(String).includes(lock);
  const kept = freesAbsorbing ? locks : new Set(chosen());
  if (!kept.delete(lock)) kept.add(lock);
  set({ locks: [...kept].sort().join("_"), lock_absorbing: settings.lock_absorbing && !freesAbsorbing });
}

/**
 * A large chain's names stay on the server, so a new lock may have to wait for its own.
 * @type {(plan: Plan | null, state: number) => string}
 */
const nameOf = (plan, state) =>
  plan?.chain.labels?.[state] ??
  plan?.lock_names[state] ??
  plan?.states.labels[plan.states.index.indexOf(state)] ??
  `${state}`;

/** @param {Plan | null} plan */
function chips(plan) {
  const shown = [...locksOf(plan)].slice(-MOST_CHIPS).map((lock) => lock.split("-").map(Number));
  const states = [...new Set(shown.flat())];
  const names = shortNames(
    states.map((state) => nameOf(plan, state)),
    16,
  );
  return shown.map((ends) => {
    const name = ends.map((state) => names[states.indexOf(state)]).join(" → ");
    return button(`${name} ✕`, () => toggleLock(plan, ...ends), "chip", { "aria-label": `Unlock ${name}` });
  });
}

/** @type {unknown[]} */
let shownFrom = [];

/**
 * What may change: the locks, and the switches that apply to this chain.
 * @param {Plan | null} plan
 */
export function showLimits(plan) {
  const from = [plan, settings.locks, settings.lock_absorbing];
  if (sameItems(from, shownFrom)) return;
  shownFrom = from;
  const limit = plan?.new_link_limit;
  const tooLarge = Boolean(plan && limit && plan.chain.n > limit);
  byId("limit-switches")?.toggleAttribute("hidden", tooLarge);
  fill("links-only", tooLarge && `Only existing links change on a chain of over ${count(limit, "state")}.`);
  const { size } = locksOf(plan);
  const words = size > MOST_CHIPS ? `${count(size, "lock")}, the last:` : "Locked:";
  fill(
    "locks",
    el("span", { class: "muted" }, size ? words : "Nothing is locked. Click a link or a state to lock it."),
    chips(plan),
    settings.locks ? button("Clear", () => set({ locks: "" }), "chip") : null,
  );
}
