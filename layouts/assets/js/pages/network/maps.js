// T, T^t and the posterior as heat maps.
import { amount, count } from "../../core/format.js";
import { look } from "../../core/theme.js";
import { chart } from "../../figures/chart.js";
import { setWaiting } from "../../figures/figure.js";
import { blockNote, heatMap, largestOf, shadesOf } from "../../figures/heat-map.js";
import { transitions } from "./transitions.js";

const known = new WeakMap();

/** A small chain's maps are worked out here, so that dragging λ needs no request. Null for a large one. */
export function mapsOf(frame, { t, chain: { n, prior } }) {
  if (!frame.matrix) return null;
  if (!known.has(frame)) {
    const { forward, backward } = transitions(frame.matrix, prior, t);
    const map = (values) => ({ values, size: n, block: 1 });
    known.set(frame, { step: map(frame.matrix), forward: map(forward), backward: map(backward) });
  }
  return known.get(frame);
}

export function drawMaps(walk, maps) {
  const { labels } = walk.chain;
  const steps = count(walk.t, "step");
  const kinds = {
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
  };
  for (const [name, kind] of Object.entries(kinds)) {
    const map = maps?.[name];
    setWaiting(`${name}-map`, !map);
    if (!map) continue;
    chart(`${name}-map`, [map], (figure) => {
      const largest = largestOf(map.values);
      const style = {
        colourscale: shadesOf(look[kind.colour]),
        range: [0, largest],
        format: (value) => amount(value, 3),
        unit: "Probability",
        blank: "never reached",
      };
      const blank = map.values.some(Number.isNaN) ? " A blank row is a state that is never reached." : "";
      return {
        ...heatMap(map, labels, { ...kind, ...style }, figure),
        summary: `The largest chance is ${amount(largest, 3)}.${blank}${blockNote(map)}`,
      };
    });
  }
}
