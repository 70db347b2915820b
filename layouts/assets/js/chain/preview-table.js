// A file's first rows, with each column's role above it as a menu.
import { button, el } from "../core/dom.js";
import { count } from "../core/format.js";
import { STATES_ONWARD, columnName, roleOf, withRole } from "./roles.js";

/** @typedef {import("./roles.js").Roles} Roles */

const MENU = {
  "One row for each event": { id: "Case", time: "Time", state: "State" },
  "One row for each case": { states: "Panel", [STATES_ONWARD]: "Panel, from here on", path: "Path" },
  "One row for each link": { from: "From", to: "To" },
  "Any of these": { weight: "Weight", group: "Group" },
};
const ROLE_NAMES = Object.assign({}, ...Object.values(MENU));
const MOST_NAMED = 3;

/** @param {Roles | null} roles */
const spelled = (roles) => String(Object.entries(roles ?? {}).sort());

export class PreviewTable {
  /** @type {Answers.FilePreview | null} */
  #preview = null;
  /** @type {Roles | null} */
  #roles = null;
  /** The column last changed, and the roles before that. @type {{column: number, roles: Roles} | null} */
  #editing = null;
  /** @type {HTMLSelectElement[]} */
  #menus = [];
  #table = el("div", { class: "preview", tabindex: 0, role: "group", "aria-label": "The first rows" });
  #caption = el("p", { class: "help" });
  #onChange;

  /** @param {(roles: Roles) => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
    this.element = el("div", { class: "stack tight", hidden: "" }, this.#table, this.#caption);
  }

  /**
   * @param {Answers.FilePreview | null} preview
   * @param {Roles | null} roles null for a square table, whose columns have none.
   * @param {readonly number[]} groups The columns that could be the group.
   */
  show(preview, roles, groups) {
    const cells = (/** @type {Answers.FilePreview | null} */ of) => JSON.stringify([of?.headings, of?.rows]);
    const same = cells(preview) === cells(this.#preview) && !roles === !this.#roles;
    const edited = this.#editing && this.#menus[this.#editing.column];
    if (!same || spelled(roles) !== spelled(this.#roles)) this.#editing = null;
    [this.#preview, this.#roles] = [preview, roles];
    this.element.hidden = !preview?.headings.length;
    if (!preview?.headings.length) return;
    // The menus stay in place where they can, and so keep the keyboard's focus.
    if (!same) this.#build(preview);
    this.#mark(preview, groups);
    if (!edited || !same) this.#revealRoles();
  }

  /** @param {Answers.FilePreview} preview */
  #build({ headings, rows }) {
    this.#menus = this.#roles ? headings.map((_, column) => this.#menu(column)) : [];
    /** @type {(tag: string, cells: readonly unknown[], more?: object) => HTMLElement} */
    const row = (tag, cells, more = {}) =>
      el(
        "tr",
        {},
        headings.map((_, column) => el(tag, more, cells[column] ?? "")),
      );
    const named = headings.some(Boolean) && headings.map((_, column) => columnName(this.#preview, column));
    const head = el(
      "thead",
      {},
      this.#roles && row("td", this.#menus),
      named && row("th", named, { scope: "col" }),
    );
    const body = rows.map((cells) => row("td", cells));
    this.#table.replaceChildren(el("table", {}, head, el("tbody", {}, body)));
  }

  /** @param {number} column */
  #menu(column) {
    const groups = Object.entries(MENU).map(([label, roles]) =>
      el(
        "optgroup",
        { label },
        Object.entries(roles).map(([value, name]) => el("option", { value }, name)),
      ),
    );
    const onchange = () => this.#choose(column, menu.value);
    const label = `Role of ${columnName(this.#preview, column)}`;
    const menu = el(
      "select",
      { class: "field", "aria-label": label, onchange },
      new Option("Not used", ""),
      groups,
    );
    return menu;
  }

  /**
   * @param {number} column
   * @param {string} choice
   */
  #choose(column, choice) {
    // Arrow keys pass through every role on the way, and those must not disturb the other columns.
    if (this.#editing?.column !== column) this.#editing = { column, roles: this.#roles ?? {} };
    this.#roles = withRole(this.#editing.roles, column, choice, this.#preview?.column_count ?? 0);
    this.#onChange(this.#roles);
  }

  /**
   * @param {Answers.FilePreview} preview
   * @param {readonly number[]} groups
   */
  #mark(preview, groups) {
    const roles = this.#roles;
    this.#menus.forEach((menu, column) => {
      const role = roleOf(roles ?? {}, column);
      const group = /** @type {HTMLOptionElement} */ (menu.querySelector('[value="group"]'));
      group.hidden = group.disabled = role !== "group" && !groups.includes(column);
      if (column !== this.#editing?.column) menu.value = role;
      for (const row of this.#table.querySelectorAll("tr")) row.cells[column].dataset.role = role;
    });
    const size = `${count(preview.row_count, "row")} of ${count(preview.column_count, "column")}. `;
    const inWords = Object.entries(roles ?? {}).map(([role, columns]) => {
      const names = columns.map((column) => columnName(this.#preview, column));
      const listed =
        names.length > MOST_NAMED ? `${names[0]} … ${names.at(-1)} (${names.length})` : names.join(", ");
      return [el("strong", {}, ROLE_NAMES[role]), `: ${listed}. `];
    });
    const offer = roles ? [] : [button("Name the columns instead", () => this.#startNaming(), "chip")];
    const hint = groups.length && !roles?.group ? "To compare cases, mark a column as Group." : "";
    this.#caption.replaceChildren(size, ...inWords.flat(), hint, ...offer);
  }

  #startNaming() {
    this.#onChange({});
    this.#menus[0]?.focus();
  }

  /** In a wide table, the columns in use may lie far to the right. */
  #revealRoles() {
    const used = [...this.#table.querySelectorAll('thead td:not([data-role=""])')];
    const main =
      used.find((cell) => !["id", "time", "weight", "group"].includes(cell.dataset.role)) ?? used[0];
    if (!main) return;
    const spare = this.#table.clientWidth - main.offsetWidth;
    this.#table.scrollLeft = main.offsetLeft > spare ? main.offsetLeft - spare / 2 : 0;
  }
}
