// The arrows of a game's network, for the Learn page and for a student's phone.

/** @param {number} weight */
export const written = (weight) =>
  weight > 0 && weight < 0.005 ? "<0.01" : weight.toFixed(2).replace(/0$/, "");

/**
 * The chances are written on the arrows unless they would crowd the network.
 * @param {number[][]} matrix
 * @param {number} [least] Arrows as weak as this are left out.
 */
export function arrowsOf(matrix, least = 0.005) {
  const arrows = matrix.flatMap((row, from) => row.map((weight, to) => ({ from, to, weight })));
  const isCrowded = arrows.filter(({ weight }) => weight >= 0.1).length > 20;
  return arrows
    .filter(({ weight }) => weight > least)
    .map((arrow) => ({
      ...arrow,
      value: !isCrowded && arrow.weight >= 0.1 && written(arrow.weight),
    }));
}
