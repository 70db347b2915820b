// T, T^t and the posterior as heat maps.
import { amount, count } from "../../core/format.js";
import { look } from "../../core/theme.js";
import { chart } from "../../figures/chart.js";
import { setWaiting } from "../../figures/figure.js";
import { blockNote, heatMap, largestOf, shadesOf } from "../../figures/heat-map.js";

const known = new WeakMap();

/** The product of two stochastic matrices, with the rounding in its row sums taken out. */
function product(left, right, n) {
  const result = new Float64Array(n * n);
  for (let j = 0; j < n; j++) {
    const row = result.subarray(j * n, (j + 1) * n);
    for (let k = 0; k < n; k++) {
      const weight = left[j * n + k];
      if (weight) for (let i = 0; i < n; i++) row[i] += weight * right[k * n + i];
    }
    const sum = row.reduce((total, value) => total + value);
    for (let i = 0; i < n; i++) row[i] /= sum;
  }
  return result;
}

/** A small chain's maps are worked out here, so that dragging λ needs no request. Null for a large one. */
export function mapsOf(frame, { t, chain: { n, prior } }) {
  if (!frame.matrix) return null;
  if (!known.has(frame)) {
    let forward = frame.matrix;
    for (const digit of t.toString(2).slice(1)) {
      forward = product(forward, forward, n);
      if (digit === "1") forward = product(forward, frame.matrix, n);
    }
    const backward = new Float64Array(n * n);
    for (let i = 0; i < n; i++) {
      const joint = prior.map((p, j) => p * forward[j * n + i]);
      const reached = joint.reduce((total, value) => total + value);
      backward.set(
        joint.map((value) => value / reached),
        i * n,
      );
    }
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
