// Hovering, clicking, dragging and pinching on a network. Plotly's shapes take no events, so what is under
// the pointer comes from the geometry.
import { el } from "../../core/dom.js";

/**
 * @typedef {import("./view.js").View} View
 * @typedef {{node?: number, link?: import("../network.js").Link}} Target
 */

// In pixels: how near counts as pointing at something, and how far a press must move to be a drag.
const REACH = 7;
const DRAG = 4;
const SAMPLES = 16;
const ZOOM_PER_WHEEL_PIXEL = 0.004;

/** @type {HTMLElement | undefined} */
let tooltip;

/** @type {(text: string | undefined, x?: number, y?: number) => void} */
function showTooltip(text, x = 0, y = 0) {
  if (!tooltip) {
    tooltip = /** @type {HTMLElement} */ (el("div", { class: "card tooltip", role: "tooltip" }));
    document.querySelector("main")?.append(tooltip);
  }
  tooltip.hidden = !text;
  if (!text) return;
  tooltip.textContent = text;
  tooltip.style.left = "0";
  tooltip.style.left = `${Math.max(0, Math.min(x + 14, innerWidth - tooltip.offsetWidth - 20))}px`;
  tooltip.style.top = `${Math.min(y + 14, innerHeight - tooltip.offsetHeight - 4)}px`;
}

/** @type {(a: number[], b: number[]) => number} */
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** @type {(point: number[], a: number[], b: number[]) => number} */
function distanceToSegment([x, y], [ax, ay], [bx, by]) {
  const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1);
  const share = Math.max(0, Math.min(1, along));
  return Math.hypot(x - ax - share * (bx - ax), y - ay - share * (by - ay));
}

/**
 * @template T
 * @param {Iterable<T>} items
 * @param {(item: T) => number} away
 * @param {number} reach
 */
function nearest(items, away, reach) {
  let best;
  for (const item of items) {
    const gap = away(item);
    if (gap <= reach) [best, reach] = [item, gap];
  }
  return best;
}

/**
 * A state counts with its name. Thin links are hard to hit, so the nearest one within reach counts.
 * @type {(view: View, point: number[]) => Target}
 */
function targetAt({ arrangement: { ring, names }, scene }, point) {
  const toName = (k) => {
    const name = names[k];
    if (!name) return Infinity;
    const half = [Math.cos, Math.sin].map((part) => (part((name.angle * Math.PI) / 180) * name.width) / 2);
    const [start, end] = [-1, 1].map((way) => [name.x + way * half[0], name.y + way * half[1]]);
    return distanceToSegment(point, start, end);
  };
  const node = nearest(
    names.keys(),
    (k) => distance(ring.place(k), point),
    Math.max(ring.nodeRadius + 2, REACH),
  );
  if (node !== undefined) return { node };
  const toLink = ({ from, to }) => {
    const path = Array.from({ length: SAMPLES + 1 }, (_, k) => ring.along(from, to, k / SAMPLES));
    return Math.min(...path.slice(1).map((end, k) => distanceToSegment(point, path[k], end)));
  };
  const link = nearest(scene.links, toLink, REACH);
  return link ? { link } : { node: nearest(names.keys(), toName, REACH) };
}

/** @param {View} view */
export function listenToPointer(view) {
  const { holder } = view;
  /** @type {Map<number, number[]>} */
  const pressed = new Map();
  let dragged = false;

  /** @type {(event: MouseEvent) => number[]} */
  const pixel = (event) => {
    const box = holder.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  /** @type {(event: Event, selector: string) => HTMLElement | null} */
  const within = (event, selector) => /** @type {Element} */ (event.target).closest(selector);
  const leave = () => {
    showTooltip("");
    view.highlight({});
  };

  /** @param {PointerEvent} event */
  function hover(event) {
    if (within(event, ".zoom")) return leave();
    const { node, link } = targetAt(view, pixel(event));
    const { onLink, onNode } = view.scene;
    showTooltip(view.describe({ node, link }), event.clientX, event.clientY);
    holder.style.cursor = (node !== undefined && onNode) || (link && onLink) ? "pointer" : "";
    view.highlight({ node, link });
  }

  /** @type {(event: PointerEvent, from: number[]) => void} */
  function drag(event, from) {
    const to = pixel(event);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (!dragged && (distance(from, to) < DRAG || (!other && view.viewport.zoom === 1))) return;
    dragged = true;
    holder.setPointerCapture(event.pointerId);
    leave();
    pressed.set(event.pointerId, to);
    if (other) view.move(distance(to, other) / (distance(from, other) || 1), other);
    else view.move(1, from, to);
  }

  holder.addEventListener("pointerdown", (event) => {
    if (!pressed.size) dragged = false;
    if (event.button === 0 && !within(event, ".zoom")) pressed.set(event.pointerId, pixel(event));
  });
  holder.addEventListener("pointermove", (event) => {
    const from = pressed.get(event.pointerId);
    if (from) drag(event, from);
    else hover(event);
  });
  for (const name of /** @type {const} */ (["pointerup", "pointercancel", "pointerleave"]))
    holder.addEventListener(name, (event) => pressed.delete(event.pointerId));
  holder.addEventListener("pointerleave", leave);
  holder.addEventListener("click", (event) => {
    // The keyboard's and a screen reader's clicks have no position.
    const named = within(event, "[data-node]");
    if (within(event, ".zoom") || (dragged && event.detail > 0)) return;
    const { node, link } = named ? { node: Number(named.dataset.node) } : targetAt(view, pixel(event));
    leave();
    if (node !== undefined) view.scene.onNode?.(node);
    else if (link) view.scene.onLink?.(link);
  });
  const wheel = (/** @type {WheelEvent} */ event) => {
    // The wheel scrolls the page until the visitor has zoomed in. A touchpad's pinch comes with Ctrl.
    if (!event.ctrlKey && !event.metaKey && view.viewport.zoom === 1) return;
    event.preventDefault();
    leave();
    const pixels = Math.max(-100, Math.min(100, event.deltaY * (event.deltaMode ? 30 : 1)));
    view.move(Math.exp(-ZOOM_PER_WHEEL_PIXEL * pixels), pixel(event));
  };
  holder.addEventListener("wheel", wheel, { passive: false });
}
