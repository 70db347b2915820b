// The Improve page: it asks for a plan, and leads with the answer in words.
import { describeChain, startPicker } from "../../chain/picker.js";
import { Channel } from "../../core/channel.js";
import { el, fill, onAction, say, strong } from "../../core/dom.js";
import { GUESS, amount, count, percent, unit } from "../../core/format.js";
import { errands } from "../../core/header.js";
import { linkAcross, openLink } from "../../core/link.js";
import { notify } from "../../core/messages.js";
import { onRedraw, onSettings, question, settings } from "../../core/settings.js";
import { shelve } from "../../core/shelf.js";
import { sameItems } from "../../figures/figure.js";
import { drawGain, drawHorizons, drawInfluence, drawNetworks } from "./figures.js";
import { gainInWords } from "./gains.js";
import { showLocks } from "./locks.js";
import { downloadEdits, showCheck, showEdits } from "./tables.js";

const MOVES_IN_WORDS = 3;

const main = new Channel("main");
let writtenFrom = [];

function headline(plan) {
  const { goal, t, limit, aim } = plan.question;
  const [before, after] = [plan.before, plan.after].map((measures) => measures[`${goal}_success`]);
  const [blindBefore, blindAfter] = [plan.before, plan.after].map((measures) => measures[`blind_${goal}_success`]);
  const task = `${GUESS[goal]} over ${count(t, "step")}: right `;
  if (!plan.edit_count) return say("headline", [task, strong(percent(before), goal), " of the time."], strong(plan.message));
  const digits = percent(before) === percent(after) ? 3 : 1;
  const means = limit === "edits" ? count(plan.edit_count, "edit") : `a change of ${amount(plan.change.l2)}`;
  const hollow = aim === "easier" && after > before && blindAfter - blindBefore > 0.5 * (after - before);
  const blind = percent(blindBefore) === percent(blindAfter) ? `A blind guess stays at ${percent(blindAfter)}.` : `A blind guess goes from ${percent(blindBefore)} to ${percent(blindAfter)}${hollow ? ", so much of the gain comes from making runs end in one place" : ""}.`;
  say("headline", [task, strong(percent(before, digits)), ` of the time; with ${means}, `, strong(percent(after, digits), goal), "."], `${blind} ${plan.message}`);
}

/** The first few moves. An edit that is made again counts with its first time. */
function leadingMoves({ edits }) {
  const merged = new Map();
  for (const edit of edits) {
    const key = [edit.row, edit.source, edit.destination].join();
    if (!merged.has(key) && merged.size === MOVES_IN_WORDS) break;
    const sum = merged.get(key) ?? { amount: 0, gain: 0, times: 0 };
    merged.set(key, { ...edit, amount: sum.amount + edit.amount, gain: sum.gain + edit.gain, times: sum.times + 1 });
  }
  return [...merged.values()];
}

function moves(plan) {
  const link = (from, to, style) => strong(`${plan.chain.labels[from]} → ${plan.chain.labels[to]}`, style);
  const aside = (text) => el("span", { class: "muted" }, text);
  const shown = leadingMoves(plan);
  const more = shown.reduce((left, { times }) => left - times, plan.edit_count);
  const items = shown.map(({ row, source, destination, amount: moved, gain, times }) =>
    el("li", {}, `Move ${amount(moved)} from `, link(row, source, "lowered"), " to ", link(row, destination, "raised"), ": ", strong(gainInWords(plan, gain)), times > 1 && aside(` (${times} edits)`)),
  );
  if (more > 0) items.at(-1).append(aside(`, and ${more.toLocaleString("en")} more in the table below`));
  fill("moves", items.length > 0 && el("ol", {}, items));
}

function draw() {
  const plan = main.result;
  showLocks(plan);
  if (!plan) return;
  if (!sameItems([plan, unit()], writtenFrom)) [headline, moves, showEdits, showCheck].forEach((write) => write(plan));
  writtenFrom = [plan, unit()];
  [drawNetworks, drawGain, drawHorizons, drawInfluence].forEach((figure) => figure(plan));
}

function takeToNetwork() {
  const use = async ({ packed }) => {
    const { chain, lasting } = await shelve(packed);
    if (!lasting) return notify("This browser cannot store so large a chain. Download it, and open the file on the Network page.");
    openLink(linkAcross("network", { source: "own", chain, prior: settings.prior === "uniform" ? "uniform" : "own" }));
  };
  errands.want("improved_chain", question("improved_chain", { format: "packed" }), "Packing the chain", { use, afresh: true });
}

export async function start() {
  await startPicker("improved_chain", { locks: "" });
  onAction("to-network", takeToNetwork);
  onAction("download-edits", () => main.result && downloadEdits(main.result));
  onSettings(() => main.want("plan", question("plan"), "Searching", { use: (plan) => describeChain(plan.chain) }));
  onRedraw(draw);
}
