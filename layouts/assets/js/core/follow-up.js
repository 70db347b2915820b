// A further question about the answer on the screen, which the controls may be ahead of.
import { Channel } from "./channel.js";
import { app, redraw } from "./settings.js";

/** @typedef {import("./channel.js").Question} Question */

/**
 * The share of `main`'s answered question that `task` takes, and `more`.
 * @type {(main: Channel, task: string, more?: Question) => Question}
 */
export function aboutShown(main, task, more = {}) {
  const shown = Object.entries(main.answered ?? {}).filter(([name]) => app.tasks[task].includes(name));
  return { ...Object.fromEntries(shown), ...more };
}

/**
 * @template [Answer=any]
 * @extends {Channel<Answer>}
 */
export class FollowUp extends Channel {
  /** Why the server gave no answer, if it refused. */
  refusal = "";
  /** @type {Question} */
  #more = {};
  #requested = "";
  #options;

  /**
   * @param {string} name
   * @param {Channel} main
   * @param {string} task
   * @param {string} doing
   * @param {{partial?: boolean, showsRefusal?: boolean}} [options] With `showsRefusal` the page does so itself.
   */
  constructor(name, main, task, doing, { partial, showsRefusal } = {}) {
    super(name);
    this.main = main;
    this.task = task;
    this.doing = doing;
    const refuse = (/** @type {string} */ message) => (this.refusal = message);
    this.#options = { partial, refuse: showsRefusal ? refuse : undefined };
  }

  /**
   * Asks if it is `wanted` or the visitor has requested it, but gives way to a new main question.
   * One that is not wanted goes on only while it is still the right question.
   * @param {unknown} wanted
   * @param {Question} [more]
   */
  follow(wanted, more = {}) {
    this.#more = more;
    const question = aboutShown(this.main, this.task, more);
    const known = this.wants(this.task, question);
    const mayAsk = this.main.result && (this.main.current || !this.main.asking);
    if (!known) this.refusal = "";
    if (mayAsk && (known || wanted || this.#requested === JSON.stringify(question)))
      this.want(this.task, question, this.doing, this.#options);
    else if (!known || this.asking) this.rest();
  }

  /**
   * Whether this is the latest question.
   * @param {Question} [more]
   */
  follows(more) {
    return this.wants(this.task, aboutShown(this.main, this.task, more));
  }

  /**
   * The answer to just this question, if it is here.
   * @param {Question | null} more
   */
  answerTo(more) {
    const question = more && JSON.stringify(aboutShown(this.main, this.task, more));
    return JSON.stringify(this.answered) === question ? this.result : null;
  }

  /** The latest answer, unless it is about another main answer than the one on the screen. */
  get answer() {
    const { answered, result } = this;
    const shown = Object.entries(aboutShown(this.main, this.task));
    return answered && shown.every(([name, value]) => name in this.#more || answered[name] === value)
      ? result
      : null;
  }

  /** Asks because the visitor said so, also after a cancelled or failed try. */
  request = () => {
    this.#requested = JSON.stringify(aboutShown(this.main, this.task, this.#more));
    this.follow(true, this.#more);
    this.retry();
    redraw();
  };

  /** `request`; null while an answer may still come by itself. */
  get offer() {
    return this.asking || this.main.asking ? null : this.request;
  }
}
