// Recording the server's answers for a file. The slide is opened unseen in a frame, and used as a viewer might.
import { sendable } from "../core/attachments.js";
import { Channel } from "../core/channel.js";
import { onReply } from "../core/connection.js";
import { untilCalm } from "../core/dom.js";
import { otherGoal } from "../core/format.js";
import { set, settings } from "../core/settings.js";
import { recordedAs } from "./playback.js";
import { hasOneGoal } from "./slide.js";

/**
 * @typedef {[task: string, question: import("../core/channel.js").Question]} Asked
 *
 * @typedef {() => {figure: string, task: string, questions: Asked[1][]}} Details
 *   What pointing at one of a page's figures may ask, at each stop of λ.
 *
 * @typedef {object} Recording
 * @property {Answers.Boot} boot
 * @property {string} markup The page before its own script has touched it.
 * @property {Record<string, string>} answers
 * @property {boolean} whole Whether there was room for every answer that a click may need.
 *
 * @typedef {object} Job What the page that opened the frame hands to it.
 * @property {number} room For the answers, in characters.
 * @property {(share: number) => void} progress
 * @property {(recording: Promise<Recording>) => void} done
 */

/** @type {(channel: Channel, asked: Asked) => Promise<void>} */
async function ask(channel, [task, question]) {
  await new Promise((resolve, reject) => {
    const watch = setInterval(() => channel.asking || end(() => reject(failure())), 500);
    const end = (/** @type {() => void} */ settle) => (clearInterval(watch), settle());
    channel.want(task, question, "Recording", { afresh: true, use: () => end(() => resolve(null)) });
  });
}

const failure = () =>
  new Error(document.querySelector(".toast span, .control-error:not(:empty)")?.textContent ?? "");

/**
 * The answers hold all of a chain that is drawn, so the file needs only a name for it, and holds no counts.
 * @type {(chains: string[], chain: string) => string}
 */
const standIn = (chains, chain) => chain && `recorded-${chains.indexOf(chain)}`;

/**
 * Nearest to the present λ first, so that what there is no room for lies far off.
 * @type {(a: Asked, b: Asked) => number}
 */
const nearestFirst = ([, a], [, b]) => Math.abs(a.lam - settings.lam) - Math.abs(b.lam - settings.lam);

/** @type {(job: Job, details: Details, chains: string[]) => Promise<Pick<Recording, "answers" | "whole">>} */
async function record({ room, progress }, details, chains) {
  /** @type {Record<string, string>} */
  const answers = {};
  const references = chains.map((chain) => sendable({ chain }, false).catch(() => ({ chain })));
  const sent = (await Promise.all(references)).map(({ chain }) => chain);
  let latest = "";
  onReply((/** @type {any} */ { task, question }, reply) => {
    if (reply.state !== "done") return;
    latest = recordedAs({ task, question: { ...question, chain: standIn(sent, question.chain) } });
    answers[latest] = reply.payload;
  });
  const size = () => Object.entries(answers).reduce((sum, [key, text]) => sum + key.length + text.length, 0);
  const { goal, lam } = settings;
  /** @type {Asked[]} */
  const further = [];
  for (const each of hasOneGoal() ? [goal, otherGoal(goal)] : [goal]) {
    set({ goal: each, lam });
    await untilCalm();
    if (!document.querySelector(".headline:not(:empty)") || document.querySelector(".toast[role=alert]"))
      throw failure();
    const { figure, task, questions } = details();
    if (settings.figures.split("_").includes(figure))
      for (const question of questions) further.push([task, question]);
    // Some questions wait until λ leaves 0.
    document.querySelector("[data-action=step]")?.dispatchEvent(new Event("click", { bubbles: true }));
    await untilCalm();
  }
  set({ lam });
  if (size() > room) throw new Error("Its figures alone are too large. Draw fewer states.");
  const channel = new Channel("path");
  for (const [k, asked] of further.sort(nearestFirst).entries()) {
    await ask(channel, asked);
    progress((k + 1) / further.length);
    if (size() <= room) continue;
    delete answers[latest];
    return { answers, whole: false };
  }
  return { answers, whole: true };
}

/**
 * Call it before the page starts.
 * @param {Job} job
 * @param {Answers.Boot} boot
 * @param {Details} details
 */
export function startRecording(job, boot, details) {
  const markup = document.querySelector("main")?.parentElement?.outerHTML ?? "";
  const pins = settings.pins.split("|").map((/** @type {string} */ pin) => new URLSearchParams(pin));
  const chains = [settings.chain, ...pins.map((pin) => pin.get("chain"))].filter(Boolean);
  for (const pin of pins) if (pin.has("chain")) pin.set("chain", standIn(chains, pin.get("chain")));
  const own = settings.chain && { chain: standIn(chains, settings.chain), substates: "" };
  const start = { ...boot, settings: { ...boot.settings, ...own, pins: pins.join("|") } };
  job.done(record(job, details, chains).then((recorded) => ({ boot: start, markup, ...recorded })));
}
