"""The points that a search climbs from. None depends on the order in which the states are listed."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from inference_core.basics import Array, Indices
from inference_core.plans.problem.problem import Problem
from inference_core.regions.entries import first_maxima, is_dense, run_starts, step_count
from inference_core.regions.region import Region, scaled


def starting_points(problem: Problem, region: Region, lead: Array, count: int) -> Array:
    """A stack in `region`: `lead`, a few points of known merit, and seeded random ones."""
    recipes = list(islice(_recipes(problem, region, lead), count))
    random = np.array([isinstance(recipe, float) for recipe in recipes])
    targets = [np.broadcast_to(recipe, lead.shape) for recipe in recipes if not isinstance(recipe, float)]
    radii = np.array([recipe for recipe in recipes if isinstance(recipe, float)])
    points = np.empty((count, *lead.shape))
    points[~random], points[random] = region.project(np.stack(targets)), _perturbed(problem, region, radii)
    return points


def _recipes(problem: Problem, region: Region, lead: Array) -> Iterator[Array | float]:
    """Points to head for, and lengths of random moves in radii."""
    fixed, layout = problem.fixed, problem.fixed.layout
    # What a whole row holds. For rates, that is as much as the budget can buy.
    row = max(problem.dynamics.scale, region.radius) if problem.chain.continuous else 1.0
    yield lead
    # Not T₀ itself: where guesses tie, it has no slope.
    yield 1e-3
    if problem.settings.harder:
        yield np.full(layout.shape, row / layout.n)
    else:
        yield problem.dynamics.scale * (_nearest_permutation if is_dense(layout) else _likeliest_steps)(fixed)
        yield (layout.rows == layout.columns).astype(float)
    arrivals = problem.dynamics.prior @ layout.matrix(fixed.origin / problem.dynamics.scale)
    most_visited = iter(np.lexsort((fixed.state_ranks, -arrivals.astype(np.float32))))
    while True:
        yield 1.0
        if (state := next(most_visited, None)) is not None:
            yield fixed.origin + 2 * row * (layout.columns == state)
        yield 3.0


def _perturbed(problem: Problem, region: Region, radii: Array) -> Array:
    random, origin, ranks = np.random.default_rng(0), region.origin, _entry_ranks(problem.fixed)
    noises, evenness = np.empty((len(radii), *origin.shape)), np.empty(len(radii))
    for k in range(len(radii)):
        noises[k] = random.standard_normal((step_count(problem.layout), ranks.size))[:, ranks]
        evenness[k] = random.random() ** 3
    # Some favour the likely transitions, and some treat all alike.
    noises = region.tangent(noises)
    noises = noises * np.sqrt(origin / problem.dynamics.scale) + scaled(noises, evenness)
    origins = np.broadcast_to(origin, noises.shape)
    lengths = np.sqrt(np.maximum(region.squared_slopes(origins, noises), 1e-200))
    return region.step(origins, scaled(noises, radii * region.radius / lengths))


def _entry_ranks(problem: Problem) -> Indices:
    layout, ranks = problem.layout, problem.state_ranks
    cells = ranks[layout.rows] * layout.n + ranks[layout.columns]
    return cells if is_dense(layout) else np.argsort(np.argsort(cells))


def _nearest_permutation(problem: Problem) -> Array:
    """Permutations are the chains whose past and future are both certain, at every t."""
    from scipy.optimize import linear_sum_assignment

    origin, ranks = problem.origin / problem.dynamics.scale, problem.state_ranks
    order = np.argsort(ranks)
    weights = np.where(problem.free | (origin > 0), origin.astype(np.float32), -len(origin))
    _, columns = linear_sum_assignment(weights[np.ix_(order, order)], maximize=True)
    return np.eye(len(origin))[order[columns[ranks]]]


def _likeliest_steps(problem: Problem) -> Array:
    """Near a permutation, where none may exist: each state takes the link that others need least."""
    layout, origin = problem.layout, problem.origin
    shares = (origin / layout.matrix(origin).sum(axis=0)[layout.columns]).astype(np.float32)
    untied = shares * (1 + 1e-9 * _entry_ranks(problem) / len(origin))
    point = np.zeros(layout.shape)
    point[first_maxima(untied, run_starts(layout.rows))] = 1
    return point
