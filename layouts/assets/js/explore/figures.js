// A sweep's maps, and its curves with their bands.
import { fixed, titled } from "../core/format.js";
import { app } from "../core/settings.js";
import { look, mixed } from "../core/theme.js";
import { axis, band, chart, goalLine, line, thinLine, upright } from "../figures/chart.js";
import { positionOf } from "./axes.js";
import { settingInWords, short } from "./words.js";

/**
 * @typedef {import("./sweep.js").View} View
 * @typedef {import("./sweep.js").Cursor} Cursor
 * @typedef {{open: (at: Cursor) => void, point: (at: Cursor | null) => void}} Pointer
 */

// In pixels: what a map's axis and colour bar take from its width, and one letter of a cell's figure.
const [MARGINS, LETTER] = [110, 7];

/** @type {(view: View, name: string) => string} */
const axisTitle = ({ unitOf }, name) =>
  app.schema.against.options[name] + (unitOf(name) && ` (${unitOf(name)})`);

/** @param {View} view */
const measureTitle = ({ measure }) => `${titled(measure.name)} (${measure.units})`;

/** @type {(view: View) => () => Record<string, number[]>} */
const table = (view) => () => {
  const { axes, measure, answer } = view;
  const [[across, xs], [against, ys] = ["", [0]]] = axes;
  const columns = { [across]: ys.flatMap(() => xs) };
  if (against) columns[against] = ys.flatMap((y) => xs.map(() => y));
  for (const { goal, mean, low, high } of measure.goals) {
    const name = `${goal}_${measure.name}_${measure.units.replace("%", "percent")}`;
    columns[name] = mean.flat();
    if (answer.networks > 1)
      Object.assign(columns, { [`${name}_p10`]: low.flat(), [`${name}_p90`]: high.flat() });
  }
  return columns;
};

/**
 * One linear scale for both goals, blank at 0. Where the sign changes it reaches equally far each way.
 * @type {(measure: View["measure"], goal: string) => {zmin: number, zmax: number, colorscale: unknown[]}}
 */
function colours({ least, most, reach }, goal) {
  const [below, above] = [least < -1e-9, most > 1e-9 || least >= -1e-9];
  const stops = [
    ...(below ? [look.lowered] : []),
    mixed(look.surface, look.sunken, 0.5),
    ...(above ? [look[goal]] : []),
  ];
  const colorscale = stops.map((colour, k) => [k / (stops.length - 1), colour]);
  return { zmin: below ? -reach : 0, zmax: above ? reach : 0, colorscale };
}

/** @type {(x: number, y: number, style: object) => object} */
const frame = (x, y, style) => ({
  type: "rect",
  x0: x - 0.5,
  x1: x + 0.5,
  y0: y - 0.5,
  y1: y + 0.5,
  line: style,
});

