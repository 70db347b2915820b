// The best potential found, or the visitor's own, beside the paper's.
import { byId, el, fill, strong } from "../../core/dom.js";
import { fixed, inUnit, percent, signed, unit } from "../../core/format.js";
import { look } from "../../core/theme.js";

/** @typedef {Record<string, any>} Figures The measures at one strength, by name. */

export const NAMES = {
  follows: "Complete (prior follows)",
  held: "Published (prior held)",
  best: "Best found",
  drawn: "Yours",
};

/**
 * The paper has only the oscillator. Files keep `NAMES`, so that their columns are the same for every well.
 * @type {(well: string | number, kind: keyof typeof NAMES) => string}
 */
export const nameIn = (well, kind) =>
  kind === "held" && well !== "harmonic" ? "Paper's method (prior held)" : NAMES[kind];

/** @param {Answers.Rival["kind"]} kind */
export const rivalLine = (kind) => ({
  color: { held: look.muted, follows: look.lowered, best: look.raised }[kind],
  width: 1.5 * look.stroke,
  dash: { held: "dot", follows: "dashdot", best: "solid" }[kind],
});

/**
 * A target's value, signed so that more is better.
 * @param {Figures} figures
 * @param {string} goal
 * @param {string} target
 */
export function valueOf(figures, goal, target) {
  if (target === "entropy") return -figures[`${goal}_entropy`];
  return figures[`${goal}_success`] - (target === "lift" ? figures[`blind_${goal}_success`] : 0);
}

/**
 * What each potential gains at the strength that they are compared at; the one on show comes last.
 * @param {Answers.QuenchAnswer} result
 * @param {Answers.RivalsAnswer | null} rivals
 * @param {Figures} start
 */
export function scoresOf({ question, scored }, rivals, start) {
  const kind = /** @type {"best" | "drawn"} */ (question.shape);
  const entries = [...(rivals?.rivals ?? []).filter((rival) => rival.kind !== kind), { kind, scored }];
  const goal = String(question.goal);
  return entries.map((entry) => {
    /** @type {(target: string) => number} */
    const gain = (target) => valueOf(entry.scored ?? start, goal, target) - valueOf(start, goal, target);
    return { kind: entry.kind, success: gain("success"), lift: gain("lift"), entropy: gain("entropy") };
  });
}

/** @param {ReturnType<typeof scoresOf>} scores */
export const scoreColumns = (scores) => ({
  potential: scores.map((score) => NAMES[score.kind]),
  success_gain: scores.map((score) => score.success),
  lift_gain: scores.map((score) => score.lift),
  [`entropy_change_${unit()}`]: scores.map((score) => inUnit(-score.entropy)),
});

/** @type {(ours: number, best: number) => string} */
function standing(ours, best) {
  if (ours <= 1e-9) return "no gain yet";
  return ours > best + 1e-9 ? "better than the search!" : `${percent(ours / best, 0)} of the best`;
}

/**
 * @param {Answers.QuenchAnswer} result
 * @param {ReturnType<typeof scoresOf> | null} scores Null where there is no contest.
 */
export function showScores({ question }, scores) {
  byId("contest")?.toggleAttribute("hidden", !scores);
  if (!scores) return;
  const target = /** @type {"success" | "lift" | "entropy"} */ (question.target);
  const best = scores.find((score) => score.kind === "best");
  const cards = scores.map((score, k) => {
    const figures = {
      success: `success ${signed(100 * score.success, 2)}`,
      lift: `lift ${signed(100 * score.lift, 2)}`,
      ...(target === "entropy" && { entropy: `${signed(inUnit(-score.entropy), 3)} ${unit()}` }),
    };
    const rank = score.kind === "drawn" && best && `: ${standing(score[target], best[target])}`;
    return el(
      "li",
      { class: k === scores.length - 1 ? "card shown" : "card", "data-kind": score.kind },
      el("span", { class: "help" }, nameIn(question.well, score.kind), rank || null),
      Object.entries(figures).map(([name, text]) =>
        name === target ? strong(`${text} `) : el("span", {}, `${text} `),
      ),
    );
  });
  const heading = el("p", { class: "help" }, `Points gained at λ = ${fixed(Number(question.strength), 2)}`);
  fill("scores", heading, el("ul", {}, cards));
}
