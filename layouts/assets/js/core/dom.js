// Building and finding elements. Text always goes in as text, never as HTML.

/** Whether this page is open only to give its part of a report or a file. It then leaves no trace in the tab. */
export const isReporting = window.name === "report";

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => document.getElementById(id);

export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => child != null && child !== false);

export const fill = (id, ...children) => byId(id).replaceChildren(...present(children));

export const strong = (text, style) => el("strong", { class: style }, text);

export const button = (label, onclick, style = "", attributes = {}) =>
  el(
    "button",
    { type: "button", class: style === "plain" ? style : `button ${style}`, onclick, ...attributes },
    label,
  );

/** A page's result in a sentence, and a quieter line under it. */
export function say(id, sentence, detail) {
  fill(id, sentence);
  fill(`${id}-detail`, detail);
}

/** `rows` are arrays of cells, or ready <tr>s. */
export function fillTable(id, name, headings, rows) {
  const holder = byId(id);
  const head = headings.map((heading) =>
    heading.tagName === "TH" ? heading : el("th", { scope: "col" }, heading),
  );
  const focused = [...holder.querySelectorAll("button")].indexOf(document.activeElement);
  // A table that scrolls must be reachable by keyboard.
  Object.entries({ tabindex: 0, role: "group", "aria-label": name }).forEach((pair) =>
    holder.setAttribute(...pair),
  );
  const body = rows.map((row) => (Array.isArray(row) ? tableRow(row) : row));
  fill(id, el("table", {}, el("thead", {}, el("tr", {}, head)), el("tbody", {}, body)));
  holder.querySelectorAll("button")[focused]?.focus();
}

export const tableRow = ([first, ...cells], style) =>
  el(
    "tr",
    { class: style },
    el("th", { scope: "row" }, first),
    cells.map((cell) => (cell?.tagName === "TD" ? cell : el("td", {}, cell))),
  );

const actions = new Map();

/** Runs `act` when a button with this data-action is pressed. */
export const onAction = (name, act) => actions.set(name, act);

document.addEventListener("click", (event) => {
  const source = event.target.closest?.("[data-action]");
  actions.get(source?.dataset.action)?.(source.dataset);
});

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function until(condition) {
  while (!condition()) await sleep(8);
}

/** Waits until the page has asked for nothing five times running. */
export async function untilCalm() {
  for (let calm = 0; calm < 5; calm = document.body.dataset.asking === "" ? calm + 1 : 0) await sleep(40);
}

export const prefersStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

export function chooseFile(use) {
  const input = el("input", { type: "file", onchange: () => input.files[0] && use(input.files[0]) });
  input.click();
}

/** Per-tab memory. A browser may refuse it, as in some embedded frames; the page works without. */
export const tabMemory = {
  read(key) {
    try {
      return JSON.parse(sessionStorage.getItem(`inferability:${key}`));
    } catch {
      return null;
    }
  },
  write(key, value) {
    try {
      if (!isReporting) sessionStorage.setItem(`inferability:${key}`, JSON.stringify(value));
    } catch {
      // Nothing kept here is the only copy.
    }
  },
};
