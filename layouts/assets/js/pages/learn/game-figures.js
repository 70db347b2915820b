// The guessing game's board, chances and scores.
import { el, fillTable, strong } from "../../core/dom.js";
import { offerTable } from "../../core/downloads.js";
import { count, percent } from "../../core/format.js";
import { look, translucent } from "../../core/theme.js";
import { asText, axis, chart, goalLine, line, scaled, thinLine } from "../../figures/chart.js";
import { setEmpty } from "../../figures/figure.js";
import { shortNames } from "../../figures/names.js";
import { network } from "../../figures/network.js";
import { arrowsOf } from "./arrows.js";

/** @typedef {import("./match.js").Match} Match */

export const STAGES = { before: "Original", after: "Tuned" };
const PLAYERS = /** @type {const} */ ([
  ["You", "you", null],
  ["Best strategy", "best", "success"],
  ["Blind guess", "blind", "blind_success"],
]);

/** @type {(match: Match) => boolean} */
const isRevealed = ({ phase }) => phase === "revealed" || phase === "finished";

/** @type {(match: Match, onNode: (state: number) => void) => void} */
export function drawBoard(match, onNode) {
  const { n, labels, phase, goal, rounds } = match;
  const { seen, hidden, path, mine } = match.round(match.current);
  const revealed = isRevealed(match);
  network("game", [match, phase, match.guesses], () => {
    const taken = ({ from, to }) => revealed && path.some((state, k) => state === from && path[k + 1] === to);
    const rows = Array.from({ length: n }, (_, k) => Array.from(rounds.matrix.subarray(k * n, (k + 1) * n)));
    const links = arrowsOf(rows).sort((a, b) => a.weight - b.weight);
    const rings = new Map(phase === "guessing" ? [] : [[mine, look.ink]]);
    if (revealed) rings.set(hidden, look.raised);
    const rule = "Each step follows one of the arrows out of a state, at random.";
    return {
      labels,
      links: [
        ...links.filter((link) => !taken(link)),
        ...links.filter(taken).map((link) => ({ ...link, colour: look[goal], opacity: 1 })),
      ],
      shades: Array.from({ length: n }, (_, k) => Number(k === seen)),
      shadeColour: look[goal],
      rings,
      onNode,
      summary: `State ${labels[seen]} is filled. ${revealed ? `The answer, ${labels[hidden]}, is ringed in green.` : rule}`,
    };
  });
}

/** @param {Match} match */
export function drawChances(match) {
  const { seen, hidden, mine, chances } = match.round(match.current);
  setEmpty("chances", !isRevealed(match) && { text: "The chances of every state appear after your guess." });
  chart("chances", [match, isRevealed(match), match.guesses], () => {
    if (!isRevealed(match)) return { data: [], layout: {}, title: "The chances", summary: "Not shown yet." };
    const [{ labels }, states] = [match, [...chances.keys()]];
    const mark = (k) => [k === mine && "you", k === hidden && "true"].filter(Boolean).join(", ");
    const likely = states.filter((k) => chances[k] >= 0.005).sort((a, b) => chances[b] - chances[a]);
    const bars = {
      type: "bar",
      x: states,
      y: scaled(chances, 100),
      text: states.map((k) =>
        [mark(k) && `<b>${mark(k)}</b>`, chances[k] >= 0.005 && percent(chances[k], 0)]
          .filter(Boolean)
          .join("<br>"),
      ),
      textposition: "outside",
      constraintext: "none",
      cliponaxis: false,
      textfont: { size: Math.max(look.least, (match.n > 10 ? 10 : 12) * look.scale), color: look.ink },
      hoverinfo: "skip",
      marker: { color: states.map((k) => translucent(look[match.goal], k === mine ? 1 : 0.45)) },
    };
    const isForward = match.goal === "prediction";
    return {
      data: [bars],
      layout: {
        xaxis: axis(isForward ? "End (state)" : "Start (state)", {
          tickvals: states,
          ticktext: shortNames(labels, 12).map(asText),
        }),
        yaxis: axis("Chance (%)", { range: [0, 135 * Math.max(...chances)] }),
      },
      title: isForward
        ? `Where runs from ${labels[seen]} end`
        : `Where runs that end at ${labels[seen]} began`,
      summary: `${likely.map((k) => `State ${labels[k]}: ${percent(chances[k], 0)}`).join(". ")}.`,
      table: () => ({ state: labels, chance: chances }),
    };
  });
}

/** @param {Record<string, Match>} both */
export function drawScores(both) {
  const stages = Object.keys(STAGES);
  /** @type {(match: Match, player: import("./match.js").Player) => {right: number, rounds: number}} */
  const tally = (match, player) => {
    const rounds = player === "you" ? match.scored : match.roundsShown;
    return { right: match.hits(player, rounds).filter(Boolean).length, rounds };
  };
  const rows = PLAYERS.map(([name, player, rate]) => [
    name,
    ...stages.map((stage) => {
      const { right, rounds } = tally(both[stage], player);
      return [
        strong(rounds ? `${right} of ${rounds.toLocaleString("en")}` : "–"),
        rate && el("span", { class: "expected muted" }, `expect ${percent(both[stage].rounds[rate])}`),
      ];
    }),
  ]);
  fillTable("scores", "Scores", ["Right guesses", ...Object.values(STAGES)], rows);
  offerTable("scores", () => {
    const records = stages.flatMap((stage) =>
      PLAYERS.map(([name, player, rate]) => ({
        network: STAGES[stage],
        player: name,
        ...tally(both[stage], player),
        expected_share: rate && both[stage].rounds[rate],
      })),
    );
    return Object.fromEntries(Object.keys(records[0]).map((key) => [key, records.map((each) => each[key])]));
  });
}

/** @param {Match} match */
export function drawRates(match) {
  chart("rounds", [match, match.scored, match.playedOut], () => {
    const { success, blind_success: blindSuccess } = match.rounds;
    const rounds = match.roundsShown;
    /** @type {(hits: boolean[], right?: number) => number[]} */
    const running = (hits, right = 0) => hits.map((hit, k) => (100 * (right += Number(hit))) / (k + 1));
    const [you, best, blind] = [
      match.hits("you"),
      match.hits("best", rounds),
      match.hits("blind", rounds),
    ].map((hits) => running(hits));
    const last = Math.max(10, rounds, match.scored);
    const x = Array.from({ length: last }, (_, k) => k + 1);
    const exact = [100 * success, 100 * success];
    return {
      data: [
        line("You", x, you, { color: look.ink, width: 2 * look.stroke }, { mode: "lines+markers" }),
        line("Best strategy", x, best, goalLine(match.goal)),
        line("Blind", x, blind, { color: look.muted, width: look.stroke }),
        line(`Exact: ${percent(success)}`, [0, last + 1], exact, thinLine(look[match.goal]), {
          hoverinfo: "skip",
        }),
      ],
      layout: {
        xaxis: axis("Rounds played", { range: [0.5, last + 0.5] }),
        yaxis: axis("Right (%)", { range: [-4, 104], hoverformat: ".1f" }),
        showlegend: true,
      },
      title: match.playedOut
        ? `After ${count(rounds, "round")} the best strategy stands at ${percent(best[rounds - 1] / 100)}`
        : "The share of right guesses so far",
      summary: `The best strategy's exact rate is ${percent(success)}, and the blind guess's ${percent(blindSuccess)}.`,
      table: () => ({ round: x, you_percent: you, best_percent: best, blind_percent: blind }),
    };
  });
}
