"""The best change that can be found within a budget."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, Progress, Sparse, Time, portion
from inference_core.chains.chain import Chain
from inference_core.chains.locks import WHERE_POSSIBLE
from inference_core.dynamics import Target
from inference_core.plans.budget.ascent import search, stochastic_search
from inference_core.plans.budget.baseline import best_of_walk
from inference_core.plans.budget.penalty import within_limits
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.scoring import LEAST_GAIN
from inference_core.plans.problem.settings import Cost, LimitsAt, checked_settings
from inference_core.plans.result.endings import blocked_plan, changed_plan, fruitless_plan, unchanged_plan
from inference_core.plans.result.listing import as_edits
from inference_core.plans.result.plan import Plan, Status
from inference_core.regions.region import ROUNDING
from inference_core.work_limits import ascent_stages

# A change within this share of the budget has spent it.
_SPENT = 0.999


def improve(
    chain: Chain,
    t: Time,
    goal: Goal,
    *,
    budget: float,
    target: Target = "success",
    harder: bool = False,
    locked: ArrayLike | Sparse | None = None,
    new_links: bool = WHERE_POSSIBLE,
    cost: Cost = "l2",
    prices: ArrayLike | Sparse | None = None,
    schedule: bool = False,
    drift: float | None = None,
    avoid: Iterable[str] | None = None,
    limits_at: LimitsAt = "t",
    growth: float | None = None,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Plan:
    """Change `chain` by at most `budget` so that the goal is easier to guess across `t` steps.

    Parameters
    ----------
    chain : Chain or Rates
    t : int or float
        The steps, or for rates the time, between the start and the end.
    goal : {"prediction", "retrodiction"}
    budget : float
        The most that the change may cost: by default, the L² distance between the old and the new matrix.
        Rates are compared off the diagonal, which follows its row and ignores locks and prices.
    target : {"success", "lift", "entropy"}
        Raise the chance that the best guess is right, raise its lead over the blind guess, or lower the
        goal's entropy.
    harder : bool
        Aim the other way.
    locked : (n, n) boolean array_like or sparse array, optional
        Entries that keep their value, bit for bit.
    new_links : bool
        If False, zeros stay zero, and the cost follows the links. Above 2,000 states it must be False.
    cost : {"l2", "relative"}
        "relative" is the mean over rows of KL(new ‖ old), in nats. It never opens a link.
    prices : (n, n) or (n,) array_like, sparse array or dict, optional
        Positive weights w for the cost √Σ w Δ², by entry or by row. Those that are left out are 1.
    schedule : bool
        Make a different change at each step, with a budget for the root mean square of their distances,
        or the mean of their relative costs. The plan is never worse than the fixed one.
    drift : float, optional
        The largest share of cases that may be somewhere else, ½ Σ |P' − P|. One point is 0.01.
    avoid : names of states, optional
        No more cases may be in any of these than are now.
    limits_at : {"t", "end"}
        Whether `drift` and `avoid` hold after t steps, or for `Plan.fates`, where cases finally are.
    growth : float, optional
        No transition or rate may grow past this many times its size, so no link opens.
    samples : int, optional
        Take each step of the search from this many drawn states, and estimate the gain on others. It needs
        ``new_links=False``, and the plan is then not compared with the walk.
    seed : int
        For drawing the samples.
    progress : callable, optional
        Called with the share of the work done. An exception raised in it stops the search.

    Returns
    -------
    Plan
        A local optimum, the same on every call, and no worse than the start or than `walk` at that
        distance, pulled inside the same limits. Its edits come largest first; as they work together, one
        of them may show a loss.

    Examples
    --------
    >>> from inference_core import Chain, improve
    >>> plan = improve(Chain([[0.6, 0.4], [0.3, 0.7]]), 1, "prediction", budget=0.2)
    >>> plan.chain.matrix.round(3).tolist(), round(plan.gain, 3)
    ([[0.7, 0.3], [0.2, 0.8]], 0.1)
    """
    settings = checked_settings(**locals())
    report = portion(progress, 0, 1)
    plan, _ = plan_within(Problem(chain, settings, report), report)
    report(1)
    return plan


def plan_within(problem: Problem, progress: Progress) -> tuple[Plan, Array]:
    """The plan for the problem's budget, and its point."""
    if not problem.settings.schedule:
        return _searched(problem, None, progress)
    fixed, _ = _searched(problem.fixed, None, portion(progress, 0, 0.3))
    plan, point = _searched(problem, fixed, portion(progress, 0.3, 1))
    if plan.gain < fixed.gain:
        # The fixed change is one of the schedules, and only the order of its products differs.
        plan = replace(plan, after=fixed.after, gain=fixed.gain)
    return replace(plan, fixed=fixed), point


