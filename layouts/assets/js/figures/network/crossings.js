// Where on a link its value can stand, so that no one takes it for another link's.

/** @typedef {{from: number, to: number}} Ends */

const SHARES = [0.35, 0.5, 0.28, 0.42, 0.2, 0.6, 0.7];
const TRACED = Array.from({ length: 39 }, (_, k) => (k + 1) / 40);

/**
 * Points on `link`, with those that are `room` from every other link first.
 * @type {(ring: import("./ring.js").Ring, link: Ends, links: Ends[], room: number) => number[][]}
 */
export function clearPlaces(ring, link, links, room) {
  const others = links
    .filter(({ from, to }) => from !== link.from || to !== link.to)
    .flatMap(({ from, to }) => TRACED.map((share) => ring.along(from, to, share)));
  return SHARES.map((share) => ring.along(link.from, link.to, share))
    .map(([x, y]) => [x, y, Math.min(room, ...others.map(([a, b]) => Math.hypot(a - x, b - y)))])
    .sort((a, b) => b[2] - a[2])
    .map(([x, y]) => [x, y]);
}
