// One file on its way in: its first rows, how they are read, and what follows, until it is accepted.
import { button, el, fill, strong } from "../core/dom.js";
import { errands } from "../core/header.js";
import { PreviewTable } from "./preview-table.js";
import { readingOptions } from "./reading-options.js";
import { asColumns, stillNeeded } from "./roles.js";
import { StateOrder } from "./state-order.js";

/** @typedef {import("./reading-options.js").Options} Options */

// Positions of columns mean nothing on another sheet, and roles overrule a kind or an orientation.
const RESETS = {
  sheet: ["columns", "header_rows"],
  kind: ["columns"],
  orientation: ["columns"],
  columns: ["kind", "orientation"],
};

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
  #started = false;

  #status = el("div", { id: "reading", role: "status" });
  #use = button("Use this chain", () => this.#accept(), "primary");
  #choices = el("fieldset", { class: "choices", hidden: "" });
  #notes = el("ul", { class: "reading-notes muted" });
  #table = new PreviewTable((roles) => this.#rolesChanged(roles));
  #controls = readingOptions((name, value) => this.#change(name, value));
  #order = new StateOrder();
  #parts;

  /**
   * @param {File | Blob} file
   * @param {Options | undefined} options
   * @param {(chain: Answers.NewChain) => void} onAccept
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
      this.#choices,
      this.#table.element,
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
    this.#notes.replaceChildren(...(this.#answer?.reading?.notes ?? []).map((note) => el("li", {}, note)));
  }

  /** @param {Answers.FileAnswer} answer */
  #answered(answer) {
    const { preview, reading, problem, choices } = answer;
    [this.#answer, this.#kind] = [answer, reading?.kind ?? null];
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
    if (!this.#started && this.name) next?.focus({ preventScroll: true });
    this.#started = true;
  }

  #showControls() {
    const [preview, roles] = [this.#preview, this.#roles];
    this.#table.show(preview, roles);
    this.#controls.show(this.options, { preview, roles, kind: this.#kind, pasted: !this.name });
  }

  /**
   * The choices stay after one is made, so that their results can be compared.
   * @param {readonly Answers.ReadingChoice[]} choices
   */
  #offer(choices) {
    const items = choices.map(({ description, options }) => {
      const onchange = () => {
        const given = Object.entries(options).filter(([, value]) => value !== null);
        [this.options, this.#roles] = [Object.fromEntries(given), null];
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
    for (const other of [name, ...(RESETS[name] ?? [])]) delete this.options[other];
    if (value !== undefined) this.options[name] = value;
    if (RESETS[name]) this.#choices.querySelectorAll("input").forEach((choice) => (choice.checked = false));
    this.#read();
  }

  #accept() {
    const [reading, order] = [this.#answer?.reading, this.#order.value];
    if (!reading) return;
    if (!order) return this.#onAccept(reading);
    errands.want("order_states", { content: new Blob([reading.packed]), order }, "Ordering the states", {
      use: ({ packed }) => this.#onAccept({ packed, prior: reading.prior }),
      afresh: true,
    });
  }
}
