// A slide as one HTML file: the page's own modules, styles and markup, Plotly, and recorded answers.
import { el } from "../core/dom.js";
import { currentLink } from "../core/link.js";
import { app, settings } from "../core/settings.js";

const MOST_BYTES = 6_000_000;
// For the page's markup and settings, once compressed, and the document around everything.
const SPARE_BYTES = 60_000;
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data:";
const SCRIPTS = new URL("../", import.meta.url).href;
const IMPORTED = /(?<=(?:from |import |import\()["`])\.[^"`]+\.js(?=["`])/g;

/** @param {string | URL} address */
async function textAt(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error("The server has changed since this page was opened. Reload it.");
  return response.text();
}

/** Every module that this page can import, by a name that needs no address. */
async function modules() {
  /** @type {Record<string, string>} */
  const found = {};
  const nameOf = (/** @type {URL} */ address) => address.href.replace(SCRIPTS, "lab/");
  const add = async (/** @type {URL} */ address) => {
    if (nameOf(address) in found) return;
    found[nameOf(address)] = "";
    /** @type {URL[]} */
    const imported = [];
    found[nameOf(address)] = (await textAt(address)).replace(IMPORTED, (path) => {
      imported.push(new URL(path.replace("${data.page}", app.page), address));
      return nameOf(imported[imported.length - 1]);
    });
    await Promise.all(imported.map(add));
  };
  await add(new URL("main.js", SCRIPTS));
  return found;
}

/** @param {string} address */
async function withIcons(address) {
  let sheet = await textAt(address);
  for (const [whole, path] of sheet.matchAll(/url\("(\.[^"]+\.svg)"\)/g)) {
    const icon = encodeURIComponent(await textAt(new URL(path, address)));
    sheet = sheet.replace(whole, `url("data:image/svg+xml,${icon}")`);
  }
  return sheet;
}

async function program() {
  const sheets = Array.from(document.styleSheets, ({ href }) => href ?? []).flat();
  const [plotly, scripts, ...styles] = await Promise.all([
    textAt(document.documentElement.dataset.plotly ?? ""),
    modules(),
    ...sheets.map(withIcons),
  ]);
  return { plotly, scripts, style: styles.join("\n") };
}

/**
 * As compressed JSON in base64, in which nothing can be taken for markup.
 * @type {(value: unknown) => Promise<string>}
 */
async function packed(value) {
  const stream = new Blob([JSON.stringify(value)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const pieces = Array.from({ length: Math.ceil(bytes.length / 8192) }, (_, k) =>
    String.fromCharCode(...bytes.subarray(8192 * k, 8192 * (k + 1))),
  );
  return btoa(pieces.join(""));
}

/** The file's only plain script. It is copied there as text, so it can use nothing else in this module. */
async function unpack() {
  const read = async (/** @type {Element} */ { textContent }) => {
    const bytes = Uint8Array.from(atob(textContent ?? ""), (letter) => letter.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  };
  const parts = await Promise.all(Array.from(document.querySelectorAll("script[type='text/plain']"), read));
  const [{ plotly, scripts, style }, { markup, boot, answers }] = parts;
  const add = (/** @type {string} */ tag, /** @type {object} */ properties) =>
    document.head.append(Object.assign(document.createElement(tag), properties));
  const imports = Object.entries(scripts).map(([name, code]) => [
    name,
    `data:text/javascript;charset=utf-8,${encodeURIComponent(code)}`,
  ]);
  add("style", { textContent: style });
  add("script", { type: "importmap", text: JSON.stringify({ imports: Object.fromEntries(imports) }) });
  add("script", { text: plotly });
  window.plotlyLoaded = Promise.resolve();
  document.body.innerHTML = markup;
  const [{ playBack }, main] = await Promise.all(
    ["sharing/playback", "main"].map((name) => import(`lab/${name}.js`)),
  );
  playBack(answers);
  main.boot(boot);
}

/** @type {(link: string, job: Omit<import("./recording.js").Job, "done">, signal: AbortSignal) => Promise<import("./recording.js").Recording>} */
function recordingOf(link, job, signal) {
  const frame = el("iframe", { name: "report", src: link, class: "unseen", inert: "" });
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    frame.recordingJob = { ...job, done: (/** @type {any} */ recording) => recording.then(resolve, reject) };
    signal.addEventListener("abort", () => reject(signal.reason));
    document.body.append(frame);
  }).finally(() => frame.remove());
}

/**
 * @param {string} link Of the slide.
 * @param {{linkBack: boolean, progress: (share: number) => void, signal: AbortSignal}} how
 */
export async function oneFile(link, { linkBack, progress, signal }) {
  const [wholePage, { source }] = [linkBack ? currentLink({ projector: false }) : "", settings];
  const code = await packed(await program());
  // The answers are compressed already, and packing them again adds up to a fiftieth.
  const room = (MOST_BYTES - SPARE_BYTES - code.length) / 1.02;
  const { boot, markup, answers, whole } = await recordingOf(link, { room, progress }, signal);
  if (boot.settings.source !== source) throw new Error("This browser could not store the chain.");
  const recorded = { wholePage, adjustable: ["lam", "goal", "focus"] };
  const data = await packed({ markup, answers, boot: { ...boot, recorded } });
  const head = [
    el("meta", { charset: "utf-8" }),
    el("meta", { "http-equiv": "Content-Security-Policy", content: POLICY }),
    el("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
    el("link", { rel: "icon", href: "data:," }),
    el("title", {}, document.title),
  ];
  const body = [
    el("p", {}, "Opening… ", el("noscript", {}, "This page needs JavaScript.")),
    [code, data].map((text) => el("script", { type: "text/plain" }, text)),
    el("script", {}, `(${unpack})();`),
  ];
  const root = { lang: "en", "data-root": "", "data-recorded": "" };
  const page = el("html", root, el("head", {}, head), el("body", {}, body));
  return { html: `<!doctype html>${page.outerHTML}`, whole };
}
