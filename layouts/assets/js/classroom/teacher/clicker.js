// The teacher's hand. A clicker leads the class wherever the focus is, and a double press counts once.

const DOUBLE_PRESS_MS = 450;
/** @type {Record<string, string>} */
const WAYS = {
  PageDown: "forward",
  ArrowRight: "forward",
  " ": "forward",
  PageUp: "back",
  ArrowLeft: "back",
};
// What a clicker's third button sends, to blank a slide.
const PAUSE_KEYS = ["b", "B", "."];
const TEXT = "input:not([type=range], [type=radio])";
const ADJUSTED = "input, [role=slider], [role=button]";

/**
 * What a key asks of the class, unless the control that has the focus needs it.
 * @param {KeyboardEvent} event
 * @returns {string | undefined} "forward", "back" or "pause"
 */
export function meaningOf({ key, target, ctrlKey, metaKey, altKey }) {
  const within = (/** @type {string} */ selector) => /** @type {Element} */ (target).closest?.(selector);
  if (ctrlKey || metaKey || altKey) return;
  if (PAUSE_KEYS.includes(key)) return within(TEXT) ? undefined : "pause";
  if (!key.startsWith("Page") && within(ADJUSTED)) return;
  return key === " " && within(":is(button, summary):focus-visible") ? undefined : WAYS[key];
}

let last = { way: "", time: -Infinity };

/** @param {string} way */
export function isDoublePress(way) {
  if (way === last.way && performance.now() - last.time < DOUBLE_PRESS_MS) return true;
  last = { way, time: performance.now() };
  return false;
}

/**
 * The first click changes what lies under the pointer, so the second was not meant for it.
 * @param {MouseEvent} event
 */
export const isSecondClick = ({ detail, target }) =>
  detail > 1 && target instanceof Element && Boolean(target.closest("button:not([data-action])"));
