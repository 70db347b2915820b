// Drawing a figure only when it has changed and can be seen.
import { chosenChain } from "../core/channel.js";
import { button, byId, el, onAction } from "../core/dom.js";
import { app, redraw } from "../core/settings.js";
import { look } from "../core/theme.js";
import { isInView, isNearView } from "../core/view.js";
import { asSvg, downloadFigure, downloadPlainFigure } from "./export.js";
import { pageConditions } from "./conditions.js";

/**
 * @typedef {object} Canvas
 * @property {HTMLElement} holder
 * @property {number} width
 * @property {number} height
 * @property {Figure} [original] the figure on the page, if `draw` is to leave it and return `data` and `layout`
 * @property {boolean} [plain] with `original`, to leave out the marker and any shape named "cursor"
 *
 * @typedef {object} Drawn
 * @property {string} summary the figure in words
 * @property {string | false} [hint] follows the summary on the screen only
 * @property {string} [title]
 * @property {string} [conditions] replace the page's in a download
 * @property {() => Record<string, ArrayLike<unknown>>} [table] its columns, for a CSV file
 * @property {object[]} [data]
 * @property {object} [layout]
 *
 * @typedef {object} State
 * @property {unknown[]} inputs
 * @property {unknown[]} drawnFrom
 * @property {unknown[]} describedFrom
 * @property {string} conditions
 * @property {{width: number, height: number}} downloadSize
 * @property {(canvas: Canvas) => Drawn} [draw]
 *
 * @typedef {Canvas & State} Figure
 */

// Once nothing has changed for this long, figures near the view are drawn one at a time. Those further off
// get only their words, which a screen reader or a search of the page may reach with no scrolling.
const IDLE_MS = 400;
const DOWNLOAD_SIZE = { width: 760, height: 540 };
// Stretched across a sheet of A4, a figure this wide prints its smallest letters at 8 points.
const REPORT_WIDTH = 570;

/** @type {Map<string, Figure>} */
const figures = new Map();
/** @type {Map<string, string>} */
const shownChains = new Map();
let idleTimer = 0;
let plotlyReady = false;

window.plotlyLoaded.then(() => {
  plotlyReady = true;
  redraw();
});

const sizes = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) resize(figureCalled(target.id), contentRect);
  redraw();
});

/** @type {(figure: Figure, box: DOMRectReadOnly) => void} */
function resize(figure, { width, height }) {
  Object.assign(figure, { width: Math.floor(width), height: Math.floor(height) });
}

/** @type {(figure: Figure) => boolean} */
const isNear = ({ holder }) => isInView(holder) || isNearView(holder);

/** @type {(id: string) => Figure} */
function figureCalled(id) {
  const known = figures.get(id);
  if (known) return known;
  const holder = byId(id);
  const blank = { inputs: [], drawnFrom: [], describedFrom: [], conditions: "" };
  const figure = { holder, width: 0, height: 0, ...blank, downloadSize: DOWNLOAD_SIZE };
  figures.set(id, figure);
  sizes.observe(holder);
  isNear(figure);
  return figure;
}

/** @type {(a: unknown[], b: unknown[]) => boolean} */
export const sameItems = (a, b) => a.length === b.length && a.every((item, k) => item === b[k]);

/** @type {Map<string, unknown[]>} */
const writtenFrom = new Map();

/**
 * Words and tables, too, are built again only when their sources change.
 * @type {(part: string, from: unknown[], write: () => void) => void}
 */
export function update(part, from, write) {
  if (!sameItems(from, writtenFrom.get(part) ?? [])) write();
  writtenFrom.set(part, from);
}

/** @type {(figure: Figure) => unknown[]} */
const sourcesOf = ({ inputs, width, height }) => [...inputs, width, height, look.version];

/** @type {(figure: Figure, madeFrom: unknown[]) => boolean} */
const isOutdated = (figure, madeFrom) =>
  Boolean(plotlyReady && figure.draw && figure.width && figure.height) &&
  !sameItems(sourcesOf(figure), madeFrom);

/** @type {(figure: Figure) => boolean} */
const isDue = (figure) =>
  isOutdated(figure, figure.describedFrom) || (isNear(figure) && isOutdated(figure, figure.drawnFrom));

/** @param {Figure} figure */
function drawNow(figure) {
  figure.drawnFrom = sourcesOf(figure);
  describe(figure, figure);
}

