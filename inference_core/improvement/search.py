"""Projected gradient ascent from many starts at once, on an ever sharper stand-in for the score.

The starts climb together as one stack, since on small chains a NumPy call costs more than its
arithmetic. After each stage the weaker ones drop out.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from inference_core.basics import Array, Progress, portion
from inference_core.improvement.aim import LEAST_GAIN, Aim
from inference_core.improvement.effort import Stage
from inference_core.improvement.region import DUST, Region, inner

# A step is at most this many radii long before it is projected.
_LONGEST_STEP = 200
# Starts take turns at these least values of α. A soft stand-in sees far, but leads all to one place.
_LEAST_SHARPNESS = (1.0, 4.0, 1.0, 12.0)


def search(aim: Aim, region: Region, lead: Array, stages: Sequence[Stage], progress: Progress) -> Array:
    """The best matrix met in `region`. `lead` is a point, in it or not, that is worth starting from."""
    points = np.stack(list(islice(_starts(aim, region, lead), stages[0].starts)))
    points = region.nearest(points, points)
    least = np.resize(_LEAST_SHARPNESS, len(points))
    best, best_merit = region.origin, -np.inf
    done = np.cumsum([0] + [stage.starts * stage.steps for stage in stages])
    merits = _merits(aim, region, points)
    for index, stage in enumerate(stages):
        if merits.max() > best_merit:
            best, best_merit = points[merits.argmax()], merits.max()
        kept = _leaders(merits, stage.starts) if index else slice(None)
        points, least = points[kept], least[kept]
        report = portion(progress, done[index] / done[-1], done[index + 1] / done[-1])
        points = _climb(aim, region, points, np.maximum(least, stage.sharpness), stage.steps, report)
        merits = _merits(aim, region, points)
    return points[merits.argmax()] if merits.max() > best_merit else best


def _merits(aim: Aim, region: Region, points: Array) -> Array:
    """Scores, with ties going to the smaller change."""
    change = points - region.origin
    return aim.scores(points) - LEAST_GAIN * np.sqrt(inner(change, change))


def _leaders(merits: Array, count: int) -> list[int]:
    """The best `count`, passing over those that have run into a better one while others remain."""
    order = np.argsort(-merits, kind="stable")
    repeats = np.diff(merits[order], prepend=np.inf) > -1e-7
    return order[np.argsort(repeats, kind="stable")][:count].tolist()


def _starts(aim: Aim, region: Region, lead: Array) -> Iterator[Array]:
    origin, n = region.origin, len(region.origin)
    random = np.random.default_rng(0)

    def shaken(share: float) -> Array:
        noise = region.tangent(random.standard_normal((n, n)))
        noise *= np.sqrt(origin) + random.random() ** 3
        return origin + noise * (share * region.radius / np.linalg.norm(noise))

    yield lead
    # Not T₀ itself: where guesses tie, it has no slope.
    yield shaken(1e-3)
    if aim.harder:
        yield np.full((n, n), 1 / n)
    else:
        yield _nearest_permutation(region)
        yield np.eye(n)
    popular = iter(np.argsort(-(aim.prior @ origin), kind="stable"))
    while True:
        yield shaken(1)
        if (state := next(popular, None)) is not None:
            yield origin + 2.0 * (np.arange(n) == state)
        yield shaken(3)


def _nearest_permutation(region: Region) -> Array:
    """Permutations are the chains whose past and future are both certain, at every t."""
    from scipy.optimize import linear_sum_assignment

    possible = region.free | (region.origin > 0)
    _, columns = linear_sum_assignment(np.where(possible, region.origin, -len(possible)), maximize=True)
    return np.eye(len(columns))[columns]


def _climb(
    aim: Aim, region: Region, points: Array, sharpness: Array, steps: int, progress: Progress
) -> Array:
    """Barzilai–Borwein steps. One may lose ground, but not fall below the recent average (Zhang–Hager)."""
    values, slopes = aim.smoothed(points, sharpness)
    slopes = region.tangent(slopes)
    best, best_values, floors = points.copy(), values.copy(), values
    rates = np.full(len(points), np.inf)
    for step in range(steps):
        progress(step / steps)
        reach = _LONGEST_STEP if step else 1 / sharpness if aim.harder else 1
        rates = np.minimum(rates, reach * region.radius / np.sqrt(inner(slopes, slopes) + 1e-26))
        trials = region.nearest(points + rates[:, None, None] * slopes, points)
        moves = trials - points
        lengths = inner(moves, moves)
        if lengths.max() < max(1e-7 * region.radius, DUST) ** 2:
            break
        values, new_slopes = aim.smoothed(trials, sharpness)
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
