// The potential u(x), with the change of success against λ as an inset.
import { nearestIndex } from "../../core/controls.js";
import { fill } from "../../core/dom.js";
import { offerTable } from "../../core/downloads.js";
import { fixed, points, titled } from "../../core/format.js";
import { look } from "../../core/theme.js";
import { ghostLine, shownGhosts } from "../../explore/pins.js";
import { axis, chart, dot, goalLine, line, paddedRange, scaled } from "../../figures/chart.js";
import { inset } from "../../figures/inset.js";
import { NAMES, nameIn, rivalLine } from "./contest.js";
import { axisTitles } from "./wording.js";

const IN_INSET = {
  xaxis: "x2",
  yaxis: "y2",
  showlegend: false,
  hovertemplate: "λ = %{x:.2f}: %{y:+.2f} points<extra></extra>",
};

/** The two ends of the values, rounded inward. Plotly would find room for 0 alone on so short an axis. */
function endTicks(series) {
  const [low, high] = paddedRange(series, 0.1);
  const step = 10 ** Math.floor(Math.log10((high - low) / 2.5));
  return [Math.ceil(low / step), Math.floor(high / step)].map((count) =>
    Number((count * step).toPrecision(2)),
  );
}

/** `curves` are `{name, style, field, lam, gain}`, with the gain as a share. */
function withInset(x, curves, figure, { compact = false, gained = "Gain", well = "harmonic", ghosts = [], scaledTo = [...curves, ...ghosts] } = {}) {
  const box = inset(
    x,
    scaledTo.map(({ field }) => field),
    figure,
    compact ? [0.27, 0.3] : [0.3, 0.27],
    [(compact ? 46 : 50) * look.scale, 36 * look.scale],
  );
  const title = (text) => ({ text, font: { size: 10.5 * look.scale }, standoff: 2 });
  const gains = curves.map(({ gain }) => scaled(gain, 100));
  const spanned = scaledTo.map(({ gain }) => scaled(gain, 100));
  const longest = curves.reduce((most, curve) => (curve.lam.length > most.length ? curve.lam : most), []);
  return {
    data: [
      ...curves.flatMap(({ name, style, field, lam }, k) => [
        line(name, x, field, style, { hovertemplate: "u(%{x:.2f}) = %{y:.3f}<extra></extra>" }),
        line(name, lam, gains[k], style, IN_INSET),
      ]),
      ...ghosts.flatMap(({ ghost, goal, lam, gain }) => [
        ghostLine(ghost, goal, ghost.answer.x, ghost.answer.field, { showlegend: true }, x),
        ghostLine(ghost, goal, lam, scaled(gain, 100), IN_INSET),
      ]),
    ],
    layout: {
      xaxis: axis(axisTitles(well).position, {
        range: [x[0], x.at(-1)],
        showgrid: false,
        zeroline: false,
      }),
      yaxis: axis("u(x)", { range: box.range, showgrid: false }),
      xaxis2: {
        ...box.xaxis2,
        title: title(compact ? "λ" : "Strength λ"),
        range: paddedRange([longest], 0.04),
        ...(compact ? { tickvals: [-1, 0, 1], ticks: "outside", ticklen: 2 } : { nticks: 5 }),
        tickangle: 0,
      },
      yaxis2: {
        ...box.yaxis2,
        title: title(compact ? "Points" : `${gained} (points)`),
        range: paddedRange([...spanned, [-1e-3, 1e-3]], 0.12),
        ...(compact ? { tickvals: endTicks(spanned), ticks: "outside", ticklen: 2 } : { nticks: 5 }),
      },
      hovermode: "closest",
      showlegend: !compact || curves.length > 1,
    },
    table: () => Object.fromEntries([["x", x], ...curves.map((c) => [`u: ${c.column ?? c.name}`, c.field])]),
  };
}

/** The change of success from λ = 0, or of lift. */
function gainOf(stops, lam, goal, lift) {
  const values = stops[`${goal}_success`].map((value, k) => value - lift * stops[`blind_${goal}_success`][k]);
  return values.map((value) => value - values[lam.indexOf(0)]);
}

/** Its `field` is at the positions `x`, for placing the inset. */
function pinnedCurve(ghost, x, lift) {
  const { x: own, field, stops, question: { goal } } = ghost.answer;
  const near = Array.from(x, (position) => field[nearestIndex(own, position)]);
  return { ghost, goal, field: near, lam: stops.lam, gain: gainOf(stops, stops.lam, goal, lift) };
}

