// A matrix over the shown states as a heat map, with their names on both axes.
import { look, mixed } from "../core/theme.js";
import { asText, axis } from "./chart.js";
import { shortNames } from "./names.js";
import { spacedOut } from "./spacing.js";
import { orderOf, slotsOf } from "./states.js";

/**
 * @typedef {(number | string)[][]} Colourscale pairs of a share of the range and a colour
 * @typedef {object} Style
 * @property {string} rows the axes' titles
 * @property {string} columns
 * @property {(row: string, column: string) => string} hover introduces a cell's value
 * @property {string} blank explains a cell with none
 * @property {Colourscale} colourscale
 * @property {number[]} range from 0, or else the same distance to either side of 0
 * @property {(value: number) => string} format
 * @property {string} unit
 * @property {number[]} [named] states to name before any other
 */

// The median value is coloured as if it were at least this share of the largest.
const MEDIAN_SHADE = 0.2;
const STRONGEST_ROOT = 5;
const COLOUR_STOPS = 40;

/** @type {(colour: string) => Colourscale} */
export const shadesOf = (colour) => [
  [0, look.sunken],
  [0.25, mixed(look.sunken, colour, 0.5)],
  [1, colour],
];

/** @type {(values: Float32Array | Float64Array) => number} */
export function largestOf(values) {
  let most = 0;
  for (const value of values) if (Math.abs(value) > most) most = Math.abs(value);
  return most;
}

/**
 * Colours follow this root of the values, so that a few large ones do not leave the rest blank.
 * @type {(values: Float32Array | Float64Array, largest: number) => number}
 */
export function rootFor(values, largest) {
  const sizes = Float64Array.from(values, Math.abs).filter((size) => size > 1e-9 * largest);
  const median = sizes.sort()[sizes.length >> 1] ?? largest;
  const root = Math.ceil(Math.log(median / largest) / Math.log(MEDIAN_SHADE));
  return Math.max(1, Math.min(STRONGEST_ROOT, root || 1));
}

/** @type {(value: number, power: number) => number} */
const signedPower = (value, power) => Math.sign(value) * Math.abs(value) ** power;

/** @type {(scale: Colourscale, share: number) => string} */
function colourAt(scale, share) {
  const after = Math.max(
    1,
    scale.findIndex(([stop]) => Number(stop) >= share),
  );
  const [[low, from], [high, to]] = [scale[after - 1], scale[after]];
  return mixed(from, to, (share - Number(low)) / (Number(high) - Number(low)));
}

/**
 * The cells keep their true values and get a bent scale. The key is a trace of its own, with even colours
 * and uneven ticks.
 * @type {(style: Style, root: number) => {cells: object, key: object}}
 */
function colouring({ colourscale, range: [low, high], unit }, root) {
  const least = low < 0 ? -1 : 0;
  const colorscale = Array.from({ length: COLOUR_STOPS + 1 }, (_, k) => [
    (signedPower(least + ((1 - least) * k) / COLOUR_STOPS, root) - least) / (1 - least),
    colourAt(colourscale, k / COLOUR_STOPS),
  ]);
  const roundDown = (value) => {
    const power = 10 ** Math.floor(Math.log10(value) + 1e-6);
    return Number((Math.floor(value / power + 1e-6) * power).toPrecision(1));
  };
  const steps = (low < 0 ? [0.5, 1] : [0.25, 0.5, 0.75, 1]).map((share) => roundDown(high * share ** root));
  const ticks = [...new Set([0, ...steps, ...(low < 0 ? steps.map((value) => -value) : [])])];
  const colorbar = {
    thickness: 8 * look.scale,
    outlinewidth: 0,
    xpad: 4,
    title: { text: unit, side: "right" },
    tickvals: ticks.map((value) => signedPower(value / high, 1 / root)),
    ticktext: ticks.map((value) =>
      (value && Math.abs(value) < 1e-3 ? value.toExponential() : String(value)).replaceAll("-", "−"),
    ),
    tickfont: { size: 10.5 * look.scale },
  };
  const marker = { color: [0], cmin: least, cmax: 1, colorscale: colourscale, showscale: true, colorbar };
  return {
    cells: { colorscale, zmin: low, zmax: high, showscale: false },
    key: { type: "scatter", mode: "markers", x: [null], y: [null], hoverinfo: "skip", marker },
  };
}

/**
 * Plotly's `data` and `layout`. A point's `customdata` is its [row, column], as positions among `states`, and
 * `cellAt` gives the place of such a cell on the axes.
 * @param {{values: Float32Array | Float64Array, size: number}} map
 * @param {Answers.ShownStates} states
 * @param {Style} style
 * @param {{width: number, height: number}} figure
 */
export function heatMap({ values, size }, states, style, { width, height }) {
  const { rows, columns, hover, blank, format, range, named = [] } = style;
  const { labels, visits } = states;
  const order = orderOf(states);
  const slots = slotsOf(order);
  const letters = Math.max(11, Math.floor(Math.min(width, height) ** 2 / (7000 * look.scale)));
  const [names, tickNames] = [80, letters].map((most) => shortNames(labels, most).map(asText));
  const cells = (cell) => order.map((j) => order.map((i) => cell(j, i, values[j * size + i])));
  const ticks = (pixels) => {
    const every = Math.ceil(size / Math.max(2, pixels / (12 * look.scale)));
    const ticked = spacedOut({ slots, first: named, visits }, every, order, size + every);
    ticked.sort((a, b) => slots[a] - slots[b]);
    return {
      tickvals: ticked.map((k) => slots[k]),
      ticktext: ticked.map((k) => tickNames[k]),
      showgrid: false,
      zeroline: false,
      tickfont: { size: 10 * look.scale },
    };
  };
  const longest = Math.max(...tickNames.map((name) => name.length));
  const namesRoom = 6 * look.scale * Math.min(letters, longest);
  const across = width - namesRoom - 95 * look.scale;
  const high = range[1] || 1;
  const { cells: colours, key } = colouring({ ...style, range: [range[0], high] }, rootFor(values, high));
  const gap = across / size >= 5 ? 1 : 0;
  const heat = {
    type: "heatmap",
    z: cells((_j, _i, value) => value),
    text: cells(
      (j, i, value) => `${hover(names[j], names[i])}: ${Number.isNaN(value) ? blank : format(value)}`,
    ),
    customdata: cells((j, i) => [j, i]),
    hoverinfo: "text",
    hoverongaps: true,
    xgap: gap,
    ygap: gap,
    ...colours,
  };
  const tickangle = across / size > namesRoom + 4 ? 0 : -90;
  return {
    data: [heat, key],
    layout: {
      xaxis: axis(columns, { ...ticks(across), tickangle, range: [-0.5, size - 0.5] }),
      yaxis: axis(rows, { ...ticks(height - namesRoom - 40 * look.scale), range: [size - 0.5, -0.5] }),
      hovermode: "closest",
      showlegend: false,
    },
    /** @type {(row: number, column: number) => {x: number, y: number}} */
    cellAt: (row, column) => ({ x: slots[column], y: slots[row] }),
  };
}
