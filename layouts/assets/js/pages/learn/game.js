// The guessing game. The rounds come from the link's seed; a player's guesses stay in their own tab.
import { byId, el, fillTable, onAction, say, strong, tabMemory } from "../../core/dom.js";
import { count, percent } from "../../core/format.js";
import { redraw, settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { axis, chart, goalLine, line, thinLine } from "../../figures/chart.js";
import { linksOf, strongest } from "../../figures/links.js";
import { network, travel } from "../../figures/network.js";

const STAGES = { before: "Original", after: "Tuned" };

/** One network's rounds, and a player's way through them. */
class Table {
  /** "guessing", "moving" or "revealed". */
  phase = "guessing";
  /** Whether the best strategy has played every round. */
  playedOut = false;

  constructor(question, stage, rounds) {
    Object.assign(this, rounds, question, { key: `game:${JSON.stringify([question, stage])}` });
    this.total = this.paths.length / (this.hops + 1);
    this.guesses = tabMemory.read(this.key) ?? [];
  }

  round(k) {
    const path = Array.from(this.paths.subarray(k * (this.hops + 1), (k + 1) * (this.hops + 1)));
    const [seen, hidden] = this.guess === "prediction" ? [path[0], path.at(-1)] : [path.at(-1), path[0]];
    return { path, seen, hidden, best: this.best_guesses[seen] };
  }

  get current() {
    return (this.guesses.length - (this.phase === "guessing" ? 0 : 1)) % this.total;
  }

  get scored() {
    return this.guesses.length - (this.phase === "moving" ? 1 : 0);
  }

  get roundsShown() {
    return this.playedOut ? this.total : this.scored;
  }

  /** For each round so far, whether `player` got it right. */
  hits(player, rounds = this.scored) {
    return Array.from({ length: rounds }, (_, k) => {
      const { hidden, best } = this.round(k % this.total);
      return hidden === { you: this.guesses[k], best, blind: this.blind_guess }[player];
    });
  }

  keep(guesses) {
    this.guesses = guesses;
    tabMemory.write(this.key, guesses);
  }
}

const tables = new WeakMap();
let table = null;

function enter(phase, at = table) {
  at.phase = phase;
  redraw();
}

async function guess(state) {
  const at = table;
  if (at.phase === "revealed") return enter("guessing");
  if (at.phase === "moving") return;
  const { path } = at.round(at.current);
  at.keep([...at.guesses, state]);
  enter("moving");
  await travel("game", path, look[at.guess], () => table === at && at.phase === "moving");
  if (at.phase === "moving") enter("revealed", at);
}

const nextRound = () => table?.phase === "revealed" && enter("guessing");

function prompt({ seen, hidden, best, path }) {
  const { guess: goal, hops, phase } = table;
  const mine = table.guesses.at(-1);
  const shown = strong(`${seen}`, goal);
  if (phase === "revealed") {
    const verdict = strong(mine === hidden ? "Right!" : "Not this time.", mine === hidden ? "raised" : "");
    const advice = mine === best ? "Yours was a best guess." : `You said ${mine}; a best guess was ${best}.`;
    return say(
      "game-says",
      [verdict, ` It went ${path.join(" → ")}.`],
      `${advice} Click any state to go on.`,
    );
  }
  const question =
    goal === "prediction"
      ? ["It starts at ", shown, `. Where is it ${count(hops, "step")} later?`]
      : ["It ends at ", shown, `. Where was it ${count(hops, "step")} earlier?`];
  const help =
    phase === "moving"
      ? `You said ${mine}. Here it goes…`
      : `Round ${table.current + 1}. Click a state, or use Tab, the arrow keys and Enter.`;
  say("game-says", question, help);
}

function drawBoard({ seen, hidden, path }) {
  const { matrix, n, phase, guess: goal } = table;
  network("game", [table, phase, table.guesses], () => {
    const taken = ({ from, to }) =>
      phase === "revealed" && path.some((state, k) => state === from && path[k + 1] === to);
    const links = strongest(linksOf({ matrix }, null, n), 0.005).links;
    const rings = phase === "guessing" ? [] : [[table.guesses.at(-1), look.ink]];
    return {
      labels: Array.from({ length: n }, (_, k) => `${k}`),
      links: [
        ...links.filter((link) => !taken(link)),
        ...links.filter(taken).map((link) => ({ ...link, colour: look[goal], opacity: 1 })),
      ],
      shades: Array.from({ length: n }, (_, k) => Number(k === seen)),
      shadeColour: look[goal],
      rings: new Map(phase === "revealed" ? [...rings, [hidden, look.raised]] : rings),
      onNode: guess,
      summary: `State ${seen} is filled. ${phase === "revealed" ? `The answer, ${hidden}, is ringed in green.` : "Each step follows one of the arrows out of a state, at random."}`,
    };
  });
}

function drawScores(both) {
  const cell = (each, player, rate) => {
    const rounds = player === "you" ? each.scored : each.roundsShown;
    const tally = rounds
      ? `${each.hits(player, rounds).filter(Boolean).length} of ${rounds.toLocaleString("en")}`
      : "–";
    return [strong(tally), rate && el("span", { class: "expected muted" }, `expect ${percent(each[rate])}`)];
  };
  const row = (name, ...who) => [name, ...Object.keys(STAGES).map((stage) => cell(both[stage], ...who))];
  const rows = [
    row("You", "you"),
    row("Best strategy", "best", "success"),
    row("Blind guess", "blind", "blind_success"),
  ];
  fillTable("scores", "Scores", ["Right guesses", ...Object.values(STAGES)], rows);
}

function drawRates() {
  chart("rounds", [table, table.scored, table.playedOut], () => {
    const rounds = table.roundsShown;
    const running = (hits, right = 0) => hits.map((hit, k) => (100 * (right += hit)) / (k + 1));
    const rates = {
      you: running(table.hits("you")),
      best: running(table.hits("best", rounds)),
      blind: running(table.hits("blind", rounds)),
    };
    const last = Math.max(10, rounds, table.scored);
    const x = Array.from({ length: last }, (_, k) => k + 1);
    const exact = 100 * table.success;
    return {
      data: [
        line("You", x, rates.you, { color: look.ink, width: 2 * look.stroke }, { mode: "lines+markers" }),
        line("Best strategy", x, rates.best, goalLine(table.guess)),
        line("Blind", x, rates.blind, { color: look.muted, width: look.stroke }),
        line(`Exact: ${percent(table.success)}`, [0, last + 1], [exact, exact], thinLine(look[table.guess]), {
          hoverinfo: "skip",
        }),
      ],
      layout: {
        xaxis: axis("Rounds played", { range: [0.5, last + 0.5] }),
        yaxis: axis("Right (%)", { range: [-4, 104], hoverformat: ".1f" }),
        showlegend: true,
      },
      title: table.playedOut
        ? `After ${count(rounds, "round")} the best strategy stands at ${percent(rates.best.at(-1) / 100)}`
        : "The share of right guesses so far",
      summary: `The best strategy's exact rate is ${percent(table.success)}, and the blind guess's ${percent(table.blind_success)}.`,
      table: () => ({
        round: x,
        you_percent: rates.you,
        best_percent: rates.best,
        blind_percent: rates.blind,
      }),
    };
  });
}

export const keys = { play: nextRound, step: (by) => by > 0 && nextRound() };

export function start() {
  onAction("next-round", nextRound);
  onAction("many-rounds", () => {
    if (table) table.playedOut = true;
    redraw();
  });
  onAction("restart-game", () => {
    if (!table) return;
    table.keep([]);
    table.playedOut = false;
    enter("guessing");
  });
}

export function draw(result) {
  if (!tables.has(result))
    tables.set(
      result,
      Object.fromEntries(
        Object.keys(STAGES).map((stage) => [stage, new Table(result.question, stage, result[stage])]),
      ),
    );
  table = tables.get(result)[settings.network];
  const round = table.round(table.current);
  byId("next-round").disabled = table.phase !== "revealed";
  prompt(round);
  drawBoard(round);
  drawScores(tables.get(result));
  drawRates();
}
