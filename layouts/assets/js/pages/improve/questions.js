// What the page asks: a plan, and then more about the plan that is on the screen.
import { Channel } from "../../core/channel.js";
import { app, redraw } from "../../core/settings.js";

/** @type {Channel<Answers.PlanAnswer>} */
export const main = new Channel("main");

/**
 * A question about the plan on the screen, whatever the controls say by now.
 * @param {string} task
 * @param {Record<string, unknown>} [more]
 */
export function aboutShownPlan(task, more = {}) {
  const shown = Object.entries(main.answered ?? {}).filter(([name]) => app.tasks[task].includes(name));
  return { ...Object.fromEntries(shown), ...more };
}

/**
 * A further answer about the plan on the screen.
 * @template Answer
 */
export class FollowUp {
  /** Why the server gave no answer, if it refused. */
  refusal = "";
  #requested = "";
  #askAgain = () => {
    this.#requested = JSON.stringify(aboutShownPlan(this.task));
    this.channel.retry();
    redraw();
  };

  /**
   * @param {string} channel
   * @param {string} task
   * @param {string} doing
   */
  constructor(channel, task, doing) {
    /** @type {Channel<Answer>} */
    this.channel = new Channel(channel);
    this.task = task;
    this.doing = doing;
  }

  /**
   * Asks if it is `wanted` or the visitor has requested it, but gives way to a new search.
   * @param {boolean} wanted
   * @param {Record<string, unknown>} [more]
   */
  follow(wanted, more) {
    const question = aboutShownPlan(this.task, more);
    if (main.asking || !(wanted || this.#requested === JSON.stringify(question))) return this.channel.rest();
    if (!this.channel.wants(this.task, question)) this.refusal = "";
    this.channel.want(this.task, question, this.doing, { refuse: (message) => (this.refusal = message) });
  }

  /** The answer, unless it is about another plan than the one on the screen. */
  get answer() {
    const { answered, result } = this.channel;
    const shown = Object.entries(aboutShownPlan(this.task));
    return answered && shown.every(([name, value]) => answered[name] === value) ? result : null;
  }

  /** Asks again; null while an answer may still come by itself. */
  get retry() {
    return this.channel.asking || main.asking ? null : this.#askAgain;
  }
}
