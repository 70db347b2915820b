"""The best change that can be found within an L² budget."""

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, Progress, portion
from inference_core.chains.chain import Chain
from inference_core.checks import finite_number
from inference_core.improvement.aim import LEAST_GAIN, Target
from inference_core.improvement.baseline import best_of_walk
from inference_core.improvement.effort import climbing_stages
from inference_core.improvement.plan import Plan, blocked_plan, changed_plan, fruitless_plan, unchanged_plan
from inference_core.improvement.problem import Problem, checked_problem
from inference_core.improvement.region import DUST, Region
from inference_core.improvement.search import search
from inference_core.improvement.transfers import as_edits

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
    locked: ArrayLike | None = None,
    new_links: bool = True,
    progress: Progress | None = None,
) -> Plan:
    """Change `chain` by at most `budget` so that the goal is easier to guess across `t` steps.

    Parameters
    ----------
    budget : float
        The largest L² distance between the old and the new matrix.
    target : {"success", "entropy"}
        Raise the chance that the best guess is right, or lower the goal's entropy.
    harder : bool
        Aim the other way.
    locked : (n, n) boolean array_like, optional
        Entries that keep their value, bit for bit.
    new_links : bool
        If False, zeros stay zero.

    Returns
    -------
    Plan
        A local optimum, the same on every call, and no worse than the start or than `walk` at that
        distance under the same limits. Its edits come largest first; as they work together, one of
        them may show a loss.
    """
    problem = checked_problem(chain, t, goal, target, harder, locked, new_links)
    report = portion(progress, 0, 1)
    plan = plan_within(problem, finite_number(budget, "budget", 0), report)
    report(1)
    return plan


def plan_within(problem: Problem, budget: float, progress: Progress) -> Plan:
    if not problem.has_room:
        return blocked_plan(problem)
    if budget == 0:
        return unchanged_plan(problem, "no budget", "Nothing can be changed: the budget is 0.")
    walked = best_of_walk(problem, budget, portion(progress, 0, 0.15))
    matrix = best_within(problem, budget, walked, 1, portion(progress, 0.15, 0.95))
    if problem.aim.scores(matrix) < problem.start_score + LEAST_GAIN:
        return fruitless_plan(problem, "change", "try a larger budget or fewer limits")
    edits, measured = as_edits(problem, matrix, portion(progress, 0.95, 1))
    used = float(np.linalg.norm(matrix - problem.chain.matrix))
    if used >= _SPENT * budget:
        message = "The whole budget is spent on the best change found."
        return changed_plan(problem, matrix, edits, measured, "budget spent", message)
    message = f"The best change found needs only {used:.3g} of the budget of {budget:.3g}."
    return changed_plan(problem, matrix, edits, measured, "budget left", message)


def best_within(problem: Problem, budget: float, lead: Array, effort: float, progress: Progress) -> Array:
    """A search's best matrix, or `lead`, a valid matrix pulled into the budget, if that is better."""
    aim, origin = problem.aim, problem.chain.matrix
    if budget < DUST:
        return origin
    region = Region(origin, problem.free, budget)
    found = search(aim, region, lead, climbing_stages(len(origin), aim.t, aim.harder, effort), progress)
    rivals = [region.settled(_without_idle_rows(problem, matrix)) for matrix in (found, lead)]
    return max(rivals, key=lambda matrix: float(aim.scores(matrix)))


def _without_idle_rows(problem: Problem, matrix: Array) -> Array:
    """Undo changes to the states that no run leaves within t steps, since they do nothing."""
    visited = fresh = problem.aim.prior > 0
    for _ in range(problem.aim.t - 1):
        fresh = matrix[fresh].any(axis=0) & ~visited
        if not fresh.any():
            break
        visited = visited | fresh
    return np.where(visited[:, None], matrix, problem.chain.matrix)
