// The two challenges on a phone. The page holds only the draft: the server scores each try.
import { button, el, strong } from "../../core/dom.js";
import { arrowsOf, written } from "../../pages/learn/arrows.js";
import { challengeTask, inPoints } from "../words.js";
import { board } from "./drawing.js";
import { sketch } from "./sketch.js";

/** @typedef {import("./page.js").Desk} Desk */

// Among more arrows than this, or with loops, a finger could not tell their numbers apart.
const MOST_TAPPED = 12;

/** The state whose arrows are listed. */
let source = 0;
/** By stage. @type {Record<string, number[]>} */
const drafts = {};

/** @type {(view: Answers.StudentView, blank: number[]) => number[]} */
const draftOf = ({ stage, answers }, blank) =>
  (drafts[stage] ??= [.../** @type {number[]} */ (answers[answers.length - 1]?.given ?? blank)]);

/** @type {(desk: Desk, picture: unknown, hint: string, blank: number[], ending?: unknown) => unknown[]} */
function screen(
  { view, sending, answer, redraw },
  picture,
  hint,
  blank,
  ending = "Look up to see the best.",
) {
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
    el("p", { role: "status" }, results, attempt === null ? ending : hint),
    attempt !== null &&
      el("div", { class: "row actions" }, button("Clear", clear, "", { id: "clear" }), send),
  ];
}

/** @type {(desk: Desk, ending?: unknown) => unknown[]} */
export function edits(desk, ending) {
  const { matrix, labels, size, edits: most } = /** @type {Answers.EditsBoard} */ (desk.view.edits);
  const [n, draft, isOpen] = [matrix.length, draftOf(desk.view, []), desk.view.attempt !== null];
  const edited = [...matrix];
  for (const [from, to] of draft.map((arrow) => [Math.floor(arrow / n), arrow % n])) {
    const [before, raised] = [edited[from][to], Math.min(1, edited[from][to] + size)];
    edited[from] = edited[from].map((weight, k) =>
      k === to ? raised : (weight * (1 - raised)) / (1 - before || 1),
    );
  }
  const all = arrowsOf(matrix, 0);
  const isListed = all.length > MOST_TAPPED || all.some(({ from, to }) => from === to);
  const arrows = all.map(({ from, to, weight: before, value }) => {
    const weight = edited[from][to];
    const style = Math.abs(weight - before) < 1e-9 ? "" : weight > before ? "raised" : "lowered";
    return { from, to, weight, value: (value || !isListed) && written(weight), style };
  });
  const onArrow = ({ from, to, weight }) => {
    if (draft.length < most && weight < 1 - 1e-9) draft.push(from * n + to);
    desk.redraw();
  };
  const onState = (/** @type {number} */ k) => {
    source = k;
    desk.redraw();
  };
  const listed = arrows
    .filter(({ from }) => from === source % n)
    .map((arrow) => {
      const words = [`→ ${labels[arrow.to]}`, strong(written(arrow.weight), arrow.style)];
      return button(words, () => onArrow(arrow), "", { id: `arrow-${arrow.from}-${arrow.to}` });
    });
  const parts = isListed ? { onState, styles: { [source % n]: "seen" } } : { onArrow };
  const [network, names] = board(labels, arrows, isOpen ? parts : {});
  const list = el("div", { class: "row state-names" }, `From ${labels[source % n]}:`, listed);
  const picture = [network, isOpen && isListed && list, names];
  const how = isListed ? "Choose a state, then an arrow from its list" : "Tap an arrow's number";
  const hint =
    draft.length < most ? `${how}: ${most - draft.length} of ${most} edits left.` : "No edit is left.";
  return screen(desk, picture, hint, [], ending);
}

/** @param {Desk} desk */
export function potential(desk) {
  const task = /** @type {Answers.PotentialBoard} */ (desk.view.potential);
  const flat = task.positions.map(() => 0);
  const picture = sketch(task, draftOf(desk.view, flat), desk.view.attempt === null ? null : desk.redraw);
  return screen(desk, picture, "Draw with a finger.", flat);
}
