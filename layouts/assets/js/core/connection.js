// One request and its reply at a time, carried by the Dash callback of a channel.
import { setProps } from "./controls.js";
import { sleep } from "./dom.js";
import { app } from "./settings.js";
import { randomName } from "./shelf.js";

// A slow reply may be a large one on a slow line. So it has no short time limit: the server is asked
// at these intervals whether it is still there.
const CHECKS_MS = [2000, 4000, ...Array(40).fill(8000)];
const ALIVE_WITHIN_MS = 15_000;
// Dash reports a lost request only by ceasing to wait for it; a real reply follows within this time.
const LOST_AFTER_MS = 1500;

/**
 * @typedef {object} Exchange
 * @property {number} serial
 * @property {object} request
 * @property {(reply: Answers.Reply) => void} resolve
 * @property {() => void} reject
 * @property {boolean} sent Whether Dash has been seen to wait for it.
 */

/** The server gives each visitor one place in its queue. Without storage, each page counts as one. */
function visitorName() {
  try {
    localStorage["inferability:visitor"] ??= randomName();
    return localStorage["inferability:visitor"];
  } catch {
    return randomName();
  }
}

const VISITOR = visitorName();

/** A proxy answers 502 to 504 for a server that is gone, and may keep this route to itself with a 4xx. */
export async function serverIsUp() {
  const signal = AbortSignal.timeout(ALIVE_WITHIN_MS);
  const response = await fetch(`${app.root}healthz`, { method: "HEAD", signal }).catch(() => null);
  return response !== null && response.status < 500;
}

/** @type {((request: object, reply: Answers.Reply) => void)[]} */
const listeners = [];

/** Calls `listener` with each request that gets a reply, on any channel. @param {typeof listeners[0]} listener */
export const onReply = (listener) => listeners.push(listener);

export class Connection {
  /** @type {Exchange | null} */
  #exchange = null;
  #serial = 0;
  #watcher = `${VISITOR}.${randomName()}`;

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
      this.#exchange = { serial, request, resolve, reject, sent: false };
      this.#watch(this.#exchange);
      setProps(`${this.name}-request`, { data: { ...request, serial, watcher: this.#watcher } });
    });
  }

  /** @param {Exchange} exchange */
  async #watch(exchange) {
    for (const pause of CHECKS_MS) {
      await sleep(pause);
      if (exchange !== this.#exchange || !(await serverIsUp())) break;
    }
    exchange.reject(); // which does nothing once the reply has come
  }

  /**
   * Dash calls this when the callback starts, ends or replies.
   * @param {Answers.Reply | undefined} reply
   * @param {boolean | undefined} pending
   */
  changed(reply, pending) {
    const exchange = this.#exchange;
    if (!exchange) return;
    if (reply?.serial === exchange.serial) {
      this.#exchange = null;
      listeners.forEach((listener) => listener(exchange.request, reply));
      exchange.resolve(reply);
    } else if (!pending && exchange.sent) setTimeout(exchange.reject, LOST_AFTER_MS);
    exchange.sent ||= Boolean(pending);
  }
}
