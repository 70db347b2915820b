// "Is this network typical?": other random networks with the same settings, as a band behind the curves.
import { nearestIndex } from "../../core/controls.js";
import { fill, strong } from "../../core/dom.js";
import { FollowUp } from "../../core/follow-up.js";
import { fixed, percent } from "../../core/format.js";
import { matters, settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { band } from "../../figures/chart.js";
import { update } from "../../figures/figure.js";

/** @type {FollowUp<Answers.SweepAnswer>} */
let sweep;

/** @param {import("../../core/channel.js").Channel} main */
export function startTypical(main) {
  sweep = new FollowUp("typical", main, "network_sweep", "Walking other networks", {
    partial: true,
    showsRefusal: true,
  });
}

/** The rest of the question, or null if it is not to be asked. */
function more() {
  const { result: walk, complete } = sweep.main;
  if (!settings.typical || !matters("typical") || !complete) return null;
  return { axes: [["lam", [...walk.stops.lam]]], goals: [walk.goal], networks: settings.networks };
}

export const askIfTypical = () => sweep.follow(more(), more() ?? {});

/** Null until there are enough networks for a band. */
export function otherNetworks() {
  const answer = sweep.answerTo(more());
  return answer && answer.networks > 2 ? answer : null;
}

/** @type {(walk: Answers.WalkAnswer, measure: "success" | "entropy", height: (value: number) => number) => object[]} */
export function typicalBand({ stops, goal }, measure, height) {
  const spread = otherNetworks()?.spreads[goal][measure];
  return spread
    ? [band(stops.lam, Array.from(spread.low, height), Array.from(spread.high, height), look[goal])]
    : [];
}

/** @type {(walk: Answers.WalkAnswer, lam: number, others: Answers.SweepAnswer) => unknown[]} */
function standing({ stops, goal }, lam, { networks, spreads, successes }) {
  const k = nearestIndex(stops.lam, lam);
  const [own, low, high] = [
    stops[`${goal}_success`][k],
    spreads[goal].success.low[k],
    spreads[goal].success.high[k],
  ];
  if (Number.isNaN(low)) return ["The other networks have no answer at this λ."];
  const beaten = successes?.[goal]
    .slice(k * networks, (k + 1) * networks)
    .filter((each) => each < own - 1e-9);
  const verdict = own > high + 1e-9 ? "Easier than most" : own < low - 1e-9 ? "Harder than most" : "Typical";
  return [
    strong(`${verdict} at λ = ${fixed(stops.lam[k], 2)}: `),
    `its ${percent(own)} beats ${beaten?.length} of ${networks} random networks. `,
    `The band holds their middle 80%, here ${percent(low)} to ${percent(high)}.`,
  ];
}

/** @type {(walk: Answers.WalkAnswer, lam: number) => void} */
export function sayIfTypical(walk, lam) {
  const others = otherNetworks();
  const waiting = sweep.asking ? `${sweep.doing}…` : sweep.refusal || null;
  update("typical", [others, waiting, others && lam], () =>
    fill("typical", others ? standing(walk, lam, others) : waiting),
  );
}