def _searched(problem: Problem, fixed: Plan | None, progress: Progress) -> tuple[Plan, Array]:
    budget, point = problem.settings.budget, problem.origin
    if not problem.has_room:
        plan = blocked_plan(problem)
    elif not budget:
        plan = unchanged_plan(problem, "no budget", "Nothing can be changed: the budget is 0.")
    else:
        if fixed is not None:
            point = problem.dynamics.values_of(fixed.chain)
        elif not problem.samples:
            point = best_of_walk(problem, budget, portion(progress, 0, 0.15))
        point = best_within(problem, budget, point, 1, portion(progress, 0.15, 0.94))
        plan = _plan_for(problem, budget, point, portion(progress, 0.94, 1))
    return (plan, point) if plan.edits else (replace(plan, spent=0.0), problem.origin)


def _plan_for(problem: Problem, budget: float, point: Array, progress: Progress) -> Plan:
    gain = problem.gain_of(point, portion(progress, 0, 0.15))
    if gain.value < LEAST_GAIN:
        return fruitless_plan(problem, "change", "try a larger budget or fewer limits")
    edits, measured = as_edits(problem, point, gain.value, portion(progress, 0.15, 0.85))
    spent = float(problem.region().cost(point[None])[0])
    ending: tuple[Status, str] = "budget spent", "The whole budget is spent on the best change found."
    if spent < _SPENT * budget:
        ending = "budget left", f"The best change found needs only {spent:.3g} of the budget of {budget:.3g}."
    plan = changed_plan(problem, point, gain, edits, measured, ending, portion(progress, 0.85, 1))
    return replace(plan, spent=spent)


def best_within(problem: Problem, budget: float, lead: Array, effort: float, progress: Progress) -> Array:
    """A search's best point, or `lead`, a valid point pulled into the budget, if that is better."""
    region, stages = problem.region(budget), ascent_stages(problem.size, problem.settings.harder, effort)
    if region.radius < ROUNDING * min(problem.dynamics.scale, 1):
        return problem.origin
    if problem.samples:
        found = stochastic_search(problem, region, stages, progress)
        return within_limits(problem, region, found, portion(progress, 1, 1))
    found = search(problem, region, lead, stages, progress)
    done = portion(progress, 1, 1)
    rivals = [
        within_limits(problem, region, _without_idle_rows(problem, point), done) for point in (found, lead)
    ]
    return max(rivals, key=lambda point: float(problem.scorer.scores(point, done)))


def _without_idle_rows(problem: Problem, point: Array) -> Array:
    """Undo changes to the states that no run leaves in time, since they do nothing."""
    if problem.limits.cases:
        return point  # they may be what keeps the fates as they were
    layout = problem.layout
    visited = fresh = problem.dynamics.prior > 0
    if problem.settings.schedule:
        visited = np.array(list(accumulate(point[:-1], lambda here, step: here @ step > 0, initial=visited)))
    else:
        for _ in range(layout.n if problem.chain.continuous else problem.size.t - 1):
            if visited.all() or not fresh.any():
                break
            fresh = (fresh @ layout.matrix(point) > 0) & ~visited
            visited = visited | fresh
    return np.where(layout.spread(visited), point, problem.origin)
