// A chain as a circular network, in plain SVG: its states can take the focus and it redraws within a frame.
import { byId, prefersStillness, sleep } from "../core/dom.js";
import { amount } from "../core/format.js";
import { look, mixed } from "../core/theme.js";
import { arrange } from "./arrangement.js";
import { paint } from "./figure.js";
import { wrapped } from "./names.js";
import { listen } from "./pointer.js";
import { assign, halo, svgElement, textBlock } from "./svg.js";

const views = new WeakMap();

class View {
  #layout = "";

  constructor(holder) {
    this.svg = holder.appendChild(svgElement("svg", { "aria-labelledby": `${holder.id}-title` }));
    [this.ground, this.linkLayer, this.lit, this.nodeLayer, this.valueLayer, this.token] = [
      "rect",
      "g",
      "path",
      "g",
      "g",
      "circle",
    ].map((tag) => this.svg.appendChild(svgElement(tag)));
    listen(this);
  }

  draw(scene, width, height) {
    this.scene = {
      describeNode: (k) => scene.labels[k],
      describeLink: (link) =>
        `${scene.labels[link.from]} → ${scene.labels[link.to]}: ${amount(link.weight, 3)}`,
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
    Object.assign(this, arrange(labels, width, height));
    const { ring } = this;
    assign(this.svg, {
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      "font-family": look.font,
      role: onNode ? "group" : "img",
    });
    assign(this.ground, { width, height, fill: look.surface });
    const focused = this.nodes?.indexOf(document.activeElement) ?? -1;
    this.nodes = this.names.map((name, k) => {
      const [cx, cy] = ring.place(k);
      const node = svgElement("g", {
        "data-node": k,
        ...(onNode && { role: "button", tabindex: k ? -1 : 0, "aria-label": labels[k] }),
      });
      node.append(svgElement("circle", { cx, cy, r: ring.nodeRadius }));
      if (name)
        node.append(
          textBlock(name.lines, { ...name.place, "font-weight": 550, ...(!this.inside && halo(3)) }),
        );
      return node;
    });
    this.nodeLayer.replaceChildren(...this.nodes);
    if (this.nodes[focused]) this.focusNode(focused);
  }

  /** A download stands alone, so it carries its key under it. */
  addCaption(text, width, height) {
    const lines = wrapped(text, width / 7);
    const total = height + 18 * lines.length + 12;
    assign(this.svg, { height: total, viewBox: `0 0 ${width} ${total}` });
    assign(this.ground, { height: total });
    this.svg.append(
      textBlock(lines, {
        x: width / 2,
        y: (height + total) / 2,
        "font-size": 14,
        "text-anchor": "middle",
        fill: look.muted,
      }),
    );
  }

  #width(link) {
    return 0.3 * look.stroke + this.ring.widest * (link.size ?? link.weight) ** 0.9;
  }

  #drawLinks() {
    const { links } = this.scene;
    const paths = this.linkLayer.children;
    while (paths.length > links.length) this.linkLayer.lastChild.remove();
    links.forEach((link, k) => {
      const colour = link.colour ?? look.link;
      const opacity =
        link.opacity ?? Math.min(0.9, 0.16 + 1.25 * link.weight ** 0.9 + (this.ring.n <= 12 ? 0.15 : 0));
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
    const size = Math.max(10.5 * look.scale, Math.min(13 * look.scale, 0.55 * this.ring.loopRadius));
    const written = links
      .filter((link) => link.value)
      .map((link) => {
        const [x, y] = this.ring.labelPlace(link.from, link.to);
        return textBlock([link.value], {
          x,
          y,
          "text-anchor": "middle",
          "font-size": size,
          "font-weight": 600,
          fill: link.colour ?? look.ink,
          ...halo(4),
        });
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
        "stroke-width": Math.min(
          this.ring.nodeRadius * (outline ? 1.5 : 0.5),
          (outline ? 3.2 : 1.2) * look.stroke,
        ),
      });
      if (node.children[1])
        assign(node.children[1], { fill: this.inside && depth > 0.6 ? look.surface : look.ink });
      if (pressed) assign(node, { "aria-pressed": pressed(k) });
    });
  }

  highlight({ node, link }) {
    const lit = link ? [link] : this.scene.links.filter(({ from }) => from === node);
    assign(this.lit, {
      d: lit.map((each) => this.ring.arrow(each.from, each.to, this.#width(each) + 0.5)).join(""),
      fill: look.ink,
    });
  }

  focusNode(k) {
    this.nodes.forEach((node, each) => node.setAttribute("tabindex", each === k ? 0 : -1));
    this.nodes[k].focus();
  }
}

/**
 * `build()` gives a scene: `labels`, `links` ({from, to, weight, and optionally size, colour, opacity,
 * hollow, and a value to write}) and `summary`; optionally a `hint` to follow it, `shades` with `shadeColour`,
 * `rings` (state → colour), `pressed(k)`, `describeNode`, `describeLink`, `onNode` and `onLink`.
 */
export function network(id, inputs, build) {
  paint(id, inputs, ({ holder, width, height, original }) => {
    if (!views.has(holder)) views.set(holder, new View(holder));
    const scene = build();
    views.get(holder).draw(scene, width, height);
    if (original) views.get(holder).addCaption(scene.summary, width, height);
    return { summary: [scene.summary, scene.hint].filter(Boolean).join(" ") };
  });
}

/** Moves a token along `path`, a list of states. It stops early once `wanted()` is false. */
export async function travel(id, path, colour, wanted = () => true, millisecondsPerStep = 520) {
  const view = views.get(byId(id));
  if (!view) return;
  const show = ([cx, cy]) =>
    assign(view.token, {
      cx,
      cy,
      r: Math.max(5, 0.42 * view.ring.nodeRadius),
      fill: colour,
      stroke: look.surface,
      "stroke-width": 2,
    });
  for (let k = 1; k < path.length && wanted(); k++) {
    if (prefersStillness()) {
      show(view.ring.place(path[k]));
      await sleep(millisecondsPerStep / 2);
      continue;
    }
    const start = performance.now();
    for (let share = 0; share < 1 && wanted();) {
      await new Promise(requestAnimationFrame);
      share = Math.min(1, (performance.now() - start) / millisecondsPerStep);
      show(view.ring.along(path[k - 1], path[k], share * share * (3 - 2 * share)));
    }
  }
  view.token.setAttribute("r", 0);
}
