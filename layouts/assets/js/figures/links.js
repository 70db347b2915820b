// Which links of a frame are drawn, and how they are described.
import { amount, count } from "../core/format.js";
import { app, settings } from "../core/settings.js";

/**
 * @typedef {import("./network.js").Link & {before: number, scale?: number, per?: string}} Link
 *   A rate has the `scale` of its frame, and `per` to follow its value.
 * @typedef {{matrix?: Float32Array | Float64Array, scale?: number, unit?: number, per?: string}
 *   & Pick<Answers.Frame, "links" | "changes">} Frame
 * @typedef {{links: Link[], capped: boolean, weaker: number, areRates: boolean}} Drawn
 */

// Single precision can put an entry just under a threshold that it equals.
const SLACK = 1 - 1e-6;
const MOST_STATES_WITH_VALUES = 3;
const FEW_RATES = 20;

/**
 * A frame of rates whose values are shown times `unit`, and followed by `per`, such as "per year".
 * @type {(frame: Frame, per: string, unit?: number) => Frame}
 */
export const inUnits = (frame, per, unit = 1) => (frame.scale ? { ...frame, per, unit } : frame);

/**
 * How thick a value is drawn, from 0 to about 1. Rates can differ a thousandfold, so a few follow a root.
 * Many would then be a blot, and are drawn in proportion, and the thinner the more there are.
 * @type {(value: number, scale: number | undefined, links: number) => number}
 */
function thickness(value, scale, links) {
  if (!scale) return value;
  const share = Math.min(1.3, value / scale);
  return links <= FEW_RATES ? 0.8 * Math.cbrt(share) : 0.5 * share * (FEW_RATES / links) ** 0.6;
}

/**
 * @param {Frame} frame
 * @param {Frame | null} start
 * @param {number} n the number of states shown
 * @param {"links" | "changes"} part
 * @returns {Link[]}
 */
export function linksOf(frame, start, n, part = "links") {
  const { matrix, scale, unit = 1, per } = frame;
  /** @type {(index: number, weight: number, before: number) => Link} */
  const link = (index, weight, before) => ({
    from: Math.floor(index / n),
    to: index % n,
    weight: unit * weight,
    before: unit * before,
    ...(scale && { scale: unit * scale, per }),
  });
  if (!matrix) {
    const { index, weight, before } = /** @type {Answers.Links} */ (frame[part]);
    return Array.from(index, (place, k) => link(place, weight[k], before[k]));
  }
  const [links, earlier] = [/** @type {Link[]} */ ([]), start?.matrix ?? matrix];
  matrix.forEach((weight, index) => {
    if (part === "links" ? weight > 0 : Math.abs(weight - earlier[index]) > 1e-7 * (scale ?? 1))
      links.push(link(index, weight, earlier[index]));
  });
  return links;
}

/**
 * Where there is room, each link shows its weight.
 * @type {(links: Link[], n: number) => Link[]}
 */
export const withValues = (links, n) =>
  n <= MOST_STATES_WITH_VALUES || (links[0]?.scale && links.length <= 12)
    ? links.map((link) => ({ ...link, value: amount(link.weight, link.weight >= 100 ? 0 : 2) }))
    : links;

/** @type {(link: Link) => number} */
export const sizeOfChange = (link) => Math.abs(link.weight - link.before);

/**
 * The links that are at least as thick as `threshold`, weakest first.
 * @param {Link[]} links
 * @param {number} threshold
 * @param {(link: Link) => number} size
 * @returns {Drawn}
 */
export function strongest(links, threshold, size = (link) => link.weight) {
  const over = links
    .filter((link) => thickness(size(link), link.scale, links.length) >= threshold * SLACK)
    .map((link) => (link.scale ? { ...link, size: thickness(link.weight, link.scale, links.length) } : link))
    .sort((a, b) => size(a) - size(b));
  return {
    links: over.slice(-app.limits.links),
    capped: over.length > app.limits.links,
    weaker: links.length - over.length,
    areRates: Boolean(links[0]?.scale),
  };
}

/** @type {(drawn: Drawn, threshold: number, noun?: string) => string} */
export function linkNote({ links, capped, weaker, areRates }, threshold, noun = "link") {
  if (capped)
    return `Only the ${links.length} ${noun === "link" ? "strongest links" : "largest changes"} are drawn.`;
  if (areRates) {
    const inUnit = links[0]?.per ? `, in rates ${links[0].per}` : "";
    return `${count(links.length, noun)}${inUnit}${weaker ? `; ${weaker} smaller ones are not drawn` : ""}.`;
  }
  const advice = settings.projector ? "" : "; lower the link threshold under More settings";
  if (!links.length && noun === "link") return `No link reaches ${threshold}${advice}.`;
  return `${count(links.length, noun)}${threshold > 0 ? ` of ${threshold} or more` : ""}.`;
}
