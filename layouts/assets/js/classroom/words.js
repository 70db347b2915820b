// What the projector and the phones say alike.

/** @type {(gain: number) => string} */
export function inPoints(gain) {
  const size = Math.abs(100 * gain).toFixed(2);
  return Number(size) ? `${gain > 0 ? "+" : "−"}${size}` : size;
}

/** @type {(steps: number) => string} */
export const inSteps = (steps) => `${steps} step${steps === 1 ? "" : "s"}`;

/** @type {(view: Answers.StudentView | Answers.TeacherView) => string} */
export const challengeTask = ({ edits, potential }) =>
  edits
    ? `Make the state ${inSteps(edits.steps)} later easier to guess. You have ${edits.edits} edits: each adds up to ${edits.size} to an arrow, taken from the other one out of its state.`
    : `A particle cools in a well. Add a shape that makes its energy level ${inSteps(potential?.steps ?? 0)} later easier to guess. Every drawing is scaled to the same size.`;
