// The table of edits, which the server sorts, searches and pages.
import { button, el } from "../../core/dom.js";
import { downloadCsv } from "../../core/downloads.js";
import { positionOf } from "../../figures/states.js";
import { amountText, changeOf, changeText, gainUnit, rateUnit } from "./gains.js";
import { click } from "./marks.js";

// A count under this may well be off by more than half of itself.
const FEW_OBSERVATIONS = 15;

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
 * @property {boolean} removes Whether the plan leaves nothing of the transition that it takes from.
 * @property {boolean} measured Whether the gain is its own, rather than a share of the rest.
 * @property {number | null} observations How often the transition that it takes from was seen.
 * @property {number} rowObservations How many steps were seen to leave its row.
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
      removes: page.removes[k],
      measured: number <= page.measured,
      observations: page.observations?.[k] ?? null,
      rowObservations: page.row_observations?.[k] ?? 0,
    };
  });

/**
 * The links that a few edits lower or raise, each as two positions among the states drawn.
 * @type {(plan: Plan, states: Answers.ShownStates) => number[][]}
 */
export const editedLinks = (plan, states) =>
  (plan.question.limit === "edits" ? editsOf(plan.edits) : [])
    .flatMap(({ row, source, destination }) => [source, destination].map((end) => [row, end]))
    .map((link) => link.map((state) => positionOf(states, state)))
    .filter((link) => !link.includes(-1) && !(plan.chain.continuous && link[0] === link[1]));

/** @param {Edit} edit */
export function observationsText({ observations, rowObservations }) {
  const [seen, all] = [observations ?? 0, rowObservations].map((number) => number.toLocaleString("en"));
  const thin = (observations ?? 0) < FEW_OBSERVATIONS;
  return [el("span", { class: thin && "thin" }, thin && "only ", seen), ` of ${all}`];
}

/**
 * The names of the states that get less and more. One is empty where an edit changes one rate alone.
 * @type {(plan: Plan, edit: Edit) => string[]}
 */
const endNames = (plan, { row, source, destination, names }) =>
  [source, destination].map((end, k) => (plan.chain.continuous && end === row ? "" : names[k + 1]));

/** @param {Plan} plan */
function columns(plan) {
  const observations = {
    key: "observations",
    heading: "Observations",
    ascending: true,
    about: "How often the lowered transition was seen, of all steps out of the state",
  };
  return [
    { key: "number", heading: "Edit", ascending: true },
    ...(plan.edits.step ? [{ key: "step", heading: "At step", ascending: true }] : []),
    { key: "row", heading: "In state", text: true },
    { key: "source", heading: "Less to", text: true },
    { key: "destination", heading: "More to", text: true },
    ...(plan.edits.observations ? [observations] : []),
    { key: "amount", heading: `Amount${rateUnit(plan)}` },
    { key: "effect", heading: `Effect (${gainUnit(plan)})` },
  ];
}

/**
 * @param {ReturnType<typeof import("../../core/paged-table.js").pagedTable>} table
 * @param {Plan} plan
 * @param {Answers.EditsPage} page
 * @param {string} verb What a click on a name does.
 */
export function showEdits(table, plan, page, verb) {
  /** @type {(content: unknown) => HTMLElement} */
  const left = (content) => el("td", { class: "text" }, content);
  const rows = editsOf(page).map((edit) => {
    const [state, ends] = [edit.names[0], endNames(plan, edit)];
    const locks = [edit.source, edit.destination].map(
      (end, k) =>
        ends[k] &&
        button(ends[k], () => click(plan, edit.row, end), "plain", {
          title: `${verb} ${state} → ${ends[k]}`,
        }),
    );
    return [
      edit.number,
      ...(page.step ? [edit.step] : []),
      ...[state, ...locks].map(left),
      ...(page.observations ? [observationsText(edit)] : []),
      amountText(plan, edit.amount, 3),
      (edit.measured ? "" : "≈ ") + changeText(plan, edit.gain, 1),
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
  });
}
