// A matrix as a heat map, with the states' names on both axes.
import { look, mixed } from "../core/theme.js";
import { asText, axis } from "./chart.js";
import { shortNames } from "./names.js";

export const shadesOf = (colour) => [
  [0, look.sunken],
  [0.25, mixed(look.sunken, colour, 0.5)],
  [1, colour],
];

/**
 * `map` is `{values, size, block}`; where `block` is over 1, a cell stands for that many states each way.
 * `hover(rowName, columnName)` introduces a cell's value, and `blank` explains a cell with none.
 */
export function heatMap(
  { values, size, block },
  labels,
  { rows, columns, hover, blank, colourscale, range, format, unit },
  { width, height },
) {
  const [hoverNames, tickNames] = [
    60,
    Math.max(11, Math.floor(Math.min(width, height) ** 2 / (7000 * look.scale))),
  ].map((most) => shortNames(labels, most).map(asText));
  const names = Array.from(
    { length: size },
    (_, k) =>
      hoverNames[k * block] +
      (block > 1 ? ` and the next ${Math.min(block, labels.length - k * block) - 1}` : ""),
  );
  const z = names.map((_, j) => values.subarray(j * size, (j + 1) * size));
  const text = z.map((row, j) =>
    Array.from(
      row,
      (value, i) => `${hover(names[j], names[i])}: ${Number.isNaN(value) ? blank : format(value)}`,
    ),
  );
  const ticks = (pixels) => {
    const every = Math.ceil(size / Math.max(2, (pixels - 130 * look.scale) / (19 * look.scale)));
    const tickvals = names.map((_, k) => k).filter((k) => k % every === 0);
    return {
      tickvals,
      ticktext: tickvals.map((k) => tickNames[k * block]),
      showgrid: false,
      zeroline: false,
      tickfont: { size: 10.5 * look.scale },
    };
  };
  const colorbar = {
    thickness: 8 * look.scale,
    outlinewidth: 0,
    xpad: 4,
    title: { text: unit, side: "right" },
  };
  const gap = size <= 40 ? 1 : 0;
  return {
    data: [
      {
        type: "heatmap",
        z,
        text,
        hoverinfo: "text",
        hoverongaps: true,
        colorscale: colourscale,
        zmin: range[0],
        zmax: range[1],
        xgap: gap,
        ygap: gap,
        colorbar,
      },
    ],
    layout: {
      xaxis: axis(columns, ticks(width)),
      yaxis: axis(rows, { ...ticks(height + 50), range: [size - 0.5, -0.5] }),
      hovermode: "closest",
    },
  };
}

export const largestOf = (values) =>
  values.reduce((most, value) => (Math.abs(value) > most ? Math.abs(value) : most), 0);

export const blockNote = ({ block }) =>
  block > 1 ? ` Each cell shows the largest of ${block} × ${block} entries.` : "";
