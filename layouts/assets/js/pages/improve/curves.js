// The curves that put a plan's gain in context: against what is spent on it, and at other horizons.
import { timeAxis, timeInWords } from "../../chain/time.js";
import { amount, count, percent, unit } from "../../core/format.js";
import { look } from "../../core/theme.js";
import {
  axis,
  chart,
  dot,
  goalLine,
  line,
  paddedRange,
  scaled,
  thinLine,
  upright,
} from "../../figures/chart.js";
import { aimsAtLift, costText, gainName, gainUnit, inGainUnit, rateUnit, showsExtras } from "./gains.js";

/** @typedef {Answers.PlanAnswer} Plan */

// What a budget limits, on an axis and in a table.
const COSTS = {
  l2: ["L² distance", "l2_distance"],
  priced: ["priced distance", "priced_distance"],
  relative: ["nats", "relative_cost_nats"],
};

/**
 * What a figure shows, for its download and for print.
 * @param {Plan} plan
 */
export function conditionsOf(plan) {
  const { t, goal, aim, target, limit, count: edits, allowance, priced } = plan.question;
  const allowed =
    limit === "edits"
      ? `${count(edits, "edit")} of at most ${allowance}${rateUnit(plan)}`
      : `${priced ? "priced " : ""}budget ${costText(plan, allowance)}${plan.outcome.schedule ? ", as a schedule" : ""}`;
  const time = plan.chain.continuous ? timeInWords(plan.chain, t) : t;
  return `t = ${time}, ${goal} made ${aim}, judged by ${target}, ${limit === "own" ? "changes as given" : allowed}`;
}

/**
 * Edits are set against as many edits by the paper's rule, and a budget against the paper's walk.
 * @param {Plan} plan
 */
function comparison(plan) {
  const { question, curve } = plan;
  const [costName, costColumn] = COSTS[question.priced ? "priced" : question.cost];
  if (question.limit === "budget") {
    return {
      title: "Gain against budget",
      x: Array.from(curve.distances),
      xaxis: axis(`Budget (${costName}${rateUnit(plan)})`, { hoverformat: ".3~g" }),
      costColumn,
      spent: ` within ${costText(plan, curve.distances[curve.chosen])}`,
      rival: "The paper's walk",
      rivalColumn: "walk_gain",
    };
  }
  return {
    title: "Gain by edit",
    costColumn,
    x: Array.from(curve.gains, (_, k) => k),
    xaxis: axis("Edits (count)", { dtick: Math.ceil(curve.gains.length / 11) }),
    spent: "",
    rival: "The paper's rule",
    rivalColumn: "paper_rule_gain",
  };
}

/**
 * @param {Plan} plan
 * @param {Answers.ExpectedGainAnswer | null} expected
 */
