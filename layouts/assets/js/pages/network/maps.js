// T, T^t and the posterior as heat maps.
import { perTime, timeInWords } from "../../chain/time.js";
import { amount } from "../../core/format.js";
import { app, settings } from "../../core/settings.js";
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
 * A small chain's maps are worked out here, so that dragging λ needs no request.
 * @param {Answers.WalkAnswer} walk
 */
export const hasOwnMaps = ({ chain }) =>
  chain.n <= app.limits.wholeFrames && !chain.continuous && !chain.memory.in_use;

/**
 * Null unless `hasOwnMaps`.
 * @param {Answers.Frame} frame
 * @param {Answers.WalkAnswer} walk
 */
export function mapsOf(frame, walk) {
  const { t, states } = walk;
  if (frame.matrix && hasOwnMaps(walk) && !known.has(frame)) {
    const { forward, backward } = transitions(frame.matrix, states.prior, t);
    /** @type {(values: ArrayLike<number>) => Answers.HeatMap} */
    const map = (values) => ({ values: Float32Array.from(values), size: states.total });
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

/**
 * What a map's values are. Only the first map of rates holds anything but chances.
 * @type {(name: string, chain: Answers.ChainDescription) => Record<string, string>}
 */
function wording(name, chain) {
  if (name === "step" && chain.continuous) {
    const per = perTime(chain);
    return { title: "The rates, Q", noun: "rate", after: ` ${per}`, unit: `Rate (${per})`, blank: "no jump" };
  }
  const forward = chain.continuous ? "After time t, exp(tQ)" : "After t steps, Tᵗ";
  const title = { step: "One step, T", forward }[name] ?? "";
  return { title, noun: "chance", after: "", unit: "Probability", blank: "never reached" };
}

/** @type {(map: Answers.HeatMap, words: Record<string, string>, states: Answers.ShownStates) => string} */
function summary(map, { noun, after }, states) {
  const among = states.kind === "all" ? "" : "between these states ";
  const sentences = [
    `The largest ${noun} ${among}is ${amount(largestOf(map.values), 3)}${after}.`,
    noun === "chance" && map.values.some(Number.isNaN) && "A blank row is a state that is never reached.",
    leftOutNote(states),
  ];
  return sentences.filter(Boolean).join(" ");
}

/** @param {import("./questions.js").View} view */
export function drawMaps({ walk, point, states, maps, mapsOffer }) {
  for (const [name, kind] of Object.entries(kinds(timeInWords(walk.chain, walk.t)))) {
    /** @type {Answers.HeatMap | undefined} */
    const map = maps?.[name];
    setEmpty(`${name}-map`, mapsOffer);
    setWaiting(`${name}-map`, !map && !mapsOffer);
    if (!map) continue;
    chart(`${name}-map`, [map, settings.order], (/** @type {any} */ figure) => {
      const words = wording(name, walk.chain);
      const style = {
        colourscale: shadesOf(look[kind.colour]),
        range: [0, largestOf(map.values)],
        format: (/** @type {number} */ value) => amount(value, 3),
        unit: words.unit,
        blank: words.blank,
      };
      return {
        ...heatMap(map, states, { ...kind, ...style }, figure),
        title: words.title,
        summary: summary(map, words, states),
        conditions: conditions(walk, point.lam),
      };
    });
  }
}
