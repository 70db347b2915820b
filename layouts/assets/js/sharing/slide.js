// The view for slides: the lead, λ, the goal and the chosen figures, filling the window.
import { byId, el } from "../core/dom.js";
import { GOALS } from "../core/format.js";
import { currentLink } from "../core/link.js";
import { matters, onRedraw, onSettings, set, settings } from "../core/settings.js";
import { update } from "../figures/figure.js";

const WORDS_AND_LAMBDA = ".stage :is(.lead, .walk-notes, .cautions, .transport)";
const FIRST_ROW_OF_FIGURES = 5;
const MOST_COLUMNS = 3;

/** @type {(selector: string) => HTMLElement[]} */
const all = (selector) => Array.from(document.querySelectorAll(selector));

/** The figures that the whole page is showing, outside its folded sections, and those of them on the slide. */
export function slideFigures(chosen = settings.figures) {
  const shown = all(".canvas").filter(
    (canvas) => !canvas.closest("details") && canvas.getClientRects().length,
  );
  const offered = shown.map((canvas) => canvas.id);
  const staged = shown.filter((canvas) => canvas.closest(".stage")).map((canvas) => canvas.id);
  const named = offered.filter((id) => chosen.split("_").includes(id));
  return { offered, kept: named.length ? named : [...new Set([staged[0], staged.at(-1) ?? ""])] };
}

function layOut() {
  const [root, main] = [document.documentElement, all("main")[0]];
  root.removeAttribute("data-embed");
  all("[data-slide]").forEach((part) => part.removeAttribute("data-slide"));
  const cards = slideFigures().kept.flatMap((id) => byId(id)?.closest("figure") ?? []);
  const rows = Math.ceil(cards.length / MOST_COLUMNS) || 1;
  const columns = Math.ceil(cards.length / rows) || 1;
  const words = all(WORDS_AND_LAMBDA).filter((part) => part.parentElement?.getClientRects().length);
  for (const part of [...words, ...cards]) {
    part.dataset.slide = "kept";
    for (let box = part.parentElement; box && box !== main; box = box.parentElement)
      box.dataset.slide = "around";
  }
  cards.forEach((card, k) =>
    card.style.setProperty("--row", String(FIRST_ROW_OF_FIGURES + Math.floor(k / columns))),
  );
  main.style.cssText = `--rows: ${rows}; --columns: ${columns}`;
  root.setAttribute("data-embed", "");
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
    group.hidden = !matters("goal");
  });
  return group;
}

/** @param {string} [fixedLink] Of the whole page, for a file; "" if there is none that others could open. */
export function startSlide(fixedLink) {
  const link = el("a", { target: "_blank", rel: "noopener" }, "Whole page ↗");
  onSettings(() => (link.href = fixedLink ?? currentLink({ embed: false, figures: "" })));
  all("main")[0].append(el("div", { class: "control slide-bar" }, goalSwitch(), fixedLink !== "" && link));
  // A click on a sweep opens its case, which has other figures.
  const view = () => Object.values({ ...settings, lam: 0, focus: 0 });
  onRedraw(() => update("slide", [...view(), document.body.dataset.stale?.includes("main")], layOut));
}
