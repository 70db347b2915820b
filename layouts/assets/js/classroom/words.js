// What the projector and the phones say alike.
import { arrowsOf } from "../pages/learn/arrows.js";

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
    ? `Make the state ${inSteps(edits.steps)} ${edits.goal === "prediction" ? "later" : "earlier"} easier to guess. You have ${edits.edits} edits: each adds up to ${edits.size} to an arrow, taken from the others out of its state.`
    : `A particle cools in a well. Add a shape that makes its energy level ${inSteps(potential?.steps ?? 0)} later easier to guess. Every drawing is scaled to the same size.`;

/** @type {(board: Answers.EditsBoard, entry: Answers.ChallengeEntry) => string} */
export function editsInWords({ matrix, labels, size, edits }, { shape = [] }) {
  const raised = arrowsOf(matrix, 0).flatMap(({ from, to, weight }) => {
    const times = Math.ceil((shape[from * matrix.length + to] - weight) / size - 1e-3);
    const arrow = [labels[from], labels[to]].join(labels.some((label) => label.length > 2) ? " → " : "→");
    return times > 0 ? `${arrow}${times > 1 ? ` ×${times}` : ""}` : [];
  });
  return raised.length > edits ? `${raised.length} arrows` : raised.join(", ");
}
