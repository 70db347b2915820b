// The entropy of every two-state chain, as contours and as a surface, with walks on it.
import { onAction, prefersStillness, say, strong } from "../../core/dom.js";
import { entropy, fixed, percent } from "../../core/format.js";
import { app, redraw, set, settings } from "../../core/settings.js";
import { look, mixed } from "../../core/theme.js";
import { axis, chart, dot, line } from "../../figures/chart.js";
import { setConditions } from "../../figures/figure.js";
import { drawSlices, hasWebGl } from "./slices.js";

const RUN_MS = 1400;
const TITLES = ["Chance of A → B", "Chance of B → A"];

let shown = null;
let runStart = 0;

function drop(a, b) {
  const point = (...shares) => shares.map((share) => Number(share.toFixed(4))).join("-");
  const earlier = [...settings.earlier.split("_").filter(Boolean), point(settings.a, settings.b)];
  set({
    a: Number(a.toFixed(2)),
    b: Number(b.toFixed(2)),
    earlier: earlier.slice(-app.limits.earlierPoints).join("_"),
  });
}

function run() {
  runStart = performance.now();
  redraw();
}

const sides = (walk) => ({ down: [0, walk.start + 1], up: [walk.start, walk.a.length] });
const STYLES = () => ({
  down: { name: "Walk down", colour: look.ink, dash: "solid" },
  up: { name: "Walk up", colour: look.ink, dash: "dot" },
});

/** One side of every walk as a single broken line. */
const joined = (walks, side, column) =>
  walks.flatMap((walk) => [...walk[column].slice(...sides(walk)[side]), null]);

function terrain({ shares, surface, question }) {
  const colour = look[question.goal];
  return {
    x: shares,
    y: shares,
    z: Array.from(shares, (_, row) =>
      Array.from(surface.subarray(row * shares.length, (row + 1) * shares.length)),
    ),
    colorscale: [
      [0, look.surface],
      [0.6, mixed(look.surface, colour, 0.28)],
      [0.9, mixed(look.surface, colour, 0.55)],
      [1, mixed(look.surface, colour, 0.8)],
    ],
    hovertemplate: "A → B %{x:.2f}, B → A %{y:.2f}<br>%{z:.3f} nats<extra></extra>",
  };
}

/** Where along its side a ball has got to, at an even pace. */
function ball(walk, side, share) {
  const way = side === "down" ? -1 : 1;
  const steps = [];
  for (let k = walk.start, gone = 0; k >= 0 && k < walk.a.length; k += way) {
    if (k !== walk.start) gone += Math.hypot(walk.a[k] - walk.a[k - way], walk.b[k] - walk.b[k - way]);
    steps.push({ k, gone });
  }
  const { k } = steps.find(({ gone }) => gone >= share * steps.at(-1).gone);
  return dot(walk.a[k], walk.b[k], side === "down" ? look.raised : look.lowered);
}

function drawContours(result, share) {
  const { walks } = result;
  const ends = (name, pick, marker) => ({
    type: "scatter",
    mode: "markers",
    name,
    x: walks.map((w) => w.a.at(pick(w))),
    y: walks.map((w) => w.b.at(pick(w))),
    hoverinfo: "skip",
    cliponaxis: false,
    marker: { size: 10 * look.stroke, line: { color: look.surface, width: 1.5 }, ...marker },
  });
  const square = { range: [0, 1], constrain: "domain", dtick: 0.25 };
  const build = () => ({
    data: [
      {
        type: "contour",
        ...terrain(result),
        zmin: 0,
        zmax: Math.LN2,
        ncontours: 18,
        line: { color: look.surface, width: 0.6 },
        colorbar: {
          thickness: 8 * look.scale,
          outlinewidth: 0,
          len: 0.8,
          title: { text: "Entropy (nats)", side: "right" },
        },
      },
      ...Object.entries(STYLES()).map(([side, { name, colour, dash }]) =>
        line(
          name,
          joined(walks, side, "a"),
          joined(walks, side, "b"),
          { color: colour, width: 2 * look.stroke, dash },
          { hoverinfo: "skip", showlegend: false },
        ),
      ),
      ends("Start", (walk) => walk.start, { color: look.ink }),
      ends("Lowest", () => 0, { color: look.raised, symbol: "triangle-down", size: 13 * look.stroke }),
      ends("Highest", () => -1, { color: look.lowered, symbol: "triangle-up", size: 13 * look.stroke }),
    ],
    layout: {
      xaxis: axis(TITLES[0], square),
      yaxis: axis(TITLES[1], { ...square, scaleanchor: "x" }),
      hovermode: "closest",
      legend: { y: 1.03 },
    },
    summary:
      "Stronger colour is more doubt. From each start, the solid line walks down and the dotted one up.",
    table: () => ({
      a_to_b: Array.from(result.surface, (_, k) => result.shares[k % result.shares.length]),
      b_to_a: Array.from(result.surface, (_, k) => result.shares[Math.floor(k / result.shares.length)]),
      entropy_nats: result.surface,
    }),
    on: { click: ({ x, y }) => drop(x, y) },
  });
  const draw = () => ({
    shapes: share < 1 ? ["down", "up"].map((side) => ball(walks.at(-1), side, share)) : [],
  });
  chart("contours", [result], build, { inputs: [share], draw });
}

