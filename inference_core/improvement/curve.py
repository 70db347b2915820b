"""Gain against budget, with the paper's walk beside it."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, Progress, portion, read_only
from inference_core.chains.chain import Chain
from inference_core.checks import finite_number, whole_number
from inference_core.improvement.aim import LEAST_GAIN, Target
from inference_core.improvement.baseline import gains_of_walk
from inference_core.improvement.budget import best_within, plan_within
from inference_core.improvement.edits import plan_of_edits
from inference_core.improvement.effort import CURVE_EFFORT
from inference_core.improvement.plan import Plan
from inference_core.improvement.problem import checked_problem
from inference_core.improvement.region import diameter
from inference_core.improvement.transfers import transfer

MAX_POINTS = 65


@dataclass(frozen=True, eq=False)
class GainCurve:
    """`gains` and `walk_gains` at each L² distance. Point 0 is the start, and point `chosen` is `plan`.

    The gains never fall. The walk's may, and may be negative, since it follows entropy alone.
    """

    plan: Plan
    distances: Array
    gains: Array
    walk_gains: Array
    chosen: int


def budget_curve(
    chain: Chain,
    t: int,
    goal: Goal,
    *,
    budget: float,
    points: int = 9,
    target: Target = "success",
    harder: bool = False,
    locked: ArrayLike | None = None,
    new_links: bool = True,
    progress: Progress | None = None,
) -> GainCurve:
    """The plan of `improve`, and the gains for `points` budgets from 0 to about twice `budget`.

    A smaller budget is never shown gaining more than the plan. The capped gain can still be had: it
    lies on the straight line from the start to the better matrix.
    """
    problem = checked_problem(chain, t, goal, target, harder, locked, new_links)
    budget, points = finite_number(budget, "budget", 0), whole_number(points, "points", 2, MAX_POINTS)
    budgets, chosen = _budgets(budget, points, len(chain))
    marks = np.linspace(0.9 / (1 + CURVE_EFFORT * len(budgets)), 0.9, len(budgets)).tolist()
    plan = plan_within(problem, budget, portion(progress, 0, marks[0]))
    reports = (portion(progress, start, end) for start, end in pairwise(marks))
    gains = np.zeros(len(budgets))
    gains[chosen] = plan.gain
    # Each search starts from its neighbour's answer, working outwards from the plan.
    for side in (range(chosen - 1, 0, -1), range(chosen + 1, len(budgets))) if problem.has_room else ():
        matrix = plan.chain.matrix
        for index in side:
            matrix = best_within(problem, budgets[index], matrix, CURVE_EFFORT, next(reports))
            gains[index] = problem.aim.scores(matrix) - problem.start_score
    walk_gains = gains_of_walk(problem, budgets.tolist(), portion(progress, 0.9, 1))
    gains = np.maximum(gains, walk_gains)
    gains[gains < LEAST_GAIN] = 0
    gains[chosen] = plan.gain
    gains[:chosen] = np.minimum(gains[:chosen], plan.gain)
    return _finished(plan, budgets, np.maximum.accumulate(gains), walk_gains, chosen, progress)


def edits_curve(
    chain: Chain,
    t: int,
    goal: Goal,
    *,
    count: int,
    size: float,
    target: Target = "success",
    harder: bool = False,
    locked: ArrayLike | None = None,
    new_links: bool = True,
    progress: Progress | None = None,
) -> GainCurve:
    """The plan of `best_edits`, with a point after each edit.

    An edit that partly undoes another can bring the chain nearer to the start again.
    """
    problem = checked_problem(chain, t, goal, target, harder, locked, new_links)
    plan = plan_of_edits(problem, count, size, portion(progress, 0, 0.9))
    matrix, distances = chain.matrix.copy(), [0.0]
    for edit in plan.edits:
        transfer(matrix, edit.row, edit.source, edit.destination, edit.amount)
        distances.append(float(np.linalg.norm(matrix - chain.matrix)))
    gains = np.cumsum([0.0] + [edit.gain for edit in plan.edits])
    gains[-1] = plan.gain
    walk_gains = gains_of_walk(problem, distances, portion(progress, 0.9, 1))
    return _finished(plan, np.array(distances), gains, walk_gains, len(plan.edits), progress)


def _budgets(budget: float, points: int, n: int) -> tuple[Array, int]:
    """Ascending from 0, with the place of `budget` among them."""
    if budget == 0:
        return np.linspace(0, 0.2 * math.sqrt(n), points), 0
    if budget >= diameter(n):
        return np.append(np.linspace(0, diameter(n), points)[:-1], budget), points - 1
    chosen = points // 2
    return np.arange(points) / chosen * budget, chosen


def _finished(
    plan: Plan, distances: Array, gains: Array, walk_gains: Array, chosen: int, progress: Progress | None
) -> GainCurve:
    if progress:
        progress(1.0)
    return GainCurve(plan, read_only(distances), read_only(gains), read_only(walk_gains), chosen)
