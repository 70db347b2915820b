// The arrows of a game's network, for the Learn page and for a student's phone.

/**
 * The chances are written on the arrows unless they would crowd the network.
 * @param {number[][]} matrix
 */
export function arrowsOf(matrix) {
  const arrows = matrix.flatMap((row, from) => row.map((weight, to) => ({ from, to, weight })));
  const isCrowded = arrows.filter(({ weight }) => weight >= 0.1).length > 20;
  return arrows
    .filter(({ weight }) => weight >= 0.005)
    .map((arrow) => ({
      ...arrow,
      value: !isCrowded && arrow.weight >= 0.1 && arrow.weight.toFixed(2).replace(/0$/, ""),
    }));
}
