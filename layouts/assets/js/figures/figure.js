// Drawing a figure only when it has changed and can be seen.
import { byId, onAction } from "../core/dom.js";
import { app, redraw } from "../core/settings.js";
import { look } from "../core/theme.js";
import { downloadFigure } from "./export.js";

// Figures out of view are drawn one at a time, once nothing has changed for this long.
const IDLE_MS = 400;

const figures = new Map();
let idleTimer = 0;
let plotlyReady = false;

window.plotlyLoaded.then(() => {
  plotlyReady = true;
  redraw();
});

const visibility = new IntersectionObserver((entries) => {
  for (const entry of entries) figures.get(entry.target.id).inView = entry.isIntersecting;
  redraw();
});

const sizes = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    Object.assign(figures.get(target.id), {
      width: Math.floor(contentRect.width),
      height: Math.floor(contentRect.height),
    });
  }
  redraw();
});

function figureCalled(id) {
  if (!figures.has(id)) {
    const holder = byId(id);
    figures.set(id, { holder, width: 0, height: 0, inView: false, drawnFrom: [] });
    visibility.observe(holder);
    sizes.observe(holder);
  }
  return figures.get(id);
}

export const sameItems = (a, b) => a.length === b.length && a.every((item, k) => item === b[k]);

/**
 * Calls `draw(figure)` if any of `inputs`, the size or the look has changed. `draw` returns
 * `{summary, title?, table?}`: the figure in words, and a function giving its CSV columns.
 * For a download it is called again, on a figure whose `original` is the one on the page.
 */
export function paint(id, inputs, draw, { isChart = false } = {}) {
  const figure = figureCalled(id);
  const from = [...inputs, figure.width, figure.height, look.version];
  figure.due = null;
  if (!figure.width || !figure.height || (isChart && !plotlyReady) || sameItems(from, figure.drawnFrom))
    return;
  Object.assign(figure, { draw, isChart });
  figure.due = () => {
    Object.assign(figure, { due: null, drawnFrom: from });
    const { summary, title } = draw(figure);
    byId(`${id}-summary`).textContent = summary;
    if (title) byId(`${id}-title`).textContent = title;
  };
  if (figure.inView) return figure.due();
  clearTimeout(idleTimer);
  idleTimer = setTimeout(drawNextDue, IDLE_MS);
}

function drawNextDue() {
  const next = [...figures.values()].find((figure) => figure.due);
  next?.due();
  if (next) idleTimer = setTimeout(drawNextDue, 30);
}

/** Dims a figure while what it shows is out of date. */
export const setWaiting = (id, waiting) => byId(id).toggleAttribute("data-waiting", waiting);

onAction("download-figure", ({ figure: id, format }) => {
  const figure = figures.get(id);
  if (figure?.draw) downloadFigure(figure, `inferability-${app.page}-${id}`, format);
});
