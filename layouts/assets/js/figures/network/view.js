// One network on the page: what it shows, the part in view, and the least redrawing that keeps it current.
import { amount } from "../../core/format.js";
import { look } from "../../core/theme.js";
import { Buttons } from "./buttons.js";
import { highlightShapes, linkShapes, networkFigure, recolour, stateStyles, valueShapes } from "./drawing.js";
import { arrange, isWithin, nodeBox } from "./names.js";
import { listenToPointer } from "./pointer.js";
import { WHOLE, deepestZoom, pinned, spotAt } from "./viewport.js";

/**
 * @typedef {import("../network.js").FullScene} FullScene
 * @typedef {import("./drawing.js").Size} Size
 * @typedef {import("./pointer.js").Target} Target
 * @typedef {import("./viewport.js").Viewport} Viewport
 */

/** @type {(scene: FullScene, size: Size, viewport: Viewport) => import("./names.js").Request} */
const requestFor = ({ labels, slots, named, states }, { width, height }, viewport) => ({
  labels,
  slots,
  first: named,
  visits: states?.visits,
  width,
  height,
  viewport,
});

/** @type {(arrangement: import("./names.js").Arrangement, scene: FullScene, size: Size) => object[]} */
const shapesOf = (arrangement, scene, size) => [
  ...linkShapes(arrangement.ring, scene.links, scene.chosen),
  ...valueShapes(arrangement, scene.links, size),
];

/**
 * The figure of a scene, with no page round it.
 * @param {FullScene} scene
 * @param {Size} size
 * @param {Viewport} viewport
 */
export function standalone(scene, size, viewport = WHOLE) {
  const arrangement = arrange(requestFor(scene, size, viewport));
  const styles = stateStyles(arrangement, scene, scene.chosen);
  return networkFigure(arrangement, styles, shapesOf(arrangement, scene, size), size);
}

export class View {
  viewport = WHOLE;
  /** @type {object[]} */
  #shapes = [];
  /** @type {object[]} */
  #token = [];
  /** @type {Target} */
  #lit = {};
  #arrangedFor = "";
  #colours = "";
  #frame = 0;

  /**
   * @param {HTMLElement} holder
   * @param {FullScene} scene
   * @param {Size} size
   */
  constructor(holder, scene, size) {
    this.holder = holder;
    this.scene = scene;
    this.size = size;
    this.arrangement = arrange(requestFor(scene, size, WHOLE));
    this.buttons = new Buttons(this);
    holder.classList.add("network");
    holder.role = "group";
    holder.setAttribute("aria-labelledby", `${holder.id}-title`);
    listenToPointer(this);
  }

  get labels() {
    return this.scene.labels;
  }

  /** @type {(scene: FullScene, size: Size) => void} */
  show(scene, size) {
    const earlier = this.scene;
    Object.assign(this, { scene, size });
    if (String([scene.labels, scene.slots]) !== String([earlier.labels, earlier.slots]))
      this.viewport = WHOLE;
    this.#lit = {};
    this.#draw();
    if (scene.chosen >= 0 && scene.chosen !== earlier.chosen) this.reveal(scene.chosen);
  }

  #draw() {
    const { holder, scene, size, viewport } = this;
    const request = requestFor(scene, size, viewport);
    const arrangedFor = JSON.stringify([{ ...request, visits: null }, look.version, Boolean(scene.onNode)]);
    const hasMoved = arrangedFor !== this.#arrangedFor;
    if (hasMoved) {
      this.#arrangedFor = arrangedFor;
      this.arrangement = arrange(request);
      this.buttons.place();
      holder.toggleAttribute("data-zoomed", viewport.zoom > 1);
    }
    this.buttons.showPressed();
    this.#shapes = shapesOf(this.arrangement, scene, size);
    const styles = stateStyles(this.arrangement, scene, scene.chosen);
    if (hasMoved) this.#plot(styles);
    else this.#drawShapes();
    const colours = JSON.stringify(styles);
    if (hasMoved || colours !== this.#colours) recolour(holder, this.arrangement, styles);
    this.#colours = colours;
  }

