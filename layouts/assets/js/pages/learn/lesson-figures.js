// The live figure and sentence of each step of the lesson.
import { nearestIndex } from "../../core/controls.js";
import { say, strong } from "../../core/dom.js";
import { GOALS, count, entropy, fixed, percent, titled } from "../../core/format.js";
import { set, settings } from "../../core/settings.js";
import { look, translucent } from "../../core/theme.js";
import { rowOf } from "../../core/transport.js";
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
import { setConditions } from "../../figures/figure.js";
import { linksOf, strongest, withValues } from "../../figures/links.js";
import { network } from "../../figures/network.js";
import { fromData } from "./lesson-data.js";

const HEADLINE = "lesson-says";

function drawChain({ labels }, matrix, inputs, scene) {
  network("lesson-chain", [settings.step, matrix, ...inputs], () => {
    const links = withValues(linksOf({ matrix }, null, labels.length), labels.length);
    return {
      labels,
      links,
      title: "The weather chain",
      summary: "Each number is the chance of that step from one day to the next.",
      ...scene(links),
    };
  });
}

/** The states that lead, as far as the figures that are shown can tell. */
const leading = (shares) =>
  [...shares.keys()].filter((k) => percent(shares[k], 0) === percent(Math.max(...shares), 0));

function bars(labels, shares, colour, title, axisTitle) {
  const leaders = leading(shares);
  return {
    data: [
      {
        type: "bar",
        x: labels,
        y: scaled(shares, 100),
        text: Array.from(shares, (share) => percent(share, 0)),
        textposition: "outside",
        cliponaxis: false,
        textfont: { size: Math.max(look.least, 15 * look.scale), color: look.ink },
        hoverinfo: "skip",
        marker: { color: Array.from(shares, (_, k) => translucent(colour, leaders.includes(k) ? 1 : 0.4)) },
      },
    ],
    layout: {
      xaxis: axis("Weather", { tickfont: { size: Math.max(look.least, 14 * look.scale), color: look.ink } }),
      yaxis: axis(axisTitle, { range: [0, 108] }),
      bargap: 0.35,
    },
    title,
    summary: `${labels.map((label, k) => `${label} ${percent(shares[k], 0)}`).join(", ")}.`,
  };
}

function aChain(lesson, diary) {
  const { labels } = lesson;
  setConditions(`The weather chain, over ${count(diary.length, "day")}`);
  const today = diary.at(-1);
  const recent = diary
    .slice(-7)
    .map((day) => labels[day])
    .join(" → ");
  say(
    HEADLINE,
    [`Day ${diary.length.toLocaleString("en")} is `, strong(labels[today]), "."],
    diary.length > 1 ? `${diary.length > 7 ? "… → " : ""}${recent}` : "What will tomorrow bring?",
  );
  drawChain(lesson, lesson.matrix, [today], () => ({ shades: labels.map((_, k) => Number(k === today)) }));
  const shares = labels.map((_, k) => diary.filter((day) => day === k).length / diary.length);
  chart("lesson-chart", [settings.step, diary], () =>
    bars(labels, shares, look.accent, "The days so far", "Share of days (%)"),
  );
}

const guessing = (goal) => (lesson) => {
  const { labels } = lesson;
  const { days, state } = settings;
  setConditions(`The weather chain, t = ${days}, today ${labels[state]}`);
  const forward = goal === "prediction";
  const shares = (forward ? lesson.forward : lesson.backward)[days - 1].subarray(
    state * labels.length,
    (state + 1) * labels.length,
  );
  const leaders = leading(shares);
  const [best, isTie] = [leaders[0], leaders.length === labels.length];
  const named = isTie ? "any" : leaders.map((k) => labels[k]).join(" or ");
  const when = forward ? `in ${count(days, "day")}` : `${count(days, "day")} ago`;
  const ahead = lesson.forward[days - 1][state * labels.length + best];
  const aside = forward
    ? "Even the best guess is often wrong: its chance is all that you can hope for."
    : `Looking forward instead, the chance of ${labels[best]} is ${percent(ahead, 0)}.`;
  say(
    HEADLINE,
    [
      `Today is ${labels[state]}. Best guess ${forward ? when : `for ${when}`}: `,
      strong(`${named}, ${percent(shares[best], 0)}${leaders.length > 1 ? " each" : ""}`, goal),
      ".",
    ],
    isTie ? "All three tie: today says next to nothing about that day." : aside,
  );
  drawChain(lesson, lesson.matrix, [state], (links) => ({
    links: links.map((link) =>
      (forward ? link.from : link.to) === state
        ? { ...link, colour: look[goal] }
        : { ...link, opacity: 0.25 },
    ),
    shades: labels.map((_, k) => Number(k === state)),
    shadeColour: look[goal],
    pressed: (k) => k === state,
    onNode: (k) => set({ state: k }),
  }));
  chart("lesson-chart", [settings.step, days, state], () =>
    bars(labels, shares, look[goal], `The weather ${when}`, "Chance (%)"),
  );
};

