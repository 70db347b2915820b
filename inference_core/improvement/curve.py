"""Gain against budget or number of edits, with the paper's rule beside it."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Unpack

import numpy as np

from inference_core.basics import Array, Goal, Progress, portion, read_only
from inference_core.chains.chain import Chain
from inference_core.checks import whole_number
from inference_core.improvement.baseline import gains_of_steepest_edits, gains_of_walk
from inference_core.improvement.budget import best_within, plan_within
from inference_core.improvement.edits import plan_of_edits
from inference_core.improvement.plan import Plan
from inference_core.improvement.problem import Problem
from inference_core.improvement.scoring import LEAST_GAIN
from inference_core.improvement.settings import Options, checked_settings
from inference_core.improvement.transfers import transferred, transfers_of
from inference_core.regions.ball import diameter
from inference_core.work_limits import CURVE_EFFORT

MAX_POINTS = 65


@dataclass(frozen=True, eq=False)
class GainCurve:
    """What ever larger changes gain. Point 0 is the start.

    Attributes
    ----------
    plan : Plan
    distances : (m,) array
        L² distances from the start.
    gains : (m,) array
        They never fall, except within a run of edits that gain only together.
    paper_gains : (m,) array
        What following the slope of entropy gains under the same limits. These may fall, or be negative.
    blind_gains : (m,) array
        The change in the blind guess's success, in the direction asked for, at each change found.
    chosen : int
        The point that is `plan`.

    Examples
    --------
    >>> from inference_core import Chain
    >>> from inference_core.improvement import budget_curve
    >>> curve = budget_curve(Chain([[0.6, 0.4], [0.3, 0.7]]), 1, "prediction", budget=0.2, points=3)
    >>> curve.distances.tolist(), curve.chosen
    ([0.0, 0.2, 0.4], 1)
    """

    plan: Plan
    distances: Array
    gains: Array
    paper_gains: Array
    blind_gains: Array
    chosen: int

    @property
    def walk_gains(self) -> Array:
        return self.paper_gains


def budget_curve(
    chain: Chain,
    t: int,
    goal: Goal,
    *,
    budget: float,
    points: int = 9,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> GainCurve:
    """The plan of `improve`, and the gains for budgets from 0 to about twice `budget`.

    Parameters
    ----------
    chain, t, goal, budget, progress, **options
        As for `improve`.
    points : int
        How many budgets, from 2 to 65.

    Returns
    -------
    GainCurve
        A smaller budget is never shown gaining more than the plan. The capped gain can still be had: it
        lies on the straight line from the start to the better matrix.

    Examples
    --------
    >>> from inference_core import Chain
    >>> from inference_core.improvement import budget_curve
    >>> curve = budget_curve(Chain([[0.6, 0.4], [0.3, 0.7]]), 1, "prediction", budget=0.2, points=3)
    >>> curve.gains.round(3).tolist()
    [0.0, 0.1, 0.2]
    """
    settings = checked_settings(chain, t, goal, **options).with_budget(budget)
    budgets, chosen = _budgets(float(budget), whole_number(points, "points", 2, MAX_POINTS), len(chain))
    problem = Problem(chain, settings, progress)
    marks = np.linspace(0.9 / (1 + CURVE_EFFORT * len(budgets)), 0.9, len(budgets)).tolist()
    plan, planned = plan_within(problem, portion(progress, 0, marks[0]))
    reports = (portion(progress, start, end) for start, end in pairwise(marks))
    gains, blind = np.zeros(len(budgets)), np.full(len(budgets), problem.scorer.blind_success(problem.origin))
    gains[chosen], blind[chosen] = plan.gain, problem.scorer.blind_success(planned)
    # Each search starts from its neighbour's answer, working outwards from the plan.
    for side in (range(chosen - 1, 0, -1), range(chosen + 1, len(budgets))) if problem.has_room else ():
        point = planned
        for index, report in zip(side, reports, strict=False):
            point = best_within(problem, budgets[index], point, CURVE_EFFORT, report)
            gains[index] = problem.gain_of(point, portion(report, 1, 1)).value
            blind[index] = problem.scorer.blind_success(point)
    paper_gains = gains_of_walk(problem, budgets.tolist(), portion(progress, 0.9, 1))
    gains = np.maximum(gains, paper_gains)
    gains[gains < LEAST_GAIN] = 0
    gains[chosen] = plan.gain
    gains[:chosen] = np.minimum(gains[:chosen], plan.gain)
    return _finished(plan, budgets, np.maximum.accumulate(gains), paper_gains, blind, chosen, progress)


def edits_curve(
    chain: Chain,
    t: int,
    goal: Goal,
    *,
    count: int,
    size: float,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> GainCurve:
    """The plan of `best_edits`, with a point after each edit.

    Parameters
    ----------
    chain, t, goal, count, size, progress, **options
        As for `best_edits`.

    Returns
    -------
    GainCurve
        An edit that partly undoes another can bring the chain nearer to the start again.

    Examples
    --------
    >>> from inference_core import Chain
    >>> from inference_core.improvement import edits_curve
    >>> curve = edits_curve(Chain([[0.6, 0.4], [0.3, 0.7]]), 1, "retrodiction", count=2, size=0.1)
    >>> curve.gains.round(3).tolist()
    [0.0, 0.05, 0.1]
    """
    problem = Problem(chain, checked_settings(chain, t, goal, **options).with_edits(count, size), progress)
    plan = plan_of_edits(problem, portion(progress, 0, 0.8))
    point, distances, blind = problem.origin, [0.0], [problem.scorer.blind_success(problem.origin)]
    for transfer in transfers_of(problem.layout, plan.edits):
        point = transferred(point, *transfer)
        distances.append(float(np.linalg.norm(point - problem.origin)))
        blind.append(problem.scorer.blind_success(point))
    gains = np.cumsum([0.0] + [edit.gain for edit in plan.edits])
    gains[-1] = plan.gain
    paper_gains = gains_of_steepest_edits(problem, len(plan.edits), portion(progress, 0.8, 1))
    return _finished(
        plan, np.array(distances), gains, paper_gains, np.array(blind), len(plan.edits), progress
    )


def _budgets(budget: float, points: int, n: int) -> tuple[Array, int]:
    """Ascending from 0, with the index of `budget` among them."""
    if budget == 0:
        return np.linspace(0, 0.2 * math.sqrt(n), points), 0
    if budget >= diameter(n):
        return np.append(np.linspace(0, diameter(n), points)[:-1], budget), points - 1
    chosen = points // 2
    return np.arange(points) / chosen * budget, chosen


def _finished(
    plan: Plan,
    distances: Array,
    gains: Array,
    paper_gains: Array,
    blind_successes: Array,
    chosen: int,
    progress: Progress | None,
) -> GainCurve:
    if progress:
        progress(1.0)
    first = blind_successes[0]
    blind_gains = first - blind_successes if plan.settings.harder else blind_successes - first
    columns = read_only(distances), read_only(gains), read_only(paper_gains), read_only(blind_gains)
    return GainCurve(plan, *columns, chosen)
