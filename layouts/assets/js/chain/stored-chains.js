// The chains that this browser keeps. One is removed only when the visitor asks, and confirms.
import { button, byId, el, fill } from "../core/dom.js";
import { count } from "../core/format.js";
import { settings } from "../core/settings.js";
import { listShelf, removeFromShelf, shelfName } from "../core/shelf.js";

const CONSEQUENCE = "Links and other tabs that use it lose it, or lose its sequences. Files are not touched.";

/** @param {{name: string, label?: string, date?: number}} stored */
function item({ name, label, date }) {
  const title = label || "A chain without a file name";
  const remove = async () => {
    if (!confirm(`Remove “${title}” from this browser? ${CONSEQUENCE}`)) return;
    await removeFromShelf(name);
    await showStoredChains();
    (byId("stored-chains")?.querySelector("summary") ?? byId("importer-toggle"))?.focus();
  };
  const when = date && new Date(date).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const inUse = settings.chain && shelfName(settings.chain) === name;
  return el(
    "li",
    { class: "row" },
    el("span", {}, title),
    el("span", { class: "muted" }, when),
    inUse
      ? el("strong", {}, "In use")
      : button("Remove", remove, "chip", { "aria-label": `Remove ${title}` }),
  );
}

export async function showStoredChains() {
  const stored = await listShelf();
  const open = byId("stored-chains")?.querySelector("details")?.open && "";
  const summary = el("summary", {}, `This browser keeps ${count(stored.length, "chain")}`);
  const list = el("ul", { class: "stack tight" }, stored.map(item));
  fill("stored-chains", stored.length > 0 && el("details", { open }, summary, list));
}
