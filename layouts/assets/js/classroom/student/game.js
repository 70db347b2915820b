// The guessing game on a phone. The server draws each round, and tells its end only after the guess.
import { button, el, strong } from "../../core/dom.js";
import { arrowsOf } from "../../pages/learn/arrows.js";
import { inSteps } from "../words.js";
import { board } from "./drawing.js";

// The round whose outcome is on show, until the player goes on.
let reviewing = "";

/** @param {import("./page.js").Desk} desk */
export function game({ view, sending, answer, redraw }) {
  const { matrix, labels, steps, goal, rounds, starts } = /** @type {Answers.GameBoard} */ (view.game);
  const { answers, attempt, stage } = view;
  const isForward = goal === "prediction";
  const last = answers.find((each) => `${stage} ${each.attempt}` === reviewing);
  const right = answers.filter(({ score }) => score).length;
  /** @type {(round: string, heading: unknown, picture: unknown, action: unknown) => unknown[]} */
  const screen = (round, heading, picture, action) => [
    el("p", { class: "row spread muted" }, el("span", {}, round), `${right} of ${answers.length} right`),
    el("h1", { class: "two-lines", "aria-live": "polite" }, heading),
    picture,
    action,
  ];
  const network = view.index ? "Tuned network" : "Original network";
  const arrows = arrowsOf(matrix);

  if (last) {
    const { run, score, given } = last;
    const [seen, hidden] = isForward ? [run[0], run[steps]] : [run[steps], run[0]];
    const isTaken = ({ from, to }) => run.some((state, k) => state === from && run[k + 1] === to);
    const marked = arrows.map((arrow) => ({ ...arrow, style: isTaken(arrow) ? goal : "" }));
    const styles = { [Number(given)]: "mine", [seen]: `seen ${goal}` };
    styles[hidden] = `${styles[hidden] ?? ""} true`;
    const goOn = () => {
      reviewing = "";
      redraw();
    };
    return screen(
      `${network}, round ${last.attempt + 1} of ${rounds}`,
      [
        score ? strong("Right!", "raised") : strong(`Not ${labels[Number(given)]} this time.`),
        el("br"),
        `It went ${run.map((k) => labels[k]).join(" → ")}.`,
      ],
      board(labels, marked, { styles }),
      button(attempt === null ? "Finish" : "Next round", goOn, "primary", { id: "go-on" }),
    );
  }
  if (view.seen === undefined) {
    const heading = answers.length ? `You got ${right} of ${answers.length}.` : "This game is over.";
    const advice = el("p", {}, "Look up to see how the room did.");
    return screen(network, heading, board(labels, arrows, {}), advice);
  }
  /** @param {number} state */
  const guess = (state) => {
    if (sending !== undefined) return;
    reviewing = `${stage} ${attempt}`;
    answer(state);
  };
  const seen = strong(labels[view.seen], goal);
  const rules = ["Tap a state. Each step follows an arrow at random.", ...starts].join(" ");
  return screen(
    `${network}, round ${answers.length + 1} of ${rounds}`,
    isForward
      ? ["It starts at ", seen, `. Where is it ${inSteps(steps)} later?`]
      : ["It ends at ", seen, `. Where was it ${inSteps(steps)} earlier?`],
    board(labels, arrows, { styles: { [view.seen]: `seen ${goal}` }, onState: guess }),
    el("p", {}, sending === undefined ? rules : "Sending…"),
  );
}
