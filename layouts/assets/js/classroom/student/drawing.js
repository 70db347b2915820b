// A phone's pictures, in plain SVG: Plotly alone would be many times this page's weight.
import { button, el, strong } from "../../core/dom.js";
import { clearPlaces } from "../../figures/network/crossings.js";
import { Ring } from "../../figures/network/ring.js";

/** @typedef {{from: number, to: number, weight: number, value: string | false, style?: string}} Arrow */

export const SIZE = 360;

/** @type {(tag: string, attributes: Record<string, any>, ...children: (Node | string)[]) => SVGElement} */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

/** @type {(id: string, label: string, press: () => void) => object} */
const pressable = (id, label, press) => ({
  id,
  role: "button",
  tabindex: 0,
  "aria-label": label,
  onclick: press,
  onkeydown: (/** @type {KeyboardEvent} */ event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    press();
  },
});

/**
 * What fits in a state's circle: the start of its name, or else its number.
 * @param {string[]} labels
 */
function tagsOf(labels) {
  const starts = labels.map((label) => [...label].slice(0, 3).join(""));
  return new Set(starts).size === labels.length ? starts : labels.map((_, k) => `${k + 1}`);
}

/**
 * The network, and under it any names that it had to shorten.
 * @param {string[]} labels
 * @param {Arrow[]} arrows
 * @param {{styles?: Record<number, string>, onState?: (k: number) => void, onArrow?: (arrow: Arrow) => void}} parts
 */
export function board(labels, arrows, { styles = {}, onState, onArrow }) {
  const [n, states, tags] = [labels.length, [...labels.keys()], tagsOf(labels)];
  const ring = new Ring(states, SIZE, SIZE, 1, [0, 0], { zoom: 1, x: 0, y: 0 });
  // Large enough for a fingertip.
  ring.nodeRadius = n > 12 ? 19 : 23;
  ring.radius = SIZE / 2 - ring.nodeRadius - (arrows.some(({ from, to }) => from === to) ? 36 : 4);
  ring.loopRadius = 20;
  ring.centre[1] = SIZE / 2 + (n === 3 ? 24 : 0);
  /** @type {(place: number[], attributes: object, shape: SVGElement, text: string) => SVGElement} */
  const labelled = ([x, y], attributes, shape, text) =>
    svg("g", { transform: `translate(${x} ${y})`, ...attributes }, shape, svg("text", {}, text));
  const paths = arrows.map(({ from, to, weight, style = "" }) =>
    svg("path", {
      class: `arrow ${style}`,
      d: ring.arrow(from, to, 1 + 6 * weight),
      transform: "scale(1 -1)",
      opacity: Math.min(1, 0.2 + 3 * weight),
    }),
  );
  const [width, height] = onArrow ? [46, 36] : [32, 20];
  /** @type {number[][]} */
  const taken = states.map((k) => ring.place(k));
  const values = arrows.flatMap((arrow) => {
    const { from, to, value, style = "" } = arrow;
    if (!value) return [];
    const places =
      from === to
        ? [ring.place(from, ring.radius + ring.nodeRadius + 18)]
        : clearPlaces(ring, arrow, arrows, height);
    const isFree = (/** @type {number[]} */ [x, y]) =>
      taken.every(([a, b]) => Math.hypot(a - x, b - y) > width);
    taken.push(places.find(isFree) ?? places[0]);
    const name = `Strengthen ${labels[from]} → ${labels[to]}, now ${value}`;
    return labelled(
      taken[taken.length - 1],
      {
        class: `value ${style}`,
        ...(onArrow && pressable(`arrow-${from}-${to}`, name, () => onArrow(arrow))),
      },
      svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: 9 }),
      value,
    );
  });
  const circles = states.map((k) =>
    labelled(
      ring.place(k),
      {
        class: `state ${styles[k] ?? ""} ${tags[k].length > 2 ? "long" : ""}`,
        ...(onState && pressable(`state-${k}`, `State ${labels[k]}`, () => onState(k))),
      },
      svg("circle", { r: ring.nodeRadius }),
      tags[k],
    ),
  );
  const words = arrows
    .map(({ from, to, weight }) => `${labels[from]} to ${labels[to]}: ${weight.toFixed(2)}`)
    .join(", ");
  const frame = { class: "board", viewBox: `-4 -4 ${SIZE + 8} ${SIZE + 8}`, role: "group" };
  const names = states.map((k) => {
    const name = [tags[k] !== labels[k] && strong(tags[k]), labels[k]];
    return onState ? button(name, () => onState(k), "", { id: `name-${k}` }) : el("span", {}, name);
  });
  return [
    svg("svg", { ...frame, "aria-label": `The network. ${words}` }, ...paths, ...values, ...circles),
    tags.some((tag, k) => tag !== labels[k]) && el("div", { class: "row state-names" }, names),
  ];
}
