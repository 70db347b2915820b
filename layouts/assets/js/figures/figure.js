// Drawing a figure only when it has changed and can be seen, and downloading it.
import { byId, onAction } from "../core/dom.js";
import { download, downloadCsv } from "../core/downloads.js";
import { app, redraw } from "../core/settings.js";
import { look } from "../core/theme.js";

// Figures out of view are drawn one at a time, once nothing has changed for this long.
const IDLE_MS = 400;
const PNG_SCALE = 3;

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
    Object.assign(figures.get(target.id), { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) });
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
 */
export function paint(id, inputs, draw, { needsPlotly = false } = {}) {
  const figure = figureCalled(id);
  const from = [...inputs, figure.width, figure.height, look.version];
  figure.due = null;
  if (!figure.width || !figure.height || (needsPlotly && !plotlyReady) || sameItems(from, figure.drawnFrom)) return;
  figure.due = () => {
    Object.assign(figure, { due: null, drawnFrom: from });
    const { summary, title, table } = draw(figure);
    figure.table = table;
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

async function asSvg({ holder, width, height }) {
  if (!holder.classList.contains("js-plotly-plot")) return new XMLSerializer().serializeToString(holder.querySelector("svg"));
  const url = await Plotly.toImage(holder, { format: "svg", width, height });
  return decodeURIComponent(url.slice(url.indexOf(",") + 1));
}

async function asPng(figure) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(await asSvg(figure))}`;
  await image.decode();
  const canvas = new OffscreenCanvas(PNG_SCALE * figure.width, PNG_SCALE * figure.height);
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

onAction("download-figure", async ({ figure: id, format }) => {
  const figure = figures.get(id);
  figure?.due?.();
  if (!figure?.holder.firstChild) return;
  const name = `inferability-${app.page}-${id}`;
  if (format === "csv") downloadCsv(name, figure.table());
  else if (format === "svg") download(`${name}.svg`, await asSvg(figure), "image/svg+xml");
  else download(`${name}.png`, await asPng(figure), "image/png");
});
