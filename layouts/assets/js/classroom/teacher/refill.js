// The class changes with every answer. What has not changed is left alone, and keeps its focus and its clicks.
import { byId, fill } from "../../core/dom.js";

/** @type {WeakMap<HTMLElement, string>} */
const filledFrom = new WeakMap();

/** @param {string} id */
export const element = (id) => /** @type {HTMLElement} */ (byId(id));

/** @type {(id: string, inputs: unknown[], build: () => unknown) => void} */
export function refill(id, inputs, build) {
  const from = JSON.stringify(inputs);
  const holder = element(id);
  if (filledFrom.get(holder) === from) return;
  filledFrom.set(holder, from);
  const focused = holder.contains(document.activeElement) && document.activeElement?.id;
  fill(id, build());
  if (focused) byId(focused)?.focus();
}
