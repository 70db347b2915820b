// What may change: the switches that apply, the locks and the prices.
import { stateFinder } from "../../chain/state-finder.js";
import { button, byId, chooseFile, el, fill } from "../../core/dom.js";
import { count } from "../../core/format.js";
import { errands } from "../../core/header.js";
import { question, set, settings } from "../../core/settings.js";
import { update } from "../../figures/figure.js";
import { shortNames } from "../../figures/names.js";
import { isFromData, showsExtras } from "./gains.js";
import { avoided, isPricing, isSearch, locksOf, prices, setPrice, toggleAvoid, toggleLock } from "./marks.js";

/** @typedef {Answers.PlanAnswer} Plan */

const MOST_CHIPS = 3;

/** @type {(mark: string) => number[]} */
const statesOf = (mark) => mark.split("-").map(Number);

/**
 * A large chain's names stay on the server, so a new mark may have to wait for its own.
 * @type {(plan: Plan | null, state: number) => string}
 */
const nameOf = (plan, state) =>
  plan?.chain.labels?.[state] ??
  plan?.marked_names[state] ??
  plan?.states.labels[plan.states.index.indexOf(state)] ??
  `${state}`;

/**
 * The last few marks of one kind, each as a chip that removes it.
 * @param {Plan | null} plan
 * @param {string[]} marks
 * @param {{heading: string, noun: string}} words
 * @param {(mark: string, name: string) => HTMLElement} chip
 */
function listed(plan, marks, { heading, noun }, chip) {
  const shown = marks.slice(-MOST_CHIPS);
  const states = [...new Set(shown.flatMap(statesOf))];
  const names = shortNames(
    states.map((state) => nameOf(plan, state)),
    16,
  );
  /** @type {(mark: string) => string} */
  const named = (mark) =>
    statesOf(mark)
      .map((state) => names[states.indexOf(state)])
      .join(" → ");
  const words = marks.length > MOST_CHIPS ? `${count(marks.length, noun)}, the last:` : heading;
  return (
    marks.length > 0 && [el("span", { class: "muted" }, words), shown.map((mark) => chip(mark, named(mark)))]
  );
}

/** @param {Plan | null} plan */
function showMarks(plan) {
  const priced = prices();
  const locks = listed(plan, [...locksOf(plan)], { heading: "Locked:", noun: "lock" }, (mark, name) =>
    button(`${name} ✕`, () => toggleLock(plan, ...statesOf(mark)), "chip", {
      "aria-label": `Unlock ${name}`,
    }),
  );
  const costs = listed(plan, [...priced.keys()], { heading: "Priced:", noun: "price" }, (mark, name) =>
    button(`${name} at ${priced.get(mark)} ✕`, () => setPrice(mark, null), "chip", {
      "aria-label": `Take the price of ${priced.get(mark)} off ${name}`,
    }),
  );
  const clear = (/** @type {string} */ name, /** @type {string} */ label) =>
    settings[name] ? button(label, () => set({ [name]: "" }), "chip") : null;
  fill(
    "locks",
    settings.locks ? locks : null,
    clear("locks", "Clear"),
    costs,
    costs && clear("prices", "Clear prices"),
    clear("avoid", "Avoid no state"),
  );
}

/** @param {Plan | null} plan */
export function showLimits(plan) {
  const names = [
    "locks",
    "lock_absorbing",
    "prices",
    "avoid",
    "click",
    "limit",
    "cost",
    "extras",
    "schedule",
  ];
  update("limits", [plan, ...names.map((name) => settings[name])], () => {
    const reason = plan?.why_no_new_links;
    byId("limit-switches")?.toggleAttribute("hidden", Boolean(reason));
    byId("load-prices")?.toggleAttribute("hidden", !isPricing());
    fill("links-only", isSearch() && reason);
    byId("avoid-finder").hidden = !isSearch();
    /** @type {(name: string, wanted: unknown) => unknown} */
    const offer = (name, wanted) =>
      document.querySelector(`[data-setting=${name}]`)?.toggleAttribute("hidden", !wanted);
    offer("extras", plan && isFromData(plan));
    offer("schedule", !plan?.chain.memory.in_use && (showsExtras(plan) || settings.schedule));
    offer("click", showsExtras(plan) || settings.prices || isPricing());
    if (isSearch()) showMarks(plan);
    else fill("locks");
  });
}

export function startAvoiding() {
  const finder = stateFinder({
    label: "Avoid a state",
    placeholder: "Avoid a state",
    onChoose: (state) => {
      finder.show(null);
      if (state !== null && !avoided().has(`${state}`)) toggleAvoid(state);
    },
  });
  fill("avoid-finder", finder.element);
}

export function loadPrices() {
  chooseFile((/** @type {File} */ file) => {
    const asked = question("read_prices", { name: file.name, content: file });
    errands.want("read_prices", asked, "Reading the prices", {
      use: (/** @type {Answers.LoadedPrices} */ loaded) => set({ prices: loaded.prices }),
      afresh: true,
    });
  });
}
