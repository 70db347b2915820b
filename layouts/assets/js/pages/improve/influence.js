// Which transitions matter most: the slope of the aim as each is raised, as a heat map.
import { amount, signed, unit } from "../../core/format.js";
import { settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { chart } from "../../figures/chart.js";
import { heatMap, largestOf } from "../../figures/heat-map.js";
import { leftOutNote } from "../../figures/states.js";
import { conditionsOf } from "./curves.js";
import { editedLinks } from "./edits.js";
import { gainUnit, inGainUnit, rateUnit } from "./gains.js";
import { click as mark } from "./marks.js";

/** @typedef {Answers.PlanAnswer} Plan */

/**
 * Slopes are shown for this much added: 0.01, or for rates a power of ten about as far below the largest.
 * @param {Plan} plan
 */
const nudgeOf = (plan) => Number(`1e${Math.floor(Math.log10(plan.frames.before.scale || 1)) - 2}`);

/**
 * The advice, which the server takes from the whole matrix and not from the states drawn.
 * @type {(plan: Plan, best: Answers.BestTransition | null) => string}
 */
function advice(plan, best) {
  if (!best) return "Raising no single transition helps at first.";
  const nudge = nudgeOf(plan);
  const gain = `${amount(inGainUnit(plan, nudge * best.slope), 3)} ${gainUnit(plan)} for each ${nudge}${rateUnit(plan)}`;
  return `${best.weight ? "Raising" : "Opening"} ${best.origin} → ${best.destination} helps most: ${gain}.`;
}

/**
 * @param {Plan} plan
 * @param {Answers.InfluenceMap} influence
 */
export function drawInfluence(plan, influence) {
  const { states, best } = influence;
  const nudge = nudgeOf(plan);
  chart("influence", [influence, unit(), settings.order], (/** @type {any} */ figure) => {
    const values = influence.map.values.map((slope) => inGainUnit(plan, nudge * slope));
    const largest = largestOf(values) || 1;
    const edited = editedLinks(plan, states);
    const style = {
      named: [...new Set(edited.flat())],
      rows: "From (state)",
      columns: "To (state)",
      hover: (/** @type {string} */ from, /** @type {string} */ to) => `${from} → ${to}`,
      blank: "cannot change",
      colourscale: [
        [0, look.lowered],
        [0.5, look.sunken],
        [1, look.raised],
      ],
      range: [-largest, largest],
      format: (/** @type {number} */ value) =>
        `${signed(value, 4)} ${gainUnit(plan)} for each ${nudge}${rateUnit(plan)} added`,
      unit: `Gain for +${nudge}${rateUnit(plan)} (${gainUnit(plan)})`,
    };
    const { data, layout, cellAt } = heatMap({ ...influence.map, values }, states, style, figure);
    const shapes = edited.map(([row, column]) => {
      const { x, y } = cellAt(row, column);
      const line = { color: look.ink, width: 1.5 };
      return { type: "rect", x0: x - 0.5, x1: x + 0.5, y0: y - 0.5, y1: y + 0.5, line };
    });
    const summary = [
      advice(plan, best),
      "Green helps, pink hurts, and blank cannot change.",
      `This holds for tiny changes; a whole edit${shapes.length ? " (outlined)" : ""} can change the best guess and gain all the same.`,
      leftOutNote(states),
    ];
    /** @type {(point: {customdata: number[]}) => void} */
    const click = ({ customdata }) => mark(plan, ...customdata.map((k) => states.index[k]));
    return {
      conditions: conditionsOf(plan),
      data,
      layout: { ...layout, shapes },
      summary: summary.filter(Boolean).join(" "),
      on: { click },
    };
  });
}
