// What the Analyse page asks, and when: the headline first, and nothing for a part that is out of view.
import { horizon, isContinuous } from "../../chain/time.js";
import { Channel } from "../../core/channel.js";
import { byId, isReporting } from "../../core/dom.js";
import { FollowUp } from "../../core/follow-up.js";
import { otherGoal } from "../../core/format.js";
import { question, settings } from "../../core/settings.js";
import { isInView } from "../../core/view.js";

const SHORT_SPAN = 50;
const REPORTED_ROWS = 500;

/** @type {Channel<Answers.AnalysisAnswer | Answers.OutcomeAnswer>} */
export const main = new Channel("main");
/** @type {FollowUp<Answers.GuessTableAnswer | Answers.OutcomeTableAnswer>} */
export const table = new FollowUp("table", main, "guess_table", "Working out the table");
/** @type {FollowUp<Answers.DistributionAnswer>} */
export const chosen = new FollowUp("detail", main, "distribution", "Following the state");
/** The curves, by the names of their figures. @type {Record<string, FollowUp<Answers.HorizonsAnswer>>} */
export const curves = {
  horizon: new FollowUp("other", main, "horizons", "Trying other horizons", { partial: true }),
  "other-horizon": new FollowUp("extra", main, "horizons", "Trying the other way", { partial: true }),
};
/** @type {FollowUp<Answers.GroupsAnswer>} */
export const groups = new FollowUp("check", main, "groups", "Comparing the groups");
/** @type {FollowUp<Answers.ForecastAnswer>} */
export const forecast = new FollowUp("path", main, "forecast", "Following the path");
/** @type {FollowUp<Answers.CasesAnswer>} */
export const cases = new FollowUp("cases", main, "cases", "Forecasting each case", { showsRefusal: true });
/** The table's view and its file; null until it is known whether there is one. */
export const caseQuestion = { more: /** @type {Record<string, any> | null} */ (null) };
export const chosenCase = { id: "", path: "" };

/** @type {(chain?: Answers.ChainDescription) => boolean} */
export const hasCases = (chain) => (chain?.evidence?.sequences ?? 0) > 1;
/** A plain chain's is shown only for a case that was chosen. @type {(chain?: Answers.ChainDescription) => unknown} */
export const hasPath = (chain) =>
  (settings.ask === "steps" && chain?.memory.in_use) || (chosenCase.id && settings.path);

/**
 * These take settings of their own, which belong only with a headline that is up to date.
 * @type {(followUp: FollowUp, wanted: unknown, changes?: object) => void}
 */
const ask = (followUp, wanted, changes) =>
  followUp.follow(wanted && main.current, question(followUp.task, changes));

export function askForTheRest() {
  const [inSteps, chain] = [settings.ask === "steps", main.result?.chain];
  table.task = inSteps ? "guess_table" : "outcome_table";
  ask(table, true, { all_rows: isReporting && (chain?.n ?? 0) <= REPORTED_ROWS });
  ask(chosen, inSteps);
  const span = isContinuous()
    ? { decade: Math.round(Math.log10(horizon())) }
    : { span: horizon() > SHORT_SPAN ? "long" : "short" };
  ask(curves.horizon, inSteps, span);
  const other = { ...span, goal: otherGoal(settings.goal) };
  ask(curves["other-horizon"], inSteps && isInView(byId("other-horizon")), other);
  const allCases = { group: null, prior: "uniform" };
  ask(groups, chain?.groups.length && (isReporting || isInView(byId("groups"))), allCases);
  const path = settings.path || String(settings.state ?? "");
  ask(forecast, hasPath(chain) && isInView(byId("remembered")), { path });
  ask(cases, hasCases(chain) && caseQuestion.more && isInView(byId("open-cases")), caseQuestion.more ?? {});
}
