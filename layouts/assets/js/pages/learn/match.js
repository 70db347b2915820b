// One network's rounds, and a player's way through them. The rounds come from the link's seed; the guesses
// stay in the player's own tab.
import { tabMemory } from "../../core/dom.js";

/** @typedef {"you" | "best" | "blind"} Player */

export const ROUNDS_IN_A_GAME = 10;

export class Match {
  /** @type {"guessing" | "moving" | "revealed" | "finished"} */
  phase = "guessing";
  /** Whether the best strategy has played every round. */
  playedOut = false;

  /**
   * @param {Answers.GameAnswer} answer
   * @param {"before" | "after"} stage
   */
  constructor(answer, stage) {
    const { question, labels, [stage]: rounds } = answer;
    this.rounds = rounds;
    this.labels = labels;
    this.stage = stage;
    this.n = labels.length;
    this.hops = Number(question.hops);
    this.seed = question.seed;
    this.goal = String(question.guess);
    this.key = `game:${JSON.stringify([question, stage])}`;
    this.total = rounds.paths.length / (this.hops + 1);
    /** @type {number[]} */
    this.guesses = tabMemory.read(this.key) ?? [];
    if (this.guesses.length && this.guesses.length % ROUNDS_IN_A_GAME === 0) this.phase = "finished";
  }

  /** @param {number} k */
  round(k) {
    const { paths, chances, best_guesses: bestGuesses } = this.rounds;
    const first = (k % this.total) * (this.hops + 1);
    const path = Array.from(paths.subarray(first, first + this.hops + 1));
    const [seen, hidden] =
      this.goal === "prediction" ? [path[0], path[this.hops]] : [path[this.hops], path[0]];
    const row = chances.subarray(seen * this.n, (seen + 1) * this.n);
    return { path, seen, hidden, best: bestGuesses[seen], chances: row, mine: this.guesses[k] };
  }

  /** The round on the board, from 0. */
  get current() {
    return this.guesses.length - (this.phase === "guessing" ? 0 : 1);
  }

  get scored() {
    return this.guesses.length - (this.phase === "moving" ? 1 : 0);
  }

  get roundsShown() {
    return this.playedOut ? this.total : this.scored;
  }

  get isLastRound() {
    return (this.current + 1) % ROUNDS_IN_A_GAME === 0;
  }

  /**
   * For each round so far, whether `player` got it right.
   * @param {Player} player
   */
  hits(player, rounds = this.scored) {
    return Array.from({ length: rounds }, (_, k) => {
      const { hidden, best, mine } = this.round(k);
      return hidden === { you: mine, best, blind: this.rounds.blind_guess }[player];
    });
  }

  /** Whether the guess in round `k` was as good as any. @param {number} k */
  wasBest(k) {
    const { chances, best, mine } = this.round(k);
    return chances[mine] >= chances[best] - 1e-9;
  }

  /** The game that has just ended. `yourChance` and `bestChance` are the right guesses to be expected. */
  summary() {
    const played = Array.from({ length: ROUNDS_IN_A_GAME }, (_, k) => this.scored - ROUNDS_IN_A_GAME + k);
    /** @type {(player: Player) => number} */
    const score = (player) => this.hits(player).slice(-ROUNDS_IN_A_GAME).filter(Boolean).length;
    /** @type {(who: "mine" | "best") => number} */
    const expected = (who) =>
      played.map((k) => this.round(k)).reduce((sum, round) => sum + round.chances[round[who]], 0);
    return {
      you: score("you"),
      best: score("best"),
      blind: score("blind"),
      bestGuesses: played.filter((k) => this.wasBest(k)).length,
      yourChance: expected("mine"),
      bestChance: expected("best"),
    };
  }

  /** @param {number[]} guesses */
  keep(guesses) {
    this.guesses = guesses;
    tabMemory.write(this.key, guesses);
  }
}
