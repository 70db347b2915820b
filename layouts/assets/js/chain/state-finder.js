// Choosing a state by its name. The server searches, so a chain's names need never all reach the page.
import { Channel } from "../core/channel.js";
import { el } from "../core/dom.js";
import { onSettings, question } from "../core/settings.js";

const channel = new Channel("search");
/** @type {Set<StateFinder>} */
const finders = new Set();
/** The names known so far of the chosen chain's states. @type {Map<number, string>} */
let names = new Map();
let namesAreOf = "";
/** @type {StateFinder | undefined} */
let served;

const chosenChain = () => JSON.stringify(question("find_states"));

/**
 * Spares the server the naming of states, where a description lists them.
 * @param {readonly string[] | null} labels
 */
export function rememberNames(labels) {
  [names, namesAreOf] = [new Map(labels?.entries()), chosenChain()];
  refresh();
}

// The channel carries one question at a time, so each question asks for all that every finder lacks.
function refresh() {
  if (namesAreOf !== chosenChain()) names = new Map();
  finders.forEach((finder) => finder.showName());
  const searching = [...finders].find((finder) => finder.search !== null);
  // A new chain's description may be on its way with the names.
  const unnamed = namesAreOf === chosenChain() ? [...finders].map((finder) => finder.state) : [];
  const states = unnamed.filter((state) => state !== null && !names.has(state));
  if (!searching && !states.length) return channel.rest();
  // Two boxes may ask for the same text, and each needs its answer.
  if (served !== (served = searching)) channel.rest();
  const asked = question("find_states", { text: searching?.search ?? "", states });
  channel.want("find_states", asked, "Searching the names", {
    use: (/** @type {Answers.FoundStates} */ found) => {
      found.named.forEach(({ state, name }) => names.set(state, name));
      finders.forEach((finder) => finder.showName());
      searching?.offer(found);
    },
  });
}

class StateFinder {
  /** The chosen state's number. @type {number | null} */
  state = null;
  /** The text being searched for, while the list is open. @type {string | null} */
  search = null;

  /** @type {readonly Answers.NamedState[]} */
  #matches = [];
  #active = 0;
  #current = false;
  #takeFirst = false;
  #onChoose;
  #input;
  #list;
  #status;

  /** @param {FinderOptions} options */
  constructor({ label, placeholder = "Type a name", onChoose }) {
    const id = `states-found-${finders.size}`;
    this.#onChoose = onChoose;
    this.#input = el("input", {
      class: "field",
      role: "combobox",
      autocomplete: "off",
      spellcheck: "false",
      maxlength: 200,
      placeholder,
      "aria-label": label,
      "aria-autocomplete": "list",
      "aria-controls": id,
      "aria-expanded": "false",
      oninput: () => this.#open(this.#input.value),
      onclick: () => this.search === null && this.#browse(),
      onblur: () => this.#leave(),
      onkeydown: (/** @type {KeyboardEvent} */ event) => this.#pressed(event),
    });
    this.#list = el("ul", { id, role: "listbox", "aria-label": label, tabindex: -1 });
    this.#status = el("p", { class: "help", role: "status" });
    // A press on the list must not take the focus from the box, which would close it.
    const keepFocus = (/** @type {Event} */ event) => event.preventDefault();
    const popup = el("div", { class: "card", onmousedown: keepFocus }, this.#list, this.#status);
    this.element = el("div", { class: "state-finder" }, this.#input, popup);
  }

  /** @param {number | null} state */
  show = (state) => {
    this.state = state;
    refresh();
  };

  showName() {
    if (this.search === null) this.#input.value = this.state === null ? "" : (names.get(this.state) ?? "");
  }

  /** @param {Answers.FoundStates} found */
  offer({ matches, total }) {
    [this.#matches, this.#current] = [matches, true];
    if (this.#takeFirst && total) return this.#choose(matches[0]);
    if (this.#takeFirst && document.activeElement !== this.#input) return this.#close();
    const option = (/** @type {Answers.NamedState} */ match, /** @type {number} */ k) =>
      el(
        "li",
        { id: `${this.#list.id}-${k}`, role: "option", onclick: () => this.#choose(match) },
        match.name,
      );
    this.#list.replaceChildren(...matches.map(option));
    const more = total - matches.length;
    const rest = more ? `${more.toLocaleString("en")} more: type to narrow.` : "";
    this.#status.textContent = total ? rest : "No state has such a name.";
    this.#input.ariaExpanded = "true";
    this.#activate(0);
    this.#list.parentElement.scrollIntoView({ block: "nearest" });
  }

  #browse() {
    this.#input.select();
    this.#open("");
  }

  /** @param {string} text */
  #open(text) {
    if (text.trim() === this.search) return;
    [this.search, this.#current, this.#takeFirst] = [text.trim(), false, false];
    refresh();
  }

  #close() {
    [this.search, this.#current, this.#takeFirst] = [null, false, false];
    this.#input.ariaExpanded = "false";
    this.#input.removeAttribute("aria-activedescendant");
    refresh();
  }

  #leave() {
    if (this.search === null) return;
    // What was typed counts without Enter, as in any other box of a form.
    if (this.search && (!this.#current || this.#matches.length)) return this.#take();
    if (!this.#input.value.trim() && this.state !== null) this.#onChoose(null, "");
    this.#close();
  }

  #take() {
    // A quick typist is done before the matches have come.
    if (!this.#current) this.#takeFirst = true;
    else if (this.#matches.length) this.#choose(this.#matches[this.#active]);
  }

  /** @param {Answers.NamedState} match */
  #choose({ state, name }) {
    names.set(state, name);
    this.state = state;
    this.#close();
    this.#onChoose(state, name);
  }

  /** @param {number} index */
  #activate(index) {
    const options = [...this.#list.children];
    if (!options.length) return this.#input.removeAttribute("aria-activedescendant");
    this.#active = (index + options.length) % options.length;
    options.forEach((option, k) => (option.ariaSelected = String(k === this.#active)));
    this.#input.setAttribute("aria-activedescendant", options[this.#active].id);
    options[this.#active].scrollIntoView({ block: "nearest" });
  }

  /** @param {KeyboardEvent} event */
  #pressed(event) {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (by && this.search === null) this.#browse();
    else if (by) this.#activate(this.#active + by);
    else if (this.search === null) return;
    else if (event.key === "Escape") this.#close();
    else if (event.key !== "Enter") return;
    else if (!this.#input.value.trim() && this.state !== null && !this.#active) this.#leave();
    else this.#take();
    event.preventDefault();
  }
}

/**
 * @typedef {object} FinderOptions
 * @property {string} label
 * @property {string} [placeholder]
 * @property {(state: number | null, name: string) => void} onChoose Gets null when the box is emptied.
 */

/**
 * A box that searches the chosen chain's states as one types.
 * @param {FinderOptions} options
 * @returns {{element: HTMLElement, show: (state: number | null) => void}}
 */
export function stateFinder(options) {
  const finder = new StateFinder(options);
  finders.add(finder);
  if (finders.size === 1) onSettings(refresh);
  return finder;
}
