// The entropy landscape cut into slices, for a browser that cannot draw it as a surface.
import { fixed } from "../../core/format.js";
import { look, mixed } from "../../core/theme.js";
import { axis, chart, line } from "../../figures/chart.js";

const SLICES = [0, 0.25, 0.5, 0.75, 1];
const DASHES = ["dot", "dash", "solid", "dashdot", "longdash"];

/** @type {boolean | undefined} */
let canDrawSurfaces;

export function hasWebGl() {
  if (canDrawSurfaces === undefined) {
    const context = document.createElement("canvas").getContext("webgl");
    canDrawSurfaces = Boolean(context);
    context?.getExtension("WEBGL_lose_context")?.loseContext();
  }
  return canDrawSurfaces;
}

/** @param {Answers.LandscapeAnswer} landscape */
export function drawSlices(landscape) {
  const { shares, surface, question, walks } = landscape;
  chart("surface", [landscape], () => {
    const slices = SLICES.map((b, k) => {
      const first = Math.round(b * (shares.length - 1)) * shares.length;
      const color = mixed(look.edge, look[question.goal], 0.3 + 0.7 * b);
      const style = { color, width: 2 * look.stroke, dash: DASHES[k] };
      return line(`B → A ${fixed(b, 2)}`, shares, surface.subarray(first, first + shares.length), style);
    });
    const { a, entropy } = walks[walks.length - 1];
    return {
      data: [
        ...slices,
        line("The walk", a, entropy, { color: look.ink, width: 2.5 * look.stroke }, { hoverinfo: "skip" }),
      ],
      layout: {
        xaxis: axis("Chance of A → B", { range: [0, 1], dtick: 0.25 }),
        yaxis: axis("Entropy (nats)", { range: [-0.01, 0.72], hoverformat: ".3f" }),
      },
      title: "The surface, in slices",
      summary:
        "The map's heights along five level lines. Turning the whole surface needs WebGL, which is off in this browser.",
    };
  });
}
