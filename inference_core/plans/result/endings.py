"""The ways in which a search ends, each with a sentence that says why."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inference_core.basics import Array, Progress, read_only
from inference_core.chains.chain import Chain
from inference_core.chains.schedule import Schedule
from inference_core.outcomes.fates import Outlook, outlook_of
from inference_core.plans.problem.comparison import Gain
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.scoring import LEAST_GAIN
from inference_core.plans.result.edit import Edit
from inference_core.plans.result.findings import plan_findings
from inference_core.plans.result.plan import Plan, Status
from inference_core.regions.valid import valid_set


def changed_plan(
    problem: Problem,
    point: Array,
    gain: Gain,
    edits: Sequence[Edit],
    exact_edits: int,
    ending: tuple[Status, str],
    progress: Progress,
) -> Plan:
    process = problem.process(point)
    schedule, chain = (
        (None, process) if isinstance(process, Chain) else (process, problem.dynamics.chain(point))
    )
    after = problem.measures(process, progress)
    score = problem.scorer.of_measures(after)
    if problem.samples is None:
        gain = Gain(score - problem.start_score)
        if score >= problem.scorer.ceiling - LEAST_GAIN and ending[0] != "as given":
            ending = "limit reached", f"The guess is now {_limit(problem)}, so no more can be gained."
    outcome = chain, problem.before, after, gain.value, tuple(edits), exact_edits, *ending
    return _completed(
        problem, Plan(*outcome, gain.error, schedule=schedule), point, outlook_of(process, problem.chain)
    )


def unchanged_plan(problem: Problem, status: Status, message: str) -> Plan:
    chain, before, settings = problem.chain, problem.before, problem.settings
    schedule = Schedule([chain] * int(settings.t)) if settings.schedule else None
    plan = Plan(chain, before, before, 0.0, (), 0, status, message, schedule=schedule)
    return _completed(problem, plan, problem.origin, problem.outlook)


def _completed(problem: Problem, plan: Plan, point: Array, after: Outlook) -> Plan:
    """With where it leaves the cases, and its findings."""
    ends = read_only(np.stack([problem.dynamics.forward(each).final for each in (problem.origin, point)]))
    fates, eventual, durations = (
        read_only(np.array(pair)) for pair in zip(problem.outlook, after, strict=True)
    )
    plan = replace(
        plan,
        _search=(problem.chain, problem.settings),
        ends=ends,
        fates=fates,
        eventual=eventual,
        durations=durations,
    )
    return replace(plan, findings=plan_findings(plan))


def blocked_plan(problem: Problem) -> Plan:
    """Why a problem without room has none."""
    if problem.settings.growth == 1 and not problem.chain.continuous:
        return unchanged_plan(problem, "nothing free", "Nothing can be changed: no link may grow.")
    if problem.free.any() or len(problem.chain) == 1:
        message = f"Nothing can be gained: the guess is already {_limit(problem)}."
        return unchanged_plan(problem, "at limit", message)
    unlocked = valid_set(problem.dynamics, problem.locked).movable(problem.origin).any()
    why = "a relative cost opens no link" if problem.settings.cost == "relative" else "new links are off"
    why = why if problem.settings.growth is None else "a limit on growth opens no link"
    if problem.chain.continuous:
        reason = f"no rate above 0 is unlocked, and {why}" if unlocked else "every rate is locked"
    elif problem.locked.all():
        reason = "every transition is locked"
    elif unlocked or problem.dynamics.streams:
        reason = f"no state has more than one unlocked link, and {why}"
    else:
        reason = "the locks leave no state with two transitions to move probability between"
    return unchanged_plan(problem, "nothing free", f"Nothing can be changed: {reason}.")


def fruitless_plan(problem: Problem, what: str, remedy: str) -> Plan:
    """For a search that found no `what` that helps."""
    before, goal = problem.before, problem.settings.goal
    continuous, forgotten = (
        problem.chain.continuous,
        before.initial_entropy - before.retrodiction_entropy < LEAST_GAIN,
    )
    if forgotten and (continuous or problem.settings.t > 1):
        shorter = "a shorter time" if continuous else "fewer steps"
        remedy = f"the end state says nothing about the start, so try {shorter}"
    elif before.success(goal) - before.blind_success(goal) < LEAST_GAIN:
        remedy = f"the guess is no better than a blind one, so {remedy}"
    return unchanged_plan(problem, "none found", f"No {what} was found that helps: {remedy}.")


def _limit(problem: Problem) -> str:
    if problem.settings.harder:
        return "no better than a blind one"
    return (
        "as far ahead of a blind one as any can be" if problem.settings.target == "lift" else "always right"
    )
