// The paper's Table 1 for this network, as rows of numbers and of text, and as LaTeX.
import { GOALS, fixed, signed, titled } from "../../core/format.js";

/**
 * @typedef {import("./questions.js").Goal} Goal
 *
 * @typedef {object} CostRow
 * @property {Goal} goal
 * @property {number | null} aim In points of success. Null in the row for the current λ.
 * @property {boolean} published Whether the row is the paper's.
 * @property {number[]} values λ, points of success, L², L¹, large changes and the largest. May be empty.
 * @property {string[]} texts The values as they are shown, or else the reason that there are none.
 */

export const VALUE_HEADINGS = [
  "λ",
  "Success (points)",
  "L² distance",
  "L¹ distance",
  "Changes ≥ 0.1",
  "Largest change",
];

/** @type {(walk: Answers.WalkAnswer, point: Answers.WalkPoint) => Pick<CostRow, "values" | "texts">} */
function measured({ goal, stops, zero }, point) {
  const { lam, l2, l1, large_changes: changes, largest } = point;
  const gain = 100 * (point[`${goal}_success`] - stops[`${goal}_success`][zero]);
  const distances = [fixed(l2, 2), fixed(l1, 2)];
  return {
    values: [lam, gain, l2, l1, changes, largest],
    texts: [signed(lam, 3), signed(gain, 2), ...distances, changes.toLocaleString("en"), fixed(largest, 3)],
  };
}

/**
 * @param {Pick<import("./questions.js").View, "walk" | "walks" | "point">} view
 * @returns {CostRow[]}
 */
export function costRows({ walk: shown, walks, point }) {
  const aims = /** @type {Goal[]} */ (GOALS).flatMap((goal) =>
    shown.milestones.flatMap(({ gain }, k) => {
      const [walk, aim] = [walks[goal], Math.round(100 * gain)];
      const reached = walk?.milestones[k].point;
      const reason = walk?.ends ? "not reached" : "not walked yet";
      const ours = walk && reached ? measured(walk, reached) : { values: [], texts: [reason] };
      const papers = shown.published
        .filter((row) => row.goal === goal && row.gain === gain)
        .map(({ figures }) => ({
          values: figures.map(Number),
          texts: figures.map((text) => text.replace("-", "−")),
        }));
      return [ours, ...papers].map((row, position) => ({ goal, aim, published: position > 0, ...row }));
    }),
  );
  return [...aims, { goal: shown.goal, aim: null, published: false, ...measured(shown, point) }];
}

/**
 * The columns that say which row is which, by heading.
 * @param {CostRow[]} rows
 * @returns {Record<string, string[]>}
 */
export function labelColumns(rows) {
  const sources = rows.map(({ published }) => (published ? "The paper's" : "This one"));
  return {
    Goal: rows.map(({ goal }) => titled(goal)),
    "Aim (points)": rows.map(({ aim }) => (aim === null ? "current λ" : signed(aim, 0))),
    ...(rows.some(({ published }) => published) && { Network: sources }),
  };
}

/**
 * For a CSV file, with every digit. A missing figure is left empty.
 * @param {CostRow[]} rows
 */
export const costColumns = (rows) => ({
  ...labelColumns(rows),
  "Aim (points)": rows.map(({ aim }) => aim ?? "current λ"),
  ...Object.fromEntries(VALUE_HEADINGS.map((heading, k) => [heading, rows.map(({ values }) => values[k])])),
});

/** @type {Record<string, string>} */
const IN_LATEX = {
  λ: "$\\lambda$",
  β: "$\\beta$",
  "L²": "$L^2$",
  "L¹": "$L^1$",
  "≥": "$\\ge$",
  "−": "$-$",
  "+": "$+$",
};

/** @param {string} text Words of ours, never a user's. */
const inLatex = (text) =>
  text.replace(/L[²¹]|[λβ≥−+]|\b[nth](?= =)/g, (symbol) => IN_LATEX[symbol] ?? `$${symbol}$`);

/**
 * A table that needs no package.
 * @param {CostRow[]} rows
 * @param {string} caption
 */
export function costLatex(rows, caption) {
  const labels = labelColumns(rows);
  const line = (/** @type {string[]} */ cells) => `${inLatex(cells.join(" & "))} \\\\`;
  const body = rows.map(({ values, texts }, k) =>
    line([
      ...Object.values(labels).map((column) => column[k]),
      ...(values.length ? texts : [`\\multicolumn{${VALUE_HEADINGS.length}}{c}{${texts[0]}}`]),
    ]),
  );
  // Headings take two lines, so that the table fits the width of a page.
  const headings = [...Object.keys(labels), ...VALUE_HEADINGS].map((heading) => heading.split(/ (.*)/));
  return [
    "\\begin{table}",
    "\\centering\\footnotesize",
    `\\caption{${inLatex(caption)}}`,
    `\\begin{tabular}{l${"r".repeat(headings.length - 1)}}`,
    "\\hline",
    line(headings.map(([first]) => first)),
    line(headings.map(([, rest = ""]) => rest)),
    "\\hline",
    ...body,
    "\\hline",
    "\\end{tabular}",
    "\\end{table}\n",
  ].join("\n");
}
