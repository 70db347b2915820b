// The first few edits, as advice in words.
import { el, fill, strong } from "../../core/dom.js";
import { shortNames } from "../../figures/names.js";
import { editsOf, observationsText } from "./edits.js";
import { amountText, gainInWords, rateUnit } from "./gains.js";
import { scheduleInWords } from "./schedule.js";

/** @typedef {import("./edits.js").Edit} Edit */

const MOVES_IN_WORDS = 3;
// Longer names are said once each, and shorter ones as the two transitions.
const SHORT_NAMES = 42;

/**
 * An edit that is made again counts with its first time.
 * @param {Edit[]} edits
 */
function leadingMoves(edits) {
  /** @type {Map<string, Edit & {times: number}>} */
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

/** @type {(plan: Answers.PlanAnswer, edit: Edit) => unknown[]} */
function moveInWords(plan, { row, source, destination, names, amount, removes }) {
  const distinct = [...new Set(names)];
  const [state, less, more] = names.map((name) => shortNames(distinct, 60)[distinct.indexOf(name)]);
  const moved = amountText(plan, amount) + rateUnit(plan);
  // The diagonal of rates is no transition, so an edit that uses it changes one rate alone.
  if (plan.chain.continuous && source === row)
    return ["Raise ", strong(`${state} → ${more}`, "raised"), ` by ${moved}`];
  if (plan.chain.continuous && destination === row)
    return ["Lower ", strong(`${state} → ${less}`, "lowered"), removes ? " to 0" : ` by ${moved}`];
  const short = (state + less + more).length <= SHORT_NAMES;
  return [
    short ? "Move" : ["Out of ", strong(state), ", move"],
    ` ${moved} from `,
    strong(short ? `${state} → ${less}` : less, "lowered"),
    removes ? " (removed) to " : " to ",
    strong(short ? `${state} → ${more}` : more, "raised"),
  ];
}

/** @param {Answers.PlanAnswer} plan */
export function showMoves(plan) {
  const { schedule } = plan.outcome;
  if (schedule) return fill("moves", el("p", {}, scheduleInWords(plan, schedule)));
  /** @type {(...text: unknown[]) => HTMLElement} */
  const aside = (...text) => el("span", { class: "muted" }, text);
  const shown = leadingMoves(editsOf(plan.edits));
  const more = shown.reduce((left, { times }) => left - times, plan.outcome.edit_count);
  const items = shown.map((move) =>
    el(
      "li",
      {},
      moveInWords(plan, move),
      ": ",
      strong(gainInWords(plan, move.gain), "effect"),
      move.times > 1 && aside(` (${move.times}\u00a0edits)`),
      move.observations !== null && aside(", on ", observationsText(move), " observations"),
    ),
  );
  if (more > 0) items.at(-1)?.append(aside(`; and ${more.toLocaleString("en")} more in the table below`));
  fill("moves", items.length > 0 && el("ul", {}, items));
}
