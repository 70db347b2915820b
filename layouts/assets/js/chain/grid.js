// Editing a small chain and its prior by hand. An edit takes effect as soon as every row adds up to 1.
import { button, byId, el, fill } from "../core/dom.js";
import { amount, parseNumber } from "../core/format.js";
import { app } from "../core/settings.js";
import { shortNames } from "../figures/names.js";

// Cells show four decimals, so a row that looks right may be off by this much for each of them.
const ROUNDING = 5e-5;

let table = null;
let submit = () => {};
let sameStates = true;
let unfinished = false;
let shown = "";

const total = (values) => values.reduce((sum, value) => sum + value, 0);
const addsUp = (values) => Math.abs(total(values) - 1) <= ROUNDING * values.length;
const rescaled = (values) =>
  values.map((value) => (total(values) > 0 ? value / total(values) : 1 / values.length));
const exact = (values) => (Math.abs(total(values) - 1) < 1e-14 ? [...values] : rescaled(values));
const asTyped = (value) =>
  Number.isNaN(value)
    ? "?"
    : String(Number(value > 0 && value < 1e-4 ? value.toPrecision(1) : value.toFixed(4)));
const roughly = (labels, rows) => JSON.stringify([labels, rows?.flat().map(asTyped)]);

export function startGrid(onTable) {
  submit = onTable;
}

export function showInGrid({ labels, rows, prior }) {
  // An edit in progress is the visitor's work, which only another chain may replace.
  const typing =
    table && byId("grid").contains(document.activeElement) && document.activeElement.matches("input");
  const before = shown;
  shown = roughly(labels, rows);
  if (typing || (unfinished && shown === before)) return;
  unfinished = false;
  table = rows && { labels: [...labels], rows: rows.map((row) => [...row]), prior: Array.from(prior) };
  sameStates = true;
  draw();
}

function fault() {
  const { labels, rows, prior } = table;
  if (labels.some((label) => !label.trim()) || new Set(labels).size < labels.length)
    return "Give each state its own name.";
  if ([...rows.flat(), ...prior].some(Number.isNaN)) return "A marked cell is not a number from 0 up.";
  const off = rows.findIndex((row) => !addsUp(row));
  if (off >= 0) return `The row of ${labels[off]} adds up to ${amount(total(rows[off]), 4)}, not 1.`;
  return addsUp(prior) ? "" : `The prior adds up to ${amount(total(prior), 4)}, not 1.`;
}

function check() {
  const grid = byId("grid");
  grid.querySelectorAll("[data-sum]").forEach((cell, j) => {
    cell.textContent = asTyped(total(table.rows[j]));
    cell.className = addsUp(table.rows[j]) ? "muted" : "wrong";
  });
  const short = shortNames(table.labels, 10);
  grid
    .querySelectorAll("[data-name]")
    .forEach((heading, k) => Object.assign(heading, { textContent: short[k], title: table.labels[k] }));
  const message = fault();
  unfinished = Boolean(message);
  grid.querySelector("[role=alert]").textContent =
    message && `${message} The figures keep the last complete chain.`;
}

function edited({ redrawn = false } = {}) {
  if (redrawn) draw();
  else check();
  if (unfinished) return;
  shown = roughly(table.labels, table.rows);
  submit({ labels: [...table.labels], rows: table.rows.map(exact), prior: exact(table.prior) }, sameStates);
}

function numberCell(values, k, name) {
  const onchange = ({ target }) => {
    const value = target.value.trim() ? parseNumber(target.value) : 0;
    values[k] = value >= 0 && Number.isFinite(value) ? value : NaN;
    target.ariaInvalid = Number.isNaN(values[k]);
    edited();
  };
  return el(
    "td",
    {},
    el("input", {
      class: "field",
      inputmode: "decimal",
      value: asTyped(values[k]),
      "aria-label": name,
      onchange,
    }),
  );
}

function nameCell(j) {
  const onchange = ({ target }) => {
    table.labels[j] = target.value;
    edited();
  };
  return el(
    "th",
    { scope: "row" },
    el("input", {
      class: "field",
      maxlength: 200,
      size: Math.min(28, Math.max(6, ...table.labels.map((label) => label.length))),
      value: table.labels[j],
      "aria-label": `Name of state ${j + 1}`,
      onchange,
    }),
  );
}

function resize(n) {
  const old = table ?? { labels: [], rows: [], prior: [] };
  const unused = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"].filter((letter) => !old.labels.includes(letter));
  const each = (value) => Array.from({ length: n }, (_, k) => value(k));
  table = {
    labels: each((k) => old.labels[k] ?? unused.shift()),
    rows: each((j) => rescaled(each((i) => old.rows[j]?.[i] ?? 0))),
    prior: rescaled(each((k) => old.prior[k] ?? 1 / Math.max(1, old.prior.length))),
  };
  sameStates = false;
  edited({ redrawn: true });
}

function rescale() {
  const fixed = (values) => (values.some(Number.isNaN) || addsUp(values) ? values : rescaled(values));
  table = { labels: table.labels, rows: table.rows.map(fixed), prior: fixed(table.prior) };
  edited({ redrawn: true });
}

function draw() {
  const most = app.limits.editedStates;
  if (!table) {
    const start = el(
      "div",
      {},
      button("Start a new chain of 3 states", () => resize(3)),
    );
    return fill(
      "grid",
      el(
        "p",
        { class: "muted" },
        `The grid holds the probabilities of up to ${most} states, which the current chain does not fit.`,
      ),
      start,
    );
  }
  const { labels, rows, prior } = table;
  const focused = [...byId("grid").querySelectorAll("button")].indexOf(document.activeElement);
  const heading = (text, attributes) => el("th", { scope: "col", ...attributes }, text);
  const head = el(
    "tr",
    {},
    heading("from ↓ to →"),
    labels.map(() => heading("", { "data-name": "" })),
    heading("Sum"),
    heading("Prior"),
  );
  const body = rows.map((row, j) =>
    el(
      "tr",
      {},
      nameCell(j),
      row.map((_, i) => numberCell(row, i, `From state ${j + 1} to state ${i + 1}`)),
      el("td", { "data-sum": "" }),
      numberCell(prior, j, `Prior of state ${j + 1}`),
    ),
  );
  fill(
    "grid",
    el("div", { class: "grid" }, el("table", {}, el("thead", {}, head), el("tbody", {}, body))),
    el("p", { class: "control-error", role: "alert" }),
    el(
      "div",
      { class: "row" },
      button("Rescale to add up to 1", rescale),
      button("Add a state", () => resize(labels.length + 1), "", { disabled: labels.length >= most }),
      button("Remove the last", () => resize(labels.length - 1), "", { disabled: labels.length <= 2 }),
    ),
  );
  byId("grid").querySelectorAll("button")[focused]?.focus();
  check();
}
