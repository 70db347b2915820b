// The address bar always holds the page's settings; back and forward step through them.
import { byId, tabMemory } from "./dom.js";
import { app, onSettings, set, settings } from "./settings.js";

// Changes this close together, as in one drag, make one step of history.
const GESTURE_MS = 700;
// Browsers limit how often the address may change.
const WRITE_EVERY_MS = 350;
const PASSING = ["lam", "focus", "theme", "projector", "state", "nudge", "walked", "days", "substates"];
const OF_THE_CHAIN = ["source", "n", "beta", "neighbours", "rewiring", "links", "seed", "chain"];

let linkedSection = location.hash
  .slice(1)
  .split("&")
  .find((part) => part && !part.includes("="));

/** Scrolls, once, to the part of the page that the link names. Call it when that part has content. */
export function showLinkedSection() {
  const section = linkedSection && byId(linkedSection);
  linkedSection = null;
  if (!section) return;
  section.closest("details")?.setAttribute("open", "");
  // The projector hides what lies below the stage, unless a link asks for it.
  section.closest(".below")?.setAttribute("data-linked", "");
  requestAnimationFrame(() => requestAnimationFrame(() => section.scrollIntoView()));
}

export const linkedSettings = () => ({ ...settings });

/** A link as layouts/settings/links.py reads it. */
export function linkTo(page, values, version = app.linkVersion) {
  const query = new URLSearchParams({ v: version });
  const fragment = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) {
    const known = app.linkFields[page][name];
    if (value === null || value === known?.default) continue;
    (known?.inFragment ? fragment : query).set(name, typeof value === "boolean" ? Number(value) : value);
  }
  return `${app.root}${app.paths[page]}?${query}${String(fragment) && `#${fragment}`}`;
}

export const currentLink = (changes = {}) =>
  new URL(linkTo(app.page, { ...linkedSettings(), ...changes }), location.href).href;

/** Opens a link afresh, even if it differs from this one only after the #. */
export function openLink(link) {
  leaving = true;
  const target = new URL(link, location.href);
  if (target.pathname + target.search !== location.pathname + location.search) return location.assign(target);
  history.pushState(null, "", target);
  location.reload();
}

/** Another page as it was last left, with this one's look and, where both have one, its chain. */
export function linkAcross(page, changes = {}) {
  if (page === app.page) return linkTo(page, linkedSettings());
  const values = tabMemory.read(`page:${page}`) ?? {};
  const carried = "source" in app.linkFields[page] ? (tabMemory.read("carried") ?? {}) : {};
  const chain = (from) => JSON.stringify(OF_THE_CHAIN.map((name) => from[name]));
  if ("source" in carried && chain({ ...carried, ...changes }) !== chain(values)) {
    for (const name of ["lam", ...(tabMemory.read(`state-settings:${page}`) ?? [])]) delete values[name];
  }
  return linkTo(page, {
    ...values,
    ...carried,
    ...changes,
    theme: settings.theme,
    projector: settings.projector,
  });
}

let restoring = false;
let leaving = false;
let lastStep = -Infinity;
let written = -Infinity;
let timer = 0;

/** Whether the change being made comes from the history, whose settings already fit together. */
export const isRestoring = () => restoring;

function write(method) {
  clearTimeout(timer);
  timer = 0;
  if (leaving) return;
  written = performance.now();
  history[method]({ settings: linkedSettings() }, "", currentLink());
}

function remember() {
  tabMemory.write(`page:${app.page}`, linkedSettings());
  if ("source" in settings)
    tabMemory.write("carried", Object.fromEntries(app.carried.map((name) => [name, settings[name]])));
  for (const link of document.querySelectorAll("a[data-page]")) link.href = linkAcross(link.dataset.page);
}

/** Changes how another page will next open. */
export function presetPage(page, changes) {
  tabMemory.write(`page:${page}`, { ...tabMemory.read(`page:${page}`), ...changes });
  remember();
}

export function startLink() {
  onSettings((changed) => {
    const now = performance.now();
    const isStep = changed.some((name) => !PASSING.includes(name));
    if (changed.length !== 1 || changed[0] !== "lam") remember();
    if (restoring) return;
    if (isStep && now - lastStep > GESTURE_MS) write("pushState");
    else if (now - written > WRITE_EVERY_MS) write("replaceState");
    else timer ||= setTimeout(() => write("replaceState"), WRITE_EVERY_MS - (now - written));
    if (isStep) lastStep = now;
  });
  addEventListener("pagehide", remember);
  addEventListener("pageshow", () => (leaving = false));
  addEventListener("popstate", ({ state }) => {
    clearTimeout(timer);
    timer = 0;
    // An address typed by hand has no state, and only the server can check it.
    if (!state?.settings) return location.reload();
    restoring = true;
    set(state.settings);
    restoring = false;
    lastStep = -Infinity;
  });
}
