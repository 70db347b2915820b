// A network as Plotly's data and layout: a scatter of states over path shapes of arrows. The axes are pixels.
// Line traces would cost ten times as much to redraw, and a shape for each link nearly so.
import { look, mixed, translucent } from "../../core/theme.js";
import { asText } from "../chart.js";
import { textWidth } from "../text.js";
import { clearPlaces } from "./crossings.js";
import { isWithin, nodeBox, overlap } from "./names.js";

/**
 * @typedef {import("../network.js").Link} Link
 * @typedef {import("../network.js").Scene} Scene
 * @typedef {import("./names.js").Arrangement} Arrangement
 * @typedef {import("./names.js").Box} Box
 * @typedef {import("./ring.js").Ring} Ring
 * @typedef {{width: number, height: number}} Size
 */

// Arrows of one colour share a shape if their opacities round to the same multiple of this.
const OPACITY_STEP = 0.1;
const DIMMED_LINK = 0.07;
const DIMMED_STATE = 0.42;
// A state with no link to the chosen one is dimmed unless its shade is deeper than this.
const FAINT_SHADE = 0.25;
// On a shade deeper than this, a name is written light.
const DEEP_SHADE = 0.6;
// Among more links than this, every place is near another.
const MOST_AVOIDED = 40;
// In degrees from straight outwards.
const LOOP_TURNS = [0, 35, -35, 70, -70, 90, -90, 110, -110];

/** @type {(ring: Ring, link: Link, extra?: number) => string} */
const outline = (ring, link, extra = 0) =>
  ring.arrow(link.from, link.to, 0.3 * look.stroke + ring.widest * (link.size ?? link.weight) ** 0.9 + extra);

/** @type {(link: Link, chosen: number) => boolean} */
const isDimmed = ({ from, to }, chosen) => chosen >= 0 && from !== chosen && to !== chosen;

/** @type {(path: string, fillcolor: string, line?: object) => object} */
const pathShape = (path, fillcolor, line = { width: 0 }) => ({
  type: "path",
  layer: "below",
  // In pixels from the top left corner, which spares Plotly converting each number through an axis.
  ...{ xref: "paper", xsizemode: "pixel", xanchor: 0, yref: "paper", ysizemode: "pixel", yanchor: 1 },
  fillrule: "nonzero",
  path,
  fillcolor,
  line,
});

/**
 * @param {Ring} ring
 * @param {Link[]} links later ones lie on top
 * @param {number} chosen the state whose links stand out, or -1
 */
export function linkShapes(ring, links, chosen) {
  const bands = new Map();
  for (const link of links) {
    const { colour = look.link, hollow = false } = link;
    const usual =
      link.opacity ??
      Math.min(0.9, 0.16 + 1.25 * (link.size ?? link.weight) ** 0.9 + (ring.n <= 12 ? 0.15 : 0));
    const dimmed = isDimmed(link, chosen);
    const rounded = OPACITY_STEP * Math.max(1, Math.round(usual / OPACITY_STEP));
    const opacity = dimmed ? DIMMED_LINK * (link.value ? 3 : 1) : Math.max(rounded, chosen < 0 ? 0 : 0.6);
    const key = `${colour} ${opacity} ${hollow}`;
    if (!bands.has(key)) bands.set(key, { colour, opacity, hollow, dimmed, path: "" });
    bands.get(key).path += outline(ring, link);
  }
  return [...bands.values()]
    .sort((a, b) => b.dimmed - a.dimmed)
    .map(({ colour, opacity, hollow, path }) => {
      const ink = translucent(colour, opacity.toFixed(2));
      // Hollow arrows tell lowered links from raised ones without colour.
      const shape = hollow
        ? pathShape(path, translucent(colour, Math.min(0.15, opacity)), {
            color: ink,
            width: 0.8 * look.stroke,
          })
        : pathShape(path, ink);
      return { ...shape, name: "links" };
    });
}

/** @type {(ring: Ring, links: Link[]) => object[]} */
export const highlightShapes = (ring, links) =>
  links.length ? [pathShape(links.map((link) => outline(ring, link, 0.5)).join(""), look.ink)] : [];

