// Locks, as the `locks` setting holds them: "4" for a whole state and "0-1" for one transition.
import { button, el, fill } from "../../core/dom.js";
import { set, settings } from "../../core/settings.js";
import { sameItems } from "../../figures/figure.js";
import { shortNames } from "../../figures/names.js";

const MOST_CHIPS = 6;

const chosen = () => settings.locks.split("_").filter(Boolean);

/** Every lock in force, those of absorbing states included. */
export const locksOf = (plan) =>
  new Set([...(settings.lock_absorbing ? (plan?.absorbing ?? []).map(String) : []), ...chosen()]);

export const isLocked = (locks, from, to) => locks.has(`${from}`) || locks.has(`${from}-${to}`);

export function toggleLock(plan, ...place) {
  const locks = locksOf(plan);
  // A click on a link of a locked state frees the state.
  const lock = locks.has(`${place[0]}`) ? `${place[0]}` : place.join("-");
  const freesAbsorbing = settings.lock_absorbing && plan?.absorbing.map(String).includes(lock);
  const kept = freesAbsorbing ? locks : new Set(chosen());
  if (!kept.delete(lock)) kept.add(lock);
  set({ locks: [...kept].sort().join("_"), lock_absorbing: settings.lock_absorbing && !freesAbsorbing });
}

let shownFrom = [];

export function showLocks(plan) {
  const from = [plan, settings.locks, settings.lock_absorbing];
  if (sameItems(from, shownFrom)) return;
  shownFrom = from;
  const locks = [...locksOf(plan)];
  const names = shortNames(plan?.chain.labels ?? [], 16);
  const chips = locks.slice(-MOST_CHIPS).map((lock) => {
    const name = lock
      .split("-")
      .map((k) => names[k] ?? k)
      .join(" → ");
    return button(`${name} ✕`, () => toggleLock(plan, ...lock.split("-")), "chip", {
      "aria-label": `Unlock ${name}`,
    });
  });
  const words =
    locks.length > MOST_CHIPS
      ? `${locks.length} locks, the last:`
      : locks.length
        ? "Locked:"
        : "Nothing is locked. Click a link or a state below to lock it.";
  fill(
    "locks",
    el("span", { class: "muted" }, words),
    chips,
    settings.locks ? button("Clear", () => set({ locks: "" }), "chip") : null,
  );
}
