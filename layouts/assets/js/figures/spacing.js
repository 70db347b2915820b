// Choosing which states to name where there is no room for all.

// A state with this many times the mean share of visits is named before the rest.
const BUSY = 3;

/**
 * The `candidates` that get a name if names must be `every` places apart.
 * @param {{slots: number[], first: number[], visits?: ArrayLike<number>}} states each one's place, those to
 *   name before any other, and how busy each is
 * @param {number} every
 * @param {number[]} candidates
 * @param {number} places how many there are before they come round again
 */
export function spacedOut({ slots, first, visits }, every, candidates, places = slots.length) {
  const n = slots.length;
  const shares = Array.from(visits ?? slots.map(() => 1));
  const mean = shares.reduce((sum, share) => sum + share) / n;
  const busyness = shares.map((share) => (share > BUSY * mean ? share / mean : 0));
  const rank = (k) => (first.includes(k) ? 2 * n - first.indexOf(k) : busyness[k]);
  const isTaken = new Array(places).fill(false);
  // The rest are named at even steps, which is easier to follow.
  return candidates
    .toSorted((a, b) => rank(b) - rank(a) || (slots[a] % every) - (slots[b] % every) || slots[a] - slots[b])
    .filter((k) => {
      if (isTaken[slots[k]]) return false;
      for (let by = 1 - every; by < every; by++) isTaken[(slots[k] + by + every * places) % places] = true;
      return true;
    });
}
