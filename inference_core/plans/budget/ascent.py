"""Projected gradient ascent from many starts at once, on an ever sharper surrogate for the score.

The starts climb together as one stack, since on small chains a NumPy call costs more than its
arithmetic. After each stage the weaker ones drop out.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from inference_core.basics import Array, Progress, portion
from inference_core.plans.budget.penalty import Penalty
from inference_core.plans.budget.starts import starting_points
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.scoring import LEAST_GAIN, Scorer
from inference_core.regions.region import ROUNDING, Region, inner, scaled
from inference_core.work_limits import Stage

# A step is at most this many radii long before it is projected.
_LONGEST_STEP = 200
# Starts take turns at these least values of α. A soft surrogate sees far, but leads all to one place.
_LEAST_SHARPNESS = (1.0, 4.0, 1.0, 12.0)


def search(
    problem: Problem, region: Region, lead: Array, stages: Sequence[Stage], progress: Progress
) -> Array:
    """The best point met in `region`. `lead` is a point, in it or not, that is worth starting from."""
    scorer = problem.scorer
    points = starting_points(problem, region, lead, stages[0].starts)
    least = np.resize(_LEAST_SHARPNESS, len(points))
    penalty = Penalty(problem, region, len(points)) if problem.limits.on_ends else None
    surrogate = partial(penalty.surrogate, scorer) if penalty else scorer.surrogate
    best, best_merit = region.origin, -np.inf
    done = np.cumsum([0] + [stage.starts * stage.steps for stage in stages])
    merits = _merits(scorer, region, points, portion(progress, 0, 0))
    for index, stage in enumerate(stages):
        if merits.max() > best_merit and not penalty:
            best, best_merit = points[merits.argmax()], merits.max()
        kept = _leaders(merits, stage.starts) if index else slice(None)
        points, least = points[kept], least[kept]
        if penalty:
            penalty.offsets = penalty.offsets[kept]
        report = portion(progress, done[index] / done[-1], done[index + 1] / done[-1])
        sharpness = np.maximum(least, stage.sharpness)
        points = _climb(scorer, surrogate, region, points, sharpness, stage.steps, report)
        merits = _merits(scorer, region, points, portion(report, 1, 1))
        merits -= penalty.updated(points) if penalty else 0
    return points[merits.argmax()] if merits.max() > best_merit else best


def stochastic_search(problem: Problem, region: Region, stages: Sequence[Stage], progress: Progress) -> Array:
    """For sampled gradients, where climbing one sample would fit that sample alone.

    Each step draws afresh, and goes as far as the region allows along the mean of all the slopes so far,
    with the later ones counting more (Nesterov's dual averaging).
    """
    schedule = [stage.sharpness for stage in stages for _ in range(stage.starts * stage.steps)]
    points = origin = region.origin[None]
    total, penalty = np.zeros_like(origin), Penalty(problem, region, 1)
    for done, sharpness in enumerate(schedule):
        scorer = replace(problem.scorer, dynamics=problem.dynamics.redrawn(points[0]))
        report = portion(progress, done / len(schedule), (done + 1) / len(schedule))
        surrogate = partial(penalty.surrogate, scorer) if problem.limits.on_ends else scorer.surrogate
        total += (done + 1) * region.tangent(surrogate(points, np.array([sharpness]), report)[1])
        rate = _LONGEST_STEP * region.radius / np.sqrt(region.squared_slopes(origin, total) + ROUNDING**2)
        points = region.step(origin, scaled(total, rate))
    return points[0]


def _merits(scorer: Scorer, region: Region, points: Array, progress: Progress) -> Array:
    """Scores, with ties going to the cheaper change."""
    return scorer.scores(points, progress) - LEAST_GAIN * region.cost(points) / scorer.dynamics.scale


def _leaders(merits: Array, count: int) -> list[int]:
    """The best `count`, passing over those that have run into a better one while others remain."""
    order = np.argsort(-merits, kind="stable")
    repeats = np.diff(merits[order], prepend=np.inf) > -1e-7
    return order[np.argsort(repeats, kind="stable")][:count].tolist()


def _climb(
    scorer: Scorer,
    surrogate: Callable[[Array, Array, Progress], tuple[Array, Array]],
    region: Region,
    points: Array,
    sharpness: Array,
    steps: int,
    progress: Progress,
) -> Array:
    """Barzilai–Borwein steps. One may lose ground, but not fall below the recent average (Zhang–Hager)."""
    reports = (portion(progress, done / (steps + 1), (done + 1) / (steps + 1)) for done in range(steps + 1))
    values, slopes = surrogate(points, sharpness, next(reports))
    slopes = region.tangent(slopes)
    best, best_values, floors = points.copy(), values.copy(), values
    rates, scale = np.full(len(points), np.inf), scorer.dynamics.scale
    # The squares of a slope and of a length that are rounding error.
    flat, shortest = (ROUNDING / max(scale, 1)) ** 2, max(1e-7 * region.radius, ROUNDING * min(scale, 1)) ** 2
    for step, report in enumerate(reports):
        report(0)
        reach = _LONGEST_STEP if step else 1 / sharpness if scorer.harder else 1
        rates = np.minimum(
            rates, reach * region.radius / np.sqrt(region.squared_slopes(points, slopes) + flat)
        )
        trials = region.step(points, scaled(slopes, rates))
        moves = trials - points
        lengths = region.squared_lengths(points, moves)
        if lengths.max() < shortest:
            break
        values, new_slopes = surrogate(trials, sharpness, report)
        new_slopes = region.tangent(new_slopes)
        bends = inner(moves, slopes - new_slopes)
        fitted = np.where(bends > 0, lengths / np.maximum(bends, 1e-200), 4 * rates)
        taken = values >= floors
        rates = np.where(taken, fitted, np.minimum(fitted, rates / 4))
        floors = np.where(taken, 0.8 * floors + 0.2 * values, floors)
        trials[~taken], new_slopes[~taken] = points[~taken], slopes[~taken]
        points, slopes = trials, new_slopes
        better = values > best_values
        best[better], best_values[better] = points[better], values[better]
    return best
