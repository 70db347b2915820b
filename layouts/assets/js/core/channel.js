// Asking the server. A channel wants one answer at a time: a newer question replaces an older one,
// whose answer is then never shown. It also shows the progress, and offers to cancel or try again.
import { Refusal, sendable } from "./attachments.js";
import { Connection, serverIsUp } from "./connection.js";
import { showError } from "./controls.js";
import { sleep } from "./dom.js";
import { hideToast, showToast } from "./messages.js";
import { decode } from "./payload.js";
import { redraw, settings } from "./settings.js";

const QUIET_MS = 600;
const QUEUED_AT_MOST_MS = 90_000;
const ANSWERS_REMEMBERED = 8;
const RECONNECT_MS = 2000;
// Of a question that keeps failing although the server is up.
const MOST_RETRIES = 2;
const UNREACHABLE =
  "The server cannot be reached. Your settings are safe in the link, and the page carries on once it is back.";
const BUSY = "The server is busy with other long jobs. Smaller ones still work.";

/**
 * @typedef {Record<string, any>} Question
 *
 * @typedef {object} Options
 * @property {(answer: any) => void} [use] Called with each answer.
 * @property {(message: string) => void} [refuse] Takes over showing why there is none.
 * @property {boolean} [afresh] Ask even if the answer is known, and do not remember it.
 * @property {boolean} [partial] Take a running job's partial answers too.
 *
 * @typedef {{key: string, task: string, question: Question, doing: string, since: number}} Asked
 * @typedef {Options & Asked & {chain: string, over?: boolean, retries?: number, reply?: Answers.Pending}} Query
 * @typedef {{state: "refused" | "failed" | "cancelled", message: string, setting?: string | null}} Failure
 */

/** @type {Map<string, Channel>} */
const channels = new Map();
/** @type {Map<string, unknown>} */
const remembered = new Map();

/**
 * Polls slow down in a queue, or a crowd's would leave the server little time for its work. The server
 * passes over a page that is silent for four seconds.
 * @type {(waitedMs: number) => number}
 */
const pauseInQueue = (waitedMs) => Math.min(3000, 300 + waitedMs / 2);

/** @type {(message: string) => Failure} */
const failed = (message) => ({ state: "failed", message });

/** @type {(name: string, reply?: Answers.Reply, pending?: boolean) => void} */
export const channelChanged = (name, reply, pending) =>
  channels.get(name)?.connection.changed(reply, pending);

/**
 * The settings behind the figures on the screen. The controls may be ahead of them.
 * @returns {Question}
 */
export const shownSettings = () => ({ ...settings, ...channels.get("main")?.answered });

/** Names the chain that the settings choose. A ring with other settings counts as the same. */
export const chosenChain = () => JSON.stringify([settings.source, settings.chain, settings.group]);

/** @template [Answer=any] */
export class Channel {
  /**
   * The latest answer; it stays, out of date, until the next one comes.
   * @type {Answer | null}
   */
  result = null;
  /**
   * The question that `result` answers. A download made from it is what is on the screen.
   * @type {Question | null}
   */
  answered = null;
  /** Whether `result` answers the latest question. */
  current = false;
  /** Whether `result` is a whole answer, rather than a partial one. */
  complete = false;

  /** @type {Query | null} */
  #query = null;
  /** @type {string | null} */
  #faultyControl = null;
  #shownChain = "";
  #running = false;
  #wake = () => {};

  /** @param {string} name One of CHANNELS in layouts/shell.py. */
  constructor(name) {
    this.name = name;
    this.connection = new Connection(name);
    channels.set(name, this);
  }

