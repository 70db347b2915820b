// How large a network's ring can be, and where its names go: inside the states if they fit, level beside
// them if they are few, and otherwise pointing away from the centre.
import { look } from "../core/theme.js";
import { shortNames, wrapped } from "./names.js";
import { Ring } from "./ring.js";

const MOST_LEVEL_NAMES = 12;
// A letter's width, for a font of size 1.
const LETTER = 0.56;

const longestOf = (texts) => Math.max(...texts.map((text) => text.length));

function inside(labels, width, height) {
  const ring = new Ring(labels.length, width, height, look.stroke, [0, 0]);
  const size = Math.min(15 * look.scale, 1.2 * ring.nodeRadius, (2.9 * ring.nodeRadius) / longestOf(labels));
  if (size < (longestOf(labels) > 6 ? 10.5 : 8)) return null;
  const name = (label, k) => ({
    lines: [label],
    place: { x: ring.place(k)[0], y: ring.place(k)[1], "font-size": size, "text-anchor": "middle" },
  });
  return { ring, names: labels.map(name), inside: true };
}

function level(labels, width, height) {
  const roomy = width > 600;
  const [size, lineLength] = [(width > 420 ? 12 : 11) * look.scale, roomy ? 20 : 14];
  const blocks = shortNames(labels, roomy ? 60 : 36).map((name) =>
    wrapped(name, lineLength).map((line) => shortNames([line], lineLength + 4)[0]),
  );
  const ring = new Ring(labels.length, width, height, look.stroke, [
    0.25 * LETTER * size * longestOf(blocks.flat()) + 1,
    1.2 * size * longestOf(blocks) + 4,
  ]);
  const name = (lines, k) => {
    const [x, y] = ring.place(k, (ring.radius + ring.outer) / 2 + 0.25 * ring.nodeRadius);
    const half = (LETTER * size * longestOf(lines)) / 2;
    const outwards = x + (ring.n > 5 ? 0.7 * half * Math.cos(ring.angle(k)) : 0);
    const rise =
      (Math.sin(ring.angle(k)) > 0.01 ? 1 : -1) * (1.15 * ring.nodeRadius + 0.6 * size * lines.length);
    return {
      lines,
      place: {
        x: Math.max(half, Math.min(width - half, outwards)),
        y: y + rise,
        "font-size": size,
        "text-anchor": "middle",
      },
    };
  };
  return { ring, names: blocks.map(name), inside: false };
}

function radial(labels, width, height) {
  const size = 9.5 * look.scale;
  const texts = shortNames(
    labels,
    Math.max(8, Math.floor((0.17 * Math.min(width, height)) / (LETTER * size))),
  );
  const reach = LETTER * size * longestOf(texts) + 6;
  const ring = new Ring(labels.length, width, height, look.stroke, [reach, reach]);
  const every = Math.ceil((0.95 * size * ring.n) / (2 * Math.PI * ring.outer));
  const name = (text, k) => {
    const [x, y] = ring.place(k, ring.outer + 2);
    const flipped = Math.cos(ring.angle(k)) < -1e-9;
    const degrees = (ring.angle(k) * 180) / Math.PI + (flipped ? 180 : 0);
    return {
      lines: [text],
      place: {
        x,
        y,
        "font-size": size,
        transform: `rotate(${degrees} ${x} ${y})`,
        "text-anchor": flipped ? "end" : "start",
      },
    };
  };
  return { ring, names: texts.map((text, k) => (k % every ? null : name(text, k))), inside: false };
}

/** The ring, and for each state its name's `lines` and `place`, or null where there is no room. */
export const arrange = (labels, width, height) =>
  inside(labels, width, height) ??
  (labels.length <= MOST_LEVEL_NAMES ? level : radial)(labels, width, height);
