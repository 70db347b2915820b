// How large a network's ring can be, and where its names go: inside the states if they fit, level beside
// them if they are few, and otherwise pointing away from the centre. No name is clipped or lies on another.
import { look } from "../../core/theme.js";
import { lastParts, shortNames, wrapped } from "../names.js";
import { spacedOut } from "../spacing.js";
import { textWidth } from "../text.js";
import { Ring } from "./ring.js";

/**
 * @typedef {{x: number, y: number, width: number, height: number}} Box with its middle at x, y
 * @typedef {Box & {lines: string[], size: number, weight: number, angle: number}} Name
 * @typedef {{ring: Ring, names: (Name | null)[], kind: "inside" | "level" | "radial"}} Arrangement
 * @typedef {object} Request
 * @property {string[]} labels
 * @property {number[]} slots each state's place round the circle
 * @property {number[]} first the states that must be named, if any can be
 * @property {ArrayLike<number>} [visits] the rest are named in order of these
 * @property {number} width
 * @property {number} height
 * @property {import("./viewport.js").Viewport} viewport
 */

const MOST_LEVEL_NAMES = 12;
const BOLD = 550;
const LINE_HEIGHT = 1.3;
// Radial names may take this share of the figure's width on each side.
const RADIAL_SHARE = 0.2;
const LETTERS_TRIED = [48, 36, 28, 24, 20, 18, 16, 14, 12, 10, 8, 6];
// The corner that the zoom buttons take, in rem.
const BUTTONS = [5, 1.7];

/** @type {(a: Box, b: Box) => boolean} */
export const overlap = (a, b) =>
  Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < (a.height + b.height) / 2;

/** @type {(box: Box, size: {width: number, height: number}) => boolean} */
export const isWithin = (box, { width, height }) =>
  Math.abs(box.x - width / 2) <= (width - box.width) / 2 + 0.5 &&
  Math.abs(box.y - height / 2) <= (height - box.height) / 2 + 0.5;

/** @type {(ring: Ring, k: number, share?: number) => Box} */
export function nodeBox(ring, k, share = 0.85) {
  const [x, y] = ring.place(k);
  return { x, y, width: 2 * share * ring.nodeRadius, height: 2 * share * ring.nodeRadius };
}

/** @type {(request: Request, margin: number[]) => Ring} */
const ringFor = ({ slots, width, height, viewport }, margin) =>
  new Ring(slots, width, height, look.stroke, margin, viewport);

/** @type {(texts: string[], size: number, weight?: number) => number} */
const widest = (texts, size, weight) => Math.max(...texts.map((text) => textWidth(text, size, weight)));

/** @type {(request: Request) => Arrangement | null} */
function inside(request) {
  const { labels } = request;
  const ring = ringFor(request, [0, 0]);
  const fitting = (1.8 * ring.nodeRadius * 10) / widest(labels, 10, BOLD);
  const size = Math.min(Math.max(look.least, 15 * look.scale), 1.2 * ring.nodeRadius, fitting);
  if (size < Math.max(look.least, labels.some((label) => label.length > 3) ? 10 : 8)) return null;
  const names = labels.map((label, k) => ({
    ...nodeBox(ring, k),
    lines: [label],
    size,
    weight: BOLD,
    angle: 0,
  }));
  return { ring, names: names.map((name) => (isWithin(name, request) ? name : null)), kind: "inside" };
}

