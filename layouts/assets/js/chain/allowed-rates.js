// The fitted rates as a table, in which a jump that cannot happen directly can be ruled out.
import { button, el } from "../core/dom.js";

const HOW = "Untick a jump that cannot happen directly, and the rest are fitted again.";

export class AllowedRates {
  element = el("div", { class: "allowed-rates stack tight", hidden: "" });
  /** @type {{box: HTMLInputElement, rate: HTMLElement, pair: string[], row: number, column: number}[]} */
  #cells = [];
  #states = "";
  #onChange;
  /** Allowed jumps whose states a filter hides. @type {string[][]} */
  #hidden = [];
  #reset = button("Allow every jump that was seen", () => this.#onChange(undefined), "chip");

  /** @param {(pairs: string[][] | undefined) => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
  }

  /**
   * @param {Answers.FileReading | null} reading
   * @param {string[][] | undefined} allowed The pairs of names that were ticked, if the visitor chose them.
   */
  show(reading, allowed) {
    const [rows, labels] = [reading?.kind === "sequences" && reading.rates?.rows, reading?.orders?.labels];
    // Ticks that led to a fault stay, to be mended.
    this.element.hidden = !rows && !allowed;
    this.#reset.hidden = !allowed;
    if (!rows || !labels) return this.#cells.forEach(({ rate }) => (rate.textContent = ""));
    if (JSON.stringify(labels) !== this.#states) this.#build(labels);
    this.#hidden = (allowed ?? []).filter((pair) => !pair.every((name) => labels.includes(name)));
    const ticked = new Set(allowed?.map((pair) => JSON.stringify(pair)));
    for (const { box, rate, pair, row, column } of this.#cells) {
      box.checked = allowed ? ticked.has(JSON.stringify(pair)) : rows[row][column] > 0;
      rate.textContent = box.checked ? String(Number(rows[row][column].toPrecision(3))) : "";
    }
  }

  /** @param {readonly string[]} labels */
  #build(labels) {
    [this.#states, this.#cells] = [JSON.stringify(labels), []];
    const onchange = () =>
      this.#onChange([
        ...this.#hidden,
        ...this.#cells.filter(({ box }) => box.checked).map(({ pair }) => pair),
      ]);
    /** @type {(row: number, column: number) => HTMLElement} */
    const cell = (row, column) => {
      if (row === column) return el("td");
      const pair = [labels[row], labels[column]];
      const box = el("input", { type: "checkbox", "aria-label": `Allow ${pair.join(" to ")}`, onchange });
      const rate = el("span");
      this.#cells.push({ box, rate, pair, row, column });
      return el("td", {}, el("label", {}, box, rate));
    };
    const head = ["from ↓ to →", ...labels].map((name) => el("th", { scope: "col" }, name));
    const body = labels.map((name, row) => {
      const cells = labels.map((_, column) => cell(row, column));
      return el("tr", {}, el("th", { scope: "row" }, name), cells);
    });
    const table = el("table", {}, el("thead", {}, el("tr", {}, head)), el("tbody", {}, body));
    this.element.replaceChildren(
      el("div", { class: "grid" }, table),
      el("p", { class: "help" }, HOW, " ", this.#reset),
    );
  }
}
