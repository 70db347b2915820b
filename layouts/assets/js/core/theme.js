// Light, dark and projector looks, and the colours and sizes that figures take from them.
import { el } from "./dom.js";
import { app, onSettings, redraw, settings } from "./settings.js";

const COLOURS = [
  "surface",
  "sunken",
  "line",
  "edge",
  "ink",
  "muted",
  "accent",
  "prediction",
  "retrodiction",
  "raised",
  "lowered",
  "link",
];
const systemDark = matchMedia("(prefers-color-scheme: dark)");

/** Colours by name as "rgb(…)", `font`, `scale` for sizes, the `least` size of text, and `version`, which
 * changes with any of them. */
export const look = {};

export const isDark = () => (settings.theme === "auto" ? systemDark.matches : settings.theme === "dark");

const channels = (colour) =>
  colour
    .match(/[\d.]+/g)
    .slice(0, 3)
    .map(Number);

export const translucent = (colour, opacity) => `rgba(${channels(colour)},${opacity})`;

export function mixed(from, to, share) {
  const target = channels(to);
  return `rgb(${channels(from).map((value, k) => Math.round(value + share * (target[k] - value)))})`;
}

function readColours(style) {
  const probe = document.body.appendChild(el("span", { class: style }));
  for (const name of COLOURS) {
    probe.style.color = `var(--${name})`;
    look[name] = getComputedStyle(probe).color;
  }
  probe.remove();
}

/** Calls `draw` with the look for print: light, and at one size whatever the screen. */
export function onPaper(draw) {
  const usual = { ...look };
  readColours("on-paper");
  Object.assign(look, { least: 0, scale: 1.15, stroke: 1.15, font: "Helvetica, Arial, sans-serif" });
  try {
    return draw(look);
  } finally {
    Object.assign(look, usual);
  }
}

export function measure() {
  readColours();
  look.font = getComputedStyle(document.body).fontFamily;
  look.scale = parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;
  look.stroke = look.scale * (settings.projector ? 1.3 : 1);
  look.least = parseFloat(getComputedStyle(document.body).getPropertyValue("--least")) || 0;
  look.version = `${look.ink} ${look.stroke} ${look.least}`;
  redraw();
}

export function startTheme() {
  document.documentElement.dataset.view = app.page;
  onSettings((changed) => {
    if (changed.length && !changed.includes("theme") && !changed.includes("projector")) return;
    document.documentElement.dataset.theme = settings.theme;
    document.documentElement.toggleAttribute("data-projector", settings.projector);
    measure();
  });
  systemDark.addEventListener("change", measure);
  addEventListener("resize", measure);
}
