// The table of edits, and the simulated check.
import { button, el, fillTable } from "../../core/dom.js";
import { downloadCsv } from "../../core/downloads.js";
import { amount, entropy, fixed, percent, signed } from "../../core/format.js";
import { changeOf, changeText, gainUnit } from "./gains.js";
import { toggleLock } from "./locks.js";

const MOST_ROWS = 300;

let order = { column: 0, way: 1 };

export function showEdits(plan) {
  const { labels } = plan.chain;
  const headings = ["Edit", "In state", "Less to", "More to", "Amount", `Effect (${gainUnit(plan)})`];
  const rows = plan.edits.map((edit, k) => ({
    edit,
    keys: [
      k + 1,
      labels[edit.row],
      labels[edit.source],
      labels[edit.destination],
      edit.amount,
      changeOf(plan, edit.gain),
    ],
  }));
  const compare = (a, b) =>
    typeof a === "string" ? a.localeCompare(b, undefined, { numeric: true }) : a - b;
  rows.sort((a, b) => order.way * compare(a.keys[order.column], b.keys[order.column]));
  const sortBy = (column) => () => {
    order = { column, way: order.column === column ? -order.way : column > 3 ? -1 : 1 };
    showEdits(plan);
  };
  const head = headings.map((text, column) =>
    el(
      "th",
      { scope: "col", "aria-sort": column === order.column && (order.way > 0 ? "ascending" : "descending") },
      button(text, sortBy(column), "plain"),
    ),
  );
  const lock = (edit, end) =>
    button(labels[end], () => toggleLock(plan, edit.row, end), "plain", {
      title: `Lock ${labels[edit.row]} → ${labels[end]}`,
    });
  const body = rows
    .slice(0, MOST_ROWS)
    .map(({ edit, keys }) => [
      keys[0],
      keys[1],
      lock(edit, edit.source),
      lock(edit, edit.destination),
      amount(edit.amount, 3),
      (edit.measured ? "" : "≈ ") + changeText(plan, edit.gain, 1),
    ]);
  const left = plan.edit_count - body.length;
  const note = !body.length
    ? plan.message
    : left > 0 &&
      `${left.toLocaleString("en")} more edits. The download lists ${plan.edits.length < plan.edit_count ? `the largest ${plan.edits.length.toLocaleString("en")}` : "them all"}.`;
  fillTable("edits", "Every change", head, [
    ...body,
    ...(note ? [el("tr", {}, el("td", { colspan: 6, class: "muted" }, note))] : []),
  ]);
}

export function downloadEdits(plan) {
  const { labels } = plan.chain;
  const column = (value) => plan.edits.map(value);
  downloadCsv("inferability-edits", {
    edit: column((_, k) => k + 1),
    state: column((edit) => labels[edit.row]),
    less_to: column((edit) => labels[edit.source]),
    more_to: column((edit) => labels[edit.destination]),
    amount: column((edit) => edit.amount),
    [`effect_${gainUnit(plan)}`]: column((edit) => changeOf(plan, edit.gain)),
    effect_is_exact: column((edit) => (edit.measured ? "yes" : "no")),
  });
}

export function showCheck(plan) {
  const { goal } = plan.question;
  const both = (from, name) => [from.before[name], from.after[name]];
  const row = (name, [before, after], errors) => {
    const within = (error) => (errors ? ` ± ${fixed(200 * error, 2)}` : "");
    const change = `${signed(100 * (after - before), 2)}${within(errors && Math.hypot(...errors))} points`;
    return [name, percent(before, 2) + within(errors?.[0]), percent(after, 2) + within(errors?.[1]), change];
  };
  const doubt = both(plan, `${goal}_entropy`);
  fillTable(
    "check",
    "The gain, checked",
    ["Measure", "Before", "After", "Change"],
    [
      row("Right guesses, exact", both(plan, `${goal}_success`)),
      row(
        `Simulated: ${plan.trials.before.trials.toLocaleString("en")} trials, ± 2 standard errors`,
        both(plan.trials, `${goal}_success`),
        both(plan.trials, `${goal}_error`),
      ),
      row("Blind guess", both(plan, `blind_${goal}_success`)),
      ["Entropy", ...doubt.map((value) => entropy(value, 4)), entropy(doubt[1] - doubt[0], 4)],
    ],
  );
}