const entropyMarker = (x, at, goals) => ({
  inputs: [x],
  draw: () => ({ shapes: [upright(x), ...goals.map((goal) => dot(x, at[`${goal}_entropy`], look[goal]))] }),
});

function doubt(lesson) {
  setConditions(`The weather chain, t = ${settings.days}`);
  const at = rowOf(lesson.days, settings.days - 1);
  const [end, start, spread, prior] = ["prediction", "retrodiction", "final", "initial"].map((name) =>
    fixed(at[`${name}_entropy`], 3),
  );
  say(
    HEADLINE,
    [
      "Doubt about the end: ",
      strong(end, "prediction"),
      ". About the start: ",
      strong(start, "retrodiction"),
      " nats.",
    ],
    `The spread of all runs, itself an entropy, has fallen from ${prior} to ${spread} nats.`,
  );
  drawChain(lesson, lesson.matrix, [], () => ({}));
  const build = () => {
    const days = Array.from(lesson.days.prediction_entropy, (_, k) => k + 1);
    const ceiling = Math.log(lesson.labels.length);
    const curves = GOALS.map((goal) =>
      line(titled(goal), days, lesson.days[`${goal}_entropy`], goalLine(goal)),
    );
    return {
      data: [
        ...curves,
        line("No idea at all", [0, days.length + 1], [ceiling, ceiling], thinLine(look.muted), {
          hoverinfo: "skip",
        }),
      ],
      layout: {
        xaxis: axis("Days apart t", { range: paddedRange([days], 0.04), dtick: 1 }),
        yaxis: axis("Entropy (nats)", {
          range: paddedRange(
            curves.map(({ y }) => y),
            0.1,
          ),
          hoverformat: ".3f",
        }),
      },
      title: "Doubt grows with time",
      summary:
        "Doubt about the start climbs to its ceiling. Doubt about the end stays lower, since sunny days are the commonest.",
      on: { click: ({ x }) => set({ days: x }) },
    };
  };
  chart("lesson-chart", [settings.step], build, entropyMarker(settings.days, at, GOALS));
}

function nudging(lesson) {
  const { labels, nudges } = lesson;
  const at = rowOf(nudges, nearestIndex(nudges.size, settings.nudge));
  setConditions(`The weather chain, t = 1, nudge ε = ${at.size}`);
  const last = labels.length - 1;
  const arrow = `${labels[last]} → ${labels[0]}`;
  say(
    HEADLINE,
    [
      `${arrow} is ${fixed(at.matrices[last * labels.length], 2)}. Doubt about tomorrow: `,
      strong(entropy(at.prediction_entropy, 3), "prediction"),
      ".",
    ],
    `The best guess for tomorrow is right ${percent(at.prediction_success)} of the time; with no nudge, ${percent(nudges.prediction_success[0])}.`,
  );
  drawChain(lesson, at.matrices, [], (links) => ({
    links: links.map((link) =>
      link.from === last
        ? { ...link, colour: link.to ? look.lowered : look.raised, hollow: link.to > 0 }
        : { ...link, opacity: 0.25 },
    ),
  }));
  const build = () => ({
    data: [line("Prediction", nudges.size, nudges.prediction_entropy, goalLine("prediction"))],
    layout: {
      xaxis: axis(`Nudge ε towards ${labels[0]}`, { range: paddedRange([nudges.size], 0.04) }),
      yaxis: axis("Entropy (nats)", {
        range: paddedRange([nudges.prediction_entropy], 0.1),
        hoverformat: ".3f",
      }),
    },
    title: "Doubt against the nudge",
    summary: "The slope of this curve at 0 is one entry of the gradient, which the paper's walk follows.",
    on: { click: ({ x }) => set({ nudge: x }) },
  });
  chart("lesson-chart", [settings.step], build, entropyMarker(at.size, at, ["prediction"]));
}

function twoGoals({ descents }) {
  setConditions(`A ring of 12 states, t = 3, ${settings.walked}% of the walk`);
  const [predicting, retrodicting] = GOALS.map((goal) => rowOf(descents[goal], settings.walked));
  say(
    HEADLINE,
    [
      "The end is guessed ",
      strong(percent(predicting.prediction_success, 0), "prediction"),
      " of the time in one; the start ",
      strong(percent(retrodicting.retrodiction_success, 0), "retrodiction"),
      " in the other.",
    ],
    "Twelve states, guessing across three steps.",
  );
  [predicting, retrodicting].forEach((at, k) => {
    network(`lesson-${GOALS[k]}`, [at.matrices], () => {
      const n = Math.sqrt(at.matrices.length);
      return {
        labels: Array.from({ length: n }, (_, state) => `${state}`),
        links: strongest(linksOf({ matrix: at.matrices }, null, n), 0.025).links.map((link) => ({
          ...link,
          colour: look[GOALS[k]],
        })),
        summary: `The end is guessed ${percent(at.prediction_success, 0)} of the time, and the start ${percent(at.retrodiction_success, 0)}.`,
      };
    });
  });
}

export const STEPS = [
  aChain,
  guessing("prediction"),
  guessing("retrodiction"),
  doubt,
  nudging,
  twoGoals,
  fromData,
];
