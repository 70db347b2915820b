// A figure for a report: drawn afresh on white at a fixed size, with its title, conditions and caption.
// Its plain form, for a paper, has none of these.
import { download, downloadCsv } from "../core/downloads.js";
import { onPaper } from "../core/theme.js";
import { wrapped } from "./names.js";

const SVG = "http://www.w3.org/2000/svg";
const PNG_SCALE = 3;
// At this size the text on paper has 8 points.
const PIXELS_PER_MM = 4.9;
const DOTS_PER_MM = 600 / 25.4;
// A legend and two axes need this much, however narrow the figure.
const LEAST_HEIGHT = 340;
const PADDING = 16;
// A generous width of a letter, for a font of size 1.
const LETTER = 0.52;

/** @type {(tag: string, attributes: Record<string, string | number>, text?: string) => Element} */
function svgElement(tag, attributes, text = "") {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/**
 * Plotly's own title would have to share the top margin with the legend, so the words go round its picture.
 * @param {string} picture as SVG
 * @param {{width: number, height: number}} size
 * @param {{title: string, conditions: string, summary: string}} words
 * @param {Record<string, any>} look
 */
function withWords(picture, { width, height }, { title, conditions, summary }, look) {
  /** @type {Element[]} */
  const parts = [];
  let y = PADDING / 2;
  const write = (text, size, style) => {
    for (const line of text ? wrapped(text, width / (LETTER * size)) : []) {
      y += 1.35 * size;
      parts.push(svgElement("text", { x: PADDING, y, "font-size": size, ...style }, line));
    }
  };
  write(title, 18, { fill: look.ink, "font-weight": "bold" });
  write(conditions, 14, { fill: look.muted });
  const plot = new DOMParser().parseFromString(picture, "image/svg+xml").documentElement;
  plot.setAttribute("x", String(PADDING));
  plot.setAttribute("y", String(y + PADDING));
  y += PADDING + height;
  write(summary, 13, { fill: look.muted });
  const whole = { width: width + 2 * PADDING, height: Math.ceil(y + PADDING) };
  const viewBox = `0 0 ${whole.width} ${whole.height}`;
  const sheet = svgElement("svg", { ...whole, viewBox, "font-family": look.font });
  sheet.append(svgElement("rect", { ...whole, fill: look.surface }), plot, ...parts);
  return new XMLSerializer().serializeToString(sheet);
}

/** @type {(svg: string, width?: number) => Promise<Blob>} */
async function asPng(svg, width) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const scale = width ? width / image.width : PNG_SCALE;
  const canvas = new OffscreenCanvas(Math.round(scale * image.width), Math.round(scale * image.height));
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

/** @param {import("./figure.js").Figure} original */
const drawnOnPaper = (original, form = {}) =>
  onPaper((paper) => [
    original.draw?.({ holder: original.holder, original, ...original.downloadSize, ...form }),
    { ...paper },
  ]);

/** @param {import("./figure.js").Figure} original */
export async function asSvg(original) {
  const [{ holder, downloadSize }, [drawn, look]] = [original, drawnOnPaper(original)];
  const heading = drawn.title ?? document.getElementById(`${holder.id}-title`)?.textContent;
  const words = {
    // What a heading tells the visitor to do means nothing on paper.
    title: heading.replace(/: (click|drag) .*/, ""),
    conditions: drawn.conditions ?? original.conditions,
    summary: drawn.summary,
  };
  return withWords(await plotted(drawn, downloadSize), downloadSize, words, look);
}

/** @type {(drawn: import("./figure.js").Drawn, size: {width: number, height: number}) => Promise<string>} */
async function plotted({ data, layout }, size) {
  const url = await Plotly.toImage({ data, layout }, { format: "svg", ...size });
  return decodeURIComponent(url.slice(url.indexOf(",") + 1));
}

/** @type {(figure: import("./figure.js").Figure, name: string, format: string, millimetres: number) => Promise<void>} */
export async function downloadPlainFigure(figure, name, format, millimetres) {
  const width = Math.round(PIXELS_PER_MM * millimetres);
  const shape = figure.downloadSize.height / figure.downloadSize.width;
  const size = { width, height: Math.max(LEAST_HEIGHT, Math.round(shape * width)) };
  const svg = await plotted(drawnOnPaper(figure, { ...size, plain: true })[0], size);
  if (format === "png")
    return download(`${name}.png`, await asPng(svg, DOTS_PER_MM * millimetres), "image/png");
  const sheet = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  sheet.setAttribute("width", `${millimetres}mm`);
  sheet.setAttribute("height", `${((millimetres * size.height) / width).toFixed(2)}mm`);
  download(`${name}.svg`, new XMLSerializer().serializeToString(sheet), "image/svg+xml");
}

/** @type {(figure: import("./figure.js").Figure, name: string, format: string) => Promise<void>} */
export async function downloadFigure(figure, name, format) {
  if (format === "csv") downloadCsv(name, drawnOnPaper(figure)[0].table());
  else if (format === "svg") download(`${name}.svg`, await asSvg(figure), "image/svg+xml");
  else download(`${name}.png`, await asPng(await asSvg(figure)), "image/png");
}
