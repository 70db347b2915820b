// The two challenges on a phone. The page holds only the draft: the server scores each try.
import { button, el, strong } from "../../core/dom.js";
import { arrowsOf } from "../../pages/learn/arrows.js";
import { challengeTask, inPoints } from "../words.js";
import { board } from "./drawing.js";
import { sketch } from "./sketch.js";

/** @typedef {import("./page.js").Desk} Desk */

/** By stage. @type {Record<string, number[]>} */
const drafts = {};

/** @type {(view: Answers.StudentView, blank: number[]) => number[]} */
const draftOf = ({ stage, answers }, blank) =>
  (drafts[stage] ??= [.../** @type {number[]} */ (answers[answers.length - 1]?.given ?? blank)]);

/** @type {(desk: Desk, picture: unknown, hint: string, blank: number[]) => unknown[]} */
function screen({ view, sending, answer, redraw }, picture, hint, blank) {
  const { answers, attempt, tries, stage } = view;
  const gains = answers.map(({ score }) => Number(score));
  const draft = drafts[stage];
  const isNew = ![blank, ...answers.map(({ given }) => given)].some((each) => `${each}` === `${draft}`);
  const clear = () => {
    drafts[stage] = [...blank];
    redraw();
  };
  const send = button(
    sending ? "Sending…" : `Score it (${tries - answers.length} left)`,
    () => answer([...draft]),
    "primary",
    {
      id: "send",
      disabled: Boolean(sending) || !isNew,
    },
  );
  const results = gains.length > 0 && [
    ["Your last try gained ", strong(`${inPoints(gains[gains.length - 1])} points`, "prediction"), ". "],
    gains.length > 1 && `Your best: ${inPoints(Math.max(...gains))}. `,
  ];
  return [
    el("h1", {}, view.title),
    el("p", { class: "muted" }, challengeTask(view)),
    picture,
    el("p", { role: "status" }, results, attempt === null ? "Look up to see the best." : hint),
    attempt !== null &&
      el("div", { class: "row actions" }, button("Clear", clear, "", { id: "clear" }), send),
  ];
}

/** @param {Desk} desk */
export function edits(desk) {
  const { matrix, size, edits: most } = /** @type {Answers.EditsBoard} */ (desk.view.edits);
  const [n, draft] = [matrix.length, draftOf(desk.view, [])];
  const edited = matrix.map((row) => [...row]);
  for (const arrow of draft) {
    const from = Math.floor(arrow / n);
    const raised = Math.min(1, edited[from][arrow % n] + size);
    edited[from] = matrix[from].map((weight, to) => (to === arrow % n ? raised : weight && 1 - raised));
  }
  const arrows = arrowsOf(matrix).map(({ from, to, weight: before }) => {
    const weight = edited[from][to];
    const style = Math.abs(weight - before) < 1e-9 ? "" : weight > before ? "raised" : "lowered";
    return { from, to, weight, value: weight.toFixed(1), style };
  });
  const onArrow = ({ from, to, weight }) => {
    if (draft.length < most && weight < 1 - 1e-9) draft.push(from * n + to);
    desk.redraw();
  };
  const hint =
    draft.length < most
      ? `Tap an arrow's number: ${most - draft.length} of ${most} edits left.`
      : "No edit is left.";
  return screen(desk, board(n, arrows, desk.view.attempt === null ? {} : { onArrow }), hint, []);
}

/** @param {Desk} desk */
export function potential(desk) {
  const task = /** @type {Answers.PotentialBoard} */ (desk.view.potential);
  const flat = task.positions.map(() => 0);
  const picture = sketch(task, draftOf(desk.view, flat), desk.view.attempt === null ? null : desk.redraw);
  return screen(desk, picture, "Draw with a finger.", flat);
}
