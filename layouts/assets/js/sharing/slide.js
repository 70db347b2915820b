// The view for slides: the lead, λ, the goal and the chosen figures, filling the window.
import { button, byId, el } from "../core/dom.js";
import { GOALS } from "../core/format.js";
import { currentLink } from "../core/link.js";
import { onRedraw, onSettings, set, settings } from "../core/settings.js";
import { update } from "../figures/figure.js";

const WORDS = ".stage :is(.lead, .walk-notes, .cautions)";
const LAMBDA = ".transport, :root:not([data-recorded]) [data-setting=sweep_lam]";
const MOST_COLUMNS = 3;

/** @type {(selector: string) => HTMLElement[]} */
const all = (selector) => Array.from(document.querySelectorAll(selector));

/** The figures that the whole page is showing, outside its folded sections, and those of them on the slide. */
export function slideFigures(chosen = settings.figures) {
  const shown = all(".canvas").filter(
    (canvas) => !canvas.closest("details") && canvas.getClientRects().length,
  );
  const offered = shown.map((canvas) => canvas.id);
  // A sweep's one map is called after its goal, which the slide can switch.
  const plain = (/** @type {string} */ id) => (hasOneGoal() ? id.replace(/prediction|retrodiction/, "") : id);
  const named = offered.filter((id) => chosen.split("_").map(plain).includes(plain(id)));
  return { offered, kept: named.length ? named : offered.filter((id) => id !== "entropy").slice(0, 2) };
}

export const hasOneGoal = () => settings.mode !== "sweep" || !settings.both_goals;

function layOut() {
  const [root, main] = [document.documentElement, all("main")[0]];
  root.removeAttribute("data-embed");
  all("[data-slide]").forEach((part) => part.removeAttribute("data-slide"));
  const cards = slideFigures().kept.flatMap((id) => byId(id)?.closest("figure") ?? []);
  const rows = Math.ceil(cards.length / MOST_COLUMNS) || 1;
  const columns = Math.ceil(cards.length / rows) || 1;
  const isShown = (/** @type {HTMLElement} */ part) => !part.closest("[hidden], [data-off]");
  const words = all(WORDS).filter(isShown);
  for (const part of [...words, ...cards, ...all(LAMBDA).filter(isShown)]) {
    part.dataset.slide = "kept";
    for (let box = part.parentElement; box && box !== main; box = box.parentElement)
      box.dataset.slide = "around";
  }
  // The first row is for notices.
  const place = (/** @type {HTMLElement} */ part, row) => part.style.setProperty("--row", String(2 + row));
  words.forEach(place);
  cards.forEach((card, k) => place(card, words.length + Math.floor(k / columns)));
  main.style.cssText = `--words: ${1 + words.length}; --rows: ${rows}; --columns: ${columns}`;
  root.setAttribute("data-embed", "");
}

/** A lead that changes with λ would shake the figures, so it keeps the most room that it has needed. */
function steadyTheLeads() {
  const leads = all(".lead");
  const keepRoom = () => leads.forEach((lead) => (lead.style.minHeight = `${lead.offsetHeight}px`));
  onRedraw(keepRoom);
  addEventListener("resize", () => leads.forEach((lead) => (lead.style.minHeight = "")));
}

/** Plain radio buttons, which also work in a file that has no Dash. */
function goalSwitch() {
  const names = { prediction: "Predict", retrodiction: "Retrodict" };
  const radios = GOALS.map((goal) =>
    el("input", { type: "radio", name: "slide-goal", value: goal, onchange: () => set({ goal }) }),
  );
  const labels = radios.map((radio) => el("label", {}, radio, names[radio.value]));
  const group = el("div", { class: "segments", role: "radiogroup", "aria-label": "Goal" }, labels);
  onSettings(() => {
    radios.forEach((radio) => (radio.checked = radio.value === settings.goal));
    group.hidden = !hasOneGoal();
  });
  return group;
}

/** @param {string} [fixedLink] Of the whole page, for a file; "" if there is none that others could open. */
export function startSlide(fixedLink) {
  const link = el("a", { target: "_blank", rel: "noopener" }, "Whole page ↗");
  onSettings(() => (link.href = fixedLink ?? currentLink({ embed: false, figures: "" })));
  // A click on a sweep opens its case, and the page's own switch is not on the slide.
  const { mode } = settings;
  const back = button("← Sweep", () => set({ mode }), "chip");
  onSettings(() => (back.hidden = settings.mode === mode));
  all("main")[0].append(
    el("div", { class: "control slide-bar" }, back, goalSwitch(), fixedLink !== "" && link),
  );
  onRedraw(() =>
    update("slide", [settings.gallery, ...all("figure[hidden], .stage[hidden], .sweep[data-maps]")], layOut),
  );
  steadyTheLeads();
}
