// The table of edits, which the server sorts, searches and pages.
import { button, el } from "../../core/dom.js";
import { downloadCsv } from "../../core/downloads.js";
import { positionOf } from "../../figures/states.js";
import { amountText, changeOf, changeText, gainUnit, rateUnit } from "./gains.js";
import { click } from "./marks.js";

/**
 * @typedef {Answers.PlanAnswer} Plan
 *
 * @typedef {object} Edit
 * @property {number} number Its place in the plan, from 1.
 * @property {number} step That of a schedule, from 1.
 * @property {number} row
 * @property {number} source
 * @property {number} destination
 * @property {string[]} names Those of the row, the source and the destination.
 * @property {number} amount
 * @property {number} gain
 * @property {boolean} measured Whether the gain is its own, rather than a share of the rest.
 */

/**
 * @param {Answers.EditsPage} page
 * @returns {Edit[]}
 */
export const editsOf = (page) =>
  Array.from(page.number, (number, k) => {
    const [row, source, destination] = [page.row[k], page.source[k], page.destination[k]];
    return {
      number,
      step: (page.step?.[k] ?? 0) + 1,
      row,
      source,
      destination,
      names: [row, source, destination].map((state) => page.names[state]),
      amount: page.amount[k],
      gain: page.gain[k],
      measured: number <= page.measured,
    };
  });

/**
 * The links that a few edits lower or raise, each as two positions among the states drawn.
 * @type {(plan: Plan, states: Answers.ShownStates) => number[][]}
 */
export const editedLinks = (plan, states) =>
  (plan.question.limit === "budget" ? [] : editsOf(plan.edits))
    .flatMap(({ row, source, destination }) => [source, destination].map((end) => [row, end]))
    .map((link) => link.map((state) => positionOf(states, state)))
    .filter((link) => !link.includes(-1) && !(plan.chain.continuous && link[0] === link[1]));

/**
 * The names of the states that get less and more. One is empty where an edit changes one rate alone.
 * @type {(plan: Plan, edit: Edit) => string[]}
 */
const endNames = (plan, { row, source, destination, names }) =>
  [source, destination].map((end, k) => (plan.chain.continuous && end === row ? "" : names[k + 1]));

/** @param {Plan} plan */
function columns(plan) {
  const observations = [
    { key: "observations", heading: "Seen: less", ascending: true },
    { key: "raised_observations", heading: "Seen: more", ascending: true },
    { key: "row_observations", heading: "Out of", ascending: true },
  ];
  return [
    { key: "number", heading: "Edit", ascending: true },
    ...(plan.edits.step ? [{ key: "step", heading: "At step", ascending: true }] : []),
    { key: "row", heading: "In state", text: true },
    { key: "source", heading: "Less to", text: true },
    { key: "destination", heading: "More to", text: true },
    { key: "amount", heading: `Amount${rateUnit(plan)}` },
    { key: "effect", heading: `Effect (${gainUnit(plan)})` },
    ...(plan.edits.observations ? observations : []),
  ];
}

/**
 * @param {ReturnType<typeof import("../../core/paged-table.js").pagedTable>} table
 * @param {Plan} plan
 * @param {Answers.EditsPage} page
 * @param {string} verb What a click on a name does, if anything.
 */
export function showEdits(table, plan, page, verb) {
  /** @type {(content: unknown) => HTMLElement} */
  const left = (content) => el("td", { class: "text" }, content);
  const rows = editsOf(page).map((edit, k) => {
    const seen = [page.observations, page.raised_observations, page.row_observations];
    const [state, ends] = [edit.names[0], endNames(plan, edit)];
    const locks = [edit.source, edit.destination].map((end, side) =>
      ends[side] && verb
        ? button(ends[side], () => click(plan, edit.row, end), "plain", {
            title: `${verb} ${state} → ${ends[side]}`,
          })
        : ends[side],
    );
    return [
      edit.number,
      ...(page.step ? [edit.step] : []),
      ...[state, ...locks].map(left),
      amountText(plan, edit.amount, 3),
      (edit.measured ? "" : "≈ ") + changeText(plan, edit.gain, 1),
      ...seen.flatMap((counts) => (counts ? Math.round(counts[k]).toLocaleString("en") : [])),
    ];
  });
  table.show(page.paging, columns(plan), rows, plan.outcome.message);
}

/** @type {(plan: Plan, page: Answers.EditsPage) => void} */
export function downloadEdits(plan, page) {
  const edits = editsOf(page);
  downloadCsv("inferability-edits", {
    edit: page.number,
    ...(page.step && { step: edits.map(({ step }) => step) }),
    state: edits.map(({ names }) => names[0]),
    less_to: edits.map((edit) => endNames(plan, edit)[0]),
    more_to: edits.map((edit) => endNames(plan, edit)[1]),
    [`amount${rateUnit(plan).replaceAll(" ", "_")}`]: page.amount,
    [`effect_${gainUnit(plan)}`]: edits.map(({ gain }) => changeOf(plan, gain)),
    effect_is_exact: edits.map(({ measured }) => (measured ? "yes" : "no")),
    ...(page.observations && { observations: page.observations, state_observations: page.row_observations }),
    ...(page.observations && { raised_observations: page.raised_observations }),
  });
}
