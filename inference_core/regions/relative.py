"""The valid points whose relative entropy from T₀, as a mean over rows, is at most a budget.

A row costs Σ x ln(x / x₀) − x + x₀, which for probabilities is KL(x ‖ x₀). Steps multiply, as in mirror
ascent, so no entry turns negative and no link opens. The nearest point of the region to V is
X(s) ∝ T₀^(1−s) V^s for the largest s ≤ 1 within the budget. With u = ln(V / T₀), the cost rises with s at
the rate s Var(u), so Newton's method finds s.
"""

import math

import numpy as np

from inference_core.basics import Array, Mask
from inference_core.regions.entries import row_maxima
from inference_core.regions.region import inner, pulled_inside, scaled, within_caps
from inference_core.regions.valid import ValidSet

_MOST_ROUNDS = 50
# The least ln(x / x₀) that a step starts from, so that an emptied entry can come back.
_LEAST_LOG = -36.0
# The most by which a logarithm may rise, which keeps a rate and its cost finite.
_MOST_LOG = 100.0


class RelativeBall:
    """The `Region` whose cost is relative entropy. Every free entry must be positive in `origin`."""

    def __init__(
        self, valid: ValidSet, origin: Array, free: Mask, budget: float, caps: Array | None = None
    ) -> None:
        self._caps = caps
        self.origin, self._valid, self._layout, self._free = origin, valid, valid.layout, free
        self._shared = origin * free
        self._logs = np.log(np.where(free, origin, 1))
        self._mass = self._layout.row_sums(self._shared)
        if valid.keeps_row_sums:
            # The dearest change puts all of each row on its least likely entry.
            self.widest = float((self._mass * row_maxima(self._layout, -self._logs)).mean()) or 1.0
        else:
            self.widest = valid.diameter
        self._budget = min(budget, 1.01 * self.widest)
        self.radius = math.sqrt(2 * self._budget * self._mass.size)
        # How far short of the budget a projection may stop, as a share of it. Rounding blurs a tiny one.
        self._slack = min(max(1e-7, 1e-14 * float(self._mass.mean()) / max(self._budget, 1e-200)), 0.5)

    def cost(self, points: Array) -> Array:
        from scipy.special import rel_entr

        terms = rel_entr(points, self.origin) - (points - self.origin)
        return np.maximum(terms.reshape(len(points), -1).sum(axis=1), 0) / self._mass.size

    def tangent(self, slopes: Array) -> Array:
        return self._centred(slopes, self._shared) * self._free

    def squared_slopes(self, points: Array, slopes: Array) -> Array:
        shares = points * self._free
        centred = self._centred(slopes, shares)
        return inner(centred, centred * shares)

    def squared_lengths(self, points: Array, moves: Array) -> Array:
        return inner(moves, moves / np.maximum(points + moves / 2, 1e-300))

    def project(self, points: Array) -> Array:
        return self._nearest(self._log_ratios(points))

    def step(self, points: Array, slopes: Array) -> Array:
        return self._nearest(self._log_ratios(points) + slopes)

    def settle(self, point: Array) -> Array:
        return pulled_inside(
            self, self._valid.cleaned(self.origin, self._free, point), self._budget, self._caps
        )

    def _log_ratios(self, points: Array) -> Array:
        return np.maximum(np.log(np.maximum(points, 5e-324)) - self._logs, _LEAST_LOG) * self._free

    def _centred(self, values: Array, shares: Array) -> Array:
        """Less each row's mean, where rows are rescaled and so cannot feel it."""
        if not self._valid.keeps_row_sums:
            return values
        means = self._layout.row_dots(values, shares) / np.maximum(self._layout.row_sums(shares), 1e-300)
        return values - self._layout.spread(means)

    def _tilted(self, logs: Array) -> Array:
        """The valid point in proportion to T₀ e^logs, apart from the entries at their caps."""
        if self._caps is None:
            return self._in_proportion(logs, self._free, self._mass)
        return within_caps(
            self._layout,
            self._caps,
            self._mass,
            lambda full, mass: self._in_proportion(logs, self._free & ~full, mass),
        )

    def _in_proportion(self, logs: Array, free: Mask, mass: Array) -> Array:
        if not self._valid.keeps_row_sums:
            return self.origin * np.exp(np.minimum(logs, _MOST_LOG))
        layout, logs = self._layout, np.where(free, logs + self._logs, -1e300)
        weights = np.exp(logs - layout.spread(row_maxima(layout, logs)))
        weights *= layout.spread(mass / layout.row_sums(weights))
        return np.where(free, weights, self.origin)

    def _nearest(self, logs: Array) -> Array:
        results, left = np.repeat(self.origin[None], len(logs), axis=0), np.arange(len(logs))
        low, high = np.zeros(len(logs)), np.full(len(logs), 2.0)
        scales = self.radius / np.maximum(np.sqrt(self.squared_slopes(results, logs)), self.radius)
        for _ in range(_MOST_ROUNDS):
            points = self._tilted(scaled(logs, scales))
            costs = self.cost(points)
            inside = costs <= self._budget
            results[left[inside]] = points[inside]
            again = ~inside | ((scales < 1) & (costs < self._budget * (1 - self._slack)))
            if not again.any():
                break
            low, high = np.where(inside, scales, low), np.where(inside, high, scales)
            scales = self._next_scales(scales, costs, self._variances(points, logs), low, high)
            left, logs, scales, low, high = left[again], logs[again], scales[again], low[again], high[again]
        return results

    def _variances(self, points: Array, logs: Array) -> Array:
        """Among the entries that a steeper tilt would still move."""
        return self.squared_slopes(points if self._caps is None else points * (points < self._caps), logs)

    def _next_scales(self, scales: Array, costs: Array, variances: Array, low: Array, high: Array) -> Array:
        """Newton's step for ln cost against ln s; the bracket's middle if that leaves the bracket."""
        costs = np.maximum(costs, 1e-300)
        powers = np.maximum(scales**2 * variances / (costs * self._mass.size), 1e-9)
        shortfalls = math.log(self._budget * (1 - self._slack / 2)) - np.log(costs)
        scales = np.minimum(scales * np.exp(np.clip(shortfalls / powers, -5, 5)), 1)
        return np.where((low < scales) & (scales < high), scales, (low + np.minimum(high, 1)) / 2)
