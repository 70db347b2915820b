// T, T^t and the posterior as heat maps.
import { amount, count } from "../../core/format.js";
import { settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { chart } from "../../figures/chart.js";
import { setEmpty, setWaiting } from "../../figures/figure.js";
import { heatMap, largestOf, shadesOf } from "../../figures/heat-map.js";
import { leftOutNote } from "../../figures/states.js";
import { conditions } from "./headline.js";
import { transitions } from "./transitions.js";

/** @type {WeakMap<Answers.Frame, Answers.TransitionMaps>} */
const known = new WeakMap();

/**
 * A small chain's maps are worked out here, so that dragging λ needs no request. Null for a large one.
 * @param {Answers.Frame} frame
 * @param {Answers.WalkAnswer} walk
 */
export function mapsOf(frame, { t, states: { prior } }) {
  if (frame.matrix && !known.has(frame)) {
    const { forward, backward } = transitions(frame.matrix, prior, t);
    /** @type {(values: ArrayLike<number>) => Answers.HeatMap} */
    const map = (values) => ({ values: Float32Array.from(values), size: prior.length });
    known.set(frame, { step: map(frame.matrix), forward: map(forward), backward: map(backward) });
  }
  return known.get(frame) ?? null;
}

/**
 * @param {string} steps
 * @returns {Record<keyof Answers.TransitionMaps, {colour: string, rows: string, columns: string,
 *   hover: (row: string, column: string) => string}>}
 */
const kinds = (steps) => ({
  step: {
    colour: "link",
    rows: "From (state)",
    columns: "To (state)",
    hover: (from, to) => `${from} → ${to}`,
  },
  forward: {
    colour: "prediction",
    rows: "Start (state)",
    columns: "End (state)",
    hover: (from, to) => `${from} → ${to} in ${steps}`,
  },
  backward: {
    colour: "retrodiction",
    rows: "End seen (state)",
    columns: "Start (state)",
    hover: (end, start) => `Seen at ${end}, began at ${start}`,
  },
});

/** @type {(map: Answers.HeatMap, largest: number, states: Answers.ShownStates) => string} */
function summary(map, largest, states) {
  const sentences = [
    `The largest chance ${states.kind === "all" ? "" : "between these states "}is ${amount(largest, 3)}.`,
    map.values.some(Number.isNaN) && "A blank row is a state that is never reached.",
    leftOutNote(states),
  ];
  return sentences.filter(Boolean).join(" ");
}

/** @param {import("./questions.js").View} view */
export function drawMaps({ walk, point, states, maps, mapsOffer }) {
  for (const [name, kind] of Object.entries(kinds(count(walk.t, "step")))) {
    /** @type {Answers.HeatMap | undefined} */
    const map = maps?.[name];
    setEmpty(`${name}-map`, mapsOffer);
    setWaiting(`${name}-map`, !map && !mapsOffer);
    if (!map) continue;
    chart(`${name}-map`, [map, settings.order], (/** @type {any} */ figure) => {
      const largest = largestOf(map.values);
      const style = {
        colourscale: shadesOf(look[kind.colour]),
        range: [0, largest],
        format: (/** @type {number} */ value) => amount(value, 3),
        unit: "Probability",
        blank: "never reached",
      };
      return {
        ...heatMap(map, states, { ...kind, ...style }, figure),
        summary: summary(map, largest, states),
        conditions: conditions(walk, point.lam),
      };
    });
  }
}