/** `other` is the other extremal potential, and `rivals` are those that the best one is set beside. */
export function drawPotential(result, other, rivals, place, moveTo) {
  const { goal, shape, target, well } = result.question;
  const lift = shape === "best" && target === "lift";
  const change = (name) => place[name] - result.stops[name][result.zero];
  const gain = change(`${goal}_success`) - lift * change(`blind_${goal}_success`);
  const build = (figure) => {
    const named = (kind, remark = "") => ({ name: nameIn(well, kind) + remark, column: NAMES[kind] + remark });
    const curve = (each, style) => ({
      ...named(shape === "best" ? shape : each.question.prior, each.no_field ? ": none exists" : ""),
      style,
      field: each.field,
      lam: each.stops.lam,
      gain: gainOf(each.stops, each.stops.lam, goal, lift),
    });
    const extremal = (rivals?.rivals ?? []).filter(({ kind }) => kind !== "best");
    const curves = [
      curve(result, goalLine(goal)),
      ...(other ? [curve(other, rivalLine("held"))] : []),
      ...extremal.map(({ kind, field, lam, stops }) => ({
        ...named(kind),
        style: rivalLine(kind),
        field,
        lam,
        gain: gainOf(stops, lam, goal, lift),
      })),
    ];
    return {
      ...withInset(result.x, curves, figure, { gained: lift ? "Lift" : "Gain", well, ghosts: shownGhosts().map((ghost) => pinnedCurve(ghost, result.x, lift)) }),
      title:
        shape === "best"
          ? `The best potential found for ${target}`
          : "The extremal potential, and its effect",
      on: { click: ({ x, data }) => data.xaxis === "x2" && moveTo(x) },
    };
  };
  const draw = () => ({
    shapes: [dot(place.lam, 100 * gain, look.ink, { xref: "x2", yref: "y2" })],
    summary:
      result.no_field ||
      `u is deepest at x = ${fixed(result.x[result.field.indexOf(Math.min(...result.field))], 1)}. Added with strength λ = ${fixed(place.lam, 2)}, it changes ${goal} ${lift ? "lift" : "success"} by ${points(gain, 2)} (inset).`,
  });
  chart("potential", [result, other, rivals, shownGhosts()], build, { inputs: [place.lam, gain], draw });
}

function galleryNote({ prior, panels }) {
  const pairs = panels.filter(({ overlap }) => overlap !== null);
  const overlaps = pairs
    .map(({ t, overlap }) => `${fixed(overlap, overlap > 0.99 ? 3 : 2)} at t = ${t}`)
    .join(", ");
  const warming = `On warming the paper draws one potential for both goals, but each goal has its own: their overlap, 1 for equal shapes, is ${overlaps}.`;
  return prior === "held"
    ? `By the paper's method, with the prior held fixed. ${warming} A cold start is also where a field moves the prior most, so leaving that out can point the wrong way: at t = 1, retrodiction gets worse.`
    : `With the prior following the levels; More settings has the paper's method. ${warming}`;
}

export function drawGallery(gallery) {
  fill("gallery-note", galleryNote(gallery));
  const gains = ({ initial, final, t, curves }) =>
    curves.map(({ goal, gain }) => [`gain in points: ${goal}, ${initial} to ${final}, t = ${t}`, scaled(gain, 100)]);
  offerTable("insets", () => Object.fromEntries([["lambda", gallery.strengths], ...gallery.panels.flatMap(gains)]));
  gallery.panels.forEach(({ initial, final, t, x, curves }, k) => {
    const row = gallery.panels.filter((_, other) => Math.floor(other / 3) === Math.floor(k / 3));
    chart(`panel-${k}`, [gallery], (figure) => ({
      ...withInset(
        x,
        curves.map((curve) => ({
          ...curve,
          name: titled(curve.goal),
          style: goalLine(curve.goal, 1.5),
          lam: gallery.strengths,
        })),
        figure,
        { compact: true, scaledTo: row.flatMap((panel) => panel.curves) },
      ),
      title: `${initial > final ? "Cooling" : "Warming"}, ${curves.length > 1 ? "both goals" : curves[0].goal}, t\u00a0=\u00a0${t}`,
      conditions: `Temperature ${initial} to ${final}, prior ${gallery.prior}, λ from −1 to 1`,
      summary: `At λ = 1: ${curves.map(({ goal, gain }) => `${goal} ${points(gain.at(-1), 2)}`).join(", ")}.`,
    }));
  });
}
