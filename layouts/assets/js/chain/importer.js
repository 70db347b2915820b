// Bringing a chain in from a file, a paste or the grid. The current chain stays until another is accepted.
import { button, byId, chooseFile, el, fill, onAction, strong } from "../core/dom.js";
import { errands, handlers } from "../core/header.js";
import { currentLink, openLink, presetPage } from "../core/link.js";
import { notify } from "../core/messages.js";
import { isSavedWork, openWork } from "../core/saved-work.js";
import { app, question, set, settings } from "../core/settings.js";
import { isShelved, originOf, shelve } from "../core/shelf.js";
import { startGrid } from "./grid.js";
import { rememberData } from "./travel.js";

const TYPING_MS = 500;
const MEGABYTE = 2 ** 20;

/** @type {import("./file-import.js").FileImport | null} */
let latest = null;
/** @type {Record<string, unknown>} */
let forgotten = {};

const panel = () => /** @type {HTMLElement} */ (byId("importer"));

/** @param {"start" | "file" | "paste"} step */
function showStep(step) {
  panel().dataset.step = step;
  fill("import-fault");
  if (step === "start") import("./stored-chains.js").then(({ showStoredChains }) => showStoredChains());
}

export function openImporter(open = true) {
  if (open && !panel().hasAttribute("data-open")) showStep("start");
  if (!open && panel().contains(document.activeElement))
    byId("importer-toggle")?.focus({ preventScroll: true });
  panel().toggleAttribute("data-open", open);
  byId("importer-toggle")?.setAttribute("aria-expanded", String(open));
  if (open) panel().firstElementChild?.scrollIntoView({ block: "nearest" });
  else latest?.stop();
}

/** @param {string} message */
function refuse(message) {
  fill("import-fault", strong("Not read. ", "wrong"), message, " The current chain is unchanged.");
}

/**
 * @param {Answers.NewChain} arrived
 * @param {Record<string, unknown>} changes Other settings that change with the chain.
 * @param {import("../core/shelf.js").Origin} [origin]
 * @param {boolean} [changed] Whether it was made by changing the chain in view.
 */
async function adopt({ packed, prior, rates }, changes, origin, changed = false) {
  const { chain, lasting, completes } = await shelve(packed, origin?.file, origin);
  if (changed) rememberData(chain);
  const fallback = ["own", "observed"].includes(settings.prior) ? "uniform" : settings.prior;
  const kind = rates
    ? { source: "rates", duration: rates.duration, time_unit: rates.time_unit || "unit" }
    : { source: "own" };
  const chosen = { ...kind, chain, prior: prior ?? fallback, ...changes };
  // The answers so far were for the same setting without its sequences, so none may be reused.
  if (completes && lasting) return openLink(currentLink(chosen));
  set(chosen);
  const lost = isShelved(chain) ? "so large a chain" : "the sequences";
  const advice =
    "Use Save before you reload or change page, or remove old chains in the importer and try again.";
  if (!lasting) notify(`This browser cannot store ${lost}. ${advice}`);
}

/**
 * @param {Answers.NewChain} arrived
 * @param {import("../core/shelf.js").Origin} origin
 */
async function accept(arrived, origin) {
  for (const [page, preset] of Object.entries(app.importPresets)) presetPage(page, preset);
  await adopt(arrived, { node: 0, ...forgotten, ...app.importPresets[app.page] }, origin);
  dispatchEvent(new Event("chain-imported")); // the same chain may have come from another file
  openImporter(false);
  scrollTo(0, 0);
}

/**
 * @param {File | Blob} file A paste has no name.
 * @param {{keepOptions?: boolean}} [how]
 */
async function openFile(file, { keepOptions = false } = {}) {
  if (await isSavedWork(file).catch(() => false)) return openWork(file);
  set({ projector: false }); // which hides the importer
  openImporter();
  if (file.size > app.limits.fileBytes) {
    const [size, limit] = [(file.size / MEGABYTE).toFixed(1), Math.round(app.limits.fileBytes / MEGABYTE)];
    showStep("start");
    return refuse(`The file has ${size} MB, and the limit is ${limit} MB. The command takes larger ones.`);
  }
  // A first visit need not load it.
  const { FileImport } = await import("./file-import.js");
  const current = new FileImport(file, keepOptions ? latest?.options : {}, accept, () => showStep("start"));
  const resume = () => {
    showStep(current.name ? "file" : "paste");
    current.start();
  };
  latest = current;
  fill("last-file", button(`Back to ${current.name || "the pasted table"}`, resume, "chip"));
  resume();
}

function pasteBox() {
  let timer = 0;
  const box = el("textarea", {
    "aria-label": "Paste a table",
    placeholder: "Or paste cells from a spreadsheet here",
    spellcheck: "false",
  });
  box.addEventListener("input", (/** @type {InputEvent} */ event) => {
    clearTimeout(timer);
    if (!box.value.trim()) return showStep("start");
    const pasted = event.inputType === "insertFromPaste";
    // Choices made for another table would silently misread this one.
    const keepOptions = !pasted && panel().dataset.step === "paste";
    timer = setTimeout(() => openFile(new Blob([box.value]), { keepOptions }), pasted ? 0 : TYPING_MS);
  });
  return box;
}

function acceptDrops() {
  /** @type {(on: boolean) => (event: DragEvent) => void} */
  const dragging = (on) => (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.toggleAttribute("data-dragging", on);
    if (event.type === "drop" && event.dataTransfer.files[0]) openFile(event.dataTransfer.files[0]);
  };
  addEventListener("dragover", dragging(true));
  addEventListener("dragleave", dragging(false));
  addEventListener("drop", dragging(false));
}

/**
 * @param {{labels: string[], rows: number[][], prior: number[]}} table
 * @param {boolean} sameStates
 */
function readGrid({ prior: weights, ...table }, sameStates) {
  const use = async (/** @type {Answers.EditedChain} */ edited) => {
    fill("import-fault");
    const changes = {
      prior: edited.same_prior ? settings.prior : edited.chain.prior === "own" ? "own" : "uniform",
      ...(!edited.same_steps && { group: null, memory: edited.remembers, seek_memory: false }),
      ...(!sameStates && { node: 0, ...forgotten }),
    };
    const origin = edited.same_steps && settings.chain ? await originOf(settings.chain) : undefined;
    adopt(edited.chain, changes, origin, true);
  };
  const asked = question("read_grid", { ...table, weights });
  errands.want("read_grid", asked, "Checking the grid", { use, refuse, afresh: true });
}

/** @param {Record<string, unknown>} settingsThatNameStates */
export function startImporter(settingsThatNameStates) {
  forgotten = settingsThatNameStates;
  handlers.openFile = openFile;
  fill("paste", pasteBox());
  acceptDrops();
  startGrid(readGrid);
  onAction("toggle-importer", () => openImporter(!panel().hasAttribute("data-open")));
  onAction("choose-chain-file", () => chooseFile(openFile));
}
