// What has happened to the chain on its way here, and what a link would leave behind.
import { button, byId, el, tabMemory } from "../core/dom.js";
import { leadWith } from "../core/findings.js";
import { app, set, settings } from "../core/settings.js";
import { isShelved, shelfName } from "../core/shelf.js";

/** @type {Answers.ChainDescription | null} */
let described = null;
let said = "";

const dataKey = (/** @type {string} */ chain) => `data:${shelfName(chain)}`;

/**
 * Notes that `changed` was made from the chain in view, or from whatever that was made from.
 * @param {string} changed A `chain` setting.
 */
export function rememberData(changed) {
  const names = ["source", "chain", "substates", "prior", "node", "group", "memory"];
  const here = Object.fromEntries(names.map((name) => [name, settings[name]]));
  const data = described?.changed ? tabMemory.read(dataKey(settings.chain)) : here;
  tabMemory.write(dataKey(changed), data);
}

/** @param {Answers.ChainDescription} chain */
export function showTravel(chain) {
  described = chain;
  if (chain.memory.packed) set({ substates: chain.memory.packed });
  const key = JSON.stringify([settings.chain, chain.changed, chain.findings]);
  if (key === said) return;
  said = key;
  const data = chain.changed && tabMemory.read(dataKey(settings.chain));
  const back = data && button("Back to the data", () => set(data), "chip");
  leadWith(byId("headline-findings"), chain.findings, { changed: () => back });
}

/** Why the figures that a link opens on would differ from those on the screen. */
export function linkCautions() {
  if (!described || !app.schema.chain?.when.source.includes(settings.source)) return [];
  if (isShelved(settings.chain))
    return [["Your chain is too large for a link. Use Save, and send that file instead."]];
  const { groups, memory, evidence } = described;
  const ofGroup = settings.group !== null && groups.length > 0;
  const lost = ofGroup ? "one group of cases" : memory.in_use && !memory.packed && "this model's memory";
  const save = " Use Save to pass on everything.";
  if (lost) return [[el("strong", {}, "The figures will differ: "), `a link cannot hold ${lost}.`, save]];
  const checks = "The link holds your model, but not its cases, so its checks and intervals will differ.";
  return evidence?.sequences ? [[checks, save]] : [];
}
