// Drawing a potential by hand: a handle on each point, which the pointer or the arrow keys move.
import { el } from "../../core/dom.js";
import { fixed } from "../../core/format.js";
import { set, settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { axis, chart, goalLine, line, thinLine } from "../../figures/chart.js";
import { nameIn, rivalLine } from "./contest.js";
import { axisTitles } from "./wording.js";

// A height of 100 is u = 1. The axis leaves room for a narrow shape, which is taller at norm 1.
const [FULL, AXIS] = [100, 1.4];
// Fixed, so that the handles can be laid over the plot without asking Plotly where it is.
const MARGINS = { l: 52, r: 8, t: 44, b: 42 };
/** @type {Record<string, number>} */
const KEY_STEPS = { ArrowUp: 5, ArrowRight: 5, ArrowDown: -5, ArrowLeft: -5, PageUp: 25, PageDown: -25 };

/** @type {() => number[]} */
const heights = () => settings.heights.split("_").map(Number);

/** @type {(k: number, height: number) => void} */
function move(k, height) {
  const moved = heights();
  moved[k] = Math.round(Math.max(-FULL, Math.min(FULL, height)));
  set({ heights: moved.join("_") });
}

/** @type {(k: number, layer: HTMLElement) => HTMLElement} */
function handle(k, layer) {
  /** @param {KeyboardEvent} event */
  const onkeydown = (event) => {
    const step = KEY_STEPS[event.key];
    const height = step ? heights()[k] + step : { Home: -FULL, End: FULL, 0: 0 }[event.key];
    if (height === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    move(k, height);
  };
  /** @param {PointerEvent} event */
  const onpointermove = ({ pointerId, clientY }) => {
    if (!made.hasPointerCapture(pointerId)) return;
    const { top, height } = layer.getBoundingClientRect();
    move(k, FULL * AXIS * (1 - (2 * (clientY - top)) / height));
  };
  const onpointerdown = (/** @type {PointerEvent} */ { pointerId }) => made.setPointerCapture(pointerId);
  const slider = {
    role: "slider",
    "aria-orientation": "vertical",
    "aria-valuemin": -FULL,
    "aria-valuemax": FULL,
  };
  const made = el("div", {
    class: "handle",
    tabindex: 0,
    ...slider,
    onkeydown,
    onpointerdown,
    onpointermove,
  });
  return made;
}

const layer = el("div", { class: "handles", role: "group", "aria-label": "Points of your potential" });

/** @param {ArrayLike<number>} positions */
function spanOf(positions) {
  const room = positions[1] - positions[0];
  return [positions[0] - room, positions[positions.length - 1] + room];
}

/** @param {Answers.Sketch | null} sketch Null takes the handles away. */
export function showHandles(sketch) {
  if (!sketch) return layer.remove();
  if (!layer.isConnected) document.getElementById("potential")?.before(layer);
  const { l, r, t, b } = MARGINS;
  layer.style.inset = [t, r, b, l].map((pixels) => `${pixels * look.scale}px`).join(" ");
  const [left, right] = spanOf(sketch.positions);
  heights().forEach((height, k) => {
    const shown = /** @type {HTMLElement} */ (layer.children[k] ?? layer.appendChild(handle(k, layer)));
    shown.style.left = `${(100 * (sketch.positions[k] - left)) / (right - left)}%`;
    shown.style.top = `${50 * (1 - height / FULL / AXIS)}%`;
    shown.setAttribute("aria-label", `Height at x = ${fixed(sketch.positions[k], 1)}`);
    shown.setAttribute("aria-valuenow", String(height));
  });
}

/**
 * The curve follows the handles at once, from the server's curve for each point alone.
 * @param {Answers.QuenchAnswer} result
 * @param {Answers.Sketch} sketch
 * @param {Answers.RivalsAnswer | null} rivals To draw behind it.
 */
export function drawSketch({ x, question }, sketch, rivals) {
  chart("potential", [sketch, settings.heights, rivals], () => {
    const points = heights().map((height) => height / FULL);
    const through = x.map((_, i) => points.reduce((sum, height, k) => sum + height * sketch.curves[k][i], 0));
    const squares = points.flatMap((a, j) =>
      points.map((b, k) => a * b * sketch.overlaps[j * points.length + k]),
    );
    const norm = Math.sqrt(squares.reduce((sum, square) => sum + square));
    const field = through.map((value) => value / (norm || 1));
    const others = rivals?.rivals.filter((rival) => rival.kind !== "follows") ?? [];
    const marks = { mode: "markers", marker: { color: look.ink, size: 6 * look.stroke }, showlegend: false };
    const margin = Object.fromEntries(
      Object.entries(MARGINS).map(([side, pixels]) => [side, pixels * look.scale]),
    );
    return {
      title: "Your potential: drag the points",
      data: [
        line("Yours, at size 1", x, field, goalLine(question.goal)),
        line("Through the points", x, through, thinLine(look.edge)),
        ...others.map(({ kind, field: shape }) =>
          line(nameIn(question.well, kind), rivals?.x, shape, rivalLine(kind)),
        ),
        line("Points", sketch.positions, points, {}, marks),
      ],
      layout: {
        xaxis: axis(axisTitles(question.well).position, {
          range: spanOf(sketch.positions),
          automargin: false,
        }),
        yaxis: axis("u(x)", { range: [-AXIS, AXIS], automargin: false }),
        margin: { ...margin, autoexpand: false },
        hovermode: false,
      },
      summary: "Only the shape counts: it is scaled to the size of the extremal potential, ‖u‖ = 1.",
      hint: "The arrow keys move a point too.",
      table: () => ({ x, u: field }),
    };
  });
}
