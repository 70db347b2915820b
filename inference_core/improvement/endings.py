"""The ways in which a search ends, each with a sentence that says why."""

from collections.abc import Sequence

from inference_core.basics import Array, Progress
from inference_core.improvement.comparison import Gain
from inference_core.improvement.plan import Edit, Plan, Status
from inference_core.improvement.problem import Problem
from inference_core.improvement.scoring import LEAST_GAIN


def changed_plan(
    problem: Problem,
    point: Array,
    gain: Gain,
    edits: Sequence[Edit],
    exact_edits: int,
    ending: tuple[Status, str],
    progress: Progress,
) -> Plan:
    chain = problem.dynamics.chain(point)
    after = problem.measures(chain, progress)
    score = problem.scorer.of_measures(after)
    if problem.samples is None:
        gain = Gain(score - problem.start_score)
        if score >= problem.scorer.ceiling - LEAST_GAIN:
            ending = "limit reached", f"The guess is now {_limit(problem)}, so no more can be gained."
    search = problem.chain, problem.settings
    return Plan(
        chain, problem.before, after, gain.value, tuple(edits), exact_edits, *ending, gain.error, search
    )


def unchanged_plan(problem: Problem, status: Status, message: str) -> Plan:
    chain, before = problem.chain, problem.before
    return Plan(chain, before, before, 0.0, (), 0, status, message, None, (chain, problem.settings))


def blocked_plan(problem: Problem) -> Plan:
    """Why a problem without room has none."""
    if problem.free.any() or len(problem.chain) == 1:
        message = f"Nothing can be gained: the guess is already {_limit(problem)}."
        return unchanged_plan(problem, "at limit", message)
    if problem.locked.all():
        reason = "every transition is locked"
    elif problem.dynamics.streams or problem.movable(problem.locked).any():
        reason = "no state has more than one unlocked link, and new links are off"
    else:
        reason = "the locks leave no state with two transitions to move probability between"
    return unchanged_plan(problem, "nothing free", f"Nothing can be changed: {reason}.")


def fruitless_plan(problem: Problem, what: str, remedy: str) -> Plan:
    """For a search that found no `what` that helps."""
    before, goal = problem.before, problem.settings.goal
    if problem.settings.t > 1 and before.initial_entropy - before.retrodiction_entropy < LEAST_GAIN:
        remedy = "the end state says nothing about the start, so try fewer steps"
    elif before.success(goal) - before.blind_success(goal) < LEAST_GAIN:
        remedy = f"the guess is no better than a blind one, so {remedy}"
    return unchanged_plan(problem, "none found", f"No {what} was found that helps: {remedy}.")


def _limit(problem: Problem) -> str:
    if problem.settings.harder:
        return "no better than a blind one"
    return (
        "as far ahead of a blind one as any can be" if problem.settings.target == "lift" else "always right"
    )
