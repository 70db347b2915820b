// Success against t: what the model says, what held-out cases show, and the simple guesses.
import { timeAxis } from "../../chain/time.js";
import { look, translucent } from "../../core/theme.js";
import { axis, chart, goalLine, line, thinLine, upright } from "../../figures/chart.js";

const STEP_TICKS = [1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000];
const LINEAR_UP_TO = 12;

/** @type {(share: number | undefined) => number | null} */
const inPercent = (share) => (share === undefined ? null : 100 * share);

/** @type {(points: Answers.HorizonPoint[], goal: string) => object[]} */
function traces(points, goal) {
  const checked = points.filter((point) => point.held_out);
  const judged = checked.length ? checked : points;
  /** @type {(from: Answers.HorizonPoint[], value: (point: Answers.HorizonPoint) => number | undefined) => [number[], (number | null)[]]} */
  const series = (from, value) => [
    from.map((point) => point.t),
    from.map((point) => inPercent(value(point))),
  ];
  /** @type {(from: Answers.HorizonPoint[], ends: (point: Answers.HorizonPoint) => number[] | undefined) => object[]} */
  const band = (from, ends) =>
    [0, 1].map((end) =>
      line(
        "",
        ...series(from, (point) => ends(point)?.[end]),
        { width: 0 },
        {
          showlegend: false,
          hoverinfo: "skip",
          ...(end && { fill: "tonexty", fillcolor: translucent(look[goal], 0.18) }),
        },
      ),
    );
  const marked = { mode: "lines+markers", marker: { size: 4 * look.stroke, color: look[goal] } };
  const model = series(points, (point) => point.model.success);
  const leading = checked.length
    ? [
        ...band(checked, (point) => point.held_out?.interval),
        line("Model", ...model, { color: look.ink, width: 1.1 * look.stroke }, { legendrank: 1001 }),
        line("Held out", ...series(checked, (point) => point.held_out?.success), goalLine(goal), marked),
      ]
    : [
        ...band(points, ({ model: { success, error } }) => [success - 2 * error, success + 2 * error]),
        line("Best guess", ...model, goalLine(goal), marked),
      ];
  const stays = { color: look.raised, width: 1.25 * look.stroke, dash: "dashdot" };
  return [
    ...leading,
    line("Blind", ...series(judged, (point) => (point.held_out ?? point.model).blind), thinLine(look.muted)),
    line("Stays", ...series(judged, (point) => (point.held_out ?? point.model).stay), stays),
  ];
}

/** @param {Answers.HorizonPoint[]} points */
function columns(points) {
  /** @type {(value: (point: Answers.HorizonPoint) => number | undefined) => (number | undefined)[]} */
  const column = (value) => points.map(value);
  return {
    t: column((point) => point.t),
    model_success: column((point) => point.model.success),
    ...(points.some((point) => point.model.samples) && { model_error: column((point) => point.model.error) }),
    model_blind: column((point) => point.model.blind),
    model_stay: column((point) => point.model.stay),
    ...(points.some((point) => point.held_out) && {
      held_out_success: column((point) => point.held_out?.success),
      held_out_low: column((point) => point.held_out?.interval[0]),
      held_out_high: column((point) => point.held_out?.interval[1]),
      held_out_blind: column((point) => point.held_out?.blind),
      held_out_stay: column((point) => point.held_out?.stay),
    }),
  };
}

/**
 * @param {string} id
 * @param {Answers.HorizonsAnswer} horizons
 * @param {Answers.AnalysisAnswer} analysis Its t is marked.
 */
export function drawHorizon(id, horizons, analysis) {
  chart(id, [horizons, analysis], () => {
    const { goal, points } = horizons;
    const last = Math.max(points[points.length - 1].t, analysis.t);
    const ticks = analysis.chain.continuous ? { dtick: 1 } : { tickvals: STEP_TICKS };
    const scale =
      analysis.chain.continuous || last > LINEAR_UP_TO
        ? { type: "log", ...ticks, range: [Math.log10(points[0].t) - 0.03, Math.log10(last) + 0.03] }
        : { dtick: 1, range: [0.8, last + 0.2] };
    const here = 100 * (analysis.check ?? analysis.model).success;
    const dot = { size: 10 * look.stroke, color: look[goal], line: { color: look.surface, width: 1.5 } };
    const marker = line(
      "",
      [analysis.t],
      [here],
      {},
      { mode: "markers", marker: dot, showlegend: false, hoverinfo: "skip" },
    );
    const sampledFrom = points.find((point) => point.model.samples)?.t;
    const notes = [
      horizons.verdict || "Further steps are being worked out.",
      sampledFrom && `Sampled from t = ${sampledFrom} on.`,
      horizons.too_costly && "Longer spans cost too much at this size.",
    ];
    return {
      title: goal === "prediction" ? "Success, looking ahead" : "Success, looking back",
      data: [...traces(points, goal), ...(goal === analysis.goal ? [marker] : [])],
      layout: {
        xaxis: axis(timeAxis(analysis.chain), scale),
        yaxis: axis("Right (%)", { rangemode: "tozero", hoverformat: ".1f" }),
        legend: { traceorder: "normal" },
        shapes: [{ ...upright(analysis.t), line: { color: look.edge, width: look.stroke }, layer: "below" }],
      },
      summary: notes.filter(Boolean).join(" "),
      table: () => columns(points),
    };
  });
}
