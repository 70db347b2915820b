// What lies over a network for the keyboard and for screen readers: a button on each state, and the zoom.
import { button, el } from "../../core/dom.js";

/** @typedef {import("./view.js").View} View */

const ZOOM_STEP = 1.6;
// A smaller network needs no zoom, so it shows the buttons only to undo one.
const ZOOM_BUTTONS_FROM = 9;
const ARROWS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };
const ZOOM_KEYS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: 0 };

export class Buttons {
  /** @type {HTMLElement[]} */
  #nodes = [];
  #layer = el("div", { class: "states" });
  #current = 0;

  /** @param {View} view */
  constructor(view) {
    this.view = view;
    const zoomButton = (text, name, factor) =>
      button(text, () => this.#zoom(factor), "tiny", { title: name, "aria-label": name });
    this.zoomButtons = el(
      "div",
      { class: "zoom secondary" },
      zoomButton("+", "Zoom in", ZOOM_STEP),
      zoomButton("−", "Zoom out", 1 / ZOOM_STEP),
      zoomButton("↺", "Show the whole network", 0),
    );
    view.holder.append(this.#layer, this.zoomButtons);
    view.holder.addEventListener("keydown", (event) => this.#keyPressed(event));
  }

  /** Puts a button on each state, if states can be pressed. */
  place() {
    const { arrangement, labels, scene, viewport } = this.view;
    const { ring } = arrangement;
    const count = scene.onNode ? ring.n : 0;
    if (count !== this.#nodes.length) {
      this.#current = 0;
      this.#nodes = Array.from({ length: count }, (_, k) =>
        el("div", { role: "button", "data-node": k, tabindex: k ? -1 : 0 }),
      );
      this.#layer.replaceChildren(...this.#nodes);
    }
    this.#layer.style.setProperty("--size", `${2 * ring.nodeRadius}px`);
    this.#nodes.forEach((node, k) => {
      const [x, y] = ring.place(k);
      Object.assign(node.style, { left: `${x}px`, top: `${y}px` });
      node.ariaLabel = labels[k];
    });
    this.zoomButtons.hidden = ring.n < ZOOM_BUTTONS_FROM && viewport.zoom === 1;
  }

  showPressed() {
    const { pressed } = this.view.scene;
    this.#nodes.forEach((node, k) => {
      const state = pressed ? String(pressed(k)) : null;
      if (node.ariaPressed !== state) node.ariaPressed = state;
    });
  }

  /** @param {number} factor */
  #zoom(factor) {
    const hasFocus = this.#layer.contains(document.activeElement);
    this.view.zoomOn(hasFocus ? Number(document.activeElement?.getAttribute("data-node")) : -1, factor);
  }

  /** @param {number} k */
  #focus(k) {
    this.#nodes[this.#current].tabIndex = -1;
    this.#current = k;
    this.#nodes[k].tabIndex = 0;
    this.#nodes[k].focus({ preventScroll: true });
    this.view.reveal(k);
  }

  /** @param {KeyboardEvent} event */
  #keyPressed(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { slots, n } = this.view.arrangement.ring;
    const node = this.#nodes.indexOf(/** @type {HTMLElement} */ (event.target));
    if (event.key in ZOOM_KEYS) this.#zoom(ZOOM_KEYS[event.key]);
    else if (node < 0) return;
    else if (event.key in ARROWS) this.#focus(slots.indexOf((slots[node] + ARROWS[event.key] + n) % n));
    else if (event.key === "Enter" || event.key === " ") this.view.scene.onNode?.(node);
    else return;
    event.preventDefault();
  }
}
