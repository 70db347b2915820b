"""The valid points within distance r of T₀ that differ from it in free entries only, for ‖Δ‖² = Σ w Δ².

The nearest of them to V is X(s), the nearest valid point to T₀ + s (V − T₀), for the largest s ≤ 1 that
keeps it in reach. While the same entries stay positive, ‖X(s) − T₀‖² = A + s² B, so s is found by solving
that, looking which entries are positive now, and solving again.
"""

import math

import numpy as np

from inference_core.basics import Array, Mask
from inference_core.regions.entries import is_dense, step_count
from inference_core.regions.region import ROUNDING, inner, pulled_inside, scaled, within_caps
from inference_core.regions.valid import ValidSet

_MOST_ROUNDS = 50


class Ball:
    """The `Region` whose cost is the L² distance from `origin`, with `prices` as the weights w.

    For a schedule it is the root mean square of the steps' distances. No entry passes its cap.
    """

    def __init__(
        self,
        valid: ValidSet,
        origin: Array,
        free: Mask,
        budget: float,
        prices: Array | None = None,
        caps: Array | None = None,
    ) -> None:
        self._caps = caps
        self.origin, self._valid, self._layout, self._free = origin, valid, valid.layout, free
        paid = np.ones(1) if prices is None or not free.any() else prices[free]
        lowest, highest = float(paid.min()), float(paid.max())
        self._open = free.astype(float)
        # Prices are kept as multiples of the lowest, so that equal ones change nothing but the unit.
        self._prices = None if prices is None or lowest == highest else np.where(free, prices / lowest, 1)
        self._ease = self._open if self._prices is None else self._open / self._prices
        self._unit = math.sqrt(lowest / step_count(valid.layout))
        self.widest = valid.diameter * math.sqrt(highest)
        self._budget = min(budget, 1.01 * self.widest)
        self.radius = self._budget / self._unit
        # How far short of r² a projection may stop, as a share of it. Rounding blurs a tiny radius.
        self._slack = max(1e-7, ROUNDING / max(self.radius, ROUNDING) / 2) if valid.keeps_row_sums else 1e-7
        self._row_ease = np.maximum(self._layout.row_sums(self._ease), 1e-200)
        self._shared = origin * self._open
        self._held = origin - self._shared
        self._mass = self._layout.row_sums(self._shared)
        # Held entries start so low that no projection gives them anything.
        self._lowest = -1e30 * max(self.radius, 1)
        self._lowered = np.where(free, origin, self._lowest)
        self._reciprocals = 1 / np.arange(1, valid.layout.n + 1)

    def cost(self, points: Array) -> Array:
        return self._unit * np.sqrt(self._squares(points - self.origin))

    def tangent(self, slopes: Array) -> Array:
        if not self._valid.keeps_row_sums:
            return slopes * self._open
        means = self._layout.row_dots(slopes, self._ease) / self._row_ease
        return (slopes - self._layout.spread(means)) * self._open

    def squared_slopes(self, points: Array, slopes: Array) -> Array:
        return inner(slopes, self._eased(slopes))

    def squared_lengths(self, points: Array, moves: Array) -> Array:
        return self._squares(moves)

    def project(self, points: Array) -> Array:
        return self._nearest(points, (points > 0) * self._open)

    def step(self, points: Array, slopes: Array) -> Array:
        return self._nearest(points + self._eased(slopes), np.sign(points) * self._open)

    def settle(self, point: Array) -> Array:
        return pulled_inside(
            self, self._valid.cleaned(self.origin, self._free, point), self._budget, self._caps
        )

    def _eased(self, values: Array) -> Array:
        return values if self._prices is None else values * self._ease

    def _squares(self, moves: Array) -> Array:
        return inner(moves, moves if self._prices is None else moves * self._prices)

    def _nearest(self, points: Array, kept: Array) -> Array:
        """`kept` is 1 at the free entries that are likely to be positive in the answer, and 0 elsewhere."""
        moves, limit = points - self.origin, self.radius**2
        low, high = np.zeros(len(moves)), np.full(len(moves), 2.0)
        results = np.empty_like(moves)
        left = np.arange(len(moves))
        full: Array | float = 0.0
        for _ in range(_MOST_ROUNDS):
            scales = self._scales(moves, kept, full, low, high)
            results[left] = shares = self._nearest_valid(scaled(moves, scales), kept)
            squares = self._squares(shares - self._shared)
            outside = squares > limit
            again = outside | ((scales < 1) & (squares < limit * (1 - self._slack)))
            if not again.any():
                break
            low, high = np.where(outside, low, scales)[again], np.where(outside, scales, high)[again]
            left, moves, kept = left[again], moves[again], np.sign(shares[again])
            if self._caps is not None:
                full = shares[again] * (shares[again] >= self._caps)
        results += self._held
        return results

    def _scales(self, moves: Array, kept: Array, full: Array | float, low: Array, high: Array) -> Array:
        """s, if entries stay `kept` and `full`; the bracket's middle if that lies outside it."""
        if self._caps is not None:
            kept = kept * (full == 0)
        emptied = self._shared - self._shared * kept - full
        fixed, spread = self._squares(emptied), self._squares(moves * kept)
        if self._valid.keeps_row_sums:
            row_dots = self._layout.row_dots
            ease = row_dots(kept, self._ease)
            ease[ease == 0] = 1
            lost, added = row_dots(emptied, self._open), row_dots(moves, kept)
            fixed, spread = fixed + inner(lost, lost / ease), spread - inner(added, added / ease)
        room = np.maximum(self.radius**2 * (1 - self._slack / 50) - fixed, 0)
        scales = np.minimum(np.sqrt(room) / np.sqrt(np.maximum(spread, 1e-200)), 1)
        return np.where((low < scales) & (scales < high), scales, (low + np.minimum(high, 1)) / 2)

    def _nearest_valid(self, moves: Array, kept: Array) -> Array:
        values = np.add(moves, self._lowered, out=moves)
        if self._caps is None:
            return self._levelled(values, kept, self._mass)
        return within_caps(
            self._layout,
            self._caps,
            self._mass,
            lambda full, mass: self._levelled(np.where(full, self._lowest, values), kept * ~full, mass),
        )

    def _levelled(self, values: Array, kept: Array, mass: Array) -> Array:
        """Lower each row by the level that leaves its mass above zero, and cut it off there."""
        if self._valid.keeps_row_sums:
            sortable = is_dense(self._layout) and self._prices is None
            levels = (
                self._sorted_levels(values, mass) if sortable else self._newton_levels(values, kept, mass)
            )
            values -= self._eased(self._layout.spread(levels))
        return np.maximum(values, 0, out=values)

    def _sorted_levels(self, values: Array, mass: Array) -> Array:
        levels = np.sort(values)[..., ::-1].cumsum(axis=-1)
        levels -= mass[..., None]
        levels *= self._reciprocals
        return np.maximum(levels.max(axis=-1), -1e20)

    def _newton_levels(self, values: Array, kept: Array, mass: Array) -> Array:
        """Michelot's method. Any guess gives a level that is too low, and each round raises it."""
        layout, levels = self._layout, np.full((len(values), *self._mass.shape), -1e25)
        while True:
            ease = layout.row_sums(self._eased(kept))
            found = (layout.row_dots(values, kept) - mass) / np.where(ease > 0, ease, 1)
            np.maximum(levels, found, out=levels, where=ease > 0)
            above = values > self._eased(layout.spread(levels))
            if np.array_equal(above, kept):
                return levels
            kept = above.astype(float)
