"""The points that a search climbs from. None depends on the order in which the states are listed."""

from collections.abc import Iterator

import numpy as np

from inference_core.basics import Array
from inference_core.improvement.problem import Problem
from inference_core.regions.entries import first_maxima, is_dense, run_starts
from inference_core.regions.region import Region


class Starts:
    """Seeded points in or beyond `region`, to be projected onto it."""

    def __init__(self, problem: Problem, region: Region) -> None:
        self._problem, self._region = problem, region
        self._random = np.random.default_rng(0)
        layout, ranks = problem.layout, problem.state_ranks
        cells = ranks[layout.rows] * layout.n + ranks[layout.columns]
        self._entry_ranks = cells if is_dense(layout) else np.argsort(np.argsort(cells))

    def first(self, lead: Array) -> Iterator[Array]:
        """`lead`, a few chains of known merit, and then random ones without end."""
        problem, layout, origin = self._problem, self._problem.layout, self._region.origin
        yield lead
        # Not T₀ itself: where guesses tie, it has no slope.
        yield self._perturbed(1e-3)
        if problem.settings.harder:
            yield np.full(layout.shape, 1 / layout.n)
        else:
            yield self._nearest_permutation() if is_dense(layout) else self._likeliest_steps()
            yield (layout.rows == layout.columns).astype(float)
        arrivals = self._column_sums(layout.spread(problem.dynamics.prior) * origin).astype(np.float32)
        most_visited = iter(np.lexsort((problem.state_ranks, -arrivals)))
        while True:
            yield self._perturbed(1)
            if (state := next(most_visited, None)) is not None:
                yield origin + 2.0 * (layout.columns == state)
            yield self._perturbed(3)

    def _perturbed(self, radii: float) -> Array:
        region = self._region
        noise = region.tangent(self._random.standard_normal(region.origin.size)[self._entry_ranks])
        noise *= np.sqrt(region.origin) + self._random.random() ** 3
        return region.origin + noise * (radii * region.radius / np.linalg.norm(noise))

    def _column_sums(self, values: Array) -> Array:
        return self._problem.layout.matrix(values).sum(axis=0)

    def _nearest_permutation(self) -> Array:
        """Permutations are the chains whose past and future are both certain, at every t."""
        from scipy.optimize import linear_sum_assignment

        origin, ranks = self._region.origin, self._problem.state_ranks
        order = np.argsort(ranks)
        weights = np.where(self._problem.free | (origin > 0), origin.astype(np.float32), -len(origin))
        _, columns = linear_sum_assignment(weights[np.ix_(order, order)], maximize=True)
        return np.eye(len(origin))[order[columns[ranks]]]

    def _likeliest_steps(self) -> Array:
        """Near a permutation, where none may exist: each state takes the link that others need least."""
        layout, origin = self._problem.layout, self._region.origin
        shares = (origin / self._column_sums(origin)[layout.columns]).astype(np.float32)
        point = np.zeros(layout.shape)
        point[
            first_maxima(shares * (1 + 1e-9 * self._entry_ranks / len(origin)), run_starts(layout.rows))
        ] = 1
        return point
