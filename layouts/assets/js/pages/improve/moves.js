// The advice: the first few moves in words, and where cases end before and after them.
import { perTime, units } from "../../chain/time.js";
import { button, el, fill, fillTable, strong, tableRow } from "../../core/dom.js";
import { count, percent, titled } from "../../core/format.js";
import { shortener } from "../../figures/shortener.js";
import { gainInWords } from "./gains.js";
import { avoided, isSearch, toggleAvoid } from "./marks.js";
import { scheduleInWords } from "./schedule.js";

/** @type {Record<string, string>} */
const COLOURS = { source: "lowered", destination: "raised" };

/** @type {(text: string) => HTMLElement} */
const aside = (text) => el("span", { class: "muted" }, text);

/** @type {(line: Answers.Line, short: (name: string) => string) => HTMLElement} */
function inWords({ phrases, evidence }, short) {
  const words = phrases.map(({ text, state, role }) => [
    text,
    role && el("strong", { class: COLOURS[role], title: state }, short(state)),
  ]);
  return el("p", {}, words, evidence && [" ", aside(evidence)]);
}

/** @param {Answers.PlanAnswer} plan */
export function showMoves(plan) {
  const { schedule, edit_count: edits } = plan.outcome;
  if (schedule) return fill("moves", el("p", {}, scheduleInWords(plan, schedule)));
  const said = plan.moves.flatMap(({ lines }) => lines);
  const short = shortener(
    said.flatMap(({ phrases }) => phrases.map(({ state }) => state)),
    32,
  );
  const items = plan.moves.map(({ lines, gain }) =>
    el(
      "li",
      {},
      el(
        "div",
        { class: lines.length > 1 && "swap" },
        lines.map((line) => inWords(line, short)),
      ),
      // A budget's edits work only together.
      plan.question.limit !== "budget" &&
        el("div", {}, strong(gainInWords(plan, gain)), " ", lines.length > 1 && aside("as a swap")),
    ),
  );
  const more = said.reduce((left, line) => left - line.edits, edits);
  const notes = [
    plan.chain.continuous && `Rates are ${perTime(plan.chain)}.`,
    more > 0 && `And ${count(more, "more edit")}, under Every change.`,
  ];
  fill("moves", el("ul", {}, items), aside(notes.filter(Boolean).join(" ")));
}

/** @param {Answers.ChainDescription} chain */
export const stepsOf = (chain) => (chain.continuous ? units(chain) : "steps");

/** @param {Answers.PlanAnswer} plan */
export function showEnds({ ends: { headings, held: ends, durations }, outcome, chain }) {
  const short = shortener(
    ends.map(({ name }) => name),
    22,
  );
  const rows = ends.map(({ state, name, before, after }) => {
    const pressed = avoided().has(`${state}`);
    const marks = { "aria-pressed": `${pressed}`, title: `${pressed ? "Stop avoiding" : "Avoid"} ${name}` };
    const label = [
      isSearch() ? button(short(name), () => toggleAvoid(state), "plain", marks) : short(name),
      pressed && aside(" avoided"),
    ];
    return tableRow([label, percent(before), percent(outcome.worthwhile ? after : before)]);
  });
  const times = durations.map((time) => time.toLocaleString("en", { maximumSignificantDigits: 3 }));
  // The time to end belongs with the fates.
  if (times.length && headings[0] === headings[1])
    rows.push(tableRow([`${titled(stepsOf(chain))} to end`, times[0], times[Number(outcome.worthwhile)]]));
  const hint = isSearch() && el("span", { class: "hint" }, " (click to avoid)");
  const first = el("th", { scope: "col" }, headings[0], hint);
  fillTable("ends", "Where cases are", [first, "Before", "After"], rows);
}
