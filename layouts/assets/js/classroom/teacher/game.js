// The room's share of right guesses, beside the blind guess and the best possible.
import { button, say, strong } from "../../core/dom.js";
import { percent, signed } from "../../core/format.js";
import { look, translucent } from "../../core/theme.js";
import { axis, chart } from "../../figures/chart.js";
import { network } from "../../figures/network.js";
import { arrowsOf } from "../../pages/learn/arrows.js";
import { inSteps } from "../words.js";
import { refill } from "./refill.js";

/** @typedef {import("./page.js").Lectern} Lectern */

const NETWORKS = ["Original", "Tuned"];

/** @type {(score: Answers.RoomScore) => number} */
const shareOf = ({ right, guesses }) => right / guesses;

/** @type {(scores: Answers.GameScores, goal: string) => [unknown, string] | null} */
function gainInWords({ networks, gain }, goal) {
  if (!gain) return null;
  const [before, after] = networks.map((score) => percent(shareOf(score), 0));
  const [low, high] = gain.map((share) => signed(100 * share, 0));
  const blind = networks.map((score) => percent(score.blind, 0)).join(" to ");
  return [
    [
      "The room was right ",
      strong(before),
      " of the time, and on the tuned network ",
      strong(after, goal),
      ".",
    ],
    `A change of ${low} to ${high} points (95% interval)${gain[0] <= 0 && gain[1] >= 0 ? ", which could still be luck" : ""}. A blind guess goes from ${blind}.`,
  ];
}

/** @type {(score: Answers.RoomScore, goal: string, players: number) => [unknown, string] | null} */
const shareInWords = (score, goal, players) =>
  score.interval && [
    ["The room is right ", strong(percent(shareOf(score), 0), goal), " of the time."],
    `${score.right} of ${score.guesses} guesses by ${players} playing. The 95% interval is ${score.interval.map((share) => percent(share, 0)).join(" to ")}.`,
  ];

/** @type {(networks: Answers.RoomScore[], goal: string) => void} */
function drawShares(networks, goal) {
  chart("class-chart", [JSON.stringify(networks), goal], () => {
    const [blinds, bests] = [networks.map(({ blind }) => blind), networks.map(({ best }) => best)];
    const rooms = networks.map((score) => (score.guesses ? shareOf(score) : 0));
    /** @type {(name: string, color: string, shares: number[]) => object} */
    const bars = (name, color, shares) => ({
      ...{ type: "bar", name, marker: { color }, hoverinfo: "skip", width: 0.26 },
      x: shares.map((_, k) => k + { Blind: -0.28, "Best possible": 0.28, "The room": 0 }[name]),
      y: shares.map((share) => 100 * share),
    });
    /** @type {(side: number) => number[]} */
    const margin = (side) =>
      networks.map(({ interval }, k) => 100 * Math.abs((interval?.[side] ?? 0) - rooms[k]));
    const whisker = { color: look.ink, thickness: 2 * look.stroke, width: 8 };
    const errors = { ...whisker, array: margin(1), arrayminus: margin(0) };
    const annotations = networks.flatMap(({ blind, best, interval }, k) =>
      [
        [-0.28, blind, percent(blind, 0)],
        [0, interval?.[1] ?? 0, interval ? `<b>${percent(rooms[k], 0)}</b>` : "?"],
        [0.28, best, percent(best, 0)],
      ].map(([offset, top, text]) => ({
        ...{ x: k + Number(offset), y: 100 * Number(top), text, yanchor: "bottom", showarrow: false },
        font: { color: look.ink, size: Math.max(look.least, 17 * look.scale) },
      })),
    );
    const top = Math.max(...networks.flatMap(({ best, interval }) => [best, interval?.[1] ?? 0]));
    return {
      data: [
        bars("Blind", look.edge, blinds),
        { ...bars("The room", look[goal], rooms), error_y: errors },
        bars("Best possible", translucent(look[goal], 0.35), bests),
      ],
      layout: {
        xaxis: axis("Network", { tickvals: [...networks.keys()], ticktext: NETWORKS }),
        yaxis: axis("Right (%)", { range: [0, 100 * Math.max(0.8, top) + 10] }),
        barmode: "overlay",
        annotations,
      },
      title: "Right guesses",
      summary: networks
        .map(
          ({ blind, best }, k) =>
            `${NETWORKS[k]}: blind ${percent(blind)}, the room ${percent(rooms[k])}, best possible ${percent(best)}.`,
        )
        .join(" "),
    };
  });
}

/** @param {Lectern} lectern */
export function drawGame({ view, code }) {
  const { matrix, labels, steps, goal, rounds } = /** @type {Answers.GameBoard} */ (view.game);
  const scores = /** @type {Answers.GameScores} */ (view.scores);
  const task =
    goal === "prediction" ? `where it is ${inSteps(steps)} later` : `where it was ${inSteps(steps)} earlier`;
  const now = view.phase === "open" ? `Play ${rounds} rounds on your phone.` : "The game is stopped.";
  const opening = [
    view.index ? "Now the same on the tuned network." : `You see one state. Guess ${task}.`,
    `${view.index ? "The paper's walk has reshaped its arrows. " : ""}${now}`,
  ];
  const [sentence, detail] =
    (view.index && gainInWords(scores, goal)) ||
    shareInWords(scores.networks[view.index], goal, view.answered) ||
    opening;
  say("class-says", sentence, detail);
  network("class-network", [code, view.stage], () => ({
    labels,
    links: arrowsOf(matrix),
    title: `The ${NETWORKS[view.index].toLowerCase()} network`,
    summary: "Each step follows one of the arrows out of a state, at random.",
  }));
  drawShares(scores.networks.slice(0, view.index + 1), goal);
}

/** @param {Lectern} lectern */
export function drawEnd({ view, code, download, leave, lead }) {
  const scores = /** @type {Answers.GameScores} */ (view.scores);
  const { goal } = /** @type {Answers.GameBoard} */ (view.game);
  say(
    "class-says",
    "The class has ended.",
    "Its answers are deleted a day after it began. Until then, Manage has them, even once you start another.",
  );
  refill("class-end", [code], () => [
    button("Download answers", download, "primary"),
    button("Start another class", () => lead(null)),
    button("Back to Learn", leave),
  ]);
  drawShares(scores.networks.slice(0, view.stages["tuned-game"] ? 2 : 1), goal);
}