  /** Whether an answer is still awaited. */
  get asking() {
    return Boolean(this.#query && !this.#query.over);
  }

  /** Whether `result` is about another chain than the one chosen. The page's body lists such channels. */
  get foreign() {
    return Boolean(this.result) && this.#shownChain !== chosenChain();
  }

  /**
   * Asks, unless this is the latest question already.
   * @param {string} task
   * @param {Question} question
   * @param {string} doing Names the work in its progress bar.
   * @param {Options} [options]
   */
  want(task, question, doing, { use, refuse, afresh, partial } = {}) {
    const key = JSON.stringify([task, question]);
    if (key === this.#query?.key && !afresh) return this.#keep(this.#query);
    const asked = { key, task, question, doing, since: performance.now(), chain: chosenChain() };
    const query = { ...asked, use, refuse, afresh, partial };
    this.#replace(query);
    if (remembered.has(key) && !afresh) this.#finish(query, remembered.get(key));
    else this.#run();
  }

  /**
   * @param {string} task
   * @param {Question} question
   */
  wants(task, question) {
    return this.#query?.key === JSON.stringify([task, question]);
  }

  /** Asks the latest question again, after it was cancelled or has failed. */
  retry() {
    if (!this.#query?.over) return;
    this.#replace({ ...this.#query, over: false, reply: undefined, since: performance.now() });
    this.#run();
    redraw();
  }

  /** Wants nothing any more. */
  rest() {
    if (this.#query) this.#replace(null);
  }

  /**
   * A question that is still the one to ask is about the chain now chosen, as one about all cases is
   * when a group is chosen.
   * @param {Query} query
   */
  #keep(query) {
    if (query.chain === chosenChain()) return;
    query.chain = chosenChain();
    if (this.current) this.#shownChain = query.chain;
    this.#markPage();
  }

  /** @param {Query | null} query */
  #replace(query) {
    this.#query = query;
    this.current = false;
    if (this.#faultyControl) showError(this.#faultyControl, "");
    this.#faultyControl = null;
    hideToast(this.name);
    this.#markPage();
    this.#wake();
  }

  #markPage() {
    /** @type {(test: (channel: Channel) => unknown) => string} */
    const names = (test) => [...channels].flatMap(([name, channel]) => (test(channel) ? name : [])).join(" ");
    document.body.dataset.stale = names((channel) => channel.#query && !channel.current);
    document.body.dataset.foreign = names((channel) => channel.foreign);
    document.body.dataset.asking = names((channel) => channel.asking);
  }

  /** @type {(query: Query, result: any, complete: boolean) => void} */
  #show(query, result, complete) {
    Object.assign(this, { result, complete, answered: query.question, current: true });
    this.#shownChain = query.chain;
    query.use?.(result);
    this.#markPage();
    redraw();
  }

  /** @type {(query: Query, result: unknown) => void} */
  #finish(query, result) {
    query.over = true;
    if (!query.afresh) {
      remembered.delete(query.key);
      remembered.set(query.key, result);
      if (remembered.size > ANSWERS_REMEMBERED) remembered.delete([...remembered.keys()][0]);
    }
    hideToast(this.name);
    this.#show(query, result, true);
  }

  /** @type {(query: Query, failure: Failure) => void} */
  #giveUp(query, { state, message, setting }) {
    query.over = true;
    this.#markPage();
    this.#wake();
    hideToast(this.name);
    redraw();
    if (message === UNREACHABLE) this.#reconnect(query);
    if (state === "refused" && query.refuse) return query.refuse(message);
    if (setting) this.#faultyControl = setting;
    if (setting && showError(setting, message)) return;
    const again = state !== "refused" && { "Try again": () => this.retry() };
    showToast(this.name, message, { ...again, Dismiss: () => hideToast(this.name) });
  }

  /** @param {Query} query */
  async #reconnect(query) {
    query.retries = (query.retries ?? 0) + 1;
    for (;;) {
      await sleep(RECONNECT_MS * (0.5 + Math.random())); // so that a class does not come back all at once
      if (query !== this.#query) return;
      if (await serverIsUp()) break;
      query.retries = 0;
    }
    if (query === this.#query && query.retries <= MOST_RETRIES) this.retry();
  }

  // One request at a time: a drag asks only about where it has got to when the last reply comes.
  async #run() {
    if (this.#running) return;
    this.#running = true;
    while (this.#query && !this.#query.over) {
      const query = this.#query;
      const quiet = setTimeout(() => this.#showProgress(query), QUIET_MS);
      const outcome = await this.#poll(query).catch(
        /** @returns {Failure} */ (error) =>
          error instanceof Refusal ? { state: "refused", message: error.message } : failed(UNREACHABLE),
      );
      clearTimeout(quiet);
      if (!outcome || !this.#awaits(query)) continue;
      if ("result" in outcome) this.#finish(query, outcome.result);
      else this.#giveUp(query, outcome);
    }
    this.#running = false;
  }

  /** @param {Query} query */
  #awaits(query) {
    return query === this.#query && !query.over;
  }

  /**
   * @param {Query} query
   * @returns {Promise<{result: unknown} | Failure | null>} Null once the query is no longer wanted.
   */
  async #poll(query) {
    let question = await sendable(query.question, false);
    let [action, resent, pause, seen] = ["ask", false, 120, query.partial ? "" : null];
    for (;;) {
      const reply = await this.connection.send({ action, task: query.task, question, seen });
      if (reply.state === "done") return { result: await decode(reply.payload) };
      if (reply.state === "missing") {
        if (resent) return failed("The server cannot keep an upload just now.");
        [question, action, resent] = [await sendable(query.question, true), "ask", true];
        continue;
      }
      if (!("job" in reply)) return "message" in reply ? reply : null;
      if (reply.partial) {
        const result = await decode(reply.partial.payload);
        if (this.#awaits(query)) this.#show(query, result, false);
        seen = reply.partial.version;
      }
      const waited = performance.now() - query.since;
      if (reply.state === "queued" && waited > QUEUED_AT_MOST_MS) return failed(BUSY);
      query.reply = reply;
      if (waited > QUIET_MS) this.#showProgress(query);
      const rest = reply.state === "queued" ? pauseInQueue(waited) : pause;
      if (this.#awaits(query))
        await Promise.race([sleep(rest), new Promise((resolve) => (this.#wake = () => resolve(null)))]);
      if (!this.#awaits(query)) {
        await this.connection.send({ action: "cancel", job: reply.job });
        return null;
      }
      [action, pause] = ["poll", Math.min(500, pause * 1.3)];
    }
  }

  /** @param {Query} query */
  #showProgress(query) {
    if (!this.#awaits(query)) return;
    const cancel = () => {
      const shown = this.current ? "show the part that was finished" : "still show the earlier settings";
      const note = this.name === "main" && this.result ? ` The figures ${shown}.` : "";
      this.#giveUp(query, { state: "cancelled", message: `Cancelled.${note}` });
    };
    const text = query.reply?.state === "queued" ? "Queued behind other work…" : `${query.doing}…`;
    showToast(this.name, text, { Cancel: cancel }, query.reply?.progress ?? 0);
  }
}