/** @type {(figure: Figure, canvas: Canvas) => void} */
function describe(figure, canvas) {
  if (!figure.draw) return;
  figure.describedFrom = sourcesOf(figure);
  const { summary, hint, title } = figure.draw(canvas);
  const caption = byId(`${figure.holder.id}-summary`);
  caption.textContent = summary;
  if (hint) caption.append(el("span", { class: "hint" }, ` ${hint}`));
  if (title) byId(`${figure.holder.id}-title`).textContent = title;
}

/**
 * Calls `draw` if any of `inputs`, the size or the look has changed, and again for each download.
 * @param {string} id
 * @param {unknown[]} inputs
 * @param {(canvas: Canvas) => Drawn} draw
 */
export function paint(id, inputs, draw, downloadSize = DOWNLOAD_SIZE) {
  const figure = figureCalled(id);
  Object.assign(figure, { inputs, draw, downloadSize, conditions: pageConditions() });
  if (!isDue(figure)) return;
  if (isInView(figure.holder)) return drawNow(figure);
  clearTimeout(idleTimer);
  idleTimer = setTimeout(updateNextDue, IDLE_MS);
}

function updateNextDue() {
  const next = [...figures.values()].find(isDue);
  if (!next) return;
  const { holder, width, height } = next;
  if (isNear(next)) drawNow(next);
  else describe(next, { holder, width, height, original: next });
  idleTimer = setTimeout(updateNextDue, 30);
}

/** Draws every figure at its present size before returning: a page that is being printed gets no next frame. */
export function drawAllNow() {
  for (const figure of figures.values()) {
    resize(figure, figure.holder.getBoundingClientRect());
    if (isOutdated(figure, figure.drawnFrom) || isDue(figure)) drawNow(figure);
  }
}

/**
 * Dims a figure while what it shows is out of date, and hides it if that is of another chain.
 * @type {(id: string, waiting: boolean) => void}
 */
export function setWaiting(id, waiting) {
  byId(id).toggleAttribute("data-waiting", waiting);
  if (!waiting) shownChains.set(id, chosenChain());
  const foreign = shownChains.has(id) && shownChains.get(id) !== chosenChain();
  byId(id).closest("figure")?.toggleAttribute("data-foreign", foreign);
}

/**
 * Says in a figure's card why it is empty, with the button that fills it. Null brings the figure back.
 * @param {string} id
 * @param {{text: string, label?: string, onclick?: () => void} | null | false} offer
 */
export function setEmpty(id, offer) {
  const holder = byId(id);
  const shown = holder.nextElementSibling;
  if ((shown?.textContent ?? "") !== (offer ? offer.text + (offer.label ?? "") : "")) {
    shown?.remove();
    const action = offer && offer.label && button(offer.label, null, "primary");
    if (offer) holder.after(el("div", { class: "empty" }, el("p", {}, offer.text), action || null));
    holder.closest("figure")?.toggleAttribute("data-empty", Boolean(offer));
  }
  const action = holder.nextElementSibling?.querySelector("button");
  if (offer && action) action.onclick = offer.onclick ?? null;
}

/** As SVG, or null if it has nothing to show. @param {string} id */
export function pictureOf(id) {
  const figure = figures.get(id);
  if (!figure?.draw) return null;
  const { width, height } = figure.downloadSize;
  const downloadSize = { width: REPORT_WIDTH, height: Math.round((REPORT_WIDTH * height) / width) };
  describe(figure, { holder: figure.holder, original: figure, ...downloadSize });
  return asSvg({ ...figure, downloadSize });
}

/** The names of the figures that the page is showing, in its order. */
export const drawnFigures = () =>
  Array.from(document.querySelectorAll(".figure:not([data-empty]) .canvas"))
    .filter((holder) => figures.get(holder.id)?.draw && holder.getClientRects().length)
    .map((holder) => holder.id);

/** @type {(id: string, format: string, millimetres: number) => Promise<void>} */
export const downloadPlain = (id, format, millimetres) =>
  downloadPlainFigure(figureCalled(id), `inferability-${app.page}-${id}-plain`, format, millimetres);

export { setConditions } from "./conditions.js";

onAction("download-figure", ({ figure: id, format }) => {
  const figure = figures.get(id);
  if (figure?.draw)
    downloadFigure(figure, `inferability-${app.page}-${id}${figure.holder.dataset.fileEnding ?? ""}`, format);
});
