// One file on its way in: its first rows, how they are read, and what follows, until it is accepted.
import { keptOnServer } from "../core/attachments.js";
import { button, el, fill, strong } from "../core/dom.js";
import { findingLine } from "../core/findings.js";
import { errands } from "../core/header.js";
import { PreviewTable } from "./preview-table.js";
import { readingOptions } from "./reading-options.js";
import { readingQuestions } from "./reading-questions.js";
import { AllowedRates } from "./allowed-rates.js";
import { asColumns, stillNeeded } from "./roles.js";
import { StateOrder } from "./state-order.js";

/** @typedef {import("./reading-options.js").Options} Options */

// Positions of columns mean nothing on another sheet, and roles overrule a kind or an orientation.
const SHAPING = ["where", "end", "repeats", "session_gap", "weights", "lag"];
const RESETS = {
  sheet: ["columns", "header_rows", "bins", ...SHAPING],
  kind: ["columns", "bins", ...SHAPING],
  orientation: ["columns", "where"],
  columns: ["kind", "orientation"],
};
// These hold only for the states and times that they were chosen for.
const OF_A_FIT = ["allowed", "time_unit", "exact"];
const OF_STATES = ["state", "states", "from", "to", "path", "time"];

const UNEVEN = "The times are uneven, and here a short gap and a long one both count as one step.";

/** @param {NonNullable<Answers.Offers["histogram"]>} histogram */
function drawn([bars, cuts, low, high]) {
  const marks = [
    ...bars.map((bar) => el("b", { style: `height: ${(100 * bar) / Math.max(...bars)}%` })),
    ...cuts.map((cut) => el("i", { style: `left: ${(100 * (cut - low)) / (high - low)}%` })),
  ];
  const caption = `How often the values from ${+low.toPrecision(4)} to ${+high.toPrecision(4)} occur`;
  return [el("div", {}, marks), el("figcaption", {}, `${caption}. Lines mark the cuts.`)];
}

export class FileImport {
  /** @type {Options} */
  options;

  #file;
  #onAccept;
  /** The answer for the present options, once it has come. @type {Answers.FileAnswer | null} */
  #answer = null;
  /** The latest rows, which stay while there are no newer ones. @type {Answers.FilePreview | null} */
  #preview = null;
  /** @type {import("./roles.js").Roles | null} */
  #roles = null;
  /** @type {string | null} */
  #kind = null;
  /** @type {Answers.NewRates | null} */
  #rates = null;
  /** The latest that there was, whose offers stay while a choice among them is mended. @type {Answers.FileReading | null} */
  #lastReading = null;
  #started = false;

  #status = el("div", { id: "reading", role: "status" });
  #use = button("Use this chain", () => this.#accept(), "primary");
  #choices = el("fieldset", { class: "choices", hidden: "" });
  #cautions = el("div", { class: "cautions" });
  #allowed = new AllowedRates((pairs) => this.#change("allowed", pairs));
  #histogram = el("figure", { class: "histogram" });
  #notes = el("ul", { class: "reading-notes muted" });
  #table = new PreviewTable((roles) => this.#rolesChanged(roles));
  #controls = readingOptions((name, value) => this.#change(name, value));
  #questions = readingQuestions((name, value) => this.#change(name, value));
  #order = new StateOrder();
  #parts;