/**
 * Where a link's value may go, best first: on the link, and then further and further inside the ring.
 * @type {(ring: Ring, link: Link, step: number) => number[][]}
 */
function placesForValue(ring, { from, to }, step) {
  // Long links cross near their middles, where a value could belong to any of them.
  const isLong = Math.abs(Math.sin((ring.angle(from) - ring.angle(to)) / 2)) > 0.6 && ring.n > 5;
  const best = isLong ? ring.along(from, to, 0.27) : ring.labelPlace(from, to);
  const onLink = [0.35, 0.5, 0.2, 0.6, 0.7].map((share) => ring.along(from, to, share));
  const away = Math.hypot(ring.centre[0] - best[0], ring.centre[1] - best[1]) || 1;
  const beside = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12].map((k) =>
    best.map((value, axis) => value + ((k * step) / away) * (ring.centre[axis] - value)),
  );
  return [best, ...onLink, ...beside];
}

/**
 * Where a loop's value may go: in it or around it, but never inside the ring, among the other links.
 * @type {(ring: Ring, k: number, extent: Size, room: Size) => number[][]}
 */
function placesForLoop(ring, k, { width, height }, room) {
  const [x, y] = ring.labelPlace(k, k);
  const around = LOOP_TURNS.map((degrees) => ring.angle(k) + (degrees * Math.PI) / 180).map((angle) => [
    x + (ring.loopRadius + 0.6 * width) * Math.cos(angle),
    y + (ring.loopRadius + 0.6 * height) * Math.sin(angle),
  ]);
  // A value would hide a small loop.
  const places = ring.loopRadius < 1.35 * height ? [...around, [x, y]] : [[x, y], ...around];
  const pulledIn = places.map(([a, b]) => [Math.max(width / 2, Math.min(room.width - width / 2, a)), b]);
  return x > 0 && x < room.width ? [...places.slice(0, -1), ...pulledIn] : places;
}

/**
 * The values written on links, clear of the states, their names and each other.
 * @type {(arrangement: Arrangement, links: Link[], size: Size) => object[]}
 */
export function valueShapes({ ring, names, kind }, links, size) {
  const written = links.filter((link) => link.value).reverse();
  if (!written.length) return [];
  const fontSize = Math.max(look.least, 10.5 * look.scale, Math.min(13 * look.scale, 0.55 * ring.loopRadius));
  /** @type {Box[]} */
  const taken = names.flatMap((name, k) => [
    nodeBox(ring, k, 0.8),
    ...(name && kind === "level" ? [name] : []),
  ]);
  const meetsRadialNames = ({ x, y, width }) =>
    kind === "radial" && Math.hypot(x - ring.centre[0], y - ring.centre[1]) + width / 2 > ring.outer;
  return written.flatMap((link) => {
    const text = String(link.value);
    const extent = { width: textWidth(text, fontSize, 600) + 2, height: 1.15 * fontSize };
    const canAvoid = link.from !== link.to && ring.n > 3 && links.length <= MOST_AVOIDED;
    const clear = canAvoid ? clearPlaces(ring, link, links, 1.3 * fontSize) : [];
    const places =
      link.from === link.to
        ? placesForLoop(ring, link.from, extent, size)
        : [...clear, ...placesForValue(ring, link, 0.6 * fontSize)];
    const box = places
      .map(([x, y]) => ({ x, y, ...extent }))
      .filter((each) => isWithin(each, size) && !meetsRadialNames(each))
      .find((each) => !taken.some((other) => overlap(each, other)));
    if (!box) return [];
    taken.push(box);
    return {
      type: "rect",
      name: "value",
      x0: box.x - box.width / 2,
      x1: box.x + box.width / 2,
      y0: box.y - box.height / 2,
      y1: box.y + box.height / 2,
      fillcolor: link.from === link.to ? look.surface : translucent(look.surface, 0.85),
      line: { width: 0 },
      label: { text, font: { size: fontSize, weight: 600, color: link.colour ?? look.ink } },
    };
  });
}

/**
 * The colours of each state and its name. States that have nothing to do with the chosen one fade.
 * @param {Arrangement} arrangement
 * @param {Scene} scene
 * @param {number} chosen
 */
