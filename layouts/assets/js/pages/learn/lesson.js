// The lesson: moving between its steps. lesson-figures.js draws them.
import { byId, onAction } from "../../core/dom.js";
import { look } from "../../core/theme.js";
import { app, onSettings, redraw, set, settings } from "../../core/settings.js";
import { travel } from "../../figures/network.js";
import { STEPS } from "./lesson-figures.js";
import { clearAnswers, inOneColumn, revealAnswer, startQuestions } from "./lesson-questions.js";

let lesson = null;
let diary = [0];
let moving = false;

/** A step opens on the settings that make its point, whatever the last one left. */
export const goTo = (step) =>
  set({ step, ...JSON.parse(document.querySelector(`[data-step="${step}"]`).dataset.opening) });

const move = (by) =>
  settings.step + by > app.schema.step.max ? set({ part: "game" }) : goTo(Math.max(settings.step + by, 1));

function tomorrow(today) {
  const n = lesson.labels.length;
  let chance = Math.random();
  const next = lesson.matrix.subarray(today * n, (today + 1) * n).findIndex((share) => (chance -= share) < 0);
  return next < 0 ? n - 1 : next;
}

async function pass(days) {
  if (!lesson || moving) return;
  const passed = [diary.at(-1)];
  while (passed.length <= days) passed.push(tomorrow(passed.at(-1)));
  moving = true;
  if (days === 1) await travel("lesson-chain", passed, look.ink, () => settings.step === 1, 420);
  moving = false;
  diary = [...diary, ...passed.slice(1)];
  redraw();
}

function showStep(changed) {
  if (changed.includes("step")) clearAnswers();
  if (inOneColumn.matches && (changed.includes("step") || changed.includes("part"))) scrollTo(0, 0);
  const { step } = settings;
  for (const holder of document.querySelectorAll("[data-steps]"))
    holder.toggleAttribute("data-open", holder.dataset.steps.split(" ").includes(`${step}`));
  for (const number of document.querySelectorAll("[data-step]"))
    number.ariaCurrent = Number(number.dataset.step) === step ? "step" : null;
  byId("lesson-back").disabled = step === 1;
  byId("lesson-next").textContent = step === app.schema.step.max ? "Play" : "Next";
}

/** A clicker cannot choose an answer, so its first press forward gives the right one. */
function turn(by) {
  if (by < 0 || !revealAnswer()) move(by);
}

export const keys = { step: turn, play: () => (settings.step === 1 ? pass(1) : turn(1)) };

export function start() {
  onAction("lesson-step", ({ step }) => goTo(Number(step)));
  onAction("lesson-move", ({ by }) => move(Number(by)));
  onAction("next-day", () => pass(1));
  onAction("many-days", () => pass(100));
  onAction("next-diary", () => set({ diary: (settings.diary + 1) % (app.schema.diary.max + 1) }));
  startQuestions(({ passing, ...shown }) => (passing ? pass(passing) : set(shown)));
  onSettings(showStep);
}

export function draw(result) {
  lesson = result;
  STEPS[settings.step - 1](lesson, diary);
}
