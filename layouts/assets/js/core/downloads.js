// Handing files to the visitor.
import { el } from "./dom.js";

export function download(name, content, type = "application/octet-stream") {
  const url = URL.createObjectURL(new Blob([content], { type }));
  el("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

function cell(value) {
  if (typeof value !== "string") return value ?? "";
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
  const text = [Object.keys(columns), ...rows].map((row) => `${row.map(cell).join(",")}\r\n`).join("");
  // Excel needs the byte-order mark to read anything but ASCII.
  download(`${name}.csv`, (/[^\x00-\x7f]/.test(text) ? "\ufeff" : "") + text, "text/csv");
}
