// The "what changed" look of a network: raised links solid, lowered ones hollow, the rest faint.
import { amount, enoughDigits, signed } from "../core/format.js";
import { look } from "../core/theme.js";
import { linkNote, linksOf, sizeOfChange, strongest } from "./links.js";

const MOST_VALUES = 8;

export function changedLinks(frame, start, n, threshold) {
  const changes = strongest(linksOf(frame, start, n, "changes"), threshold, sizeOfChange);
  const moved = new Set(changes.links.map(({ from, to }) => from * n + to));
  const rest = strongest(linksOf(frame, start, n), threshold).links.filter(
    ({ from, to }) => !moved.has(from * n + to),
  );
  // Scaled to the largest change, so that a few small edits still stand out.
  const largest = Math.max(frame.scale ? 0 : 0.1, ...changes.links.map(sizeOfChange));
  const coloured = changes.links.map((link) => {
    const [raised, share] = [link.weight > link.before, sizeOfChange(link) / largest];
    const value =
      changes.links.length <= MOST_VALUES &&
      signed(link.weight - link.before, enoughDigits(sizeOfChange(link), 2));
    return {
      ...link,
      value,
      size: (raised ? 0.9 : 0.7) * share,
      opacity: (raised ? 0.55 : 0.35) + 0.45 * share,
      colour: raised ? look.raised : look.lowered,
      hollow: !raised,
    };
  });
  return {
    links: [...rest.map((link) => ({ ...link, opacity: 0.16 })), ...coloured],
    note: `${linkNote(changes, threshold, "change")}${coloured.length ? " Solid green: raised. Hollow pink: lowered." : ""}`,
  };
}

export const describeChange = (labels) => (link) => {
  const change = link.weight - link.before;
  const history = Math.abs(change) < 5e-4 * (link.scale ? link.weight : 1) ? "" : `\nwas ${amount(link.before, 3)} (${signed(change, 3)})`;
  return `${labels[link.from]} → ${labels[link.to]}: ${amount(link.weight, 3)}${link.per ? ` ${link.per}` : ""}${history}`;
};
