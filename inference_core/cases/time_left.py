"""The time that a case has left, from the time that was left at like visits.

Each substate has Kaplan-Meier curves of the time from a visit until the end, and a belief mixes them. There
is one for each of several waits, made of the visits after which nothing happened for longer than that.
"""

import numpy as np

from inference_core.basics import Array, Indices, Mask

_GRID, _MOST_WAITS, _MOST_ENTRIES = 200, 24, 4_000_000
# A curve of its own takes this many visits that were seen to end. Each is also given one visit of all states.
_FEWEST_ENDED, _BORROWED = 30, 1.0


class TimeLeft:
    """From visits with their state, weight in each substate, time until the next event and time left."""

    def __init__(
        self, n: int, states: Indices, weights: Array, gaps: Array, left: Array, settled: Mask
    ) -> None:
        k, grid = weights.shape[1], np.unique(left)
        self._whole = len(grid) <= _GRID  # such as whole days
        if not self._whole:  # long waits are common among open cases, so the tail gets more points
            grid = np.unique(np.quantile(left, 1 - np.linspace(1, 0, _GRID) ** 2, method="nearest"))
        levels = int(np.clip(_MOST_ENTRIES // (n * k * _GRID), 1, _MOST_WAITS))
        #: (n, levels): the wait from which each curve serves.
        self.waits, self._grid = _waits(n, levels, states, gaps, settled), grid
        # Times are rounded to the grid. Each visit counts at its longest wait, and then at all shorter ones.
        level = (self.waits[states] < gaps[:, None]).sum(axis=1) - 1
        cells = (states * levels + level) * len(grid) + np.searchsorted((grid[1:] + grid[:-1]) / 2, left)
        cells = (cells[:, None] * k + np.arange(k)).ravel()

        def counted(values: Array) -> Array:
            found = np.bincount(cells, values.ravel(), n * levels * len(grid) * k)
            return found.reshape(n, levels, len(grid), k)[:, ::-1].cumsum(axis=1)[:, ::-1]

        ending, leaving = counted(weights * settled[:, None]), counted(weights)
        at_risk = leaving[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]
        self.pooled = _surviving(*(part[:, :1].sum(axis=(0, 3), keepdims=True) for part in (ending, at_risk)))
        visits = at_risk[:, :, :1]
        curves = visits * _surviving(ending, at_risk) + _BORROWED * self.pooled / k
        # A long wait also tells of the substate, by the share of its visits that last so long.
        self._curves = curves / (visits[:, :1] + _BORROWED / k)
        self._start = ((visits + _BORROWED / k) / (visits[:, :1] + _BORROWED / k))[:, :, 0]

    @property
    def constant(self) -> float:
        """The one guess for all visits: their median."""
        return float(self._grid[min(int(np.count_nonzero(self.pooled > 0.5)), len(self._grid) - 1)])

    def ranges(self, states: Indices, beliefs: Array, waits: Array) -> Array:
        """(3, cases): the low end, the median and the high end, from now.

        One is inf where too few like cases were seen to end, and all are NaN where none waited so long.
        """
        grid, (_, levels, size, k) = self._grid, self._curves.shape
        cell = states * levels + (self.waits[states] <= waits[:, None]).sum(axis=1) - 1
        exact = self._curves.reshape(-1, size, k)
        # Half of what ends at a point of the grid lies before it, so that whole days are covered fairly.
        middle = (exact + np.concatenate([self._start.reshape(-1, 1, k), exact[:, :-1]], axis=1)) / 2

        def height(curves: Array, point: Indices) -> Array:
            return np.einsum("ck,ck->c", beliefs, curves.reshape(-1, k).take(cell * size + point, axis=0))

        after = np.searchsorted(grid, waits * (1 + 1e-9), "right")
        before, next_ = np.maximum(after - 1, 0), np.minimum(after, size - 1)
        alive = height(exact, before)
        if not self._whole:
            part = (waits - grid[before]) / np.maximum(grid[next_] - grid[before], 1e-300)
            between = height(middle, before) * (1 - part) + height(middle, next_) * part
            alive = np.where(before > 0, between, alive)
        alive = np.where(after > 0, alive, np.einsum("ck,ck->c", beliefs, self._start.reshape(-1, k)[cell]))

        def moment(goal: Array) -> Array:
            """When only `goal` is left."""
            low, high = before, np.full(len(states), size - 1)
            never = height(exact, high) > goal
            for _ in range(size.bit_length()):
                above = height(middle, half := (low + high) // 2) > goal
                low, high = np.where(above, half, low), np.where(above, high, half)
            start, top = np.maximum(grid[low], waits), np.minimum(height(middle, low), alive)
            part = np.clip((top - goal) / np.maximum(top - height(middle, high), 1e-300), 0, 1)
            time = np.maximum(start + part * (grid[high] - start), grid[next_] if self._whole else waits)
            return np.where(never, np.inf, time)

        # A range with no high end begins later, so as still to hold 80%.
        endless = height(exact, np.full(len(states), size - 1)) > 0.1 * alive
        first, median, beyond = moment(alive * np.where(endless, 0.8, 0.9)), moment(alive / 2), 0.1 * alive
        if self._whole:  # the high end makes up for what rounding does to the low one
            point = np.minimum(np.searchsorted(grid, first), size - 1)
            first, median = grid[point], np.maximum(grid[point], median)
            beyond = np.where(point > after, height(exact, np.maximum(point - 1, 0)), alive) - 0.8 * alive
        last = np.where(endless, np.inf, np.maximum(moment(np.maximum(beyond, 0)), median))
        return np.where((after < size) & (alive > 0), [first, median, last] - waits, np.nan)


def _waits(n: int, levels: int, states: Indices, gaps: Array, settled: Mask) -> Array:
    """From each to the next, a fifth of a state's visits drops out. Those that too few outlast are inf."""
    states, gaps = states[settled], gaps[settled]
    order, sizes = np.lexsort((gaps, states)), np.bincount(states, minlength=n)
    longer = (sizes[:, None] * 0.8 ** np.arange(levels)).astype(np.intp)
    waits = np.append(gaps[order], 0)[np.maximum(np.cumsum(sizes)[:, None] - longer - 1, 0)]
    for level in range(levels):
        outlast = np.bincount(states, gaps > waits[states, level], n)
        waits[outlast < _FEWEST_ENDED, level] = np.inf
    waits[:, 0] = -1
    return waits


def _surviving(ending: Array, at_risk: Array) -> Array:
    return np.cumprod(1 - np.minimum(ending / np.where(at_risk > 0, at_risk, 1), 1), axis=2)
