// The Improve page: it asks for a plan, and leads with the answer in words.
import { describeChain, startPicker } from "../../chain/picker.js";
import { Channel } from "../../core/channel.js";
import { el, fill, onAction, say, strong } from "../../core/dom.js";
import { amount, blindGuessNote, count, digitsToTell, guessTask, percent, unit } from "../../core/format.js";
import { errands, handlers } from "../../core/header.js";
import { linkAcross, openLink } from "../../core/link.js";
import { notify } from "../../core/messages.js";
import { app, onRedraw, onSettings, question, set, settings } from "../../core/settings.js";
import { shelve } from "../../core/shelf.js";
import { sameItems } from "../../figures/figure.js";
import { shortNames } from "../../figures/names.js";
import { drawGain, drawHorizons, drawInfluence, drawNetworks } from "./figures.js";
import { gainInWords } from "./gains.js";
import { showLocks } from "./locks.js";
import { downloadEdits, showCheck, showEdits } from "./tables.js";

const MOVES_IN_WORDS = 3;
const PLAY_MS = 1200;

const main = new Channel("main");
let writtenFrom = [];
let playing = 0;

function headline(plan) {
  const { goal, t, limit } = plan.question;
  const [before, after] = [plan.before, plan.after].map((measures) => measures[`${goal}_success`]);
  const task = `${guessTask(goal, t)}: right `;
  if (!plan.edit_count)
    return say("headline", [task, strong(percent(before), goal), " of the time."], strong(plan.message));
  const digits = digitsToTell(before, after);
  const means = limit === "edits" ? count(plan.edit_count, "edit") : `a change of ${amount(plan.change.l2)}`;
  const sentence = [
    task,
    strong(percent(before, digits)),
    ` of the time; with ${means}, `,
    strong(percent(after, digits), goal),
    ".",
  ];
  say("headline", sentence, `${blindGuessNote(plan.before, plan.after, goal)} ${plan.message}`);
}

/** The first few moves. An edit that is made again counts with its first time. */
function leadingMoves({ edits }) {
  const merged = new Map();
  for (const edit of edits) {
    const key = [edit.row, edit.source, edit.destination].join();
    if (!merged.has(key) && merged.size === MOVES_IN_WORDS) break;
    const sum = merged.get(key) ?? { amount: 0, gain: 0, times: 0 };
    merged.set(key, {
      ...edit,
      amount: sum.amount + edit.amount,
      gain: sum.gain + edit.gain,
      times: sum.times + 1,
    });
  }
  return [...merged.values()];
}

function moveInWords({ labels }, { row, source, destination, amount: moved }) {
  const [state, less, more] = [row, source, destination].map((k) => shortNames(labels, 60)[k]);
  // Long names are said once, and short ones as the two transitions.
  if ((state + less + more).length > 42) {
    return [
      "Out of ",
      strong(state),
      `, move ${amount(moved)} from `,
      strong(less, "lowered"),
      " to ",
      strong(more, "raised"),
    ];
  }
  return [
    `Move ${amount(moved)} from `,
    strong(`${state} → ${less}`, "lowered"),
    " to ",
    strong(`${state} → ${more}`, "raised"),
  ];
}

function moves(plan) {
  const aside = (text) => el("span", { class: "muted" }, text);
  const shown = leadingMoves(plan);
  const more = shown.reduce((left, { times }) => left - times, plan.edit_count);
  const items = shown.map((move) =>
    el(
      "li",
      {},
      moveInWords(plan.chain, move),
      ": ",
      strong(gainInWords(plan, move.gain)),
      move.times > 1 && aside(` (${move.times} edits, joined)`),
    ),
  );
  if (more > 0) items.at(-1).append(aside(`, and ${more.toLocaleString("en")} more in the table below`));
  fill("moves", items.length > 0 && el("ul", {}, items));
}

function draw() {
  const plan = main.result;
  showLocks(plan);
  if (!plan) return;
  if (!sameItems([plan, unit()], writtenFrom))
    [headline, moves, showEdits, showCheck].forEach((write) => write(plan));
  writtenFrom = [plan, unit()];
  [drawNetworks, drawGain, drawHorizons, drawInfluence].forEach((figure) => figure(plan));
}

function takeToNetwork() {
  const use = async ({ packed }) => {
    const { chain, lasting } = await shelve(packed);
    if (!lasting)
      return notify(
        "This browser cannot store so large a chain. Download it, and open the file on the Network page.",
      );
    openLink(
      linkAcross("network", {
        source: "own",
        chain,
        prior: settings.prior === "uniform" ? "uniform" : "own",
      }),
    );
  };
  errands.want("improved_chain", question("improved_chain", { format: "packed" }), "Packing the chain", {
    use,
    afresh: true,
  });
}

/** Moves the number of edits, or the budget, to the next stop of its slider. False at the end. */
function step(by) {
  const name = settings.limit === "edits" ? "count" : "budget";
  const next = app.schema[name].stops.filter((stop) => (stop - settings[name]) * by > 0).at(by > 0 ? 0 : -1);
  if (next !== undefined) set({ [name]: next });
  return next !== undefined;
}

function play() {
  clearInterval(playing);
  playing = playing ? 0 : setInterval(() => main.current && !step(1) && play(), PLAY_MS);
}

export async function start() {
  Object.assign(handlers, { play, step });
  await startPicker("improved_chain", { locks: "" });
  onAction("to-network", takeToNetwork);
  onAction("download-edits", () => main.result && downloadEdits(main.result));
  onSettings(() =>
    main.want("plan", question("plan"), "Searching", { use: (plan) => describeChain(plan.chain) }),
  );
  onRedraw(draw);
}
