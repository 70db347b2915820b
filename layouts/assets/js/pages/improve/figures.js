// The networks before and after a plan, and the curves that put its gain in context.
import { amount, count, fixed, percent, signed, unit } from "../../core/format.js";
import { settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { changedLinks, describeChange } from "../../figures/changes.js";
import {
  axis,
  chart,
  dot,
  goalLine,
  line,
  paddedRange,
  scaled,
  thinLine,
  upright,
} from "../../figures/chart.js";
import { blockNote, heatMap, largestOf } from "../../figures/heat-map.js";
import { linkNote, linksOf, strongest, withValues } from "../../figures/links.js";
import { shortNames } from "../../figures/names.js";
import { network } from "../../figures/network.js";
import { gainName, gainUnit, inGainUnit } from "./gains.js";
import { isLocked, locksOf, toggleLock } from "./locks.js";

export function drawNetworks(plan) {
  const { labels, n } = plan.chain;
  const { before, after } = plan.frames;
  const { threshold } = settings;
  const inputs = [plan, threshold, settings.locks, settings.lock_absorbing];
  const locks = locksOf(plan);
  const lockable = () => ({
    labels,
    shades: labels.map((_, k) => Number(locks.has(`${k}`))),
    shadeColour: look.ink,
    pressed: (k) => locks.has(`${k}`),
    describeNode: (k) =>
      `${labels[k]}\nClick to ${locks.has(`${k}`) ? "unlock" : "lock"} every step out of it`,
    describeLink: (link) =>
      `${describeChange(labels)(link)}\nClick to ${isLocked(locks, link.from, link.to) ? "unlock" : "lock"}`,
    onNode: (k) => toggleLock(plan, k),
    onLink: ({ from, to }) => toggleLock(plan, from, to),
  });
  network("before", inputs, () => {
    const drawn = strongest(linksOf(before, before, n), threshold);
    const links = drawn.links.map((link) =>
      isLocked(locks, link.from, link.to)
        ? { ...link, colour: look.ink, opacity: 1 }
        : { ...link, opacity: locks.size ? 0.28 : undefined },
    );
    return {
      ...lockable(),
      links: withValues(links, n),
      summary: `${linkNote(drawn, threshold)}${locks.size ? " Locked links and states are solid." : ""}`,
    };
  });
  network("after", inputs, () => {
    const { links, note } = changedLinks(after, before, n, Math.min(threshold, plan.change.largest / 2));
    return {
      ...lockable(),
      links,
      summary: `${note}${[...locks].some((lock) => !lock.includes("-")) ? " Filled states are locked." : ""}`,
    };
  });
}

export function drawGain(plan) {
  const { distances, gains, walk_gains: walkGains, chosen } = plan.curve;
  const { goal, limit } = plan.question;
  chart("gain", [plan, unit()], () => {
    const [ours, papers] = [gains, walkGains].map((values) =>
      Array.from(values, (gain) => inGainUnit(plan, gain)),
    );
    // An edit can partly undo another, so edits are set against the furthest that the chain has been moved.
    const reach = Array.from(distances, (_, k) => Math.max(...distances.subarray(0, k + 1)));
    const marked = { mode: "lines+markers", marker: { size: 5 * look.scale } };
    return {
      data: [
        line(limit === "edits" ? "Edit by edit" : "Direct search", reach, ours, goalLine(goal), marked),
        line("The paper's walk", reach, papers, thinLine(look.muted), marked),
      ],
      layout: {
        xaxis: axis("Budget (L² distance)", {
          range: paddedRange([[0, reach.at(-1) || 1]], 0.04),
          hoverformat: ".3f",
        }),
        yaxis: axis(`${gainName(plan)} (${gainUnit(plan)})`, {
          range: paddedRange([ours, papers]),
          hoverformat: ".3~g",
        }),
        shapes: [dot(reach[chosen], ours[chosen], look[goal])],
      },
      summary: `${gainName(plan)} within ${amount(distances[chosen])}: ${amount(ours[chosen])} ${gainUnit(plan)}. The paper's walk${papers[chosen] > ours[chosen] ? ", which moves every link" : ""}: ${amount(papers[chosen])}.`,
      table: () => ({
        l2_distance: distances,
        [`gain_${gainUnit(plan)}`]: ours,
        [`walk_gain_${gainUnit(plan)}`]: papers,
      }),
    };
  });
}

export function drawHorizons(plan) {
  const { t: steps, before, after } = plan.horizons;
  const { goal, t, aim } = plan.question;
  chart("horizons", [plan], () => {
    const [success, blind] = [`${goal}_success`, `blind_${goal}_success`];
    const holds = steps.filter(
      (_, k) => (after[success][k] - before[success][k]) * (aim === "easier" ? 1 : -1) > 1e-9,
    ).length;
    const logarithmic = steps.length < steps.at(-1);
    return {
      data: [
        line("After", steps, scaled(after[success], 100), goalLine(goal)),
        line("Before", steps, scaled(before[success], 100), { color: look.muted, width: 1.5 * look.stroke }),
        line("Blind, after", steps, scaled(after[blind], 100), thinLine(look[goal])),
        line("Blind, before", steps, scaled(before[blind], 100), thinLine(look.muted)),
      ],
      layout: {
        xaxis: axis(
          "Horizon t (steps)",
          logarithmic ? { type: "log", dtick: "D2", minorloglabels: "complete" } : {},
        ),
        yaxis: axis("Right (%)", { rangemode: "tozero", hoverformat: ".2f" }),
        shapes: [
          {
            ...upright(t),
            label: {
              text: ` t = ${t}`,
              textposition: "start",
              textangle: 0,
              xanchor: "left",
              yanchor: "bottom",
            },
          },
        ],
      },
      summary: `The change helps at ${holds} of the ${count(steps.length, "horizon")} shown. At t = ${steps.at(-1)}: ${percent(before[success].at(-1))} before, ${percent(after[success].at(-1))} after.`,
      table: () => ({
        t: steps,
        success_before: before[success],
        success_after: after[success],
        blind_before: before[blind],
        blind_after: after[blind],
      }),
    };
  });
}

export function drawInfluence(plan) {
  chart("influence", [plan, unit()], (figure) => {
    const { labels } = plan.chain;
    const map = {
      ...plan.influence,
      values: plan.influence.values.map((slope) => inGainUnit(plan, 0.01 * slope)),
    };
    const largest = largestOf(map.values) || 1;
    const best = map.values.reduce((top, value, k) => (value > (map.values[top] ?? 0) ? k : top), -1);
    const [from, to] = [Math.floor(best / map.size), best % map.size].map(
      (k) => shortNames(labels, 22)[k * map.block],
    );
    const style = {
      rows: "From (state)",
      columns: "To (state)",
      hover: (j, i) => `${j} → ${i}`,
      blank: "cannot change",
      colourscale: [
        [0, look.lowered],
        [0.5, look.sunken],
        [1, look.raised],
      ],
      range: [-largest, largest],
      format: (value) => `${signed(value, 4)} ${gainUnit(plan)} for each 0.01 added`,
      unit: `Gain for +0.01 (${gainUnit(plan)})`,
    };
    const top =
      best < 0
        ? "Raising no single transition helps at first."
        : `Raising ${from} → ${to} helps most: ${fixed(map.values[best], 3)} ${gainUnit(plan)} for each 0.01.`;
    const { data, layout } = heatMap(map, labels, style, figure);
    const edited = plan.question.limit === "edits" && map.block === 1 ? plan.edits : [];
    const outline = (x, y) => ({
      type: "rect",
      x0: x - 0.5,
      x1: x + 0.5,
      y0: y - 0.5,
      y1: y + 0.5,
      line: { color: look.ink, width: 1.5 },
    });
    const caveat = `This holds for tiny changes; a whole edit${edited.length ? " (outlined)" : ""} can change the best guess and gain all the same.`;
    return {
      data,
      layout: {
        ...layout,
        shapes: edited.flatMap(({ row, source, destination }) => [
          outline(source, row),
          outline(destination, row),
        ]),
      },
      summary: `${top} Green helps, pink hurts, and blank cannot change. ${caveat}${blockNote(map)}`,
      on: { click: ({ x, y }) => map.block === 1 && toggleLock(plan, y, x) },
    };
  });
}
