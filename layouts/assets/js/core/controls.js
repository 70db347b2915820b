// Keeps the controls and the settings in step, and checks what is typed.
import { mendAria } from "./aria.js";
import { byId, onAction } from "./dom.js";
import { parseNumber } from "./format.js";
import { app, matters, newSeed, onSettings, set, settings } from "./settings.js";

// What each component is known to hold, so that our own updates are not taken for the visitor's.
const held = new Map();
const holders = new Map();

export const setProps = (id, props) => window.dash_clientside.set_props(id, props);

export function nearestIndex(values, value) {
  let best = 0;
  values.forEach((each, k) => {
    if (Math.abs(each - value) < Math.abs(values[best] - value)) best = k;
  });
  return best;
}

function partsOf(name) {
  const { kind, stops } = app.schema[name];
  const value = settings[name];
  if (kind === "switch") return { switch: value ? ["on"] : [] };
  if (kind === "choice" || holders.get(name).hasAttribute("data-menu")) return { choice: value };
  if (kind === "text") return { box: value };
  const box = value === null ? "" : String(Number(value.toPrecision(10)));
  return stops.length ? { box, slider: nearestIndex(stops, value) } : { box };
}

function show(name, { quietly = false } = {}) {
  if (!holders.has(name)) return;
  for (const [part, value] of Object.entries(partsOf(name))) {
    if (held.get(`${name} ${part}`) === JSON.stringify(value)) continue;
    held.set(`${name} ${part}`, JSON.stringify(value));
    if (!quietly) setProps({ setting: name, part }, { value });
  }
  describe(name);
}

export const setOptions = (name, options) => setProps({ setting: name, part: "choice" }, { options });

/** Puts an error beside its control. Returns false if that control is not on the page. */
export function showError(name, message) {
  const place = byId(`${name}-error`);
  if (!place) return false;
  place.textContent = message;
  if (message) place.closest("details")?.setAttribute("open", "");
  return place.getClientRects().length > 0;
}

/** Sets a number from what was typed, or says beside its control why not. */
export function typed(name, text) {
  const { kind, min, max, optional, label } = app.schema[name];
  const value = optional && !text.trim() ? null : parseNumber(text);
  if (value === null || (value >= min && value <= max && (kind !== "whole" || Number.isInteger(value)))) {
    showError(name, "");
    set({ [name]: value });
  } else {
    const range = `from ${min.toLocaleString("en", { maximumSignificantDigits: 9 })} to ${max.toLocaleString("en")}`;
    const kept = settings[name] ?? "automatic";
    showError(
      name,
      `${label} must be a ${kind === "whole" ? "whole " : ""}number ${range}. It is still ${kept}.`,
    );
  }
}

export function controlsChanged(triggers) {
  if (!holders.size) return;
  for (const { prop_id: id, value } of triggers.filter((trigger) => trigger.prop_id.startsWith("{"))) {
    const { setting: name, part } = JSON.parse(id.slice(0, id.lastIndexOf(".")));
    if (held.get(`${name} ${part}`) === JSON.stringify(value)) continue;
    held.set(`${name} ${part}`, JSON.stringify(value));
    if (part === "box" && app.schema[name].kind === "text") set({ [name]: String(value ?? "") });
    else if (part === "box") typed(name, String(value ?? ""));
    else if (part === "switch") set({ [name]: value.length > 0 });
    else if (part === "slider") set({ [name]: app.schema[name].stops[value] });
    else if (value != null) set({ [name]: value });
  }
}

const describe = (name) => mendAria(holders.get(name), app.schema[name].label, partsOf(name).box);

export function startControls() {
  for (const holder of document.querySelectorAll("[data-setting]:not(.transport)")) {
    const name = holder.dataset.setting;
    holders.set(name, holder);
    show(name, { quietly: true });
    new MutationObserver(() => describe(name)).observe(holder, {
      childList: true,
      subtree: true,
      characterData: true,
      attributeFilter: ["aria-selected"],
    });
  }
  onSettings((changed) => {
    changed.forEach((name) => {
      showError(name, "");
      show(name);
    });
    holders.forEach((holder, name) => holder.toggleAttribute("data-off", !matters(name)));
  });
  onAction("new-seed", newSeed);
}
