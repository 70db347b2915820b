// A small plot inside a larger one, in a corner that the main curves leave free.
import { look } from "../core/theme.js";
import { paddedRange } from "./chart.js";

/**
 * Axes `x2`/`y2` on the right of the plot, and a range for the main y axis that keeps `curves` clear of
 * them. `share` is the inset's size, and `pixels` the room that its labels need beside and under it.
 */
export function inset(x, curves, { width, height }, share, pixels) {
  const plot = [width - 60 * look.scale, height - 70 * look.scale];
  const left = 0.99 - share[0];
  const edge = x[0] + (x.at(-1) - x[0]) * (left - pixels[0] / plot[0]);
  const [low, high] = paddedRange(curves);
  const beside = paddedRange(
    curves.map((curve) => curve.filter((_, k) => x[k] >= edge)),
    0.02,
  );
  const labels = pixels[1] / plot[1];
  const taken = Math.min(0.7, share[1] + labels + 0.04);
  const flat = curves.every((curve) => curve.every((value) => value === 0));
  const above = [low, Math.max(high, low + ((flat ? 0 : beside[1]) - low) / (1 - taken))];
  const below = [Math.min(low, high - (high - (flat ? 0 : beside[0])) / (1 - taken)), high];
  const onTop = above[1] - above[0] <= below[1] - below[0];
  const bottom = onTop ? 0.98 - share[1] : labels + 0.02;
  const frame = {
    showline: true,
    mirror: true,
    automargin: false,
    tickfont: { size: 10.5 * look.scale },
    linecolor: look.edge,
  };
  return {
    range: onTop ? above : below,
    xaxis2: { ...frame, domain: [left, 0.99], anchor: "y2" },
    yaxis2: { ...frame, domain: [bottom, bottom + share[1]], anchor: "x2" },
  };
}
