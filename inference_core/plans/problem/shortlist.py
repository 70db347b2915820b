"""The transfers worth trying: all of them if they are few, or else those with the best slopes."""

from collections.abc import Sequence

import numpy as np

from inference_core.basics import Array, Indices, Progress, portion
from inference_core.plans.problem.problem import Problem
from inference_core.regions.entries import first_maxima, positions, run_starts

# The shortlist draws on surrogates that look far, less far, and only nearby.
_SHARPNESS = (3.0, 12.0, 200.0)
_DESTINATIONS_PER_ROW, _MIRRORS = 4, 3


class Shortlist:
    """Lists of transfers of at most `size` at one point, as rows of (source, destination)."""

    def __init__(self, problem: Problem, point: Array, size: float) -> None:
        self._problem, self._point, self._size = problem, point, size
        self._free = problem.valid.transferable(problem.free)
        supplies, rooms = problem.supplies_and_rooms(point, self._free)
        self._starts = run_starts(positions(problem.layout, self._free)[0])
        self._lengths = np.diff(self._starts, append=len(self._free))
        gives, self._rooms = supplies > 0, np.minimum(rooms, size)
        self._sources = self._free[gives]
        self._source_runs = np.repeat(np.arange(len(self._starts)), self._lengths)[gives]
        #: How many transfers there are, or a little more.
        self.total = int((self._lengths[self._source_runs] - 1).sum())

    def largest_amounts(self, transfers: Indices) -> Array:
        return np.minimum(self._problem.largest_amounts(self._point, transfers), self._size)

    def candidates(self, count: int, progress: Progress | None) -> Indices:
        if self.total <= count:
            return self._all()
        lists, share = [], 1 / len(_SHARPNESS)
        for done, sharpness in enumerate(_SHARPNESS):
            report = portion(progress, done * share, (done + 1) * share)
            _, slopes = self._problem.scorer.surrogate(self._point, sharpness, report)
            lists.append(self.steepest(slopes, count))
        return in_turns(lists, count)

    def steepest(self, slopes: Array, count: int) -> Indices:
        """The `count` transfers that gain most at first order, best first."""
        slopes = slopes.reshape(-1)
        destinations = self._best_destinations(slopes)[self._source_runs]
        transfers = self._possible(np.repeat(self._sources, _DESTINATIONS_PER_ROW), destinations.ravel())
        predicted = self.largest_amounts(transfers) * (slopes[transfers[:, 1]] - slopes[transfers[:, 0]])
        return transfers[largest(predicted, count)]

    def mirrors(self, transfers: Indices) -> Indices:
        """For each, a few in other rows that send cases the other way: those that send or gain most."""
        problem, n = self._problem, self._problem.layout.n
        rows, columns = positions(problem.layout, self._free)
        left, entered = np.unique(positions(problem.layout, transfers)[1], axis=0).T
        mirrored, giving = np.nonzero(columns == entered[:, None])
        cells, wanted = rows * n + columns, rows[giving] * n + left[mirrored]
        taking = np.minimum(np.searchsorted(cells, wanted), len(cells) - 1)
        back = self._free[np.column_stack([giving, taking])]
        amounts = self.largest_amounts(back) * (cells[taking] == wanted)
        slopes = problem.scorer.surrogate(self._point, _SHARPNESS[-1])[1].take(back) @ (-1, 1)
        lists = []
        for merits in (amounts * problem.dynamics.prior[rows[giving]], amounts * slopes):
            order = np.lexsort((-merits, amounts == 0, mirrored))
            places = np.arange(len(order)) - np.searchsorted(mirrored, mirrored)
            lists.append(back[order[(places < _MIRRORS) & (amounts[order] > 0)]])
        return np.concatenate(lists)

    def _best_destinations(self, slopes: Array) -> Indices:
        """The free entries of each row that promise most for their room, and −1 where a row has no more."""
        left, best = slopes[self._free], []
        if self._problem.limits.caps is not None:
            left = (left - np.repeat(np.minimum.reduceat(left, self._starts), self._lengths)) * self._rooms
        for rank in range(_DESTINATIONS_PER_ROW):
            highest = first_maxima(left, self._starts)
            best.append(np.where(rank < self._lengths, self._free[highest], -1))
            left[highest] = -np.inf
        return np.column_stack(best)

    def _all(self) -> Indices:
        lengths = self._lengths[self._source_runs]
        offsets = np.repeat(self._starts[self._source_runs] - (np.cumsum(lengths) - lengths), lengths)
        return self._possible(
            np.repeat(self._sources, lengths), self._free[np.arange(len(offsets)) + offsets]
        )

    def _possible(self, sources: Indices, destinations: Indices) -> Indices:
        transfers = np.column_stack([sources, destinations])[(destinations >= 0) & (destinations != sources)]
        bounded = self._problem.limits.caps is not None or self._problem.settings.keep
        return transfers[self.largest_amounts(transfers) > 0] if bounded else transfers


def in_turns(lists: Sequence[Indices], count: int) -> Indices:
    """`count` different transfers: the first of each list, then the second of each, and so on."""
    ranks = np.concatenate([np.arange(len(transfers)) for transfers in lists])
    merged = np.concatenate(lists)[np.argsort(ranks, kind="stable")]
    _, firsts = np.unique(merged[:, 0] << 32 | merged[:, 1], return_index=True)
    return merged[np.sort(firsts)[:count]]


def largest(values: Array, count: int) -> Indices:
    """The indices of the `count` largest values, largest first, with ties going to the first."""
    least = np.partition(values, -count)[-count] if 0 < count < len(values) else -np.inf
    high = np.flatnonzero(values >= least)
    return high[np.argsort(-values[high], kind="stable")[:count]]