function drawSurface(result) {
  const { walks } = result;
  const lifted = (values) => values.map((value) => (value === null ? null : value + 0.006));
  const sceneAxis = (text, range) => ({
    title: { text, font: { size: Math.max(look.least, Math.min(16, 13 * look.scale)) } },
    range,
    dtick: 0.5,
    tickangle: 0,
    tickfont: { size: Math.max(look.least, 11) },
  });
  chart("surface", [result], ({ original }) => ({
    data: [
      {
        type: "surface",
        ...terrain(result),
        cmin: 0,
        cmax: Math.LN2,
        showscale: false,
        lighting: { ambient: 0.85, diffuse: 0.25, specular: 0 },
        contours: {
          x: { highlight: false },
          y: { highlight: false },
          z: { show: true, color: look.edge, start: 0.1, end: 0.69, size: 0.1, highlight: false },
        },
      },
      ...Object.entries(STYLES()).map(([side, { colour }]) => ({
        type: "scatter3d",
        mode: "lines",
        x: joined(walks, side, "a"),
        y: joined(walks, side, "b"),
        z: lifted(joined(walks, side, "entropy")),
        line: { color: colour, width: (side === "down" ? 6 : 3) * look.stroke },
        hoverinfo: "skip",
      })),
      {
        type: "scatter3d",
        mode: "markers",
        x: walks.map((w) => w.a[w.start]),
        y: walks.map((w) => w.b[w.start]),
        z: lifted(walks.map((w) => w.entropy[w.start])),
        marker: { color: look.ink, size: 5 * look.stroke },
        hoverinfo: "skip",
      },
    ],
    layout: {
      scene: {
        xaxis: sceneAxis("A → B", [0, 1]),
        yaxis: sceneAxis("B → A", [0, 1]),
        zaxis: sceneAxis("Entropy (nats)", [0, 0.72]),
        aspectratio: { x: 1, y: 1, z: 0.65 },
        camera: original?.holder.layout?.scene.camera ?? {
          eye: { x: -0.8, y: -1.85, z: 1.05 },
          center: { z: -0.12 },
        },
        dragmode: "turntable",
      },
      margin: { l: 0, r: 0, t: 0, b: 0 },
      showlegend: false,
      hovermode: "closest",
      uirevision: "kept",
    },
    summary: `The same map with entropy as height, from ${fixed(
      result.surface.reduce((a, b) => Math.min(a, b)),
      2,
    )} to ${entropy(result.surface.reduce((a, b) => Math.max(a, b)))}.`,
  }));
}

export const keys = {
  play: run,
  step: (by) => set({ a: Number(Math.min(1, Math.max(0, settings.a + 0.02 * by)).toFixed(4)) }),
};

export function start() {
  onAction("clear-points", () => set({ earlier: "" }));
}

export function draw(result) {
  const fresh = result !== shown;
  shown = result;
  const { entropy: heights, success, start: k } = result.walks.at(-1);
  const { goal } = result.question;
  const flat = "The entropy is the same all around this start, so the walk has nowhere to go.";
  say(
    "landscape-says",
    heights.length === 1
      ? flat
      : [
          `From this start, ${goal} entropy goes from ${fixed(heights[k], 2)} down to `,
          strong(fixed(heights[0], 2), goal),
          " or up to ",
          strong(fixed(heights.at(-1), 2), goal),
          " nats.",
        ],
    `Each point is a chain of two states, A and B. Its best guess is right ${percent(success[k], 0)} of the time here, ${percent(success[0], 0)} at the bottom and ${percent(success.at(-1), 0)} at the top.`,
  );
  setConditions(`Two states, ${goal}, t = ${result.question.t}, prior p(A) = ${result.question.p}`);
  (hasWebGl() ? drawSurface : drawSlices)(result);
  if (fresh) runStart = performance.now();
  const share = prefersStillness() ? 1 : Math.min(1, (performance.now() - runStart) / RUN_MS);
  drawContours(result, share);
  if (share < 1) redraw();
}
