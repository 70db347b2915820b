// The well V + λu and its levels, drawn by how often a run starts on each.
import { count, fixed, percent } from "../../core/format.js";
import { look, translucent } from "../../core/theme.js";
import { axis, chart, line, paddedRange, thinLine } from "../../figures/chart.js";
import { axisTitles } from "./wording.js";

// Levels share this many traces, by occupation, since a trace each would be slow to redraw.
const WEIGHTS = 6;
const HOVER_POINTS = 24;

/** The stretches of x in which a particle of this energy is classically allowed. */
function allowed(x, potential, energy) {
  const stretches = [];
  x.forEach((position, k) => {
    if (potential[k] > energy) return;
    if (k === 0 || potential[k - 1] > energy) stretches.push([position, position]);
    stretches.at(-1)[1] = position;
  });
  return stretches;
}

function levelLines(x, potential, energies, levels, pointsEach) {
  const drawn = { x: [], y: [], customdata: [] };
  for (const level of levels) {
    for (const [from, to] of allowed(x, potential, energies[level])) {
      for (let k = 0; k <= pointsEach; k++) {
        drawn.x.push(k < pointsEach ? from + ((to - from) * k) / (pointsEach - 1) : null);
        drawn.y.push(energies[level]);
        drawn.customdata.push(level);
      }
    }
  }
  return drawn;
}

function density(x, energy, { shape }, height) {
  const style = { color: look.ink, width: 1.25 * look.stroke };
  const outline = line(
    "|ψ|²",
    [x[0], ...x, x.at(-1)],
    [0, ...shape, 0].map((value) => energy + (height * value) / 255),
    style,
  );
  return {
    ...outline,
    fill: "toself",
    fillcolor: translucent(look.ink, 0.25),
    hoverinfo: "skip",
    showlegend: false,
  };
}

export function drawWell(result, frame, lam, pointed, onPoint) {
  chart("well", [result, frame, pointed?.shape], () => {
    const { x, well, field, walls, frames, zero, question } = result;
    const potential = well.map((value, k) => value + lam * field[k]);
    const levels = Array.from(frame.energies.keys());
    const extremes = [0, -1].map((end) =>
      well.map((value, k) => value + result.stops.lam.at(end) * field[k]),
    );
    const range = paddedRange(
      [[Math.min(...extremes[0], ...extremes[1]), ...frames.map((each) => each.energies.at(-1))]],
      0.03,
    );
    const height = 0.1 * (range[1] - range[0]);
    range[1] += height;
    const wall = (name, values, style) =>
      line(
        name,
        walls ? [x[0], ...x, x.at(-1)] : x,
        walls ? [range[1], ...values, range[1]] : values,
        style,
        { hoverinfo: "skip" },
      );
    const fullest = Math.max(...frame.initial);
    const weightOf = (level) => Math.min(WEIGHTS - 1, Math.floor((WEIGHTS * frame.initial[level]) / fullest));
    const thickest = Math.min(6, 130 / levels.length);
    const occupied = Array.from({ length: WEIGHTS }, (_, weight) => {
      const share = (weight + 1) / WEIGHTS;
      const drawn = levelLines(
        x,
        potential,
        frame.energies,
        levels.filter((level) => weightOf(level) === weight),
        HOVER_POINTS,
      );
      const text = drawn.customdata.map(
        (k) => `Level ${k}: E = ${fixed(frame.energies[k], 3)}, ${percent(frame.initial[k])} start here`,
      );
      const style = {
        color: translucent(look[question.goal], 0.35 + 0.65 * share),
        width: look.stroke * (0.6 + thickest * share * 0.8),
      };
      return line("Levels", drawn.x, drawn.y, style, {
        customdata: drawn.customdata,
        text,
        hoverinfo: "text",
        showlegend: weight === WEIGHTS - 1,
      });
    });
    const before = levelLines(x, well, frames[zero].energies, levels, 2);
    const shift = frame.energies[0] - frames[zero].energies[0];
    return {
      data: [
        line(
          "",
          before.x,
          before.y,
          { color: look.edge, width: 0.75 },
          { hoverinfo: "skip", showlegend: false },
        ),
        wall("Without the field", well, thinLine(look.muted)),
        ...occupied,
        wall("V + λu", potential, { color: look.ink, width: 2 * look.stroke }),
        ...(pointed ? [density(x, frame.energies[pointed.level], pointed, height)] : []),
      ],
      layout: {
        xaxis: axis(axisTitles(question.well).position, {
          range: paddedRange([[x[0], x.at(-1)]], 0.02),
          showgrid: false,
          zeroline: false,
        }),
        yaxis: axis(axisTitles(question.well).energy, { range, showgrid: false, zeroline: false }),
        hovermode: "closest",
      },
      summary: `${count(levels.length, "level")}, thicker where more runs start. The field moves the lowest by ${fixed(shift, 3)}. Point at a level to see its |ψ|².`,
      on: {
        hover: ({ customdata }) => onPoint(customdata),
        click: ({ customdata }) => onPoint(customdata),
        unhover: () => onPoint(null),
      },
    };
  });
}
