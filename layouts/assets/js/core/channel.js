// Asking the server. A channel wants one answer at a time: a newer question replaces an older one,
// whose answer is then never shown. It also shows the progress, and offers to cancel or try again.
import { Refusal, sendable } from "./attachments.js";
import { setProps, showError } from "./controls.js";
import { sleep } from "./dom.js";
import { hideToast, showToast } from "./messages.js";
import { decode } from "./payload.js";
import { redraw } from "./settings.js";
import { randomName } from "./shelf.js";

const QUIET_MS = 600;
const REPLY_WITHIN_MS = 30_000;
const QUEUED_AT_MOST_MS = 90_000;
const ANSWERS_REMEMBERED = 8;
const UNREACHABLE = {
  state: "failed",
  message: "The server cannot be reached. Your settings are safe in the link.",
};

const channels = new Map();
const remembered = new Map();

export function channelChanged(name, reply, pending) {
  channels.get(name)?.heard(reply, pending);
}

export class Channel {
  /** The latest answer; it stays, out of date, until the next one comes. */
  result = null;
  /** Whether `result` answers the latest question. */
  current = false;

  #wish = null;
  #running = false;
  #exchange = null;
  #serial = 0;
  #wake = () => {};
  #faultyControl = null;
  #watcher = randomName();

  constructor(name) {
    this.name = name;
    channels.set(name, this);
  }

  /**
   * Asks, unless this is the latest question already. `doing` names the work in its progress bar.
   * `use` is called with the answer, and `refuse` takes over showing why there is none.
   */
  want(task, question, doing, { use, refuse, afresh = false } = {}) {
    const key = JSON.stringify([task, question]);
    if (key === this.#wish?.key && !afresh) return;
    this.#replace({ key, task, question, doing, use, refuse, afresh, since: performance.now() });
    if (remembered.has(key) && !afresh) this.#accept(this.#wish, remembered.get(key));
    else this.#run();
  }

  wants(task, question) {
    return this.#wish?.key === JSON.stringify([task, question]);
  }

  /** Wants nothing any more. */
  rest() {
    if (this.#wish) this.#replace(null);
  }

  #replace(wish) {
    this.#wish = wish;
    this.current = false;
    if (this.#faultyControl) showError(this.#faultyControl, "");
    this.#faultyControl = null;
    hideToast(this.name);
    this.#mark();
    this.#wake();
  }

  #mark() {
    const names = (test) =>
      [...channels.values()]
        .filter(test)
        .map((channel) => channel.name)
        .join(" ");
    document.body.dataset.stale = names((channel) => channel.#wish && !channel.current);
    document.body.dataset.asking = names((channel) => channel.#wish && !channel.#wish.over);
  }

  #accept(wish, result) {
    wish.over = true;
    if (!wish.afresh) {
      remembered.delete(wish.key);
      remembered.set(wish.key, result);
      if (remembered.size > ANSWERS_REMEMBERED) remembered.delete(remembered.keys().next().value);
    }
    Object.assign(this, { result, current: true });
    hideToast(this.name);
    wish.use?.(result);
    this.#mark();
    redraw();
  }

  #giveUp(wish, { state, message, setting }) {
    wish.over = true;
    this.#mark();
    this.#wake();
    hideToast(this.name);
    if (state === "refused" && wish.refuse) return wish.refuse(message);
    if (setting) this.#faultyControl = setting;
    if (setting && showError(setting, message)) return;
    const again = () => this.want(wish.task, wish.question, wish.doing, { ...wish, afresh: true });
    const dismiss = { Dismiss: () => hideToast(this.name) };
    showToast(this.name, message, state === "refused" ? dismiss : { "Try again": again, ...dismiss });
  }

  // One request at a time: a drag asks only about where it has got to when the last reply comes.
  async #run() {
    if (this.#running) return;
    this.#running = true;
    while (this.#wish && !this.#wish.over) {
      const wish = this.#wish;
      const quiet = setTimeout(() => this.#showProgress(wish), QUIET_MS);
      const reply = await this.#pursue(wish).catch((error) =>
        error instanceof Refusal ? { state: "refused", message: error.message } : UNREACHABLE,
      );
      clearTimeout(quiet);
      if (!this.#stillWants(wish)) continue;
      if (reply.state === "done") this.#accept(wish, reply.result);
      else this.#giveUp(wish, reply);
    }
    this.#running = false;
  }

  #stillWants(wish) {
    return wish === this.#wish && !wish.over;
  }

  async #pursue(wish) {
    let question = await sendable(wish.question, false);
    let [action, resent, pause] = ["ask", false, 120];
    for (;;) {
      const reply = await this.#send({ action, task: wish.task, question });
      if (reply.state === "done") return { state: "done", result: await decode(reply.payload) };
      if (reply.state === "missing") {
        if (resent) return { state: "failed", message: "The server cannot keep an upload just now." };
        [question, action, resent] = [await sendable(wish.question, true), "ask", true];
        continue;
      }
      if (!reply.job) return reply;
      const waited = performance.now() - wish.since;
      if (reply.state === "queued" && waited > QUEUED_AT_MOST_MS) {
        return {
          state: "failed",
          message: "The server is busy with other long jobs. Smaller ones still work.",
        };
      }
      wish.reply = reply;
      if (waited > QUIET_MS) this.#showProgress(wish);
      if (this.#stillWants(wish))
        await Promise.race([sleep(pause), new Promise((resolve) => (this.#wake = resolve))]);
      if (!this.#stillWants(wish)) return this.#send({ action: "cancel", job: reply.job });
      [action, pause] = ["poll", Math.min(500, pause * 1.3)];
    }
  }

  #showProgress(wish) {
    if (!this.#stillWants(wish)) return;
    const shown = this.name === "main" && this.result ? " The figures still show the earlier settings." : "";
    const cancel = () => this.#giveUp(wish, { state: "cancelled", message: `Cancelled.${shown}` });
    const text = wish.reply?.state === "queued" ? "Queued behind other work…" : `${wish.doing}…`;
    showToast(this.name, text, { Cancel: cancel }, wish.reply?.progress ?? 0);
  }

  #send(request) {
    return new Promise((resolve, reject) => {
      const serial = ++this.#serial;
      this.#exchange = { serial, resolve, reject, left: false };
      setTimeout(reject, REPLY_WITHIN_MS);
      setProps(`${this.name}-request`, { data: { ...request, serial, watcher: this.#watcher } });
    });
  }

  heard(reply, pending) {
    const exchange = this.#exchange;
    if (!exchange) return;
    if (reply?.serial === exchange.serial) exchange.resolve(reply);
    // Dash reports a lost request only by ceasing to wait for it; a real reply follows within moments.
    else if (!pending && exchange.left) setTimeout(exchange.reject, 1500);
    exchange.left ||= Boolean(pending);
  }
}
