// The groups of cases side by side: how well each is guessed, and the links on which they differ most.
import { el, fill, fillTable } from "../../core/dom.js";
import { findingLine, findingLines } from "../../core/findings.js";
import { count } from "../../core/format.js";
import { look } from "../../core/theme.js";
import { network } from "../../figures/network.js";
import { rateWithInterval, threeDigits } from "./rates.js";
import { bracket, rate, short } from "./words.js";

const MOST_COLUMNS = 3;

/**
 * The groups that take a link most and least, as far as their intervals vouch for it.
 * @param {Answers.GroupLink} link
 */
function extremes({ chances, low, high }) {
  const known = [...chances.keys()].filter((group) => !Number.isNaN(chances[group]));
  const most = known.reduce((a, b) => (low[b] > low[a] ? b : a));
  const others = known.length > 1 ? known.filter((group) => group !== most) : known;
  return [most, others.reduce((a, b) => (high[b] < high[a] ? b : a))].sort((a, b) => chances[b] - chances[a]);
}

/** @param {Answers.GroupsAnswer} found */
export function showGroups({ goal, t, continuous, summary, easier, findings, groups, labels, links }) {
  fill("groups-lead", summary);
  fill("groups-verdict", easier && findingLine(easier, null, ""), findingLines(findings));
  const guessed = groups.map(({ name, cases, held_out: check }) => [
    short(name),
    Math.round(cases).toLocaleString("en"),
    check ? [rate(check.success, check.digits), bracket(check.interval, check.digits)] : "Too few to check",
    check ? rate(check.blind, check.digits) : "–",
  ]);
  const right = `Right, ${count(t, "step")} ${goal === "prediction" ? "ahead" : "back"}`;
  // Rates have no held-out guesses.
  const kept = (/** @type {any[]} */ row) => row.slice(0, continuous ? 2 : 4);
  fillTable("group-guesses", "The groups", kept(["Group", "Cases", right, "Blind"]), guessed.map(kept));
  /** @type {(value: number, ends: number[]) => unknown[]} */
  const figure = (value, ends) =>
    continuous
      ? rateWithInterval(value, ends).map((part) => el("div", {}, part))
      : [rate(value, 1), bracket(ends, 1)];

  const byGroup = groups.length <= MOST_COLUMNS;
  const rows = links.map((link) => [
    `${short(labels[link.origin])} → ${short(labels[link.end])}`,
    ...(byGroup ? [...groups.keys()] : extremes(link)).map((k) =>
      Number.isNaN(link.chances[k])
        ? "–"
        : [
            !byGroup && el("div", {}, short(groups[k].name)),
            figure(link.chances[k], [link.low[k], link.high[k]]),
          ],
    ),
  ]);
  const headings = byGroup ? groups.map(({ name }) => short(name)) : ["Likeliest in", "Least likely in"];
  const title = `${continuous ? "Rates" : "Links"} that differ most`;
  fillTable("group-links", title, [continuous ? "Differ most" : title, ...headings], rows);
}

/** @param {Answers.GroupsAnswer} found */
export function groupColumns({ continuous, groups, labels, links }) {
  const rows = links.flatMap((link) => groups.map(({ name }, k) => ({ link, name, k })));
  /** @type {(part: "chances" | "low" | "high") => (number | null)[]} */
  const column = (part) => rows.map(({ link, k }) => (Number.isNaN(link[part][k]) ? null : link[part][k]));
  return {
    from: rows.map(({ link }) => labels[link.origin]),
    to: rows.map(({ link }) => labels[link.end]),
    group: rows.map(({ name }) => name),
    ...{ [continuous ? "rate" : "chance"]: column("chances"), low: column("low"), high: column("high") },
  };
}

/** @param {Answers.GroupsAnswer} found */
export function drawGroups(found) {
  const { continuous, groups, labels, links } = found;
  const figure = continuous ? threeDigits : (/** @type {number} */ chance) => rate(chance, 1);
  network("group-network", [found], () => {
    const gaps = links.map((link) => {
      const [most, least] = extremes(link);
      const words = [most, least].map((k) => `${short(groups[k].name)}: ${figure(link.chances[k])}`);
      const hollow = groups.length === 2 && most === 1;
      return {
        from: link.origin,
        to: link.end,
        weight: link.chances[most] - link.chances[least],
        hollow,
        words,
      };
    });
    const widest = Math.max(continuous ? 1e-300 : 0.01, ...gaps.map(({ weight }) => weight));
    const [first, second] = groups.map(({ name }) => `“${short(name)}”`);
    const key = ` Solid green ones are likelier for ${first}, and hollow pink ones for ${second}.`;
    return {
      labels,
      links: gaps.reverse().map((gap) => ({
        ...gap,
        ...{
          size: (0.8 * gap.weight) / widest,
          opacity: 0.8,
          colour: gap.hollow ? look.lowered : look.raised,
        },
        value: continuous ? String(Number(gap.weight.toPrecision(2))) : rate(gap.weight, 0).replace("%", ""),
      })),
      describeLink: ({ from, to, words }) => [`${labels[from]} → ${labels[to]}`, ...words].join("\n"),
      summary: `Each link shows the gap between groups${continuous ? "' rates" : ", in points"}.${groups.length === 2 ? key : ""}`,
    };
  });
}
