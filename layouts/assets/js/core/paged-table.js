// A table that the server sorts, searches and pages (callbacks/tasks/shared/paging.py). Its view is part of the
// settings, so it travels in the link; the page asks for the rows and hands them to `show`.
import { button, el, fill, fillTable } from "./dom.js";
import { onRedraw, set, settings } from "./settings.js";

/**
 * @typedef {object} Column
 * @property {string} heading
 * @property {string} [key] What the server sorts by; a column without one cannot be sorted.
 * @property {boolean} [text] Names: set to the left, and sorted from A at the first click.
 * @property {boolean} [ascending] Numbers that are sorted from the smallest at the first click.
 * @property {string} [about] What the column means, shown on hover.
 */

/** Settings that put a table back at its start, for when it is about other things. */
export const FRESH_VIEW = { search: "", page: 1 };

/** @typedef {{get: () => Record<string, any>, set: (changes: object) => void}} View */

/**
 * @param {Column} column
 * @param {Answers.Paging} paging
 * @param {View} view
 */
function heading({ heading: words, key, text, ascending, about }, paging, view) {
  const sorted = key !== undefined && key === paging.sort;
  const descending = sorted ? !paging.descending : !(text || ascending);
  const order = paging.descending ? "descending" : "ascending";
  return el(
    "th",
    { scope: "col", class: text && "text", title: about, "aria-sort": sorted && order },
    key === undefined ? words : button(words, () => view.set({ sort: key, descending, page: 1 }), "plain"),
  );
}

/**
 * Starts the table in the frame that layouts/paged_table.py made under `id`.
 * @param {string} id
 * @param {{name: string, searchFor: string}} words The table's name, and what its search box offers.
 * @param {View} [view] Where the order, the search and the page are kept, if not in the settings.
 */
export function pagedTable(id, { name, searchFor }, view = { get: () => settings, set }) {
  const box = el("input", {
    type: "search",
    class: "field",
    maxlength: 200,
    placeholder: searchFor,
    "aria-label": searchFor,
    oninput: () => view.set({ search: box.value, page: 1 }),
  });
  fill(`${id}-search`, box);
  onRedraw(() => {
    if (box.value !== view.get().search) box.value = view.get().search;
  });

  let pages = 1;
  /** @type {(label: string, hint: string, by: number) => HTMLElement} */
  const turner = (label, hint, by) => {
    const turn = () =>
      view.set({ page: Math.max(1, Math.min(pages, Math.min(pages, view.get().page) + by)) });
    return button(label, turn, "", { "aria-label": hint, title: hint });
  };
  const [back, onward] = [turner("‹", "Previous page", -1), turner("›", "Next page", 1)];
  const place = el("span", { role: "status" });
  fill(`${id}-pages`, place, back, onward);
  back.hidden = onward.hidden = true;
  let shownView = "";

  return {
    /**
     * @param {Answers.Paging} paging
     * @param {Column[]} columns
     * @param {(unknown[] | HTMLElement)[]} rows Arrays of cells, or ready <tr>s.
     * @param {string} [whenEmpty] What to say if the table has no rows at all.
     */
    show(paging, columns, rows, whenEmpty = "There are no rows.") {
      const [first, last, matching, total] = [
        paging.skipped + 1,
        paging.skipped + rows.length,
        paging.matching,
        paging.total,
      ].map((number) => number.toLocaleString("en"));
      const among = paging.matching < paging.total ? ` found in ${total}` : "";
      place.textContent = rows.length ? `${first}–${last} of ${matching}${among}` : `0${among}`;
      pages = paging.pages;
      back.hidden = onward.hidden = pages === 1;
      // Unlike `disabled`, this lets a button keep the keyboard's focus at the last page.
      back.setAttribute("aria-disabled", String(paging.page === 1));
      onward.setAttribute("aria-disabled", String(paging.page === pages));
      const nothing = paging.total ? "No name holds that text." : whenEmpty;
      const note = el("tr", {}, el("td", { colspan: columns.length, class: "muted" }, nothing));
      const headings = columns.map((column) => heading(column, paging, view));
      fillTable(id, name, headings, rows.length ? rows : [note]);
      if (JSON.stringify(paging) !== shownView) document.getElementById(id)?.scrollTo({ top: 0 });
      shownView = JSON.stringify(paging);
    },
  };
}
