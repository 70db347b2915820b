// Locks and prices, as the settings hold them. A mark is "4" for a whole state or "0-1" for one transition.
import { matters, set, settings } from "../../core/settings.js";

/** @typedef {Answers.PlanAnswer} Plan */

/** @type {(text: string) => string[]} */
export const entriesOf = (text) => text.split("_").filter(Boolean);

/** Nothing binds the visitor's own changes. */
export const isSearch = () => matters("locks");

/**
 * Every lock in force, those of absorbing states included.
 * @param {Plan | null} plan
 */
export const locksOf = (plan) =>
  new Set([
    ...(settings.lock_absorbing && isSearch() ? (plan?.absorbing ?? []).map(String) : []),
    ...entriesOf(isSearch() ? settings.locks : ""),
  ]);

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
  const kept = freesAbsorbing ? locks : new Set(entriesOf(settings.locks));
  if (!kept.delete(lock)) kept.add(lock);
  set({ locks: [...kept].sort().join("_"), lock_absorbing: settings.lock_absorbing && !freesAbsorbing });
}

/**
 * The prices in force, by mark.
 * @returns {Map<string, number>}
 */
export const prices = () =>
  new Map(
    entriesOf(matters("prices") ? settings.prices : "").map((entry) => {
      const [mark, price] = entry.split("*");
      return [mark, Number(price)];
    }),
  );

/**
 * @param {string} mark
 * @param {number | null} price null takes it away
 */
export function setPrice(mark, price) {
  const all = prices();
  all.delete(mark);
  if (price !== null) all.set(mark, price);
  set({ prices: [...all].map(([each, value]) => `${each}*${value}`).join("_") });
}

export const isPricing = () => matters("price");
const priceToSet = () => Number(settings.price.toPrecision(6));

/**
 * Locks or prices what was clicked, or undoes that.
 * @param {Plan} plan
 * @param {number[]} states
 */
export function click(plan, ...states) {
  if (!isSearch()) return;
  if (!isPricing()) return toggleLock(plan, ...states);
  const mark = states.join("-");
  setPrice(mark, prices().get(mark) === priceToSet() ? null : priceToSet());
}

/**
 * What `click` would do.
 * @param {Plan} plan
 * @param {number[]} states
 */
export function clickInWords(plan, ...states) {
  if (!isPricing()) return isLocked(locksOf(plan), states[0], states[1]) ? "unlock" : "lock";
  return prices().get(states.join("-")) === priceToSet() ? "take the price off" : `price at ${priceToSet()}`;
}

/** The states in which no more cases may end. */
export const avoided = () => new Set(entriesOf(isSearch() ? settings.avoid : ""));

/** @param {number} state */
export function toggleAvoid(state) {
  const states = avoided();
  if (!states.delete(`${state}`)) states.add(`${state}`);
  set({ avoid: [...states].sort().join("_") });
}
