// Table 1 on the page, and its downloads.
import { button, el, fill, fillTable, onAction, tableRow } from "../../core/dom.js";
import { download, offerTable } from "../../core/downloads.js";
import { estimateMark } from "../../chain/estimate.js";
import { sameItems } from "../../figures/figure.js";
import { VALUE_HEADINGS, costColumns, costLatex, costRows, labelColumns } from "./cost-table.js";
import { caveats, recipe } from "./headline.js";

/** @typedef {import("./questions.js").View} View */

const TITLE = "What a few points of success cost";
const BESIDE_THE_PAPER =
  "These are the paper's settings, so its figures stand beside ours. Its own network is not published: " +
  "this one is drawn like it, so expect figures that are close and not equal.";

/** @type {View | null} */
let drawn = null;

/** @param {View} view */
function drawNotes({ walk, otherGoalOffer: offer }) {
  fill(
    "costs-notes",
    estimateMark(walk.chain),
    walk.published.length > 0 && el("span", { class: "muted" }, BESIDE_THE_PAPER),
    offer && button(offer.label, offer.onclick, "primary"),
  );
}

/**
 * @param {View} view
 * @param {(goal: string, lam: number) => void} goTo
 */
export function drawCosts(view, goTo) {
  /** @type {(inputs: (of: View) => unknown[]) => boolean} */
  const changed = (inputs) => !drawn || !sameItems(inputs(view), inputs(drawn));
  if (changed(({ walk, otherGoalOffer }) => [walk, otherGoalOffer?.label])) drawNotes(view);
  const due = changed(({ walk, walks, point }) => [walk, walks.prediction, walks.retrodiction, point.lam]);
  drawn = view;
  if (!due) return;
  const rows = costRows(view);
  const labels = labelColumns(rows);
  const body = rows.map(({ goal, aim, published, values, texts: [first, ...rest] }, k) => {
    const [name, ...which] = Object.values(labels).map((column) => column[k]);
    const lam = !values.length
      ? el("td", { colspan: VALUE_HEADINGS.length, class: "muted" }, first)
      : aim === null || published
        ? first
        : button(first, () => goTo(goal, values[0]), "plain", { title: "Go to this λ" });
    const style = published ? "published" : aim === null ? "current" : undefined;
    return tableRow([el("span", { class: goal }, name), ...which, lam, ...rest], style);
  });
  fillTable("costs", TITLE, [...Object.keys(labels), ...VALUE_HEADINGS], body);
}

export function offerCosts() {
  offerTable("costs", () => drawn && costColumns(costRows(drawn)));
  onAction("download-latex", () => {
    if (!drawn) return;
    const { walk, point } = drawn;
    const about = [...recipe(walk), ...caveats(walk)].join(", ");
    // At λ = 0 the row for the current λ is all zeros.
    const rows = costRows(drawn).filter(({ aim }) => aim !== null || point.lam !== 0);
    download("inferability-table-1.tex", costLatex(rows, `${TITLE} (${about}).`), "text/x-tex");
  });
}
