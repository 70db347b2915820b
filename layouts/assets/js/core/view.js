// Which parts of the page are in view, or near it. A part is watched from the first time that it is asked about.
import { redraw } from "./settings.js";

/** @type {(() => void)[]} */
const listeners = [];

/** @param {() => void} listener Called when a part comes into view or leaves it. */
export const onView = (listener) => listeners.push(listener);

/** @param {string} rootMargin */
function watcher(rootMargin) {
  /** @type {WeakMap<Element, boolean>} */
  const seen = new WeakMap();
  const observer = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) seen.set(target, isIntersecting);
      listeners.forEach((listener) => listener());
      redraw();
    },
    { rootMargin },
  );
  return (/** @type {Element} */ part) => {
    if (!seen.has(part)) observer.observe(part);
    return seen.get(part) ?? false;
  };
}

export const isInView = watcher("0px");
export const isNearView = watcher("30% 0px");