  /** @param {ReturnType<typeof stateStyles>} styles */
  #plot(styles) {
    const { holder, size } = this;
    const { data, layout } = networkFigure(this.arrangement, styles, [...this.#shapes, ...this.#token], size);
    Plotly.react(holder, data, layout, { staticPlot: true });
    const picture = holder.querySelector(".plot-container");
    picture?.setAttribute("role", "img");
    picture?.setAttribute("aria-labelledby", `${holder.id}-summary`);
  }

  /** Much quicker than a whole plot, and all that a step of λ needs. */
  #drawShapes() {
    const { node, link } = this.#lit;
    const lit = link ? [link] : this.scene.links.filter(({ from }) => from === node);
    const shapes = [...this.#shapes, ...highlightShapes(this.arrangement.ring, lit), ...this.#token];
    Plotly.relayout(this.holder, { shapes });
  }

  /** @param {Target} target */
  highlight(target) {
    if (target.node === this.#lit.node && target.link === this.#lit.link) return;
    this.#lit = target;
    this.#drawShapes();
  }

  /** @param {Target} target */
  describe({ node, link }) {
    const { labels, describeNode, describeLink } = this.scene;
    if (node !== undefined) return describeNode?.(node) ?? labels[node];
    if (!link) return "";
    return describeLink?.(link) ?? `${labels[link.from]} → ${labels[link.to]}: ${amount(link.weight, 3)}`;
  }

  /**
   * @param {number[] | null} pixel where the token is, or null to take it away
   * @param {string} colour
   */
  showToken(pixel, colour) {
    const radius = Math.max(5, 0.42 * this.arrangement.ring.nodeRadius);
    /** @param {number[]} centre */
    const circle = ([x, y]) => ({
      type: "circle",
      x0: x - radius,
      x1: x + radius,
      y0: y - radius,
      y1: y + radius,
    });
    this.#token = pixel
      ? [{ ...circle(pixel), fillcolor: colour, line: { color: look.surface, width: 2 } }]
      : [];
    this.#drawShapes();
  }

  /** @param {Viewport} viewport */
  #ringIn(viewport) {
    return arrange(requestFor(this.scene, this.size, viewport)).ring;
  }

  /**
   * Zooms by `factor`, and moves what was at the pixel `from` to the pixel `to`.
   * @param {number} factor
   * @param {number[]} from
   */
  move(factor, from, to = from) {
    const before = this.#frame ? this.#ringIn(this.viewport) : this.arrangement.ring;
    const zoom = Math.max(1, Math.min(deepestZoom(before.n), this.viewport.zoom * factor));
    const after = zoom === this.viewport.zoom ? before : this.#ringIn({ ...this.viewport, zoom });
    this.viewport = pinned(after, zoom, spotAt(before, from), to);
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  /**
   * Zooms on state `k`, or for -1 on the state in view that matters most: the ring's middle is empty.
   * @type {(k: number, factor: number) => void}
   */
  zoomOn(k, factor) {
    const { ring } = this.arrangement;
    const { named, states } = this.scene;
    const busiest = [...ring.slots.keys()].sort((a, b) => (states ? states.visits[b] - states.visits[a] : 0));
    const state = [k, ...named, ...busiest].find((each) => each >= 0 && this.#isInView(each));
    const middle = [this.size.width / 2, this.size.height / 2];
    const from = state === undefined ? middle : ring.place(state);
    // Drawn towards the middle, it gains room for its name.
    const pull = factor > 1 ? 0.25 : 0;
    this.move(factor, from, [from[0] + pull * (middle[0] - from[0]), from[1] + pull * (middle[1] - from[1])]);
  }

  /** @param {number} k */
  #isInView(k) {
    return isWithin(nodeBox(this.arrangement.ring, k), this.size);
  }

  /** @param {number} k */
  reveal(k) {
    const { width, height } = this.size;
    if (!this.#isInView(k)) this.move(1, this.arrangement.ring.place(k), [width / 2, height / 2]);
  }
}
