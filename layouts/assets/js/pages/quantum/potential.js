// The extremal potential u(x), with the change of success against λ as an inset.
import { fill } from "../../core/dom.js";
import { fixed, points, titled } from "../../core/format.js";
import { look } from "../../core/theme.js";
import { axis, chart, dot, goalLine, line, paddedRange, scaled } from "../../figures/chart.js";
import { inset } from "../../figures/inset.js";

const NAMES = { follows: "Complete (prior follows)", held: "Published (prior held)" };
const IN_INSET = {
  xaxis: "x2",
  yaxis: "y2",
  showlegend: false,
  hovertemplate: "λ = %{x:.2f}: %{y:+.2f} points<extra></extra>",
};

/** `curves` are `{name, style, field, lam, gain}`, with the gain as a share. */
function withInset(x, curves, figure, { compact = false } = {}) {
  const box = inset(
    x,
    curves.map(({ field }) => field),
    figure,
    compact ? [0.27, 0.3] : [0.3, 0.27],
    [(compact ? 40 : 50) * look.scale, 36 * look.scale],
  );
  const title = (text) => ({ text, font: { size: 10.5 * look.scale }, standoff: 2 });
  const gains = curves.map(({ gain }) => scaled(gain, 100));
  const longest = curves.reduce((most, curve) => (curve.lam.length > most.length ? curve.lam : most), []);
  return {
    data: curves.flatMap(({ name, style, field, lam }, k) => [
      line(name, x, field, style, { hovertemplate: "u(%{x:.2f}) = %{y:.3f}<extra></extra>" }),
      line(name, lam, gains[k], style, IN_INSET),
    ]),
    layout: {
      xaxis: axis("Position x (oscillator lengths)", {
        range: [x[0], x.at(-1)],
        showgrid: false,
        zeroline: false,
      }),
      yaxis: axis("u(x) (ħω)", { range: box.range, showgrid: false }),
      xaxis2: {
        ...box.xaxis2,
        title: title(compact ? "λ" : "Strength λ"),
        range: paddedRange([longest], 0.04),
        nticks: compact ? 3 : 5,
        tickangle: 0,
      },
      yaxis2: {
        ...box.yaxis2,
        title: title(compact ? "Points" : "Gain (points)"),
        range: paddedRange([...gains, [-1e-3, 1e-3]], 0.12),
        nticks: compact ? 3 : 5,
      },
      hovermode: "closest",
      showlegend: !compact || curves.length > 1,
    },
    table: () =>
      Object.fromEntries([
        ["x", x],
        ...curves.map((c) => [`u: ${c.name}`, c.field]),
        ["lambda", longest],
        ...curves.map((c, k) => [`gain in points: ${c.name}`, gains[k]]),
      ]),
  };
}

function gainOf({ stops, zero, question: { goal } }) {
  const success = stops[`${goal}_success`];
  return success.map((value) => value - success[zero]);
}

export function drawPotential(result, other, place, moveTo) {
  const { goal } = result.question;
  const gain = place[`${goal}_success`] - result.stops[`${goal}_success`][result.zero];
  const build = (figure) => {
    const curve = (each, style) => ({
      name: NAMES[each.question.prior] + (each.no_field ? ": none exists" : ""),
      style,
      field: each.field,
      lam: each.stops.lam,
      gain: gainOf(each),
    });
    const curves = [
      curve(result, goalLine(goal)),
      ...(other ? [curve(other, { color: look.muted, width: 1.5 * look.stroke, dash: "dot" })] : []),
    ];
    return {
      ...withInset(result.x, curves, figure),
      on: { click: ({ x, data }) => data.xaxis === "x2" && moveTo(x) },
    };
  };
  const draw = () => ({
    shapes: [dot(place.lam, 100 * gain, look.ink, { xref: "x2", yref: "y2" })],
    summary:
      result.no_field ||
      `u is deepest at x = ${fixed(result.x[result.field.indexOf(Math.min(...result.field))], 1)}. Added with strength λ = ${fixed(place.lam, 2)}, it changes ${goal} success by ${points(gain, 2)} (inset).`,
  });
  chart("potential", [result, other], build, { inputs: [place.lam, gain], draw });
}

export function drawGallery(gallery) {
  fill(
    "gallery-note",
    gallery.prior === "held"
      ? "As published, with the prior held fixed."
      : "With the prior following the levels. More settings has the published version.",
  );
  gallery.panels.forEach(({ initial, final, t, x, curves }, k) => {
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
        { compact: true },
      ),
      title: `${initial > final ? "Cooling" : "Warming"}, t = ${t}`,
      summary: `At λ = 1: ${curves.map(({ goal, gain }) => `${goal} ${points(gain.at(-1), 2)}`).join(", ")}.`,
    }));
  });
}