export function drawGain(plan, expected) {
  const { curve, question } = plan;
  const { goal, target } = question;
  chart("gain", [plan, expected, unit(), showsExtras(plan)], () => {
    const { title, x, xaxis, spent, rival, rivalColumn, costColumn } = comparison(plan);
    /** @type {(gains: ArrayLike<number>) => number[]} */
    const shown = (gains) => Array.from(gains, (gain) => inGainUnit(plan, gain));
    const [ours, papers] = [curve.gains, curve.paper_gains].map(shown);
    const searched = question.limit !== "own";
    const compared = searched && showsExtras(plan);
    const fixed = curve.fixed_gains && shown(curve.fixed_gains);
    // Only success holds the blind guess's gain, and only the blind guess of the end can move.
    const blind = searched && target === "success" && goal === "prediction" ? shown(curve.blind_gains) : null;
    const range = expected ? shown([expected.gain, ...expected.interval]) : [];
    const marker = { size: 5 * look.scale };
    const marked = { mode: "lines+markers", marker };
    const data = [
      line(fixed ? "Schedule" : searched ? "This search" : "Your changes", x, ours, goalLine(goal), marked),
      ...(fixed ? [line("One change", x, fixed, { ...goalLine(goal, 1.5), color: look.ink }, marked)] : []),
      ...(compared ? [line(rival, x, papers, thinLine(look.muted), marked)] : []),
    ];
    if (blind) data.push(line("Blind guess", x, blind, thinLine(look[goal])));
    if (expected) {
      const [mean, low, high] = range;
      const bars = {
        array: [high - mean],
        arrayminus: [mean - low],
        color: look.ink,
        thickness: look.stroke,
      };
      const diamond = { size: 8 * look.scale, symbol: "diamond", color: look.ink };
      const style = { mode: "markers", marker: diamond, error_y: { type: "data", ...bars } };
      data.push(line("Expected (95%)", [x[curve.chosen]], [mean], {}, style));
    }
    return {
      title,
      data,
      layout: {
        xaxis: { ...xaxis, range: paddedRange([[0, x.at(-1) || 1]], 0.04) },
        yaxis: axis(`${gainName(plan)} (${gainUnit(plan)})`, {
          range: paddedRange([ours, compared ? papers : [], blind ?? [], range]),
          hoverformat: ".3~g",
        }),
        shapes: [dot(x[curve.chosen], ours[curve.chosen], look[goal])],
      },
      summary: `${gainName(plan)}${spent}: ${amount(ours[curve.chosen])} ${gainUnit(plan)}.${compared ? ` ${rival}: ${amount(papers[curve.chosen])}.` : ""}`,
      table: () => ({
        ...(question.limit !== "budget" && { edits: x }),
        ...(searched && { [costColumn]: curve.distances }),
        [`gain_${gainUnit(plan)}`]: ours,
        ...(fixed && { [`fixed_gain_${gainUnit(plan)}`]: fixed }),
        ...(compared && { [`${rivalColumn}_${gainUnit(plan)}`]: papers }),
        ...(searched && { blind_gain_points: scaled(curve.blind_gains, 100) }),
      }),
    };
  });
}

/**
 * @param {Plan} plan
 * @param {Answers.Horizons} horizons
 */
function horizonsSummary(plan, { t: steps, before, after, blind_before, blind_after, sampled }) {
  const lift = aimsAtLift(plan);
  const sign = plan.question.aim === "easier" ? 1 : -1;
  const helped = steps.filter(
    (_, k) => sign * (after[k] - before[k] - (lift ? blind_after[k] - blind_before[k] : 0)) > 1e-9,
  );
  const last = steps.length - 1;
  return [
    `The change helps ${lift ? "the lift " : ""}at ${helped.length} of the ${count(steps.length, "horizon")} shown.`,
    `At ${timeInWords(plan.chain, steps[last])}: ${percent(before[last])} before, ${percent(after[last])} after.`,
    ...(plan.outcome.schedule ? ["The schedule is cut short, or begins again."] : []),
    ...(sampled ? ["Some points are sampled, so small differences may be chance."] : []),
  ].join(" ");
}

/**
 * @param {Plan} plan
 * @param {Answers.Horizons} horizons
 */
export function drawHorizons(plan, horizons) {
  const { goal, t } = plan.question;
  const { before, after, blind_before, blind_after } = horizons;
  chart("horizons", [horizons], () => {
    const steps = Array.from(horizons.t);
    const logarithmic = !plan.chain.continuous && steps.length < Math.max(...steps);
    const label = {
      text: ` t = ${t}`,
      textposition: "start",
      textangle: 0,
      xanchor: "left",
      yanchor: "bottom",
    };
    return {
      conditions: conditionsOf(plan),
      data: [
        line("After", steps, scaled(after, 100), goalLine(goal)),
        line("Before", steps, scaled(before, 100), { color: look.muted, width: 1.5 * look.stroke }),
        line("Blind, after", steps, scaled(blind_after, 100), thinLine(look[goal])),
        line("Blind, before", steps, scaled(blind_before, 100), thinLine(look.muted)),
      ],
      layout: {
        xaxis: axis(
          timeAxis(plan.chain),
          logarithmic ? { type: "log", dtick: "D2", minorloglabels: "complete" } : {},
        ),
        yaxis: axis("Right (%)", { rangemode: "tozero", hoverformat: ".2f" }),
        shapes: [{ ...upright(t), label }],
      },
      summary: horizonsSummary(plan, horizons),
      table: () => ({ t: steps, success_before: before, success_after: after, blind_before, blind_after }),
    };
  });
}
