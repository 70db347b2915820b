// Which transitions matter most: the slope of the aim as each is raised, as a heat map.
import { amount, signed, unit } from "../../core/format.js";
import { settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { chart } from "../../figures/chart.js";
import { heatMap, largestOf } from "../../figures/heat-map.js";
import { leftOutNote } from "../../figures/states.js";
import { conditionsOf } from "./curves.js";
import { editedLinks } from "./edits.js";
import { gainUnit, inGainUnit } from "./gains.js";
import { toggleLock } from "./locks.js";

/** @typedef {Answers.PlanAnswer} Plan */

// Slopes are shown for this much added probability.
const NUDGE = 0.01;

/**
 * The advice, which the server takes from the whole matrix and not from the states drawn.
 * @type {(plan: Plan, best: Answers.BestTransition | null) => string}
 */
function advice(plan, best) {
  if (!best) return "Raising no single transition helps at first.";
  const gain = `${amount(inGainUnit(plan, NUDGE * best.slope), 3)} ${gainUnit(plan)} for each ${NUDGE}`;
  return `${best.weight ? "Raising" : "Opening"} ${best.origin} → ${best.destination} helps most: ${gain}.`;
}

/**
 * @param {Plan} plan
 * @param {Answers.InfluenceMap} influence
 */
export function drawInfluence(plan, influence) {
  const { states, best } = influence;
  chart("influence", [influence, unit(), settings.order], (/** @type {any} */ figure) => {
    const values = influence.map.values.map((slope) => inGainUnit(plan, NUDGE * slope));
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
        `${signed(value, 4)} ${gainUnit(plan)} for each ${NUDGE} added`,
      unit: `Gain for +${NUDGE} (${gainUnit(plan)})`,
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
    const click = ({ customdata }) => toggleLock(plan, ...customdata.map((k) => states.index[k]));
    return {
      conditions: conditionsOf(plan),
      data,
      layout: { ...layout, shapes },
      summary: summary.filter(Boolean).join(" "),
      on: { click },
    };
  });
}
