// The three-edits challenge for one player, on the board that a class's phones have.
import { edits } from "../../classroom/student/challenges.js";
import { editsInWords, inPoints } from "../../classroom/words.js";
import { button, el, fill, onAction, strong, tabMemory } from "../../core/dom.js";
import { errands } from "../../core/header.js";
import { question, redraw, set } from "../../core/settings.js";

export const task = "three_edits";
export const keys = { play: null, step: null };
export const start = () => onAction("to-edits", () => set({ part: "edits" }));

/** @param {Answers.EditsAnswer} result */
export function draw({ board, tries, rivals: [walk, search] }) {
  const [asked, stage] = [question(task), `edits:${JSON.stringify(board)}`];
  const { answers = [], isOver = false } = tabMemory.read(stage) ?? {};
  /** @param {object} changes */
  const keep = (changes) => {
    tabMemory.write(stage, { answers, ...changes });
    redraw();
  };
  const answer = (/** @type {number[]} */ given) =>
    errands.want(task, { ...asked, arrows: `${given}` }, "Scoring", {
      afresh: true,
      use: ({ gain }) =>
        keep({ answers: [...answers, { given, score: gain }], isOver: answers.length + 1 >= tries }),
    });
  const view = {
    title: "Make three edits",
    stage,
    edits: board,
    tries,
    answers,
    attempt: isOver ? null : answers.length,
  };
  const best = [
    ["The search gains ", strong(`${inPoints(search.gain)} points`, board.goal)],
    [
      search.gain > 1e-9 && ` with ${editsInWords(board, search)}`,
      `, and the paper's walk ${inPoints(walk.gain)}.`,
    ],
  ];
  const focused = document.activeElement?.id;
  fill(
    "own-edits",
    edits(/** @type {any} */ ({ view, answer, redraw }), best),
    isOver
      ? button("Start again", () => keep({ answers: [] }), "", { id: "edits-over" })
      : button("Show the best", () => keep({ isOver: true }), "", { id: "edits-over" }),
    el(
      "div",
      {},
      button("Back to the game", () => set({ part: "game" }), "as-link"),
    ),
  );
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}
