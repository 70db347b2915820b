// A chain as a circular network, in plain SVG: its states can take the focus and it redraws within a frame.
import { prefersStillness, sleep } from "../core/dom.js";
import { amount, shortened } from "../core/format.js";
import { look, mixed } from "../core/theme.js";
import { paint } from "./figure.js";
import { listen } from "./pointer.js";
import { Ring } from "./ring.js";

const LONGEST_NAME = 14;
const views = new Map();

function svgElement(tag, attributes = {}, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  if (text !== undefined) element.textContent = text;
  return assign(element, attributes);
}

function assign(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }
  return element;
}

class View {
  #layout = "";

  constructor(holder) {
    this.svg = holder.appendChild(svgElement("svg", { "aria-labelledby": `${holder.id}-title` }));
    [this.ground, this.linkLayer, this.lit, this.nodeLayer, this.valueLayer, this.token] = ["rect", "g", "path", "g", "g", "circle"].map((tag) =>
      this.svg.appendChild(svgElement(tag)),
    );
    listen(this);
  }

  draw(scene, width, height) {
    this.scene = {
      describeNode: (k) => scene.labels[k],
      describeLink: (link) => `${scene.labels[link.from]} → ${scene.labels[link.to]}: ${amount(link.weight, 3)}`,
      ...scene,
    };
    const layout = JSON.stringify([width, height, look.version, Boolean(scene.onNode), scene.labels]);
    if (layout !== this.#layout) this.#arrange(width, height);
    this.#layout = layout;
    this.#drawLinks();
    this.#shadeNodes();
    this.highlight({});
  }

  #arrange(width, height) {
    const { labels, onNode } = this.scene;
    const n = labels.length;
    const names = labels.map((label) => shortened(label, n > 12 && width < 420 * look.scale ? 9 : LONGEST_NAME));
    const longest = Math.max(...names.map((name) => name.length));
    const fitting = (ring) => Math.min(15 * look.scale, 1.2 * ring.nodeRadius, (2.9 * ring.nodeRadius) / longest);
    this.ring = new Ring(n, width, height, look.stroke, [0, 0]);
    const inside = fitting(this.ring) >= (longest > 3 ? 10.5 : 8);
    const radial = !inside && n > 12;
    const size = inside ? fitting(this.ring) : (radial ? 9.5 : 12) * look.scale;
    const reach = 0.6 * size * longest + 4;
    // Few names are written level, above or below their states; many point away from the centre.
    if (!inside) this.ring = new Ring(n, width, height, look.stroke, radial ? [reach, reach] : [0.3 * reach, 1.4 * size]);
    const { ring } = this;
    const every = radial ? Math.ceil((0.95 * size * n) / (2 * Math.PI * ring.outer)) : 1;

    assign(this.svg, { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": look.font, role: onNode ? "group" : "img" });
    assign(this.ground, { width, height, fill: look.surface });
    const focused = this.nodes?.indexOf(document.activeElement) ?? -1;
    this.nodes = names.map((name, k) => {
      const [cx, cy] = ring.place(k);
      const node = svgElement("g", { "data-node": k, ...(onNode && { role: "button", tabindex: k ? -1 : 0, "aria-label": labels[k] }) });
      node.append(svgElement("circle", { cx, cy, r: ring.nodeRadius }));
      const place = inside ? { x: cx, y: cy, "text-anchor": "middle" } : radial ? this.#radialName(k) : this.#levelName(k, size, name, width);
      if (k % every === 0) node.append(svgElement("text", { ...place, dy: "0.35em", "font-size": size.toFixed(1), "font-weight": 550 }, name));
      return node;
    });
    this.inside = inside;
    this.nodeLayer.replaceChildren(...this.nodes);
    if (this.nodes[focused]) this.focusNode(focused);
  }

  #radialName(k) {
    const [x, y] = this.ring.place(k, this.ring.outer + 2);
    const flipped = Math.cos(this.ring.angle(k)) < -1e-9;
    const degrees = (this.ring.angle(k) * 180) / Math.PI + (flipped ? 180 : 0);
    return { x, y, transform: `rotate(${degrees} ${x} ${y})`, "text-anchor": flipped ? "end" : "start" };
  }

  #levelName(k, size, name, width) {
    const { ring } = this;
    const [x, y] = ring.place(k, (ring.radius + ring.outer) / 2 + 0.25 * ring.nodeRadius);
    const half = 0.3 * size * name.length;
    const shifted = x + (ring.n > 5 ? 0.6 * half * Math.cos(ring.angle(k)) : 0);
    const rise = (Math.sin(ring.angle(k)) > 0.01 ? 1 : -1) * (1.15 * ring.nodeRadius + 0.6 * size);
    const halo = { stroke: look.surface, "stroke-width": 3, "paint-order": "stroke", "stroke-linejoin": "round" };
    return { x: Math.max(half, Math.min(width - half, shifted)), y: y + rise, "text-anchor": "middle", ...halo };
  }

