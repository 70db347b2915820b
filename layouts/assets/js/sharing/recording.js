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
 * @typedef {import("../core/channel.js").Question} Question
 *
 * @typedef {() => {figure: string, task: string, question?: Question, lams?: Float64Array}} Details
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

async function answered() {
  await untilCalm();
  const fault = document.querySelector(".toast[role=alert] span, .control-error:not(:empty, #lam-error)");
  if (fault) throw new Error(fault.textContent ?? "");
}

/**
 * The answers hold all of a chain that is drawn, so the file needs only a name for it, and holds no counts.
 * @type {(chains: string[], chain: string) => string}
 */
const standIn = (chains, chain) => chain && `recorded-${chains.indexOf(chain)}`;

/** @type {(job: Job, details: Details, chains: string[]) => Promise<Pick<Recording, "answers" | "whole">>} */
async function record({ room, progress }, details, chains) {
  /** @type {Record<string, string>} */
  const answers = {};
  const references = chains.map((chain) => sendable({ chain }, false).catch(() => ({ chain })));
  const sent = (await Promise.all(references)).map(({ chain }) => chain);
  onReply((/** @type {any} */ { task, question }, reply) => {
    if (reply.state === "working") progress(reply.progress);
    if (reply.state !== "done" || task.endsWith("_at_stops")) return;
    answers[recordedAs(task, { ...question, chain: standIn(sent, question.chain) })] = reply.payload;
  });
  const { goal, lam } = settings;
  const further = [];
  for (const each of hasOneGoal() ? [goal, otherGoal(goal)] : [goal]) {
    set({ goal: each, lam });
    await answered();
    const { figure, task, question, lams } = details();
    if (question && lams && settings.figures.split("_").includes(figure))
      further.push({ task, question, lams });
    // Some questions wait until λ leaves 0.
    document.querySelector("[data-action=step]")?.dispatchEvent(new Event("click", { bubbles: true }));
    await answered();
  }
  const spare = room - JSON.stringify(answers).length;
  if (spare < 0) throw new Error("Its figures alone are too large. Draw fewer states.");
  /** @type {Channel<Answers.RecordedAnswers>} */
  const channel = new Channel("path");
  let whole = true;
  for (const { task, question, lams } of further) {
    // What there is no room for should lie far from the λ that the file opens on.
    const wanted = [...lams].sort((a, b) => Math.abs(a - lam) - Math.abs(b - lam));
    const share = { lams: wanted, room: Math.floor(spare / further.length) };
    channel.want(`${task}_at_stops`, { ...question, ...share }, "Recording");
    await answered();
    const [payloads, chain] = [channel.result?.payloads ?? [], standIn(chains, question.chain)];
    payloads.forEach(
      (payload, k) => (answers[recordedAs(task, { ...question, chain, lam: wanted[k] })] = payload),
    );
    whole &&= payloads.length === wanted.length;
  }
  return { answers, whole };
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
