// One request and its reply at a time, carried by the Dash callback of a channel.
import { setProps } from "./controls.js";
import { randomName } from "./shelf.js";

const REPLY_WITHIN_MS = 30_000;
// Dash reports a lost request only by ceasing to wait for it; a real reply follows within this time.
const LOST_AFTER_MS = 1500;

/**
 * @typedef {object} Exchange
 * @property {number} serial
 * @property {(reply: Answers.Reply) => void} resolve
 * @property {() => void} reject
 * @property {boolean} sent Whether Dash has been seen to wait for it.
 */

export class Connection {
  /** @type {Exchange | null} */
  #exchange = null;
  #serial = 0;
  #watcher = randomName();

  /** @param {string} name One of CHANNELS in layouts/shell.py. */
  constructor(name) {
    this.name = name;
  }

  /**
   * @param {object} request As callbacks/questions.py reads it.
   * @returns {Promise<Answers.Reply>} Rejected if the server cannot be reached.
   */
  send(request) {
    return new Promise((resolve, reject) => {
      const serial = ++this.#serial;
      this.#exchange = { serial, resolve, reject, sent: false };
      setTimeout(reject, REPLY_WITHIN_MS);
      setProps(`${this.name}-request`, { data: { ...request, serial, watcher: this.#watcher } });
    });
  }

  /**
   * Dash calls this when the callback starts, ends or replies.
   * @param {Answers.Reply | undefined} reply
   * @param {boolean | undefined} pending
   */
  changed(reply, pending) {
    const exchange = this.#exchange;
    if (!exchange) return;
    if (reply?.serial === exchange.serial) exchange.resolve(reply);
    else if (!pending && exchange.sent) setTimeout(exchange.reject, LOST_AFTER_MS);
    exchange.sent ||= Boolean(pending);
  }
}
