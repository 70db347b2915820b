// Everywhere that one state may lead, or may have come from.
import { count, percent } from "../../core/format.js";
import { look, translucent } from "../../core/theme.js";
import { asText, axis, chart, scaled } from "../../figures/chart.js";
import { shortNames } from "../../figures/names.js";
import { rate } from "./verdict.js";

// Sizes in pixels at the usual scale.
const [LETTER, LINE, MARGINS] = [7, 14, 55];
// Past this many bars the ranks go on a logarithmic axis, which keeps the first ones wide.
const EVEN_BARS = 12;

/**
 * Names beside the tops of the tallest bars. The bars fall to the right, which leaves room there.
 * @param {string[]} names
 * @param {number[]} heights
 * @param {number} gap The height of a line of text, in the bars' unit.
 * @param {(rank: number) => number} along Where a rank lies on the axis.
 */
function barNames(names, heights, gap, along) {
  const labels = [];
  let ceiling = Infinity;
  for (const [k, name] of names.entries()) {
    const y = Math.min(heights[k] + gap / 2, ceiling);
    if (y < (heights[k + 1] ?? 0) + gap / 2) break;
    const place = { x: along(k + 1.45), y, xanchor: "left", showarrow: false };
    labels.push({ ...place, text: asText(name), font: { color: look.ink, size: 11 * look.scale } });
    ceiling = y - gap;
  }
  return labels;
}

/** @param {Answers.DistributionAnswer} found */
function summary({ names, chances, possible, left_out: leftOut }) {
  if (!possible) return "No run is here at this t, so there is nothing to guess.";
  const [best] = shortNames(names.slice(0, 1), 40);
  const others = possible > 1 ? `, of ${count(possible, "possible state")}` : ", the only possible state";
  const rest = possible > names.length ? ` The ${names.length} drawn leave out ${rate(leftOut, 1)}.` : "";
  return `Likeliest: ${best}, ${percent(chances[0])}${others}.${rest}`;
}

/** @param {Answers.DistributionAnswer} found */
export function drawDistribution(found) {
  const { goal, t, names, states } = found;
  chart("distribution", [found], (/** @type {{width: number, height: number}} */ { width, height }) => {
    const [room, tall] = [width, height].map((pixels) => pixels / look.scale - MARGINS);
    const heights = scaled(found.chances, 100);
    // Where names fit under the bars the states keep their own order, which often means something.
    const ranked = names.map((_, k) => k);
    const inOrder = [...ranked].sort((a, b) => states[a] - states[b]);
    const lengths = inOrder.map((k) => names[k].length);
    const letters = Math.max(0, ...lengths.map((length, k) => (length + (lengths[k + 1] ?? 0)) / 2));
    const thinned = Math.ceil((names.length * (letters * LETTER + 4)) / room);
    const named = thinned <= 1 || (names.length <= 40 && letters <= 2);
    const order = named ? inOrder : ranked;
    const top = 1.15 * (heights[0] || 100);
    const places = order.map((_, k) => k + 1);
    const hidden = goal === "prediction" ? "End" : "Start";
    const ticks = places.filter((_, k) => k % thinned === 0);
    const along = names.length > EVEN_BARS ? Math.log10 : Number;
    const xaxis = named
      ? axis(`${hidden} state`, { tickvals: ticks, ticktext: ticks.map((k) => asText(names[order[k - 1]])) })
      : axis(`${hidden} states, likeliest first (rank)`, {
          range: [0.5, Math.max(names.length + 0.6, 8)].map(along),
          ...(along === Number
            ? { tickvals: places }
            : { type: "log", tickvals: [1, 2, 5, 10, 20, 50, 100, 200, 500] }),
        });
    const [seen] = shortNames([/^[\d.]+$/.test(found.name) ? `state ${found.name}` : found.name], 24);
    const labelled = named ? [] : shortNames(names.slice(0, 6), Math.floor((0.6 * room) / LETTER));
    return {
      title: `${count(t, "step")} ${goal === "prediction" ? "after" : "before"} ${seen}`,
      data: [
        {
          type: "bar",
          x: places,
          y: order.map((k) => heights[k]),
          customdata: order.map((k) => asText(names[k])),
          marker: { color: order.map((k) => (k ? translucent(look[goal], 0.5) : look[goal])) },
          hovertemplate: "%{customdata}: %{y:.3g}%<extra></extra>",
        },
      ],
      layout: {
        xaxis: { ...xaxis, tickangle: 0, showgrid: false },
        yaxis: axis("Chance (%)", { range: [0, top] }),
        annotations: barNames(labelled, heights, (top * LINE) / Math.max(tall, LINE), along),
        bargap: 0.1,
        hovermode: "x",
      },
      summary: summary(found),
      table: () => ({ state: names, chance: found.chances }),
    };
  });
}
