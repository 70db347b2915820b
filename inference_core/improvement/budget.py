"""The best change that can be found within an L² budget."""

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, Progress, Sparse, portion
from inference_core.chains.chain import Chain
from inference_core.dynamics import Target
from inference_core.improvement.ascent import search, stochastic_search
from inference_core.improvement.baseline import best_of_walk
from inference_core.improvement.endings import blocked_plan, changed_plan, fruitless_plan, unchanged_plan
from inference_core.improvement.plan import Plan, Status
from inference_core.improvement.problem import Problem
from inference_core.improvement.scoring import LEAST_GAIN
from inference_core.improvement.settings import checked_settings
from inference_core.improvement.transfers import as_edits
from inference_core.regions.region import ROUNDING
from inference_core.work_limits import ascent_stages

# A change within this share of the budget has spent it.
_SPENT = 0.999


def improve(
    chain: Chain,
    t: int,
    goal: Goal,
    *,
    budget: float,
    target: Target = "success",
    harder: bool = False,
    locked: ArrayLike | Sparse | None = None,
    new_links: bool = True,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Plan:
    """Change `chain` by at most `budget` so that the goal is easier to guess across `t` steps.

    Parameters
    ----------
    chain : Chain
    t : int
        The steps between the start and the end.
    goal : {"prediction", "retrodiction"}
    budget : float
        The largest L² distance between the old and the new matrix.
    target : {"success", "lift", "entropy"}
        Raise the chance that the best guess is right, raise its lead over the blind guess, or lower the
        goal's entropy.
    harder : bool
        Aim the other way.
    locked : (n, n) boolean array_like or sparse array, optional
        Entries that keep their value, bit for bit.
    new_links : bool
        If False, zeros stay zero, and the cost follows the links. Above 2,000 states it must be False.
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
        distance under the same limits. Its edits come largest first; as they work together, one of
        them may show a loss.

    Examples
    --------
    >>> from inference_core import Chain, improve
    >>> plan = improve(Chain([[0.6, 0.4], [0.3, 0.7]]), 1, "prediction", budget=0.2)
    >>> plan.chain.matrix.round(3).tolist(), round(plan.gain, 3)
    ([[0.7, 0.3], [0.2, 0.8]], 0.1)
    """
    settings = checked_settings(chain, t, goal, target, harder, locked, new_links, samples, seed)
    report = portion(progress, 0, 1)
    plan, _ = plan_within(Problem(chain, settings.with_budget(budget), report), report)
    report(1)
    return plan


def plan_within(problem: Problem, progress: Progress) -> tuple[Plan, Array]:
    """The plan for the problem's budget, and its point."""
    budget, origin = problem.settings.budget, problem.origin
    if not problem.has_room:
        return blocked_plan(problem), origin
    if not budget:
        return unchanged_plan(problem, "no budget", "Nothing can be changed: the budget is 0."), origin
    walked = origin if problem.samples else best_of_walk(problem, budget, portion(progress, 0, 0.15))
    point = best_within(problem, budget, walked, 1, portion(progress, 0.15, 0.94))
    gain = problem.gain_of(point, portion(progress, 0.94, 0.95))
    if gain.value < LEAST_GAIN:
        return fruitless_plan(problem, "change", "try a larger budget or fewer limits"), origin
    edits, measured = as_edits(problem, point, gain.value, portion(progress, 0.95, 0.99))
    used = float(problem.region(budget).cost(point[None])[0])
    ending: tuple[Status, str] = "budget spent", "The whole budget is spent on the best change found."
    if used < _SPENT * budget:
        ending = "budget left", f"The best change found needs only {used:.3g} of the budget of {budget:.3g}."
    return changed_plan(problem, point, gain, edits, measured, ending, portion(progress, 0.99, 1)), point


def best_within(problem: Problem, budget: float, lead: Array, effort: float, progress: Progress) -> Array:
    """A search's best point, or `lead`, a valid point pulled into the budget, if that is better."""
    if budget < ROUNDING:
        return problem.origin
    region, stages = problem.region(budget), ascent_stages(problem.size, problem.settings.harder, effort)
    if problem.samples:
        return region.settle(stochastic_search(problem, region, stages, progress))
    found = search(problem, region, lead, stages, progress)
    rivals = [region.settle(_without_idle_rows(problem, point)) for point in (found, lead)]
    return max(rivals, key=lambda point: float(problem.scorer.scores(point, portion(progress, 1, 1))))


def _without_idle_rows(problem: Problem, point: Array) -> Array:
    """Undo changes to the states that no run leaves within t steps, since they do nothing."""
    layout = problem.layout
    visited = fresh = problem.dynamics.prior > 0
    for _ in range(problem.settings.t - 1):
        if visited.all() or not fresh.any():
            break
        fresh = (fresh @ layout.matrix(point) > 0) & ~visited
        visited = visited | fresh
    return np.where(layout.spread(visited), point, problem.origin)
