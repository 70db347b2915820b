// A figure for a paper: drawn afresh, on white and at a fixed size, whatever the screen shows.
import { el } from "../core/dom.js";
import { download, downloadCsv } from "../core/downloads.js";
import { onPaper } from "../core/theme.js";

const CHART_SIZE = { width: 760, height: 540 };
const NETWORK_SIZE = { width: 760, height: 760 };
const PNG_SCALE = 3;

async function chartAsSvg(holder) {
  const url = await Plotly.toImage(holder, { format: "svg", ...CHART_SIZE });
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
  const { isChart } = original;
  const holder = document.body.appendChild(el("div", { class: "visually-hidden", "aria-hidden": "true" }));
  try {
    const { table } = onPaper(() =>
      original.draw({ holder, original, ...(isChart ? CHART_SIZE : NETWORK_SIZE) }),
    );
    if (format === "csv") return downloadCsv(name, table());
    const svg = isChart ? await chartAsSvg(holder) : new XMLSerializer().serializeToString(holder.firstChild);
    if (format === "svg") download(`${name}.svg`, svg, "image/svg+xml");
    else download(`${name}.png`, await asPng(svg), "image/png");
  } finally {
    if (isChart) Plotly.purge(holder);
    holder.remove();
  }
}
