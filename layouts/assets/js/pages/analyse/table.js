// The table of states, with the best guess from each.
import { button, byId, el, fill } from "../../core/dom.js";
import { count, fixed, inUnit, unit } from "../../core/format.js";
import { set, settings } from "../../core/settings.js";
import { shortener } from "../../figures/shortener.js";
import { rate } from "./words.js";

/**
 * @typedef {ReturnType<typeof import("../../core/paged-table.js").pagedTable>} Frame
 * @typedef {import("../../core/paged-table.js").Column} Column
 */

const RUNNER_UP_LETTERS = 15;
const LONG_NAME = 14;
const SEARCHED_FROM_ROWS = 7;

/** A link that sorts by it asks for it too. */
export const showsDoubt = () => settings.doubt || settings.sort === "entropy";

/**
 * @param {Answers.GuessTableAnswer} table
 * @returns {Column[]}
 */
function columnsOf({ goal, rows }) {
  const [seen, way] = goal === "prediction" ? ["Start", "out of"] : ["End", "into"];
  const observations = { key: "observations", heading: "Observed", about: `Steps counted ${way} this state` };
  return [
    { key: "state", heading: `${seen} seen`, text: true },
    { key: "best", heading: "Best guess", text: true },
    { key: "chance", heading: "Chance", about: "How often the best guess is right, on seeing this state" },
    { heading: "Runners-up", text: true },
    ...(showsDoubt() ? [{ key: "entropy", heading: `Doubt (${unit()})` }] : []),
    { key: "weight", heading: "Share", about: "The share of cases in which this state is seen" },
    ...(rows.observations ? [{ ...observations, ascending: true }] : []),
  ];
}

/** @type {(name: string) => string} */
const roomFor = (name) => `--letters: ${name.length}`;

/**
 * Lets a path or an identifier wrap between its parts.
 * @param {string} name
 */
const breakable = (name) => name.split(/(?<=.[/_])/).flatMap((part, k) => (k ? [el("wbr"), part] : [part]));

/** @type {(chance: number) => HTMLElement} */
export const chanceBar = (chance) =>
  el("span", { class: "chance", style: `--chance: ${100 * chance}%` }, rate(chance, 1));

/** @type {(state: number, name: string, chosen: number | null, cells: unknown[]) => HTMLElement} */
export function stateRow(state, name, chosen, cells) {
  const marks = { class: "plain name", style: roomFor(name), "aria-pressed": String(state === chosen) };
  return el(
    "tr",
    { class: state === chosen && "current", onclick: () => set({ state, path: "" }) },
    el("th", { scope: "row" }, button(breakable(name), null, "plain", marks)),
    cells,
  );
}

/** @type {(frame: Frame, paging: Answers.Paging, columns: Column[], body: HTMLElement[], goal: string, note?: unknown) => void} */
export function showRows(frame, paging, columns, body, goal, note) {
  const names = body.flatMap((row) => [...row.querySelectorAll(".name")].map((name) => name.textContent));
  byId("guesses")?.toggleAttribute(
    "data-long-names",
    names.some((name) => name.length > LONG_NAME),
  );
  byId("guesses")?.style.setProperty("--goal", `var(--${goal})`);
  byId("guesses-search").hidden = paging.total < SEARCHED_FROM_ROWS && !settings.search;
  byId("guesses-pages").hidden = paging.pages === 1 && !settings.search;
  frame.show(paging, columns, body);
  fill("guesses-note", note);
}

/** @type {(values: ArrayLike<number>, convert?: (value: number) => number) => (number | null)[]} */
export const numbers = (values, convert = Number) =>
  Array.from(values, (value) => (Number.isNaN(value) ? null : convert(value)));

/** @type {(table: Answers.GuessTableAnswer, k: number, short: (name: string) => string) => HTMLElement[]} */
function guessCells({ rows }, k, short) {
  const best = rows.best[k];
  if (best === null) {
    const why = Number.isNaN(rows.chance[k]) ? "Not worked out: choose the row to see it" : "Never reached";
    return [el("td", { colspan: showsDoubt() ? 4 : 3, class: "text muted" }, why)];
  }
  const runnersUp = rows.runners_up.flatMap(({ names, chances }) => {
    const name = names[k];
    return name === null ? [] : el("span", { title: name }, `${short(name)} (${rate(chances[k], 0)}) `);
  });
  return [
    el("td", { class: "text" }, el("span", { class: "name", style: roomFor(best) }, breakable(best))),
    el("td", {}, chanceBar(rows.chance[k])),
    el("td", { class: "text runners-up" }, runnersUp.slice(0, 2)),
    showsDoubt() && el("td", {}, fixed(inUnit(rows.entropy[k]), 2)),
  ];
}

/**
 * @param {Frame} frame
 * @param {Answers.GuessTableAnswer} table
 * @param {number | null} chosen
 */
export function showGuesses(frame, table, chosen) {
  const { rows, paging, worked_out: workedOut } = table;
  const named = rows.runners_up.flatMap(({ names }) => names.filter((name) => name !== null));
  const short = shortener(named, RUNNER_UP_LETTERS);
  const body = rows.name.map((name, k) => {
    const observed = rows.observations?.[k].toLocaleString("en", { maximumFractionDigits: 1 });
    const thin = rows.thin[k] ? { class: "thin", title: "Too few to rely on" } : {};
    return stateRow(rows.state[k], name, chosen, [
      guessCells(table, k, short),
      el("td", {}, rate(rows.weight[k], 1)),
      observed !== undefined && el("td", {}, el("span", thin, observed)),
    ]);
  });
  const note =
    workedOut < paging.total &&
    `At this size guesses are worked out for the commonest ${count(workedOut, "state")}, and for the ` +
      "rows on view. Sorting by a guess, and the download, cover the former.";
  showRows(frame, paging, columnsOf(table), body, table.goal, note);
}

/** @param {Answers.GuessTableAnswer} table */
export function guessColumns({ rows }) {
  const runnersUp = rows.runners_up.flatMap(({ names, chances }, rank) => [
    [`runner_up_${rank + 1}`, names],
    [`runner_up_${rank + 1}_chance`, numbers(chances)],
  ]);
  return {
    state: rows.name,
    best: rows.best,
    chance: numbers(rows.chance),
    ...Object.fromEntries(runnersUp),
    [`entropy_${unit()}`]: numbers(rows.entropy, inUnit),
    weight: rows.weight,
    ...(rows.observations && { observations: rows.observations }),
  };
}
