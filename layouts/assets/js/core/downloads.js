// Handing files to the visitor.
import { byId, el, onAction } from "./dom.js";
import { app } from "./settings.js";

export function download(name, content, type = "application/octet-stream") {
  const url = URL.createObjectURL(new Blob([content], { type }));
  el("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

function cell(value) {
  if (typeof value !== "string") return Number.isNaN(value) ? "" : (value ?? "");
  // A leading apostrophe keeps a spreadsheet from running a name as a formula.
  const text = /^\s*[=+\-@＝＋－＠]|^[\t\r\n']/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** `columns` maps each heading to its values. */
export function downloadCsv(name, columns) {
  const values = Object.values(columns);
  const rows = Array.from({ length: Math.max(...values.map((column) => column.length)) }, (_, k) =>
    values.map((column) => column[k]),
  );
  downloadRows(name, [Object.keys(columns), ...rows]);
}

function downloadRows(name, rows) {
  const text = rows.map((row) => `${row.map(cell).join(",")}\r\n`).join("");
  // Excel needs the byte-order mark to read anything but ASCII.
  download(`${name}.csv`, (/[^\x00-\x7f]/.test(text) ? "\ufeff" : "") + text, "text/csv");
}

const tables = new Map();

/**
 * Gives the download of the table in slot `id` more digits or rows than the page shows.
 * @param {string} id
 * @param {() => unknown} columns as for `downloadCsv`, or a promise of them; nothing if there are none yet
 */
export const offerTable = (id, columns) => tables.set(id, columns);

/** @param {HTMLTableCellElement} shown */
function shownValue(shown) {
  const text = shown.innerText.replace(/\s+/g, " ").trim();
  const isNumber = shown.tagName === "TD" && /^[+−-]?(0|[1-9]\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?$/.test(text);
  return isNumber ? Number(text.replace("−", "-").replaceAll(",", "")) : text;
}

onAction("download-table", async ({ table: id }) => {
  const name = `inferability-${app.page}-${id}`;
  if (tables.has(id)) {
    const columns = await tables.get(id)();
    return columns && downloadCsv(name, columns);
  }
  const rows = Array.from(byId(id).querySelectorAll("tr"), (row) =>
    Array.from(row.cells).flatMap((each) => [shownValue(each), ...Array(each.colSpan - 1).fill("")]),
  );
  if (rows.length) downloadRows(name, rows);
});
