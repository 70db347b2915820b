// The guessing game: taking a guess, and what is said about it.
import { el, fill, onAction, say, strong } from "../../core/dom.js";
import { count, fixed, percent } from "../../core/format.js";
import { redraw, set, settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { setConditions } from "../../figures/figure.js";
import { travel } from "../../figures/network.js";
import { STAGES, drawBoard, drawChances, drawRates, drawScores } from "./game-figures.js";
import { Match, ROUNDS_IN_A_GAME } from "./match.js";

// A press this soon after the token stops was made before the outcome could be read.
const REACTION_MS = 700;

const onPhone = matchMedia("(pointer: coarse), (max-width: 860px)");

/** @type {WeakMap<Answers.GameAnswer, Record<string, Match>>} */
const matches = new WeakMap();
/** @type {Match | null} */
let shown = null;
// Whether the long run was asked for since the last guess.
let showsLongRun = false;
let saidFor = "";
let stoppedAt = -Infinity;

/** @type {(match: Match, phase: Match["phase"]) => void} */
function enter(match, phase) {
  match.phase = phase;
  redraw();
}

function goOn() {
  if (shown?.phase === "revealed") enter(shown, shown.isLastRound ? "finished" : "guessing");
  else if (shown?.phase === "finished") enter(shown, "guessing");
}

/** @param {number} state */
async function guess(state) {
  const match = shown;
  if (!match || match.phase === "moving") return;
  if (match.phase !== "guessing") return goOn();
  const { path } = match.round(match.current);
  match.keep([...match.guesses, state]);
  showsLongRun = false;
  enter(match, "moving");
  const { guesses } = match;
  const isMoving = () => match.phase === "moving" && match.guesses === guesses;
  await travel("game", path, look[match.goal], () => shown === match && isMoving());
  if (!isMoving()) return;
  stoppedAt = performance.now();
  enter(match, "revealed");
}

/** @type {(match: Match) => [unknown, string]} */
function question(match) {
  const { seen, mine } = match.round(match.current);
  const [state, steps] = [strong(match.labels[seen], match.goal), count(match.hops, "step")];
  const how = onPhone.matches ? "Tap a state." : "Click a state, or use Tab, the arrow keys and Enter.";
  const last = ROUNDS_IN_A_GAME * (Math.floor(match.current / ROUNDS_IN_A_GAME) + 1);
  return [
    match.goal === "prediction"
      ? ["It starts at ", state, `. Where is it ${steps} later?`]
      : ["It ends at ", state, `. Where was it ${steps} earlier?`],
    match.phase === "moving"
      ? `You said ${match.labels[mine]}. Here it goes…`
      : `Round ${match.current + 1} of ${last}. ${how}`,
  ];
}

/** @type {(match: Match) => [unknown, string]} */
function verdict(match) {
  const { hidden, best, path, mine, chances } = match.round(match.current);
  const chance = (state) => percent(chances[state], 0);
  return [
    [
      mine === hidden ? strong("Right!", "raised") : strong("Not this time."),
      ` It went ${path.map((k) => match.labels[k]).join(" → ")}.`,
    ],
    match.wasBest(match.current)
      ? `Yours was a best guess, with a chance of ${chance(mine)}.`
      : `Your ${match.labels[mine]} had a chance of ${chance(mine)}; the best guess, ${match.labels[best]}, had ${chance(best)}.`,
  ];
}

/** @type {(match: Match) => [unknown, string]} */
function summary(match) {
  const { you, best, blind, bestGuesses, yourChance, bestChance } = match.summary();
  return [
    [
      "You got ",
      strong(`${you} of ${ROUNDS_IN_A_GAME}`, match.goal),
      `; the best strategy ${best}, a blind guess ${blind}.`,
    ],
    `You chose a best guess in ${bestGuesses} of ${ROUNDS_IN_A_GAME} rounds. Luck aside, your guesses were worth ${fixed(yourChance, 1)}, and the best ones ${fixed(bestChance, 1)}.`,
  ];
}

/** @param {Match} match */
function showPrompt(match) {
  const { phase } = match;
  // A screen reader reads the prompt out each time that it is written.
  const now = JSON.stringify([match.key, phase, match.guesses.length, onPhone.matches]);
  if (now === saidFor) return;
  saidFor = now;
  say("game-says", ...({ revealed: verdict, finished: summary }[phase] ?? question)(match));
  const next = /** @type {HTMLButtonElement} */ (document.getElementById("next-round"));
  next.disabled = phase === "guessing" || phase === "moving";
  next.textContent =
    phase === "finished" ? "Play again" : phase === "revealed" && match.isLastRound ? "Finish" : "Next round";
  const other = /** @type {HTMLElement} */ (document.getElementById("other-network"));
  other.hidden = phase !== "finished";
  other.textContent = match.stage === "before" ? "Try the tuned network" : "Back to the original";
}

function forward() {
  if (shown?.phase === "moving") enter(shown, "revealed");
  else if (performance.now() - stoppedAt > REACTION_MS) goOn();
}

export const keys = {
  play: forward,
  step: (/** @type {number} */ by) => (by > 0 ? forward() : set({ part: "lesson" })),
};

export function start() {
  onAction("next-round", goOn);
  onAction("drop-chain", () => set({ chain: "" }));
  onAction("other-network", () => set({ network: settings.network === "before" ? "after" : "before" }));
  onAction("many-rounds", () => {
    if (shown) shown.playedOut = showsLongRun = true;
    redraw();
  });
  onAction("restart-game", () => {
    if (!shown) return;
    shown.keep([]);
    shown.playedOut = showsLongRun = false;
    enter(shown, "guessing");
  });
}

/** @param {Answers.GameAnswer} answer */
export function draw(answer) {
  const both = matches.get(answer) ?? {
    before: new Match(answer, "before"),
    after: new Match(answer, "after"),
  };
  matches.set(answer, both);
  const match = (shown = both[settings.network]);
  const showsRates = match.phase === "finished" || (showsLongRun && match.playedOut);
  document.getElementById("rounds")?.closest("figure")?.toggleAttribute("hidden", !showsRates);
  document.getElementById("chances")?.closest("figure")?.toggleAttribute("hidden", showsRates);
  setConditions(`${STAGES[match.stage]} network, ${match.goal}, t = ${match.hops}, seed ${match.seed}`);
  fill(
    "game-about",
    answer.about.map((sentence) => el("p", {}, sentence)),
  );
  showPrompt(match);
  drawBoard(match, guess);
  drawScores(both);
  drawChances(match);
  drawRates(match);
}
