// Which links of a matrix are drawn.
import { amount } from "../core/format.js";
import { app, settings } from "../core/settings.js";

// Single precision can put an entry just under a threshold that it equals.
const SLACK = 1 - 1e-6;

/** `{from, to, weight, before}` for a frame from the server; `part` is "links" or "changes". */
export function linksOf(frame, start, n, part = "links") {
  // Rates can differ a thousandfold, so their widths follow a root.
  const width = (weight) => frame.scale && { size: 0.8 * Math.min(1.3, weight / frame.scale) ** (1 / 3) };
  const link = (index, weight, before) => ({
    from: Math.floor(index / n),
    to: index % n,
    weight,
    before,
    ...width(weight),
  });
  if (!frame.matrix) {
    const { index, weight, before } = frame[part];
    return Array.from(index, (place, k) => link(place, weight[k], before[k]));
  }
  const links = [];
  frame.matrix.forEach((weight, index) => {
    const before = (start ?? frame).matrix[index];
    if (part === "links" ? weight > 0 : Math.abs(weight - before) > 1e-7 * (frame.scale ?? 1))
      links.push(link(index, weight, before));
  });
  return links;
}

const MOST_STATES_WITH_VALUES = 3;

/** Where there is room, each link shows its weight. */
export const withValues = (links, n) =>
  n > MOST_STATES_WITH_VALUES ? links : links.map((link) => ({ ...link, value: amount(link.weight) }));

export const sizeOfChange = (link) => Math.abs(link.weight - link.before);

/** The links at or over `threshold`, weakest first, and whether there were too many to draw all. */
export function strongest(links, threshold, size = (link) => link.weight) {
  const over = links.filter((link) => size(link) >= threshold * SLACK).sort((a, b) => size(a) - size(b));
  return { links: over.slice(-app.limits.links), capped: over.length > app.limits.links };
}

export function linkNote({ links, capped }, threshold, noun = "link") {
  if (capped)
    return `Only the ${links.length} ${noun === "link" ? "strongest links" : "largest changes"} are drawn.`;
  if (!links.length && noun === "link")
    return `No link reaches ${threshold}${settings.projector ? "" : "; lower the link threshold under More settings"}.`;
  return `${links.length} ${noun}${links.length === 1 ? "" : "s"}${threshold > 0 ? ` of ${threshold} or more` : ""}.`;
}
