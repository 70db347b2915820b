// A page on paper: light, one sheet wide, and headed by the settings behind its figures.
// A browser lays a page out for print after its last script has run, too late for figures to follow. So the
// print style hangs on an attribute, which is set while the figures can still be drawn.
import { shownSettings } from "../core/channel.js";
import { el, onAction } from "../core/dom.js";
import { app, matters, settings } from "../core/settings.js";
import { measure } from "../core/theme.js";
import { drawAllNow } from "./figure.js";

/**
 * A setting's value as its control words it.
 * @type {(control: Element, name: string, value: unknown) => string}
 */
function inWords(control, name, value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (value === null) return "not set";
  const option = [...control.querySelectorAll("input[type=radio]")].find(
    (radio) => radio.getAttribute("value") === value,
  );
  if (option) return option.closest("label")?.textContent ?? "";
  if (value !== settings[name]) return String(value);
  const finder = /** @type {HTMLInputElement | null} */ (control.querySelector("input[role=combobox]"));
  return finder?.value || control.querySelector(".dash-dropdown")?.textContent || String(value);
}

export function settingsList() {
  const shown = shownSettings();
  const elsewhere = "[hidden], [data-unused], [data-part]:not([data-open]), [data-steps]:not([data-open])";
  return [...document.querySelectorAll("[data-setting]")].flatMap((control) => {
    const name = /** @type {string} */ (control.getAttribute("data-setting"));
    if (!matters(name) || control.closest(elsewhere)) return [];
    const value = inWords(control, name, shown[name]).replace(/^-/, "−");
    return el("div", {}, el("dt", {}, app.schema[name].label), el("dd", {}, value));
  });
}

export function aboutTheChain() {
  const about = document.getElementById("chain-about");
  const sentences = [...(about?.querySelectorAll("p") ?? [])].map((note) => note.textContent);
  return [about?.firstChild?.textContent, ...sentences];
}

const heading = () =>
  el(
    "div",
    { id: "print-heading" },
    el("p", { class: "print-title" }, document.title),
    el("dl", {}, settingsList()),
    el("p", { class: "muted" }, aboutTheChain().join(" ")),
  );

/** @param {boolean} printing */
function layOut(printing) {
  document.getElementById("print-heading")?.remove();
  if (printing) document.querySelector("main")?.prepend(heading());
  for (const part of document.querySelectorAll(".reading-matter:is(:not([open]), [data-opened])"))
    for (const name of ["open", "data-opened"]) part.toggleAttribute(name, printing);
  document.documentElement.toggleAttribute("data-printing", printing);
  document.documentElement.toggleAttribute("data-projector", settings.projector && !printing);
  measure();
  drawAllNow();
}

export function startPrinting() {
  let scrolled = 0;
  addEventListener("beforeprint", () => {
    scrolled = scrollY;
    layOut(true);
  });
  addEventListener("afterprint", () => {
    layOut(false);
    scrollTo(0, scrolled);
  });
  onAction("print", () => print());
}