  #width(link) {
    return 0.3 * look.stroke + this.ring.widest * (link.size ?? link.weight) ** 0.9;
  }

  #drawLinks() {
    const { links, values } = this.scene;
    const paths = this.linkLayer.children;
    while (paths.length > links.length) this.linkLayer.lastChild.remove();
    links.forEach((link, k) => {
      const colour = link.colour ?? look.link;
      const opacity = link.opacity ?? Math.min(0.9, 0.16 + 1.25 * link.weight ** 0.9 + (this.ring.n <= 12 ? 0.15 : 0));
      assign(paths[k] ?? this.linkLayer.appendChild(svgElement("path")), {
        d: this.ring.arrow(link.from, link.to, this.#width(link)),
        fill: colour,
        // Hollow arrows tell lowered links from raised ones without colour.
        "fill-opacity": (link.hollow ? 0.15 : opacity).toFixed(2),
        stroke: link.hollow ? colour : "none",
        "stroke-width": 0.8 * look.stroke,
        "stroke-opacity": opacity.toFixed(2),
      });
    });
    const written = (values ? links : []).map((link) => {
      const [x, y] = this.ring.labelPlace(link.from, link.to);
      const halo = { stroke: look.surface, "stroke-width": 5, "paint-order": "stroke", "stroke-linejoin": "round" };
      const text = { x, y, dy: "0.35em", "text-anchor": "middle", "font-size": Math.min(13 * look.scale, 0.62 * this.ring.loopRadius), "font-weight": 600, fill: link.colour ?? look.ink };
      return svgElement("text", { ...text, ...halo }, amount(link.weight));
    });
    this.valueLayer.replaceChildren(...written);
  }

  #shadeNodes() {
    const { shades, shadeColour = look.accent, rings = new Map(), pressed } = this.scene;
    const deepest = shades ? Math.max(...shades) : 0;
    this.nodes.forEach((node, k) => {
      const depth = deepest > 0 && shades[k] > 0 ? (shades[k] / deepest) ** 0.75 : 0;
      const outline = rings.get(k);
      assign(node.firstChild, {
        fill: mixed(look.surface, shadeColour, depth),
        stroke: outline ?? look.link,
        "stroke-width": Math.min(this.ring.nodeRadius * (outline ? 1.5 : 0.5), (outline ? 3.2 : 1.2) * look.stroke),
      });
      if (node.children[1]) assign(node.children[1], { fill: this.inside && depth > 0.6 ? look.surface : look.ink });
      if (pressed) assign(node, { "aria-pressed": pressed(k) });
    });
  }

  highlight({ node, link }) {
    const lit = link ? [link] : this.scene.links.filter(({ from }) => from === node);
    assign(this.lit, { d: lit.map((each) => this.ring.arrow(each.from, each.to, this.#width(each) + 0.5)).join(""), fill: look.ink });
  }

  focusNode(k) {
    this.nodes.forEach((node, each) => node.setAttribute("tabindex", each === k ? 0 : -1));
    this.nodes[k].focus();
  }
}

/**
 * `build()` gives a scene: `labels`, `links` ({from, to, weight, and optionally size, colour, opacity,
 * hollow}) and `summary`; optionally `title`, `values` (write the weights), `shades` with `shadeColour`,
 * `rings` (state → colour), `pressed(k)`, `describeNode`, `describeLink`, `onNode` and `onLink`.
 */
export function network(id, inputs, build) {
  paint(id, inputs, ({ holder, width, height }) => {
    if (!views.has(id)) views.set(id, new View(holder));
    const scene = build();
    views.get(id).draw(scene, width, height);
    return scene;
  });
}

/** Moves a token along `path`, a list of states. It stops early once `wanted()` is false. */
export async function travel(id, path, colour, wanted = () => true, millisecondsPerStep = 520) {
  const view = views.get(id);
  if (!view) return;
  const show = ([cx, cy]) => assign(view.token, { cx, cy, r: Math.max(5, 0.42 * view.ring.nodeRadius), fill: colour, stroke: look.surface, "stroke-width": 2 });
  for (let k = 1; k < path.length && wanted(); k++) {
    if (prefersStillness()) {
      show(view.ring.place(path[k]));
      await sleep(millisecondsPerStep / 2);
      continue;
    }
    const start = performance.now();
    for (let share = 0; share < 1 && wanted(); ) {
      await new Promise(requestAnimationFrame);
      share = Math.min(1, (performance.now() - start) / millisecondsPerStep);
      show(view.ring.along(path[k - 1], path[k], share * share * (3 - 2 * share)));
    }
  }
  view.token.setAttribute("r", 0);
}
