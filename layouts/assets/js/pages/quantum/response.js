// What the field does to the entropies and to the populations of the levels.
import { GOALS, entropy, fixed, inUnit, measureColumns, percent, titled, unit } from "../../core/format.js";
import { look, translucent } from "../../core/theme.js";
import { ghostKey, ghostLine, shownGhosts } from "../../explore/pins.js";
import {
  axis,
  chart,
  dot,
  goalLine,
  line,
  paddedRange,
  scaled,
  thinLine,
  upright,
} from "../../figures/chart.js";
import { axisTitles, sides } from "./wording.js";

export function drawEntropy(result, place, moveTo) {
  const { stops, zero, slopes } = result;
  const start = (goal) => stops[`${goal}_entropy`][zero];
  const ghosts = shownGhosts();
  const build = () => {
    // Changes, since the two entropies can lie far apart beside how little each moves.
    const change = (answer, goal) =>
      Array.from(answer.stops[`${goal}_entropy`], (value) => inUnit(value - answer.stops[`${goal}_entropy`][answer.zero]));
    const exact = GOALS.map((goal) => change(result, goal));
    const pinned = ghosts.flatMap((ghost) =>
      GOALS.map((goal) => ghostLine(ghost, goal, ghost.answer.stops.lam, change(ghost.answer, goal))),
    );
    const linear = GOALS.map((goal) => scaled(stops.lam, inUnit(slopes?.[goal] ?? 0)));
    const [lower, upper] = sides(result).axis;
    return {
      data: [
        ...GOALS.map((goal, k) => line(titled(goal), stops.lam, exact[k], goalLine(goal))),
        ...GOALS.map((goal, k) =>
          line(`${titled(goal)}, first order`, stops.lam, linear[k], thinLine(look[goal]), {
            showlegend: false,
          }),
        ),
        line("First order", [null], [null], thinLine(look.muted)),
        ...pinned,
      ],
      layout: {
        xaxis: axis(`← ${lower}   ${axisTitles(result.question.well).strength}   ${upper} →`, {
          range: paddedRange([stops.lam], 0.015),
          hoverformat: ".2f",
        }),
        yaxis: axis(`Change of entropy (${unit()})`, {
          range: paddedRange([...exact, ...linear, ...pinned.map(({ y }) => y), [-1e-9, 1e-9]]),
          hoverformat: ".3~g",
        }),
      },
      table: () => ({
        lambda: stops.lam,
        ...measureColumns(stops),
        ...Object.fromEntries(GOALS.map((goal, k) => [`${goal}_first_order_change_${unit()}`, linear[k]])),
      }),
      on: { click: ({ x }) => moveTo(x) },
    };
  };
  const draw = () => ({
    shapes: [
      upright(place.lam),
      ...GOALS.map((goal) => dot(place.lam, inUnit(place[`${goal}_entropy`] - start(goal)), look[goal])),
    ],
    summary: `At λ = ${fixed(place.lam, 2)}: ${GOALS.map((goal) => `${goal} entropy ${entropy(place[`${goal}_entropy`], 3)} (from ${fixed(inUnit(start(goal)), 3)})`).join(", ")}.${ghostKey(ghosts)}`,
  });
  chart("entropy", [result, unit(), ghosts], build, { inputs: [place.lam], draw });
}

export function drawPopulations(result, frame) {
  chart("populations", [result, frame], () => {
    const levels = Array.from(frame.initial.keys());
    const peak = Math.max(
      ...result.frames.flatMap((each) =>
        [each.initial, each.final, each.equilibrium].map((row) => Math.max(...row)),
      ),
    );
    const dotted = (name, shares, style, symbol) =>
      line(name, levels, scaled(shares, 100), style, {
        mode: levels.length > 60 ? "lines" : "lines+markers",
        marker: { size: 5 * look.scale, symbol },
      });
    return {
      data: [
        {
          type: "bar",
          name: "At the start",
          x: levels,
          y: scaled(frame.initial, 100),
          marker: { color: translucent(look.link, 0.35) },
        },
        dotted(
          `After t = ${result.question.t}`,
          frame.final,
          { color: look.ink, width: 2 * look.stroke },
          "circle",
        ),
        dotted("In equilibrium", frame.equilibrium, thinLine(look.raised), "diamond"),
      ],
      layout: {
        xaxis: axis("Level k", {
          range: [-0.6, levels.length - 0.4],
          ...(levels.length < 12 && { dtick: 1 }),
        }),
        yaxis: axis("Share of runs (%)", { range: [0, 105 * peak], hoverformat: ".2f" }),
      },
      summary: `The ground state holds ${percent(frame.initial[0])} at the start, ${percent(frame.final[0])} at the end and ${percent(frame.equilibrium[0])} in equilibrium.`,
      table: () => ({
        level: levels,
        energy: frame.energies,
        initial: frame.initial,
        final: frame.final,
        equilibrium: frame.equilibrium,
      }),
    };
  });
}
