// Hovering, clicking and the keyboard on a drawn network.
import { el } from "../core/dom.js";

const REACH = 7;
const SAMPLES = 16;

let tooltip = null;

function showTooltip(text, x, y) {
  tooltip ??= document
    .querySelector("main")
    .appendChild(el("div", { class: "card tooltip", role: "tooltip" }));
  tooltip.hidden = !text;
  if (!text) return;
  tooltip.textContent = text;
  tooltip.style.left = "0";
  tooltip.style.left = `${Math.max(0, Math.min(x + 14, innerWidth - tooltip.offsetWidth - 20))}px`;
  tooltip.style.top = `${Math.min(y + 14, innerHeight - tooltip.offsetHeight - 4)}px`;
}

function distanceToSegment([x, y], [ax, ay], [bx, by]) {
  const share = Math.max(
    0,
    Math.min(1, ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1)),
  );
  return Math.hypot(x - ax - share * (bx - ax), y - ay - share * (by - ay));
}

function nearest(items, distance, reach) {
  let best = null;
  for (const item of items) {
    const away = distance(item);
    if (away <= reach) [best, reach] = [item, away];
  }
  return best;
}

/** Thin links are hard to hit, so the nearest one within reach counts. */
function pointedAt(view, event) {
  const { ring, scene } = view;
  const box = view.svg.getBoundingClientRect();
  const point = [event.clientX - box.left, event.clientY - box.top];
  const away = ([x, y]) => Math.hypot(x - point[0], y - point[1]);
  const node = nearest(scene.labels.keys(), (k) => away(ring.place(k)), Math.max(ring.nodeRadius + 2, REACH));
  if (node !== null) return { node };
  const toLink = ({ from, to }) => {
    const path = Array.from({ length: SAMPLES + 1 }, (_, k) => ring.along(from, to, k / SAMPLES));
    return Math.min(...path.slice(1).map((end, k) => distanceToSegment(point, path[k], end)));
  };
  return { link: nearest(scene.links, toLink, REACH) };
}

export function listen(view) {
  const { svg } = view;
  const leave = () => {
    showTooltip("");
    view.highlight({});
  };
  svg.addEventListener("pointermove", (event) => {
    const { node, link } = pointedAt(view, event);
    const { describeNode, describeLink, onLink, onNode } = view.scene;
    showTooltip(
      node !== undefined ? describeNode(node) : link && describeLink(link),
      event.clientX,
      event.clientY,
    );
    svg.style.cursor = (node !== undefined && onNode) || (link && onLink) ? "pointer" : "";
    view.highlight({ node, link });
  });
  svg.addEventListener("pointerleave", leave);
  svg.addEventListener("click", (event) => {
    // A screen reader's click has no position.
    const named = event.target.closest("[data-node]");
    const { node, link } = named ? { node: Number(named.dataset.node) } : pointedAt(view, event);
    leave();
    if (node !== undefined) view.scene.onNode?.(node);
    else if (link) view.scene.onLink?.(link);
  });
  svg.addEventListener("keydown", (event) => {
    const node = Number(event.target.dataset.node);
    const by = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    if (by) view.focusNode((node + by + view.ring.n) % view.ring.n);
    else if (event.key === "Enter" || event.key === " ") view.scene.onNode(node);
    else return;
    event.preventDefault();
  });
}
