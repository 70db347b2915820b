"""Gain against budget or number of edits, with the paper's rule beside it."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from inference_core.basics import Array, Goal, Progress, Time, portion, read_only
from inference_core.chains.chain import Chain
from inference_core.checks import whole_number
from inference_core.plans.budget.baseline import gains_of_walk
from inference_core.plans.budget.search import best_within, plan_within
from inference_core.plans.edits.baseline import gains_of_steepest_edits
from inference_core.plans.edits.search import plan_of_edits
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.scoring import LEAST_GAIN
from inference_core.plans.problem.settings import checked_settings
from inference_core.plans.result.listing import transfers_of
from inference_core.plans.result.plan import Plan
from inference_core.work_limits import CURVE_EFFORT

MAX_POINTS = 65


@dataclass(frozen=True, eq=False)
class GainCurve:
    """What ever larger changes gain. Point 0 is the start.

    Attributes
    ----------
    plan : Plan
    distances : (m,) array
        What each change may cost: budgets, or the L² distance after each edit.
    gains : (m,) array
        They never fall, except within a run of edits that gain only together.
    paper_gains : (m,) array
        What following the slope of entropy gains under the same limits. These may fall, or be negative.
    blind_gains : (m,) array
        The change in the blind guess's success, in the direction asked for, at each change found.
    chosen : int
        The point that is `plan`.
    fixed_gains : (m,) array or None
        Beside a schedule's gains, those of one change for all steps.
    """

    plan: Plan
    distances: Array
    gains: Array
    paper_gains: Array
    blind_gains: Array
    chosen: int
    fixed_gains: Array | None = None


def budget_curve(
    chain: Chain,
    t: Time,
    goal: Goal,
    *,
    budget: float,
    points: int = 9,
    progress: Progress | None = None,
    **options: Any,
) -> GainCurve:
    """The plan of `improve`, and the gains for `points` budgets from 0 to about twice `budget`.

    A smaller budget is never shown gaining more than the plan. The capped gain can still be had: it lies on
    the straight line from the start to the better matrix.
    """
    points = whole_number(points, "points", 2, MAX_POINTS)
    problem = Problem(chain, checked_settings(chain, t, goal, budget=budget, **options), progress)
    budgets, chosen = _budgets(problem, float(budget), points)
    planning = 0.9 / (1 + CURVE_EFFORT * points)
    plan, planned = plan_within(problem, portion(progress, 0, planning))
    paper_gains = gains_of_walk(problem.fixed, budgets.tolist(), portion(progress, planning, planning + 0.1))
    searching, fixed_gains = portion(progress, planning + 0.1, 1), None
    if plan.fixed is not None:
        point, report = problem.fixed.dynamics.values_of(plan.fixed.chain), portion(searching, 0, 0.3)
        gains, _ = _gains_outwards(problem.fixed, point, budgets, chosen, report)
        fixed_gains = read_only(_rising(np.maximum(gains, paper_gains), chosen, plan.fixed.gain))
        searching = portion(searching, 0.3, 1)
    gains, blind = _gains_outwards(problem, planned, budgets, chosen, searching)
    gains = _rising(np.maximum(gains, paper_gains if fixed_gains is None else fixed_gains), chosen, plan.gain)
    return replace(
        _finished(plan, budgets, gains, paper_gains, blind, chosen, progress), fixed_gains=fixed_gains
    )


def edits_curve(
    chain: Chain,
    t: Time,
    goal: Goal,
    *,
    count: int,
    size: float,
    progress: Progress | None = None,
    **options: Any,
) -> GainCurve:
    """The plan of `best_edits`, with a point after each edit."""
    problem = Problem(chain, checked_settings(chain, t, goal, count=count, size=size, **options), progress)
    plan = plan_of_edits(problem, portion(progress, 0, 0.8))
    point, distances, blind = problem.origin, [0.0], [problem.scorer.blind_success(problem.origin)]
    for transfer in transfers_of(problem, plan.edits):
        point = problem.transferred(point, *transfer)
        distances.append(float(np.linalg.norm(point - problem.origin)))
        blind.append(problem.scorer.blind_success(point))
    gains = np.cumsum([0.0] + [edit.gain for edit in plan.edits])
    gains[-1] = plan.gain
    paper_gains = gains_of_steepest_edits(problem, len(plan.edits), portion(progress, 0.8, 1))
    return _finished(
        plan, np.array(distances), gains, paper_gains, np.array(blind), len(plan.edits), progress
    )


def _gains_outwards(
    problem: Problem, planned: Array, budgets: Array, chosen: int, progress: Progress
) -> tuple[Array, Array]:
    """Gains and blind successes at the other budgets, each searched from its neighbour's answer."""
    blind_success = problem.scorer.blind_success
    gains, blind = np.zeros(len(budgets)), np.full(len(budgets), blind_success(problem.origin))
    blind[chosen] = blind_success(planned)
    reports = (
        portion(progress, start, end) for start, end in pairwise(np.linspace(0, 1, len(budgets)).tolist())
    )
    for side in (range(chosen - 1, 0, -1), range(chosen + 1, len(budgets))) if problem.has_room else ():
        point = planned
        for index, report in zip(side, reports, strict=False):
            point = best_within(problem, budgets[index], point, CURVE_EFFORT, report)
            gains[index], blind[index] = (
                problem.gain_of(point, portion(report, 1, 1)).value,
                blind_success(point),
            )
    return gains, blind


def _rising(gains: Array, chosen: int, planned_gain: float) -> Array:
    gains[gains < LEAST_GAIN] = 0
    gains[chosen] = planned_gain
    gains[:chosen] = np.minimum(gains[:chosen], planned_gain)
    return np.maximum.accumulate(gains)


def _budgets(problem: Problem, budget: float, points: int) -> tuple[Array, int]:
    """Ascending from 0, with the index of `budget` among them."""
    if budget == 0:
        usual = 0.1 if problem.settings.cost == "relative" else 0.2 * math.sqrt(problem.layout.n)
        return np.linspace(0, usual * problem.dynamics.scale, points), 0
    if budget >= (widest := problem.region().widest):
        return np.append(np.linspace(0, widest, points)[:-1], budget), points - 1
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
