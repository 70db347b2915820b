// The order of an imported chain's states: as read, natural, by frequency, or made by hand.
import { button, el } from "../core/dom.js";

const ORDERS = { read: "As read", natural: "Natural", frequency: "Most frequent first", hand: "By hand" };
const HOW = "To move a state, drag it, or choose it and press Shift with an arrow key.";

export class StateOrder {
  /** @type {Answers.StateOrders | null} */
  #orders = null;
  /** The state in each place. @type {number[]} */
  #states = [];
  #place = 0;
  #chosenByVisitor = false;
  #menu = el(
    "select",
    { class: "field", "aria-label": "Order of states", onchange: () => this.#menuChanged() },
    Object.entries(ORDERS).map(([value, name]) => new Option(name, value)),
  );
  #list = el("ol", {
    role: "listbox",
    tabindex: 0,
    "aria-label": "States in order",
    "aria-orientation": "horizontal",
    "aria-describedby": "state-order-help",
    onkeydown: (/** @type {KeyboardEvent} */ event) => this.#pressed(event),
  });
  #help = el("span", { id: "state-order-help", class: "help", role: "status" });
  #byHand = el(
    "span",
    { class: "row" },
    button("Move earlier", () => this.#moveTo(this.#place - 1), "chip"),
    button("Move later", () => this.#moveTo(this.#place + 1), "chip"),
    this.#help,
  );
  element = el(
    "div",
    { class: "state-order stack tight", hidden: "" },
    el("div", { class: "row" }, el("label", { class: "row" }, "Order of states", this.#menu), this.#byHand),
    this.#list,
  );

  /** What the server takes as the order; null to leave the states as they are. */
  get value() {
    if (!this.#orders) return this.#menu.value === "read" ? null : this.#menu.value;
    return this.#states.every((state, place) => state === place) ? null : this.#states;
  }

  /** @param {Answers.FileReading | null} reading */
  show(reading) {
    this.element.hidden = !reading;
    if (!reading) return;
    const before = this.#states.map((state) => this.#orders?.labels[state] ?? "");
    const labels = reading.orders?.labels ?? [];
    const sameStates = labels.length === before.length && before.every((name) => labels.includes(name));
    this.#orders = reading.orders;
    if (this.#menu.value === "hand" && !sameStates) this.#chosenByVisitor = false;
    if (!this.#chosenByVisitor) this.#menu.value = reading.suggested_order ?? "read";
    if (sameStates) this.#states = before.map((name) => labels.indexOf(name));
    this.#menu.querySelector("[value=hand]").disabled =
      this.#list.hidden =
      this.#byHand.hidden =
        !this.#orders;
    this.#arrange();
  }

  #menuChanged() {
    this.#chosenByVisitor = true;
    this.#arrange();
  }

  #arrange() {
    const [orders, name] = [this.#orders, this.#menu.value];
    if (name !== "hand") this.#states = orders ? [...(orders[name] ?? orders.labels.keys())] : [];
    this.#help.textContent = HOW;
    this.#list.replaceChildren(...this.#states.map((state) => this.#item(state)));
    this.#select(0);
  }

  /** @param {number} state */
  #item(state) {
    const place = () => this.#states.indexOf(state);
    const isOurs = (/** @type {DragEvent} */ event) => event.dataTransfer?.types.includes("text/x-state");
    const attributes = {
      id: `state-in-order-${state}`,
      role: "option",
      draggable: "true",
      onclick: () => this.#select(place()),
      ondragstart: (/** @type {DragEvent} */ event) => {
        event.dataTransfer?.setData("text/x-state", String(state));
        this.#select(place());
      },
      ondragover: (/** @type {DragEvent} */ event) => isOurs(event) && event.preventDefault(),
      ondrop: (/** @type {DragEvent} */ event) => isOurs(event) && this.#moveTo(place()),
    };
    return el("li", attributes, this.#orders?.labels[state]);
  }

  /** @param {number} place */
  #select(place) {
    this.#place = Math.max(0, Math.min(this.#states.length - 1, place));
    const items = [...this.#list.children];
    items.forEach((item, k) => (item.ariaSelected = String(k === this.#place)));
    if (!items.length) return;
    this.#list.setAttribute("aria-activedescendant", items[this.#place].id);
    if (document.activeElement === this.#list) items[this.#place].scrollIntoView({ block: "nearest" });
  }

  /** @param {number} place */
  #moveTo(place) {
    if (place < 0 || place >= this.#states.length) return;
    const item = this.#list.children[this.#place];
    item.remove();
    this.#list.insertBefore(item, this.#list.children[place] ?? null);
    this.#states.splice(place, 0, ...this.#states.splice(this.#place, 1));
    [this.#menu.value, this.#chosenByVisitor] = ["hand", true];
    this.#help.textContent = `${item.textContent} is number ${place + 1} of ${this.#states.length}.`;
    this.#select(place);
  }

  /** @param {KeyboardEvent} event */
  #pressed(event) {
    const [before, after, last] = [this.#place - 1, this.#place + 1, this.#states.length - 1];
    const places = {
      ArrowLeft: before,
      ArrowUp: before,
      ArrowRight: after,
      ArrowDown: after,
      Home: 0,
      End: last,
    };
    if (!Object.hasOwn(places, event.key)) return;
    event.preventDefault();
    if (event.shiftKey) this.#moveTo(places[event.key]);
    else this.#select(places[event.key]);
  }
}
