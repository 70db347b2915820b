// Entropy and success against λ.
import { GOALS, entropy, fixed, inUnit, measureColumns, percent, titled, unit } from "../../core/format.js";
import { settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { ghostKey, ghostLine, shownGhosts } from "../../explore/pins.js";
import {
  axis,
  band,
  chart,
  dot,
  goalLine,
  line,
  paddedRange,
  scaled,
  thinLine,
  upright,
} from "../../figures/chart.js";
import { conditions } from "./headline.js";
import { otherNetworks, typicalBand } from "./typical.js";

const lambdaRange = (walk, ghosts) =>
  paddedRange([walk, ...ghosts.map(({ answer }) => answer)].map(({ curve }) => curve.lam), 0.015);

const lambdaAxis = (walk, ghosts) =>
  axis(`← easier   λ${settings.embed ? "" : " (L² path length)"}   harder →`, {
    range: lambdaRange(walk, ghosts),
    hoverformat: ".2f",
  });

const table =
  ({ curve }) =>
  () => ({ lambda: curve.lam, ...measureColumns(curve) });

const ghostCurves = (ghosts, measure, height) =>
  ghosts.flatMap((ghost) => {
    const { curve } = ghost.answer;
    return GOALS.map((goal) => ghostLine(ghost, goal, curve.lam, Array.from(curve[`${goal}_${measure}`], height)));
  });

function marker(place, measure, height, words) {
  const draw = () => ({
    shapes: [
      upright(place.lam),
      ...GOALS.map((goal) => dot(place.lam, height(place[`${goal}_${measure}`]), look[goal])),
    ],
    title:
      measure === "success"
        ? `Best guess right: end ${words(place.prediction_success)}, start ${words(place.retrodiction_success)}`
        : undefined,
    summary: `At λ = ${fixed(place.lam, 2)}: ${GOALS.map((goal) => `${goal} ${measure} ${words(place[`${goal}_${measure}`])}`).join(", ")}.${ghostKey(shownGhosts())}`,
  });
  return { inputs: [place.lam, place.prediction_entropy], draw };
}

/** Two standard errors round each goal's curve, where the figures come from sampled states. */
function samplingBands({ curve }, measure, height) {
  return GOALS.filter((goal) => curve[`error_of_${goal}_${measure}`]).map((goal) => {
    const [values, errors] = [curve[`${goal}_${measure}`], curve[`error_of_${goal}_${measure}`]];
    const edge = (side) => Array.from(values, (value, k) => height(value + 2 * side * errors[k]));
    return band(curve.lam, edge(-1), edge(1), look[goal]);
  });
}

export function drawEntropy(walk, place, moveTo) {
  const ghosts = shownGhosts();
  const build = () => {
    const { curve } = walk;
    const ceiling = inUnit(Math.log(walk.chain.n));
    const range = lambdaRange(walk, ghosts);
    const ceilings = ghosts.map(({ answer }) => inUnit(Math.log(answer.chain.n)));
    const names = { prediction: "Prediction ⟨S<sub>T</sub>⟩", retrodiction: "Retrodiction ⟨S<sub>R</sub>⟩" };
    return {
      data: [
        ...GOALS.map((goal) =>
          line(names[goal], curve.lam, Array.from(curve[`${goal}_entropy`], inUnit), goalLine(goal)),
        ),
        line(
          `Ceiling ${unit() === "bits" ? "log₂" : "ln"} n`,
          range,
          [ceiling, ceiling],
          thinLine(look.muted),
          { hoverinfo: "skip" },
        ),
        ...samplingBands(walk, "entropy", inUnit),
        ...typicalBand(walk, "entropy", inUnit),
        ...ghostCurves(ghosts, "entropy", inUnit),
      ],
      layout: {
        xaxis: lambdaAxis(walk, ghosts),
        yaxis: axis(`Entropy (${unit()})`, { range: paddedRange([[0, ceiling], ceilings]), hoverformat: ".3f" }),
      },
      table: table(walk),
      on: { click: ({ x }) => moveTo(x) },
    };
  };
  chart("entropy", [walk, unit(), ghosts, otherNetworks()], build, marker(place, "entropy", inUnit, entropy));
}

function trialPoints({ trials, chain }, goal) {
  return {
    type: "scatter",
    mode: "markers",
    name: `Simulated ${goal}`,
    x: trials.lam,
    y: scaled(trials[`${goal}_success`], 100),
    error_y: {
      // On an estimated chain the bars would be read as the estimate's uncertainty, which is far wider.
      visible: !chain.evidence,
      array: scaled(trials[`${goal}_error`], 200),
      color: look[goal],
      thickness: 1,
      width: 3 * look.scale,
    },
    marker: {
      color: look[goal],
      size: 7 * look.scale,
      symbol: goal === "prediction" ? "circle-open" : "diamond-open",
    },
    showlegend: false,
    hoverinfo: "skip",
  };
}

/** Up to 100%, unless that would flatten the curves, as on a very large chain. */
function successScale(curves) {
  const top = 100 * Math.max(...curves.flatMap((curve) => [...curve.prediction_success, ...curve.retrodiction_success]));
  return top < 10
    ? { range: [-0.05 * top, 1.15 * top], hoverformat: ".3r" }
    : { range: [-4, 105], hoverformat: ".1f", dtick: 25 };
}

function trialNote({ trials, chain }) {
  if (!trials) return "";
  const runs = ` Points: ${trials.trials[0].toLocaleString("en")} simulated runs`;
  return chain.evidence
    ? `${runs}, which take the estimate as exact and say nothing of its uncertainty.`
    : `${runs}, ± 2 standard errors of the simulation.`;
}

/** With no `place`, the figure has no marker. */
export function drawSuccess(id, walk, place, moveTo) {
  const ghosts = place ? shownGhosts() : [];
  const build = () => {
    const { curve, trials } = walk;
    const exact = GOALS.map((goal) =>
      line(titled(goal), curve.lam, scaled(curve[`${goal}_success`], 100), goalLine(goal)),
    );
    const blind = GOALS.map((goal) =>
      line(`Blind ${goal}`, curve.lam, scaled(curve[`blind_${goal}_success`], 100), thinLine(look[goal]), {
        showlegend: false,
      }),
    );
    const keys = [
      line("Blind", [null], [null], thinLine(look.muted)),
      {
        type: "scatter",
        mode: "markers",
        name: "Simulated",
        visible: Boolean(trials),
        x: [null],
        y: [null],
        marker: { color: look.muted, size: 7 * look.scale, symbol: "circle-open" },
      },
    ];
    const ends = GOALS.map(
      (goal) =>
        `${goal} from ${percent(walk.stops[`${goal}_success`][walk.zero])} to ${percent(curve[`${goal}_success`][0])}`,
    );
    return {
      data: [
        ...exact,
        ...blind,
        ...(trials ? GOALS.map((goal) => trialPoints(walk, goal)) : []),
        ...keys,
        ...samplingBands(walk, "success", (share) => 100 * share),
        ...(place ? typicalBand(walk, "success", (share) => 100 * share) : []),
        ...ghostCurves(ghosts, "success", (share) => 100 * share),
      ],
      layout: {
        xaxis: lambdaAxis(walk, ghosts),
        yaxis: axis("Right (%)", successScale([curve, ...ghosts.map(({ answer }) => answer.curve)])),
      },
      summary: `Walking to the left takes ${ends.join(", and ")}.${trialNote(walk)}`,
      ...(!place && { conditions: conditions(walk) }),
      table: table(walk),
      on: moveTo && { click: ({ x }) => moveTo(x) },
    };
  };
  chart(id, place ? [walk, ghosts, otherNetworks()] : [walk], build, place && marker(place, "success", (share) => 100 * share, percent));
}
