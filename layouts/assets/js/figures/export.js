// A figure for a paper: drawn afresh, on white and at a fixed size, whatever the screen shows.
import { el } from "../core/dom.js";
import { download, downloadCsv } from "../core/downloads.js";
import { onPaper } from "../core/theme.js";

const CHART_SIZE = { width: 760, height: 540 };
const NETWORK_SIZE = { width: 760, height: 760 };
const PNG_SCALE = 3;

async function chartAsSvg({ data, layout }) {
  const url = await Plotly.toImage({ data, layout }, { format: "svg", ...CHART_SIZE });
  return decodeURIComponent(url.slice(url.indexOf(",") + 1));
}

async function asPng(svg) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const canvas = new OffscreenCanvas(PNG_SCALE * image.width, PNG_SCALE * image.height);
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

export async function downloadFigure(original, name, format) {
  const copy = { holder: el("div"), original, ...(original.isChart ? CHART_SIZE : NETWORK_SIZE) };
  const drawn = onPaper(() => original.draw(copy));
  if (format === "csv") return downloadCsv(name, drawn.table());
  const svg = original.isChart
    ? await chartAsSvg(drawn)
    : new XMLSerializer().serializeToString(copy.holder.firstChild);
  if (format === "svg") download(`${name}.svg`, svg, "image/svg+xml");
  else download(`${name}.png`, await asPng(svg), "image/png");
}
