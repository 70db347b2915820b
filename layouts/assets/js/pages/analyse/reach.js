// How far ahead, or back, a guess beats the blind one.

/**
 * A curve in a sentence. An estimate is judged on its held-out cases, as far as there are any.
 * @param {Answers.HorizonPoint[]} points In order of t.
 * @param {string} goal
 * @param {(t: number) => string} inWords Says a time with its unit.
 */
export function reachInWords(points, goal, inWords) {
  const checked = points.filter((point) => point.held_out);
  const judged = checked.length ? checked : points;
  const way = goal === "prediction" ? "ahead" : "back";
  const last = judged[judged.length - 1].t;
  const firstMiss = judged.findIndex((point) => !(point.held_out ?? point.model).beats_blind);
  const limit = checked.length ? "it could be checked" : "was tried";
  if (firstMiss < 0) return `The guess beats the blind one as far as ${limit}, ${inWords(last)} ${way}.`;
  // Among many intervals one clears 0 by luck, so after a miss it must do so by a wide margin.
  const later = judged.slice(firstMiss).filter(({ held_out: heldOut, model }) => {
    if (!heldOut) return model.beats_blind;
    const [low, high] = heldOut.lift_interval;
    return heldOut.beats_blind && low > (high - low) / 2;
  });
  const again = `t = ${later.map((point) => point.t).join(", ")}`;
  if (firstMiss === 0) {
    return later.length
      ? `The guess beats the blind one only at ${again}.`
      : `The guess never beats the blind one, from ${judged[0].t} to ${inWords(last)} ${way}.`;
  }
  const [reach, miss] = [judged[firstMiss - 1].t, judged[firstMiss].t];
  const after = later.length ? `, and again at ${again}` : miss !== reach + 1 ? `, but not at ${miss}` : "";
  return `The guess beats the blind one up to ${inWords(reach)} ${way}${after}.`;
}
