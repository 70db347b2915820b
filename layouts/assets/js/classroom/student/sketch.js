// A potential drawn with a finger: each point goes to the height at which the finger passes it.
import { SIZE, svg } from "./drawing.js";

const [HEIGHT, REACH, WOBBLE] = [270, 105, 10];
/** @type {Record<string, number>} */
const KEY_STEPS = { ArrowUp: 10, ArrowRight: 10, ArrowDown: -10, ArrowLeft: -10 };

/**
 * @param {Answers.PotentialBoard} task
 * @param {number[]} heights are changed in place
 * @param {(() => void) | null} drawn is called after each stroke. Without it nothing can be drawn.
 */
export function sketch({ x, well, positions, curves, tallest }, heights, drawn) {
  const across = (/** @type {number} */ at) => (SIZE * (at - x[0])) / (x[x.length - 1] - x[0]);
  const down = (/** @type {number} */ height) => HEIGHT / 2 - (REACH * height) / tallest;
  const line = (/** @type {number[]} */ values) =>
    values.map((y, i) => `${across(x[i])},${down(y)}`).join(" ");
  const curve = svg("polyline", { class: "curve" });

  function show() {
    const through = x.map((_, i) => heights.reduce((sum, height, k) => sum + height * curves[k][i], 0));
    curve.setAttribute("points", line(through));
    handles.forEach((handle, k) => {
      handle.setAttribute("cy", `${down(heights[k])}`);
      handle.setAttribute("aria-valuenow", `${heights[k]}`);
    });
  }

  /** @type {(k: number, height: number) => void} */
  function move(k, height) {
    if (drawn) heights[k] = Math.round(Math.max(-tallest, Math.min(tallest, height)));
    show();
  }

  const handles = positions.map((position, k) =>
    svg("circle", {
      ...{ id: `point-${k}`, cx: across(position), r: 9, role: "slider", tabindex: 0 },
      ...{
        "aria-label": `Height at x = ${position.toFixed(0)}`,
        "aria-valuemin": -tallest,
        "aria-valuemax": tallest,
      },
      onkeydown: (/** @type {KeyboardEvent} */ event) => {
        if (!KEY_STEPS[event.key]) return;
        event.preventDefault();
        move(k, heights[k] + KEY_STEPS[event.key]);
        drawn?.();
      },
    }),
  );

  /** Where the finger last was, and how near it has come to each point in this stroke. */
  let stroke = { atX: 0, atY: 0, nearest: [0] };

  /** @param {PointerEvent} event */
  function trace({ pointerId, clientX, clientY, type }) {
    if (type === "pointerdown") pad.setPointerCapture(pointerId);
    else if (!pad.hasPointerCapture(pointerId)) return;
    const { left, top, width } = pad.getBoundingClientRect();
    const [atX, atY] = [clientX - left, clientY - top].map((pixels) => (pixels * SIZE) / width);
    if (type === "pointerdown") stroke = { atX, atY, nearest: positions.map(() => Infinity) };
    const [sideways, upright] = [atX - stroke.atX, atY - stroke.atY];
    const gaps = positions.map((position) => Math.abs(across(position) - atX));
    const wobble = Math.abs(upright) > 3 * Math.abs(sideways) ? WOBBLE : 0;
    positions.forEach((position, k) => {
      const share = (across(position) - stroke.atX) / sideways;
      const isPassed = share > 0 && share <= 1;
      // The nearest point follows the finger until the finger leaves it behind.
      if (!isPassed && (gaps[k] > Math.min(...gaps) || gaps[k] > stroke.nearest[k] + wobble)) return;
      stroke.nearest[k] = isPassed ? 0 : Math.min(gaps[k], stroke.nearest[k]);
      move(k, ((HEIGHT / 2 - (isPassed ? stroke.atY + share * upright : atY)) * tallest) / REACH);
    });
    Object.assign(stroke, { atX, atY });
  }

  const rim = Math.max(...well);
  const pad = svg(
    "svg",
    {
      ...{
        class: "board sketch",
        viewBox: `0 0 ${SIZE} ${HEIGHT}`,
        role: "group",
        "aria-label": "Your shape",
      },
      ...{ onpointerdown: trace, onpointermove: trace, onpointerup: () => drawn?.() },
    },
    svg("polyline", {
      class: "well",
      points: line(well.map((energy) => tallest * ((2.4 * energy) / rim - 1.2))),
    }),
    svg("text", { x: SIZE / 2, y: 14, class: "muted" }, "The well is dashed"),
    curve,
    ...handles,
  );
  show();
  return pad;
}
