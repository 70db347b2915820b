// The controls of the prior: the choices that the chain allows, and the state to start near.
import { setOptions } from "../core/controls.js";
import { button, byId, el, fill } from "../core/dom.js";
import { matters, onSettings, set, settings } from "../core/settings.js";
import { stateFinder } from "./state-finder.js";

/** @type {boolean | null} */
let observedIsOffered = null;

/** @returns {Record<string, string>} */
const priorNames = () => JSON.parse(byId("prior-caveat")?.dataset.priors ?? "{}");

export function startPrior() {
  const finder = stateFinder({
    label: "Start near",
    onChoose: (node) => node !== null && set({ node }),
  });
  fill("node-finder", finder.element);
  // Named for the printed list of settings only now, so that core/controls.js leaves it alone.
  byId("start-near")?.setAttribute("data-setting", "node");
  onSettings(() => {
    byId("start-near")?.toggleAttribute("data-off", !matters("node"));
    finder.show(matters("node") ? settings.node : null);
  });
}

/** @param {Answers.ChainDescription} chain */
export const usesPrior = (chain) => !(settings.ask === "reach" && chain.real_starts);

/** @param {Answers.ChainDescription} chain */
export function offerPriors(chain) {
  fill("prior-caveat", usesPrior(chain) && chain.prior_caveat);
  fill("prior-unused", !usesPrior(chain) && "Not used here: runs begin where the cases began.");
  document.querySelector("[data-setting=prior]")?.toggleAttribute("data-unused", !usesPrior(chain));
  if (settings.node >= chain.n) set({ node: chain.n - 1 });
  const isEstimate = Boolean(chain.evidence) || chain.fitted;
  if (observedIsOffered === isEstimate) return;
  observedIsOffered = isEstimate;
  const options = Object.entries(priorNames()).map(([value, label]) => ({ value, label }));
  setOptions(
    "prior",
    options.filter(({ value }) => observedIsOffered || value !== "observed"),
  );
}

function goToControl() {
  const control = document.querySelector("[data-setting=prior]");
  control?.closest("details")?.setAttribute("open", "");
  /** @type {HTMLElement | null | undefined} */ (control?.querySelector(".dash-dropdown"))?.focus();
}

/** Names the prior in force, whose own control may be folded away. */
export function priorInWords() {
  const name = priorNames()[settings.prior].toLowerCase();
  return el("p", {}, "Prior: ", button(name, goToControl, "plain", { title: "Change the prior" }), ".");
}