/** @type {(view: View, values: View["measure"]["goals"][number], cursor: Cursor | null, pointer: Pointer) => void} */
export function drawMap(view, { goal, mean }, cursor, pointer) {
  const { answer, axes, measure, present, conditions } = view;
  const [[across, xs], [against, ys]] = axes;
  const place = (i, j) => `${settingInWords(across, xs[i])}, ${settingInWords(against, ys[j])}`;
  const extreme = (choose) => {
    const k = mean.flat().indexOf(choose(...mean.flat().filter(Number.isFinite)));
    return k < 0
      ? "unknown"
      : `${measure.words(mean.flat()[k])} at ${place(k % xs.length, Math.floor(k / xs.length))}`;
  };
  const ticks = (values, room) => ({
    tickvals: [...values.keys()],
    ticktext: values.map((value, k) => (room < values.length * look.scale && k % 2 ? "" : short(value))),
    range: [-0.5, values.length - 0.5],
    ticks: "",
    showgrid: false,
    zeroline: false,
  });
  const build = ({ width, height }) => {
    const fits = (form) =>
      [measure.least, measure.most].every(
        (each) => width > (MARGINS + xs.length * LETTER * form(each).length) * look.scale,
      );
    const forms = measure.reach < 10 ? [measure.figure] : [measure.figure, (value) => fixed(value, 0)];
    const form = height / ys.length > 17 * look.scale && forms.find(fits);
    const written = (value) => {
      const colour = Math.abs(value) > 0.7 * measure.reach ? look.surface : look.ink;
      return form && !Number.isNaN(value) ? `<span style="color:${colour}">${form(value)}</span>` : "";
    };
    const cells = {
      type: "heatmap",
      z: mean,
      ...colours(measure, goal),
      // Until every cell is in, the gaps are shaded from their neighbours, and have no figure.
      connectgaps: !answer.whole,
      text: mean.map((row) => row.map(written)),
      texttemplate: "%{text}",
      textfont: { size: 10 * look.scale },
      hovertext: mean.map((row, j) => row.map((value, i) => `${place(i, j)}: ${measure.words(value)}`)),
      hoverinfo: "text",
      xgap: 1,
      ygap: 1,
      colorbar: {
        thickness: 8 * look.scale,
        outlinewidth: 0,
        xpad: 4,
        title: { text: measureTitle(view), side: "right", font: { size: 12 * look.scale } },
      },
    };
    return {
      data: [cells],
      layout: {
        xaxis: axis(axisTitle(view, across), ticks(xs, width / 30)),
        yaxis: axis(axisTitle(view, against), ticks(ys, height / 17)),
        hovermode: "closest",
      },
      title: `${titled(goal)}'s ${measure.name}`,
      summary: `Highest: ${extreme(Math.max)}. Lowest: ${extreme(Math.min)}. The frame marks the present settings.`,
      conditions,
      table: table(view),
      on: {
        click: ({ x, y }) => pointer.open({ i: x, j: y, goal }),
        hover: ({ x, y }) => pointer.point({ i: x, j: y, goal }),
      },
    };
  };
  const draw = () => ({
    shapes: [
      frame(positionOf(xs, present[0]), positionOf(ys, present[1]), {
        color: look.ink,
        width: 2 * look.stroke,
      }),
      ...(cursor ? [frame(cursor.i, cursor.j, thinLine(look.ink))] : []),
    ],
  });
  chart(`sweep-${goal}`, [measure, conditions], build, { inputs: [...present, cursor?.i, cursor?.j], draw });
}

/**
 * Under maps it is one of their rows.
 * @type {(view: View, cursor: Cursor | null, pointer: Pointer) => void}
 */
export function drawCurves(view, cursor, pointer) {
  const { answer, axes, measure, present, conditions } = view;
  const [[across, xs], second] = axes;
  const row = cursor?.j ?? view.row;
  const banded = answer.networks > 1;
  const logarithmic = xs[0] > 0 && xs[xs.length - 1] > 25 * xs[0];
  const build = ({ width, height }) => {
    // The same for every row, so that rows can be compared.
    const heights = measure.goals.flatMap(({ low, high }) => [low, high].flat(2)).filter(Number.isFinite);
    const [bottom, top] = [Math.min(0, ...heights), Math.max(0, ...heights)];
    const room = 0.05 * (top - bottom) || 1;
    const marks = { mode: "lines+markers", marker: { size: 6 * look.scale }, connectgaps: !answer.whole };
    return {
      data: measure.goals.flatMap(({ goal, mean, low, high }) => [
        ...(banded ? [band(xs, low[row], high[row], look[goal])] : []),
        line(titled(goal), xs, mean[row], goalLine(goal), {
          ...marks,
          text: mean[row].map(measure.words),
          hoverinfo: "x+text+name",
        }),
      ]),
      layout: {
        xaxis: axis(axisTitle(view, across), {
          type: logarithmic ? "log" : "linear",
          tickvals: xs,
          ticktext: xs.map(short),
          zeroline: false,
        }),
        yaxis: axis(measureTitle(view), { range: [bottom - room, top + room] }),
        showlegend: true,
        ...(width > 3 * height && { legend: { orientation: "v", x: 1, y: 1, yanchor: "top" } }),
      },
      title: titled(measure.name) + (second ? ` at ${settingInWords(second[0], second[1][row])}` : ""),
      summary: `${banded ? `Bands hold the middle 80% of ${answer.networks} networks. ` : ""}The upright line marks ${settingInWords(across, present[0])}.`,
      hint: `Click a ${second ? "cell or a " : ""}point, or use the arrow keys and Enter, to open ${banded ? "one network there" : "that case"}.`,
      conditions,
      table: table(view),
      on: { click: ({ x }) => pointer.open({ i: xs.indexOf(x), j: row }) },
    };
  };
  const draw = () => ({
    shapes: [
      upright(present[0]),
      ...(cursor ? [{ ...upright(xs[cursor.i]), line: thinLine(look.ink) }] : []),
    ],
  });
  chart("sweep-curve", [measure, row, conditions], build, { inputs: [present[0], cursor?.i], draw });
}
