// Bringing a chain in from a file, a paste or the grid. A failure leaves the current chain in place.
import { byId, chooseFile, el, fill, onAction, strong } from "../core/dom.js";
import { errands, handlers } from "../core/header.js";
import { isSavedWork, openWork } from "../core/saved-work.js";
import { app, onSettings, question, set, settings } from "../core/settings.js";
import { shelve } from "../core/shelf.js";
import { startGrid } from "./grid.js";

const TYPING_MS = 500;
const DETECT = { kind: "detect", orientation: "detect", decimal: "detect", time_step: 1 };

let lastFile = null;
let forgotten = {};

export function openImporter(open = true) {
  byId("importer").toggleAttribute("data-open", open);
  byId("importer-toggle").ariaExpanded = open;
  if (open) byId("importer").firstChild.scrollIntoView({ block: "nearest" });
}

function refuse(message) {
  fill("reading", strong("Not read. ", "wrong"), message, " The current chain is unchanged.");
}

async function adopt({ packed, summary, notes, prior: suggested }, name, sameStates) {
  const { chain, lasting } = await shelve(packed);
  const prior = suggested ?? (["own", "observed"].includes(settings.prior) || sameStates ? "uniform" : settings.prior);
  set({ source: "own", chain, prior, ...(sameStates ? {} : { node: 0, ...forgotten }) });
  const keeping = lasting
    ? "It is too large for a link, so it is kept in this browser; use Save to pass it on."
    : "This browser cannot store it, so use Save before you reload.";
  const items = [...notes, ...(chain === packed ? [] : [keeping])].map((note) => el("li", {}, note));
  fill("reading", strong(name ? `${name}: ${summary}` : summary), items.length > 0 && el("ul", {}, items));
}

function read() {
  const name = (lastFile.name ?? "").slice(-255);
  errands.want("read_file", question("read_file", { name, content: lastFile }), "Reading the file", {
    use: (reading) => adopt(reading, name, false),
    refuse,
    afresh: true,
  });
}

async function openFile(file, { keepOptions = false } = {}) {
  if (await isSavedWork(file).catch(() => false)) return openWork(file);
  openImporter();
  if (file.size > app.limits.fileBytes) {
    return refuse(
      `The file has ${(file.size / 2 ** 20).toFixed(1)} MB, and the limit is ${Math.round(app.limits.fileBytes / 2 ** 20)} MB.`,
    );
  }
  // Choices made for the last file would silently misread this one.
  const forAnother = lastFile && !keepOptions;
  lastFile = null;
  if (forAnother) set(DETECT);
  lastFile = file;
  read();
}

function pasteBox() {
  let timer = 0;
  const box = el("textarea", {
    "aria-label": "Paste a table",
    placeholder: "Or paste cells from a spreadsheet here",
    spellcheck: "false",
  });
  box.addEventListener("input", (event) => {
    clearTimeout(timer);
    const pasted = event.inputType === "insertFromPaste";
    const keepOptions = !pasted && !lastFile?.name;
    if (box.value.trim())
      timer = setTimeout(() => openFile(new Blob([box.value]), { keepOptions }), pasted ? 0 : TYPING_MS);
  });
  return box;
}

function acceptDrops() {
  const dragging = (on) => (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.toggleAttribute("data-dragging", on);
    if (event.type === "drop" && event.dataTransfer.files[0]) openFile(event.dataTransfer.files[0]);
  };
  addEventListener("dragover", dragging(true));
  addEventListener("dragleave", dragging(false));
  addEventListener("drop", dragging(false));
}

export function startImporter(settingsThatNameStates) {
  forgotten = settingsThatNameStates;
  handlers.openFile = openFile;
  fill("paste", pasteBox());
  acceptDrops();
  startGrid((table, sameStates) => {
    errands.want("read_grid", table, "Checking the grid", {
      use: (reading) => adopt(reading, "", sameStates),
      refuse,
      afresh: true,
    });
  });
  onAction("toggle-importer", () => openImporter(!byId("importer").hasAttribute("data-open")));
  onAction("choose-chain-file", () => chooseFile(openFile));
  onSettings((changed) => lastFile && changed.some((name) => app.unlinked.includes(name)) && read());
}