export function stateStyles({ ring, kind }, { links, shades, shadeColour = look.accent, rings }, chosen) {
  const deepest = shades ? Math.max(...Array.from(shades)) : 0;
  const linked = new Set(
    chosen < 0 ? [] : links.flatMap((link) => (isDimmed(link, chosen) ? [] : [link.from, link.to])),
  );
  return ring.slots.map((_, k) => {
    const depth = shades && deepest > 0 && shades[k] > 0 ? (shades[k] / deepest) ** 0.75 : 0;
    const marked = rings?.get(k) ?? (k === chosen ? look.ink : undefined);
    const stands = chosen < 0 || marked || linked.has(k) || depth > FAINT_SHADE;
    const faded = (colour) => (stands ? colour : mixed(look.surface, colour, DIMMED_STATE));
    return {
      fill: mixed(look.surface, shadeColour, depth),
      edge: faded(marked ?? look.link),
      edgeWidth: Math.min(ring.nodeRadius * (marked ? 1.5 : 0.5), (marked ? 3.2 : 1.2) * look.stroke),
      text: kind === "inside" && depth > DEEP_SHADE ? look.surface : faded(look.ink),
    };
  });
}

/**
 * @param {Arrangement} arrangement
 * @param {ReturnType<typeof stateStyles>} styles
 * @param {object[]} shapes
 * @param {Size} size
 */
export function networkFigure({ ring, names, kind }, styles, shapes, { width, height }) {
  const places = styles.map((_, k) => ring.place(k));
  const states = {
    type: "scatter",
    mode: "markers",
    name: "states",
    x: places.map(([x]) => x),
    y: places.map(([, y]) => y),
    marker: {
      size: 2 * ring.nodeRadius,
      color: styles.map(({ fill }) => fill),
      line: { color: styles.map(({ edge }) => edge), width: styles.map(({ edgeWidth }) => edgeWidth) },
    },
  };
  const written = names.flatMap((name, k) =>
    name ? { ...name, text: name.lines.map(asText).join("<br>"), color: styles[k].text } : [],
  );
  // A trace is quicker than annotations, but cannot turn its text.
  const [level, turned] = kind === "radial" ? [[], written] : [written, []];
  const levelNames = {
    type: "scatter",
    mode: "text",
    name: "names",
    x: level.map(({ x }) => x),
    // Plotly sets text a little above its point.
    y: level.map(({ y, size }) => y + 0.1 * size),
    text: level.map(({ text }) => text),
    textfont: { size: level[0]?.size, weight: level[0]?.weight, color: level.map(({ color }) => color) },
  };
  const annotations = turned.map(({ x, y, text, angle, size, weight, color }) => ({
    x,
    y,
    text,
    textangle: angle,
    font: { size, weight, color },
    xanchor: "center",
    yanchor: "middle",
    borderpad: 0,
    showarrow: false,
  }));
  return {
    data: [states, levelNames],
    layout: {
      width,
      height,
      margin: { l: 0, r: 0, t: 0, b: 0, autoexpand: false },
      xaxis: { visible: false, range: [0, width] },
      yaxis: { visible: false, range: [height, 0] },
      font: { family: look.font },
      paper_bgcolor: look.surface,
      plot_bgcolor: look.surface,
      showlegend: false,
      shapes,
      annotations,
    },
  };
}

/**
 * Recolours the states of a drawn figure. Plotly would plot it all again for a new list of colours, which
 * doubles the cost of a step of λ while a state is chosen.
 * @param {HTMLElement} plot
 * @param {Arrangement} arrangement
 * @param {ReturnType<typeof stateStyles>} styles
 */
export function recolour(plot, { names }, styles) {
  /** @type {(selector: string) => NodeListOf<SVGElement>} */
  const drawn = (selector) => plot.querySelectorAll(selector);
  drawn(".scatterlayer .point").forEach(({ style }, k) =>
    Object.assign(style, {
      fill: styles[k].fill,
      stroke: styles[k].edge,
      strokeWidth: `${styles[k].edgeWidth}px`,
    }),
  );
  const named = styles.filter((_, k) => names[k]);
  drawn(".textpoint text, .annotation-text").forEach(({ style }, k) => (style.fill = named[k].text));
}
