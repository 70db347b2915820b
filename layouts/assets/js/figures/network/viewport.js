// The part of a ring that is in view. Zooming spreads the states out, so that more of them can be named.

/**
 * @typedef {object} Viewport
 * @property {number} zoom 1 shows the whole ring
 * @property {number} x how far the ring's centre has moved, in units of its radius
 * @property {number} y
 * @typedef {import("./ring.js").Ring} Ring
 */

/** @type {Viewport} */
export const WHOLE = Object.freeze({ zoom: 1, x: 0, y: 0 });

/** @type {(n: number) => number} */
export const deepestZoom = (n) => Math.max(3, n / 12);

/**
 * `ring` moved so that its point `spot` (from its centre, in units of its radius) lies at the pixel `to`.
 * The middle of the figure stays over the ring or its names.
 * @type {(ring: Ring, zoom: number, spot: number[], to: number[]) => Viewport}
 */
export function pinned(ring, zoom, spot, to) {
  if (zoom <= 1.001) return WHOLE;
  const [x, y] = [0, 1].map((axis) => (to[axis] - ring.home[axis]) / ring.radius - spot[axis]);
  const excess = Math.max(1, Math.hypot(x, y) / (ring.outer / ring.radius + 0.1));
  return { zoom, x: x / excess, y: y / excess };
}

/** @type {(ring: Ring, pixel: number[]) => number[]} */
export const spotAt = (ring, pixel) => pixel.map((value, axis) => (value - ring.centre[axis]) / ring.radius);
