// What the Network page asks, and which of the answers belong together on the screen.
// Every further question is built on the walk that is shown, which the controls may be ahead of.
import { Channel } from "../../core/channel.js";
import { byId } from "../../core/dom.js";
import { FollowUp } from "../../core/follow-up.js";
import { otherGoal } from "../../core/format.js";
import { app, question, settings } from "../../core/settings.js";
import { rowOf } from "../../core/transport.js";
import { isInView } from "../../core/view.js";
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

/** Whether one of these sections is open and in view. @type {(...ids: string[]) => boolean} */
const isShown = (...ids) =>
  ids.filter((id) => isInView(/** @type {Element} */ (byId(id).lastElementChild))).length > 0;

export class WalkQuestions {
  /** @type {Channel<Answers.WalkAnswer>} */
  main = new Channel("main");
  /** @type {FollowUp<Answers.WalkAnswer>} */
  #other = new FollowUp("other", this.main, "walk", "Walking for the other goal", { partial: true });
  /** @type {FollowUp<Answers.PointAnswer>} */
  #point = new FollowUp("detail", this.main, "point", "Finding this λ");
  /** @type {FollowUp<Answers.FramesAnswer>} */
  #frames = new FollowUp("extra", this.main, "walk_frames", "Following these states");
  #resting = 0;
  #transport;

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
    const { result: walk, asking, complete } = this.main;
    if (!walk) return;

    // Most changes are watched on the stage alone, so waiting for a scroll halves a class's load on the server.
    const unasked = isShown("table-1", "figure-2", "figure-3") && walk.chain.n <= BOTH_GOALS_UP_TO;
    this.#other.follow(unasked && complete, { goal: otherGoal(walk.goal) });

    const frames = this.#framesQuestion(walk);
    this.#frames.follow(frames && !asking && this.#transport.lam !== 0, frames ?? {});

    const point = this.#pointQuestion(walk);
    this.#point.follow(false, point ?? {});
    const pause = this.#transport.atStop && this.#transport.lam !== 0 ? REST_MS : 0;
    if (point) this.#resting = setTimeout(() => this.#point.follow(true, point), pause);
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
    return chosen && { ...chosen, lams: [...walk.stops.lam] };
  }

  /**
   * Null where the walk's answer is enough, and where the server would have to walk a second time at once.
   * @param {Answers.WalkAnswer} walk
   */
  #pointQuestion(walk) {
    const { atStop, index, lam } = this.#transport;
    const needsMaps = isShown("matrices") || settings.focus !== null || this.#chosenStates(walk);
    if ((atStop && (hasOwnMaps(walk) || !needsMaps)) || (this.main.asking && lam !== 0)) return null;
    return { ...this.#chosenStates(walk), lam: atStop ? walk.stops.lam[index] : lam };
  }

  pointsAtStops() {
    const walk = this.main.result;
    if (!walk || hasOwnMaps(walk)) return null;
    return { question: { ...this.main.answered, ...this.#chosenStates(walk) }, lams: walk.stops.lam };
  }

  /** @type {(walk: Answers.WalkAnswer, other: Answers.WalkAnswer | null) => Offer | null} */
  #otherGoalOffer(walk, other) {
    const goal = otherGoal(walk.goal);
    const asked = this.#other.follows({ goal });
    const coming = asked ? this.#other.asking : walk.chain.n <= BOTH_GOALS_UP_TO && this.main.complete;
    if (other?.ends || coming || (this.main.asking && !this.main.current)) return null;
    const onclick = this.#other.request;
    return { text: `This needs a second walk, for ${goal}.`, label: `Walk for ${goal} too`, onclick };
  }

  /** @returns {View | null} */
  view() {
    const walk = this.main.result;
    if (!walk) return null;
    const { index } = this.#transport;
    const pointQuestion = this.#pointQuestion(walk);
    const exact = this.#point.answerTo(pointQuestion);
    const chosen = this.#frames.answerTo(this.#framesQuestion(walk));
    const other = this.#other.answerTo({ goal: otherGoal(walk.goal) });
    const frame = exact?.frame ?? (chosen ?? walk).frames[index];
    const gaveUp = !exact && pointQuestion && this.#point.follows(pointQuestion) && !this.#point.asking;
    const retry = this.#point.request;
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
