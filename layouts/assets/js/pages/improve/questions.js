// What the page asks: a plan, and then more about the plan that is on the screen.
import { Channel } from "../../core/channel.js";
import { aboutShown, FollowUp } from "../../core/follow-up.js";

/** @type {Channel<Answers.PlanAnswer>} */
export const main = new Channel("main");

/** @type {(task: string, more?: Record<string, unknown>) => Record<string, any>} */
export const aboutShownPlan = (task, more) => aboutShown(main, task, more);

/** @type {(name: string, task: string, doing: string) => FollowUp} */
const followUp = (name, task, doing) => new FollowUp(name, main, task, doing, { showsRefusal: true });

/** @type {FollowUp<Answers.ExpectedGainAnswer>} */
export const expected = followUp("check", "expected_gain", "Working out the gain to expect");
/** @type {FollowUp<Answers.LooserLimits>} */
export const looser = followUp("extra", "looser_limits", "Trying looser limits");
/** @type {FollowUp<Answers.PlanChecks>} */
export const checks = followUp("detail", "plan_checks", "Checking the gain");
/** @type {FollowUp<Answers.EditsPage>} */
export const edits = followUp("table", "plan_edits", "Listing the edits");