/** @type {(request: Request, lineLength: number, most: number, aside?: boolean) => Arrangement | null} */
function level(request, lineLength, most, aside = false) {
  const { labels, width, viewport } = request;
  const size = Math.max(look.least, (width > 420 ? 12 : 11) * look.scale);
  const texts = labels.some((label) => label.length > lineLength) ? lastParts(labels) : labels;
  const blocks = shortNames(texts, most).map((name) => wrapped(name, lineLength));
  const tallest = LINE_HEIGHT * size * Math.max(...blocks.map((lines) => lines.length));
  const ring = ringFor(request, [(aside ? 1.05 : 0.25) * widest(blocks.flat(), size, BOLD) + 1, tallest + 4]);
  const names = blocks.map((lines, k) => {
    const [x, y] = ring.place(k, (ring.radius + ring.outer) / 2 + 0.25 * ring.nodeRadius);
    const box = { width: widest(lines, size, BOLD) + 2, height: LINE_HEIGHT * size * lines.length };
    const [[edge, middle], side] = [ring.place(k, ring.outer), Math.round(40 * Math.cos(ring.angle(k)))];
    const name = { ...box, lines, size, weight: BOLD, angle: 0 };
    if (aside && side) return { ...name, x: edge + Math.sign(side) * (box.width / 2 + 3), y: middle };
    const outwards = x + (ring.n > 5 ? 0.35 * box.width * Math.cos(ring.angle(k)) : 0);
    const rise = (Math.sin(ring.angle(k)) > 0.01 ? 1 : -1) * (1.1 * ring.nodeRadius + box.height / 2);
    const pulledIn =
      x > 0 && x < width ? Math.max(box.width / 2, Math.min(width - box.width / 2, outwards)) : x;
    return { ...name, x: pulledIn, y: y + rise };
  });
  const crowded = names.some((name, k) =>
    names.some((other, j) => (j < k && overlap(name, other)) || overlap(name, nodeBox(ring, j))),
  );
  const seen = names.map((name) => (isWithin(name, request) ? name : null));
  return crowded || (viewport.zoom === 1 && seen.includes(null))
    ? null
    : { ring, names: seen, kind: "level" };
}

/**
 * How far a name can run outwards from state k before it leaves the figure or meets the zoom buttons.
 * @type {(request: Request, ring: Ring, k: number, size: number) => number}
 */
function roomOutwards(request, ring, k, size) {
  const [width, height] = BUTTONS.map((rem) => 32 * rem * look.scale);
  const buttons = { x: request.width, y: request.height, width, height };
  const across = [Math.sin(ring.angle(k)), Math.cos(ring.angle(k))].map(
    (share) => 1.2 * size * Math.abs(share),
  );
  for (let room = 0; ; room += 2) {
    const [x, y] = ring.place(k, ring.outer + 2 + room);
    const end = { x, y, width: across[0], height: across[1] };
    if (!isWithin(end, request) || overlap(end, buttons)) return room - 2;
  }
}

/** @type {(request: Request) => Arrangement} */
function radial(request) {
  const { labels, width, height, viewport, first } = request;
  const size = Math.max(look.least, (labels.length > 60 && viewport.zoom === 1 ? 9.5 : 10.5) * look.scale);
  const most = RADIAL_SHARE * Math.min(width, height);
  const brief = widest(labels, size) > most ? lastParts(labels) : labels;
  const reach = Math.min(most, widest(brief, size, BOLD)) + 6;
  const ring = ringFor(request, [reach, reach]);
  const wordings = [viewport.zoom >= 2 ? labels : brief, ...LETTERS_TRIED.map((n) => shortNames(brief, n))];
  const fitted = labels.map((_, k) => {
    const [room, weight] = [roomOutwards(request, ring, k, size), first.includes(k) ? 700 : 400];
    const text = room > 0 && wordings.find((texts) => textWidth(texts[k], size, weight) <= room)?.[k];
    if (!text) return null;
    const length = textWidth(text, size, weight);
    const [x, y] = ring.place(k, ring.outer + 2 + length / 2);
    const angle = (ring.angle(k) * 180) / Math.PI - (Math.cos(ring.angle(k)) < -1e-9 ? 180 : 0);
    return { x, y, width: length, height: size, lines: [text], size, weight, angle };
  });
  const every = Math.ceil((1.05 * size * ring.n) / (2 * Math.PI * ring.outer));
  const candidates = [...labels.keys()].filter((k) => fitted[k]);
  const named = new Set(spacedOut(request, every, candidates));
  return { ring, names: fitted.map((name, k) => (named.has(k) ? name : null)), kind: "radial" };
}

/** @type {(request: Request) => Arrangement} */
export function arrange(request) {
  const roomy = request.width * request.viewport.zoom > 600;
  const tryAside = () => (request.width > 500 ? level(request, 24, 44, true) : level(request, 12, 22, true));
  const tryLevel = () =>
    (roomy ? level(request, 20, 60) : null) ?? level(request, 14, 40) ?? level(request, 10, 26) ?? tryAside();
  return (
    inside(request) ?? (request.labels.length <= MOST_LEVEL_NAMES ? tryLevel() : null) ?? radial(request)
  );
}
