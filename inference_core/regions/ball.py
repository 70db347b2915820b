"""The valid matrices within L² distance r of T₀ that differ from it in free entries only.

The nearest of them to V is X(s), the row-wise simplex projection of T₀ + s (V − T₀), for the largest
s ≤ 1 that keeps it in reach. While the same entries stay positive, ‖X(s) − T₀‖² = A + s² B, so s is
found by solving that, looking which entries are positive now, and solving again.
"""

import math

import numpy as np

from inference_core.basics import Array, Mask
from inference_core.dynamics import Layout
from inference_core.regions.entries import first_maxima, is_dense, positions, run_starts
from inference_core.regions.region import ROUNDING, inner, scaled

_MOST_ROUNDS = 50


def diameter(n: int) -> float:
    """No two stochastic matrices are further apart."""
    return math.sqrt(2 * n)


class Ball:
    """The `Region` whose cost is the L² distance from `origin`."""

    def __init__(self, layout: Layout, origin: Array, free: Mask, budget: float) -> None:
        self.origin = origin
        self.radius = min(budget, 1.01 * diameter(layout.n))
        self._layout, self._free = layout, free
        # How far short of r² a projection may stop, as a share of it. Rounding blurs a tiny radius.
        self._slack = max(1e-7, ROUNDING / self.radius / 2)
        self._open = free.astype(float)
        self._open_counts = np.maximum(layout.row_sums(self._open), 1)
        self._shared = origin * self._open
        self._held = origin - self._shared
        self._mass = layout.row_sums(self._shared)
        # Held entries start so low that no projection gives them anything.
        self._lowered = np.where(free, origin, -1e30)
        self._reciprocals = 1 / np.arange(1, layout.n + 1)

    def cost(self, points: Array) -> Array:
        change = points - self.origin
        return np.sqrt(inner(change, change))

    def tangent(self, directions: Array) -> Array:
        means = self._layout.row_dots(directions, self._open) / self._open_counts
        return (directions - self._layout.spread(means)) * self._open

    def project(self, points: Array) -> Array:
        return self._nearest(points, (points > 0) * self._open)

    def step(self, points: Array, moves: Array) -> Array:
        return self._nearest(points + moves, np.sign(points) * self._open)

    def settle(self, point: Array) -> Array:
        point = np.where(point < ROUNDING, 0.0, point)
        point = np.where(self._free & (np.abs(point - self.origin) > ROUNDING), point, self.origin)
        # The largest changed entry of each row takes up the error in the row's sum.
        change, flat = point - self.origin, point.reshape(-1)
        changed = np.flatnonzero(change)
        rows, _ = positions(self._layout, changed)
        starts = run_starts(rows)
        largest = changed[first_maxima(flat[changed], starts)]
        flat[largest] = np.clip(flat[largest] - self._layout.row_sums(change)[rows[starts]], 0, 1)
        return self._pulled_inside(point)

    def _pulled_inside(self, point: Array) -> Array:
        # A few units in the last place, since the distance depends on the order of its sum.
        reach, margin = self.radius * (1 - 2e-15), 1e-15
        while (distance := np.linalg.norm(point - self.origin)) > reach:
            point = self.origin + (point - self.origin) * (reach / distance * max(1 - margin, 0))
            margin *= 4
        return point

    def _nearest(self, points: Array, kept: Array) -> Array:
        """`kept` is 1 at the free entries that are likely to be positive in the answer, and 0 elsewhere."""
        moves, limit = points - self.origin, self.radius**2
        low, high = np.zeros(len(moves)), np.full(len(moves), 2.0)
        results = np.empty_like(moves)
        left = np.arange(len(moves))
        for _ in range(_MOST_ROUNDS):
            scales = self._scales(moves, kept, low, high)
            results[left] = shares = self._on_simplices(scaled(moves, scales), kept)
            change = shares - self._shared
            squares = inner(change, change)
            outside = squares > limit
            again = outside | ((scales < 1) & (squares < limit * (1 - self._slack)))
            if not again.any():
                break
            low, high = np.where(outside, low, scales)[again], np.where(outside, scales, high)[again]
            left, moves, kept = left[again], moves[again], np.sign(shares[again])
        results += self._held
        return results

    def _scales(self, moves: Array, kept: Array, low: Array, high: Array) -> Array:
        """s, if the positive entries are those `kept`; the bracket's middle if that lies outside it."""
        counts = np.maximum(self._layout.row_dots(kept, self._open), 1)
        emptied = self._shared - self._shared * kept
        fixed = inner(emptied, emptied) + (self._layout.row_dots(emptied, self._open) ** 2 / counts).sum(
            axis=1
        )
        spread = inner(moves * kept, moves) - (self._layout.row_dots(moves, kept) ** 2 / counts).sum(axis=1)
        room = np.maximum(self.radius**2 * (1 - self._slack / 50) - fixed, 0)
        scales = np.minimum(np.sqrt(room / np.maximum(spread, 1e-200)), 1)
        return np.where((low < scales) & (scales < high), scales, (low + np.minimum(high, 1)) / 2)

    def _on_simplices(self, moves: Array, kept: Array) -> Array:
        """Lower each row by the level that leaves its mass above zero, and cut it off there."""
        values = np.add(moves, self._lowered, out=moves)
        levels = self._sorted_levels(values) if is_dense(self._layout) else self._newton_levels(values, kept)
        values -= self._layout.spread(levels)
        return np.maximum(values, 0, out=values)

    def _sorted_levels(self, values: Array) -> Array:
        levels = np.sort(values)[..., ::-1].cumsum(axis=-1)
        levels -= self._mass[:, None]
        levels *= self._reciprocals
        return np.maximum(levels.max(axis=-1), -1e20)

    def _newton_levels(self, values: Array, kept: Array) -> Array:
        """Michelot's method. Any guess gives a level that is too low, and each round raises it."""
        layout, levels = self._layout, np.full((len(values), self._layout.n), -1e20)
        while True:
            counts = layout.row_sums(kept)
            found = (layout.row_dots(values, kept) - self._mass) / np.maximum(counts, 1)
            np.maximum(levels, found, out=levels, where=counts > 0)
            above = values > layout.spread(levels)
            if np.array_equal(above, kept):
                return levels
            kept = above.astype(float)
