// What the Network page asks, and which of the answers belong together on the screen.
// Every further question is built on the walk that is shown, which the controls may be ahead of.
import { Channel } from "../../core/channel.js";
import { otherGoal } from "../../core/format.js";
import { app, question, redraw, settings } from "../../core/settings.js";
import { rowOf } from "../../core/transport.js";
import { hasOwnMaps, mapsOf } from "./maps.js";

// Up to this many states, the other goal's walk is fetched when its figures come into view.
const BOTH_GOALS_UP_TO = 100;
// A large network's heat maps are fetched once λ has rested this long.
const REST_MS = 250;

/**
 * @typedef {import("../../core/channel.js").Question} Question
 * @typedef {Answers.WalkAnswer["goal"]} Goal
 * @typedef {{text: string, label: string, onclick: () => void}} Offer
 *
 * @typedef {object} View Everything that is drawn.
 * @property {Answers.WalkAnswer} walk
 * @property {Partial<Record<Goal, Answers.WalkAnswer>>} walks That one, and the other goal's if it is known.
 * @property {Answers.WalkPoint} point The figures at the current λ.
 * @property {Answers.ShownStates} states
 * @property {Answers.Frame} frame
 * @property {boolean} awaitsStates Whether other states have been chosen than those of `frame`.
 * @property {Answers.TransitionMaps | null} maps
 * @property {Answers.Likeliest | null} likeliest
 * @property {boolean} walking Whether the walk is still growing.
 * @property {Offer | null} otherGoalOffer How to get the other goal's walk, unless it is here or coming.
 * @property {Offer | null} mapsOffer The same for the heat maps.
 */

/** @type {(channel: Channel, asked: Question | null) => any} */
const answerTo = (channel, asked) =>
  JSON.stringify(channel.answered) === JSON.stringify(asked) ? channel.result : null;

export class WalkQuestions {
  /** @type {Channel<Answers.WalkAnswer>} */
  main = new Channel("main");
  #other = new Channel("other");
  #point = new Channel("detail");
  #frames = new Channel("extra");
  /** @type {Question | null} */
  #bothGoalsFor = null;
  #resting = 0;
  #transport;
  /** The open sections that are in view. @type {Set<string>} */
  inView = new Set();

  /** @param {import("../../core/transport.js").Transport} transport */
  constructor(transport) {
    this.#transport = transport;
  }

  /** @param {(walk: Answers.WalkAnswer) => void} use */
  askForWalk(use) {
    this.main.want("walk", question("walk"), "Walking", { use, partial: true });
  }

  askForMore() {
    clearTimeout(this.#resting);
    const { result: walk, asking, current, answered } = this.main;
    if (!walk || (asking && !current))
      return [this.#other, this.#point, this.#frames].forEach((channel) => channel.rest());

    // Most changes are watched on the stage alone, so waiting for a scroll halves a class's load on the server.
    const unasked = walk.chain.n <= BOTH_GOALS_UP_TO && [...this.inView].some((id) => id !== "matrices");
    if (this.#bothGoalsFor === answered || (unasked && this.main.complete)) {
      const doing = `Walking for ${otherGoal(walk.goal)}`;
      this.#other.want("walk", this.#otherQuestion(walk), doing, { partial: true });
    }

    const frames = this.#framesQuestion(walk);
    if (!frames || asking) this.#frames.rest();
    else if (this.#transport.lam !== 0) this.#frames.want("walk_frames", frames, "Following these states");
    else if (!this.#frames.wants("walk_frames", frames)) this.#frames.rest();

    const point = this.#pointQuestion(walk);
    if (point && this.#point.wants("point", point)) return;
    this.#point.rest();
    const pause = this.#transport.atStop && this.#transport.lam !== 0 ? REST_MS : 0;
    if (point) this.#resting = setTimeout(() => this.#point.want("point", point, "Finding this λ"), pause);
  }

  /** @param {Answers.WalkAnswer} walk */
  #otherQuestion(walk) {
    return { ...this.main.answered, goal: otherGoal(walk.goal) };
  }

  /**
   * The states to draw, if they are not those that the walk came with.
   * @param {Answers.WalkAnswer} walk
   */
  #chosenStates(walk) {
    const { around, shown } = settings;
    return walk.chain.n > app.limits.wholeFrames && (around ?? shown) !== null ? { around, shown } : null;
  }

  /** @param {Answers.WalkAnswer} walk */
  #framesQuestion(walk) {
    const chosen = this.#chosenStates(walk);
    return chosen && { ...this.main.answered, ...chosen, lams: [...walk.stops.lam] };
  }

  /**
   * Null where the walk's answer is enough, and where the server would have to walk a second time at once.
   * @param {Answers.WalkAnswer} walk
   */
  #pointQuestion(walk) {
    const { atStop, index, lam } = this.#transport;
    const needsMaps = this.inView.has("matrices") || settings.focus !== null || this.#chosenStates(walk);
    if ((atStop && (hasOwnMaps(walk) || !needsMaps)) || (this.main.asking && lam !== 0)) return null;
    return { ...this.main.answered, ...this.#chosenStates(walk), lam: atStop ? walk.stops.lam[index] : lam };
  }

  pointsAtStops() {
    const walk = this.main.result;
    if (!walk || hasOwnMaps(walk)) return [];
    return Array.from(walk.stops.lam, (lam) => ({ ...this.main.answered, ...this.#chosenStates(walk), lam }));
  }

  /** @type {(walk: Answers.WalkAnswer, other: Answers.WalkAnswer | null) => Offer | null} */
  #otherGoalOffer(walk, other) {
    const asked = this.#other.wants("walk", this.#otherQuestion(walk));
    const coming = asked ? this.#other.asking : walk.chain.n <= BOTH_GOALS_UP_TO && this.main.complete;
    if (other?.ends || coming || (this.main.asking && !this.main.current)) return null;
    const onclick = () => {
      this.#bothGoalsFor = this.main.answered;
      if (asked) this.#other.retry();
      this.askForMore();
      redraw();
    };
    const goal = otherGoal(walk.goal);
    return { text: `This needs a second walk, for ${goal}.`, label: `Walk for ${goal} too`, onclick };
  }

  /** @returns {View | null} */
  view() {
    const walk = this.main.result;
    if (!walk) return null;
    const { index } = this.#transport;
    const pointQuestion = this.#pointQuestion(walk);
    /** @type {Answers.PointAnswer | null} */
    const exact = answerTo(this.#point, pointQuestion);
    /** @type {Answers.FramesAnswer | null} */
    const chosen = answerTo(this.#frames, this.#framesQuestion(walk));
    const other = answerTo(this.#other, this.#otherQuestion(walk));
    const frame = exact?.frame ?? (chosen ?? walk).frames[index];
    const gaveUp =
      !exact && pointQuestion && this.#point.wants("point", pointQuestion) && !this.#point.asking;
    const retry = () => this.#point.retry();
    return {
      walk,
      walks: { [walk.goal]: walk, ...(other && { [other.goal]: other }) },
      point: exact?.point ?? /** @type {Answers.WalkPoint} */ (rowOf(walk.stops, index)),
      states: (exact ?? chosen ?? walk).states,
      frame,
      awaitsStates: Boolean(this.#chosenStates(walk) && !exact && !chosen),
      maps: exact?.maps ?? mapsOf(frame, walk),
      likeliest: exact?.likeliest ?? null,
      walking: this.main.asking && this.main.current,
      otherGoalOffer: this.#otherGoalOffer(walk, other),
      mapsOffer: gaveUp ? { text: "Not worked out at this λ.", label: "Work it out", onclick: retry } : null,
    };
  }
}
