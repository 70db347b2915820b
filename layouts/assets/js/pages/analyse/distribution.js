// Everywhere that one state may lead, or may have come from.
import { timeInWords } from "../../chain/time.js";
import { count, percent } from "../../core/format.js";
import { look, translucent } from "../../core/theme.js";
import { asText, axis, chart, scaled } from "../../figures/chart.js";
import { shortNames } from "../../figures/names.js";
import { rate } from "./words.js";

// Sizes in pixels at the usual scale.
const [LETTER, ROW, MARGINS] = [7, 18, 50];

/** @typedef {Answers.DistributionAnswer} Found */

/** @type {(goal: string) => string} */
const hiddenState = (goal) => (goal === "prediction" ? "End state" : "Start state");

/**
 * Upright bars in the states' own order, which often means something. Null if the names do not fit.
 * @param {Found} found
 * @param {number} room
 */
function inOwnOrder({ goal, names, states, chances }, room) {
  const order = names.map((_, k) => k).sort((a, b) => states[a] - states[b]);
  const lengths = order.map((k) => names[k].length);
  const letters = Math.max(0, ...lengths.map((length, k) => (length + (lengths[k + 1] ?? 0)) / 2));
  const every = Math.ceil((names.length * (letters * LETTER + 4)) / room);
  if (every > 1 && (names.length > 40 || letters > 2)) return null;
  const ticks = order.map((_, place) => place).filter((place) => place % every === 0);
  const ticktext = ticks.map((place) => asText(names[order[place]]));
  return {
    bars: {
      y: order.map((k) => 100 * chances[k]),
      customdata: order.map((k) => asText(names[k])),
      marker: { color: order.map((k) => (k ? translucent(look[goal], 0.5) : look[goal])) },
      hovertemplate: "%{customdata}: %{y:.3g}%<extra></extra>",
    },
    layout: {
      xaxis: axis(hiddenState(goal), { tickvals: ticks, ticktext, tickangle: 0, showgrid: false }),
      yaxis: axis("Chance (%)", { rangemode: "tozero" }),
      hovermode: "x",
    },
  };
}

/**
 * A named row for each of the likeliest states, and a last one in which all the others lie end to end.
 * @param {Found} found
 * @param {number} room
 * @param {number} rows
 */
function ranked({ goal, names, chances, possible, left_out: leftOut }, room, rows) {
  const alone = possible <= rows ? possible : rows - 1;
  const lengths = [...scaled(chances.slice(0, possible), 100), ...(leftOut > 0 ? [100 * leftOut] : [])];
  let others = 0;
  const base = lengths.map((length, k) => (k < alone ? 0 : (others += length) - length));
  const labels = shortNames(names.slice(0, alone), Math.floor(room / LETTER));
  if (possible > alone) labels.push(`${count(possible - alone, "other state")}`);
  const font = { color: look.ink, size: 11 * look.scale };
  /** @type {(k: number) => string} */
  const colour = (k) =>
    k < alone ? translucent(look[goal], k ? 0.25 : 0.45) : translucent(look.muted, k % 2 ? 0.18 : 0.3);
  return {
    bars: {
      orientation: "h",
      x: lengths,
      y: lengths.map((_, k) => Math.min(k, alone)),
      base,
      customdata: lengths.map((length, k) => `${asText(names[k] ?? "The rest")}: ${rate(length / 100, 1)}`),
      marker: { color: lengths.map((_, k) => colour(k)) },
      hovertemplate: "%{customdata}<extra></extra>",
    },
    layout: {
      xaxis: axis("Chance (%)", { rangemode: "tozero" }),
      yaxis: axis(hiddenState(goal), {
        range: [Math.max(labels.length, 4) - 0.5, -0.5],
        showticklabels: false,
        showgrid: false,
        zeroline: false,
      }),
      annotations: labels.map((label, y) => ({
        text: asText(label),
        x: 0,
        y,
        xanchor: "left",
        showarrow: false,
        font,
      })),
      margin: { l: 24 * look.scale },
      hovermode: "closest",
    },
  };
}

/** @param {Found} found */
function summary({ names, chances, possible }) {
  if (!possible) return "No run is here at this t, so there is nothing to guess.";
  const others = possible > 1 ? `, of ${count(possible, "possible state")}` : ", the only possible state";
  return `Likeliest: ${shortNames(names.slice(0, 1), 40)[0]}, ${percent(chances[0])}${others}.`;
}

/**
 * @param {Found} found
 * @param {Answers.ChainDescription} chain
 */
export function drawDistribution(found, chain) {
  const { goal, t, name, names, chances, left_out: leftOut } = found;
  chart(
    "distribution",
    [found, chain.continuous, chain.time_unit],
    (/** @type {{width: number, height: number}} */ { width, height }) => {
      const [room, tall] = [width, height].map((pixels) => pixels / look.scale - MARGINS);
      const { bars, layout } =
        inOwnOrder(found, room) ?? ranked(found, room, Math.max(3, Math.floor(tall / ROW)));
      const [seen] = shortNames([/^[\d.]+$/.test(name) ? `state ${name}` : name], 24);
      return {
        title: `${timeInWords(chain, t)} ${goal === "prediction" ? "after" : "before"} ${seen}`,
        data: [{ type: "bar", ...bars }],
        layout: { ...layout, bargap: 0.12 },
        summary: summary(found),
        table: () =>
          leftOut > 0
            ? { state: [...names, "(all other states)"], chance: [...chances, leftOut] }
            : { state: names, chance: chances },
      };
    },
  );
}