  /**
   * @param {File | Blob} file
   * @param {Options | undefined} options
   * @param {(chain: Answers.NewChain, origin: import("../core/shelf.js").Origin) => void} onAccept
   * @param {() => void} onLeave
   */
  constructor(file, options, onAccept, onLeave) {
    [this.#file, this.options, this.#onAccept] = [file, { ...options }, onAccept];
    this.name = file instanceof File ? file.name.slice(-255) : "";
    const leave = () => (this.stop(), onLeave());
    this.#parts = [
      this.name &&
        el("div", { class: "row" }, el("h3", {}, this.name), button("Open another", leave, "chip")),
      el("div", { class: "reading verdict" }, this.#status, this.#use),
      this.#cautions,
      this.#choices,
      this.#questions.element,
      this.#allowed.element,
      this.#table.element,
      this.#histogram,
      this.#controls.element,
      this.#order.element,
      this.#notes,
    ];
  }

  start() {
    fill("import", this.#parts.filter(Boolean));
    if (!this.#answer) this.#read();
  }

  /** Gives up a reading that is under way. */
  stop() {
    if (errands.wants("read_file", this.#question())) errands.rest();
  }

  #question() {
    return { ...this.options, name: this.name, content: this.#file };
  }

  #read() {
    this.#answer = null;
    // The style sheet shows one or the other, as the channel is at work or was cancelled.
    const again = el(
      "span",
      { class: "when-idle" },
      "Not read yet. ",
      button("Read it", () => this.#read(), "chip"),
    );
    this.#showStatus(el("span", { class: "when-asking" }, "Reading…"), again);
    errands.want("read_file", this.#question(), "Reading the file", {
      use: (answer) => this.#answered(answer),
      refuse: (problem) => this.#answered({ preview: null, reading: null, problem, choices: [] }),
      afresh: true,
    });
  }

  /** @param {(Node | string)[]} words */
  #showStatus(...words) {
    this.#status.replaceChildren(...words);
    this.#use.disabled = !this.#answer?.reading;
  }

  /** @param {Answers.FileReading | null} reading */
  #showNotes(reading) {
    const fit = button("Fit rates instead", () => this.#change("continuous", true), "chip");
    const cautions = (reading?.findings ?? []).map(({ text }) => findingLine(text, null, "notice"));
    if (reading?.uneven_times && !reading.rates)
      cautions.push(el("p", { class: "notice" }, el("span", {}, UNEVEN), fit));
    this.#cautions.replaceChildren(...cautions);
    this.#histogram.replaceChildren(...(reading?.offers.histogram ? drawn(reading.offers.histogram) : []));
    this.#notes.replaceChildren(...(reading?.notes ?? []).map((note) => el("li", {}, note)));
  }

  /** @param {Answers.FileAnswer} answer */
  #answered(answer) {
    const { preview, reading, problem, choices } = answer;
    [this.#answer, this.#kind, this.#rates] = [answer, reading?.kind ?? null, reading?.rates ?? null];
    this.#lastReading = reading ?? this.#lastReading;
    const hadFocus = this.#cautions.contains(document.activeElement);
    this.#showNotes(reading);
    this.#allowed.show(reading, this.options.allowed);
    this.#preview = preview ?? (reading ? null : this.#preview);
    // Roles that led to a fault stay as they were set, to be mended.
    if (reading || !this.options.columns || !this.#roles) this.#roles = preview?.roles ?? null;
    if (reading) this.#showStatus(strong(reading.summary));
    else if (choices.length) this.#showStatus(strong(problem));
    else this.#showStatus(strong("Not read. ", "wrong"), problem, " The current chain is unchanged.");
    if (choices.length) this.#offer(choices);
    this.#showControls();
    this.#order.show(reading);
    // Enter then accepts a dropped file. Someone who is typing in the paste box keeps the focus.
    const next = reading ? this.#use : this.#choices.querySelector("input");
    if (hadFocus || (!this.#started && this.name)) next?.focus({ preventScroll: true });
    this.#started = true;
  }

  #showControls() {
    const [preview, roles] = [this.#preview, this.#roles];
    const { offers = null, exact = null, orders } = this.#lastReading ?? {};
    const [kind, rates, states] = [this.#kind, this.#rates, orders?.labels ?? []];
    const situation = { preview, roles, kind, rates, offers, exact, states, pasted: !this.name };
    this.#table.show(preview, roles, offers?.groups ?? []);
    this.#controls.show(this.options, situation);
    this.#questions.show(this.options, situation);
  }

  /**
   * The choices stay after one is made, so that their results can be compared.
   * @param {readonly Answers.ReadingChoice[]} choices
   */
  #offer(choices) {
    const items = choices.map(({ description, options }) => {
      const onchange = () => {
        const given = Object.entries(options).filter(([, value]) => value !== null);
        const { continuous } = this.options;
        [this.options, this.#roles] = [{ continuous, ...Object.fromEntries(given) }, null];
        this.#read();
      };
      return el("label", {}, el("input", { type: "radio", name: "reading-choice", onchange }), description);
    });
    const hadFocus = this.#choices.contains(document.activeElement);
    this.#choices.replaceChildren(el("legend", {}, "Choose a reading, or set it yourself below"), ...items);
    this.#choices.hidden = false;
    if (hadFocus) this.#choices.querySelector("input").focus();
  }

  /** @param {import("./roles.js").Roles} roles */
  #rolesChanged(roles) {
    this.#roles = roles;
    this.#showControls();
    const needed = stillNeeded(roles);
    if (!needed) return this.#change("columns", asColumns(roles));
    this.stop();
    this.#answer = null;
    this.#showStatus(strong(needed));
  }

  /**
   * @param {string} name
   * @param {unknown} value
   */
  #change(name, value) {
    if (name === "filter") return this.#filterBy(Number(value));
    const sameRole = (/** @type {string} */ role) =>
      String(this.#roles?.[role]) === String(this.#preview?.roles?.[role]);
    const keepsStates =
      name === "columns" ? OF_STATES.every(sameRole) : [...OF_A_FIT, ...SHAPING].includes(name);
    const stale = [
      ...(RESETS[name] ?? []),
      ...(keepsStates ? [] : OF_A_FIT),
      ...(name === "continuous" ? ["end", "repeats", "lag"] : []),
    ];
    for (const other of [name, ...stale]) delete this.options[other];
    if (value !== undefined) this.options[name] = value;
    if (RESETS[name]) this.#choices.querySelectorAll("input").forEach((choice) => (choice.checked = false));
    this.#read();
  }

  /**
   * Shows a column's values, all of them ticked.
   * @param {number} column
   */
  #filterBy(column) {
    const values = this.#lastReading?.offers.filters[column];
    /** @type {[number | string, string[]][]} */
    const where = this.options.where ?? [];
    if (!where.some(([other]) => other === column || other === this.#preview?.headings[column]))
      this.options.where = [...where, [column, values]];
    this.#showControls();
    this.#questions.element.lastElementChild?.querySelector("input")?.focus();
  }

  async #accept() {
    const [reading, order] = [this.#answer?.reading, this.#order.value];
    if (!reading) return;
    const options = { ...this.options, exact: reading.exact || undefined };
    const hasCases = reading.kind === "sequences" && !reading.rates;
    const upload = hasCases ? await keptOnServer(this.#file, false).catch(() => undefined) : undefined;
    const origin = { file: this.name, read: [reading.summary, ...reading.notes], options, upload };
    if (!order) return this.#onAccept(reading, origin);
    errands.want("order_states", { content: new Blob([reading.packed]), order }, "Ordering the states", {
      use: ({ packed }) => this.#onAccept({ ...reading, packed }, origin),
      afresh: true,
    });
  }
}
