// A report: one HTML file with no script. Each part comes from its own page, opened unseen in a frame, so
// that it says what the page says.
import { shownSettings } from "../core/channel.js";
import { byId, el, isReporting, onAction, untilCalm } from "../core/dom.js";
import { download } from "../core/downloads.js";
import { linkAcross, linkTo } from "../core/link.js";
import { hideToast, notify, showToast } from "../core/messages.js";
import { app, settings } from "../core/settings.js";
import { originOf } from "../core/shelf.js";
import { pictureOf } from "./figure.js";
import { aboutTheChain, settingsList } from "./printing.js";

/** @typedef {{blocks: Element[], settings: Element[], source: string}} Part */

const ON_SCREEN_ONLY = ".button, .hint, input, [hidden]";
const KEPT_ATTRIBUTES = ["class", "colspan", "scope"];

/**
 * The words and the structure of an element, or the picture of a figure.
 * @param {Element} original
 */
async function copied(original) {
  if (original.matches(".canvas")) {
    const svg = await pictureOf(original.id);
    const alt = byId(`${original.id}-summary`).textContent;
    return svg ? el("img", { src: `data:image/svg+xml,${encodeURIComponent(svg)}`, alt }) : null;
  }
  const copy = /** @type {Element} */ (original.cloneNode(true));
  copy.querySelectorAll(ON_SCREEN_ONLY).forEach((part) => part.remove());
  copy.querySelectorAll("button, a").forEach((part) => part.replaceWith(...part.childNodes));
  for (const part of [copy, ...copy.querySelectorAll("*")])
    for (const name of part.getAttributeNames())
      if (!KEPT_ATTRIBUTES.includes(name)) part.removeAttribute(name);
  return copy.textContent ? copy : null;
}

/**
 * @param {string[]} selectors
 * @returns {Promise<Part>}
 */
async function partOfThisPage(selectors) {
  await untilCalm();
  await window.plotlyLoaded;
  const shown = selectors.flatMap((selector) => [...document.querySelectorAll(selector)]);
  const blocks = await Promise.all(
    shown.filter((part) => !part.closest("[hidden], [data-empty]")).map(copied),
  );
  if (!byId("headline").textContent) throw new Error(document.querySelector(".toasts")?.textContent || "");
  return {
    blocks: blocks.filter((block) => block !== null),
    settings: settingsList(),
    source: settings.source,
  };
}

/** @type {(link: URL, signal: AbortSignal) => Promise<Part>} */
function partAt(link, signal) {
  const frame = el("iframe", { name: "report", src: link.href, class: "unseen", inert: "" });
  return new Promise((resolve, reject) => {
    frame.addEventListener("part", (/** @type {CustomEvent} */ { detail }) => resolve(detail));
    signal.addEventListener("abort", () => reject(signal.reason));
    document.body.append(frame);
  }).finally(() => frame.remove());
}

/** The title and the link of each part. */
function views() {
  const here = linkTo(app.page, shownSettings());
  /** @type {(link: string, changes?: Record<string, string>) => URL} */
  const whole = (link, changes = {}) => {
    const url = new URL(link, location.href);
    for (const name of ["search", "page", "projector", "theme"]) url.searchParams.delete(name);
    for (const [name, value] of Object.entries(changes)) url.searchParams.set(name, value);
    return url;
  };
  const analysis = whole(app.page === "analyse" ? here : linkAcross("analyse"));
  const reaching = analysis.searchParams.get("ask") === "reach";
  const outcome = (reaching || /[?&#]targets=/.test(analysis.href)) && whole(analysis.href, { ask: "reach" });
  const guesses = whole(analysis.href, { ask: "steps" });
  /** @type {[string, URL | false][]} */
  const all = [
    ["What to change", app.page === "improve" && whole(here)],
    ["Where cases get to", outcome],
    ["How well it can be guessed", guesses],
  ];
  return all.flatMap(([title, link]) => (link ? { title, link } : []));
}

/** @param {AbortSignal} signal */
async function report(signal) {
  const [sections, reproducing] = /** @type {unknown[][]} */ ([[], []]);
  for (const { title, link } of views()) {
    const part = await partAt(link, signal);
    if (part.source !== settings.source) throw new Error("This browser could not store the chain.");
    sections.push(el("h2", {}, title), part.blocks);
    reproducing.push(el("h3", {}, el("a", { href: link.href }, title)), el("dl", {}, part.settings));
  }
  const origin = settings.chain ? await originOf(settings.chain) : undefined;
  const name = origin?.file || document.querySelector("[data-setting=source] .dash-dropdown")?.textContent;
  const title = `Inferability report: ${name}`;
  const style = await (await fetch(new URL("report.css", import.meta.url))).text();
  const policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";
  const head = [
    el("meta", { charset: "utf-8" }),
    el("meta", { "http-equiv": "Content-Security-Policy", content: policy }),
    el("meta", { name: "viewport", content: "width=device-width" }),
    el("title", {}, title),
    el("style", {}, style),
  ];
  const options = Object.entries(origin?.options ?? {}).filter(([, value]) => value !== null);
  const [about, ...notes] = aboutTheChain();
  const [read, group] = [
    origin?.read ?? notes,
    document.querySelector("#group-choice option:checked")?.textContent,
  ];
  const body = [
    el("h1", {}, title),
    el("p", { class: "muted" }, `Made with Inferability Lab on ${new Date().toLocaleDateString("sv")}.`),
    el("p", {}, about, group && ` The figures are for: ${group}.`),
    sections,
    read.length > 0 && [
      el("h2", {}, "How it was read"),
      el(
        "ul",
        {},
        read.map((note) => el("li", {}, note)),
      ),
    ],
    el("h2", {}, "To reproduce it"),
    el(
      "p",
      {},
      "Each link opens its part in the dashboard. A link holds no sequences, so open the file too.",
    ),
    options.length > 0 &&
      el("p", {}, "It was read with ", el("code", {}, JSON.stringify(Object.fromEntries(options)))),
    reproducing,
  ];
  return `<!doctype html>${el("html", { lang: "en" }, el("head", {}, head), el("body", {}, body)).outerHTML}`;
}

/** @param {string[]} selectors What this page gives to a report, in order. */
export function startReport(selectors) {
  if (isReporting)
    window.frameElement?.dispatchEvent(new CustomEvent("part", { detail: partOfThisPage(selectors) }));
  let writing = new AbortController();
  onAction("report", async () => {
    writing.abort();
    const { signal } = (writing = new AbortController());
    showToast("report", "Writing the report…", { Cancel: () => writing.abort() });
    try {
      download("inferability-report.html", await report(signal), "text/html");
    } catch (error) {
      if (!signal.aborted) notify(`The report could not be written. ${/** @type {Error} */ (error).message}`);
    }
    if (signal === writing.signal) hideToast("report");
  });
}
