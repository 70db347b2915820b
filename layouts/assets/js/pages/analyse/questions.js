// What the Analyse page asks, and when: the headline first, and nothing for a part that is out of view.
import { horizon, isContinuous } from "../../chain/time.js";
import { Channel } from "../../core/channel.js";
import { byId, isReporting } from "../../core/dom.js";
import { otherGoal } from "../../core/format.js";
import { question, redraw, settings } from "../../core/settings.js";

const SHORT_SPAN = 50;
const REPORTED_ROWS = 500;

/** @type {Channel<Answers.AnalysisAnswer | Answers.OutcomeAnswer>} */
export const main = new Channel("main");
/** @type {Channel<Answers.GuessTableAnswer | Answers.OutcomeTableAnswer>} */
export const table = new Channel("table");
/** @type {Channel<Answers.DistributionAnswer>} */
export const chosen = new Channel("detail");
/** The curves, by the names of their figures. @type {Record<string, Channel<Answers.HorizonsAnswer>>} */
export const curves = { horizon: new Channel("other"), "other-horizon": new Channel("extra") };
/** @type {Channel<Answers.GroupsAnswer>} */
export const groups = new Channel("check");
/** @type {Channel<Answers.ForecastAnswer>} */
export const forecast = new Channel("path");

/** @type {Map<string, boolean>} */
const inView = new Map();

/**
 * A part that is not wanted keeps its answer only while that is the right one.
 * @type {(channel: Channel, task: string, changes: object, wanted: unknown, doing: string) => void}
 */
function ask(channel, task, changes, wanted, doing) {
  const asked = question(task, changes);
  if (wanted && main.current) channel.want(task, asked, doing, { partial: task === "horizons" });
  else if (!channel.wants(task, asked)) channel.rest();
}

export function askForTheRest() {
  const [inSteps, chain] = [settings.ask === "steps", main.result?.chain];
  ask(
    table,
    inSteps ? "guess_table" : "outcome_table",
    { all_rows: isReporting && (chain?.n ?? 0) <= REPORTED_ROWS },
    true,
    "Working out the table",
  );
  ask(chosen, "distribution", {}, inSteps, "Following the state");
  const span = isContinuous()
    ? { decade: Math.round(Math.log10(horizon())) }
    : { span: horizon() > SHORT_SPAN ? "long" : "short" };
  ask(curves.horizon, "horizons", span, inSteps, "Trying other horizons");
  const other = { ...span, goal: otherGoal(settings.goal) };
  ask(
    curves["other-horizon"],
    "horizons",
    other,
    inSteps && inView.get("other-horizon"),
    "Trying the other way",
  );
  const allCases = { group: null, prior: "uniform" };
  ask(
    groups,
    "groups",
    allCases,
    chain?.groups.length && (isReporting || inView.get("groups")),
    "Comparing the groups",
  );
  const path = settings.path || String(settings.state ?? "");
  ask(
    forecast,
    "forecast",
    { path },
    inSteps && chain?.memory.in_use && inView.get("remembered"),
    "Following the path",
  );
}

export function watchTheView() {
  const observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) inView.set(target.id, isIntersecting);
    askForTheRest();
    redraw();
  });
  for (const id of ["other-horizon", "groups", "remembered"]) observer.observe(byId(id));
}
