"""The transfers worth trying: all of them if they are few, or else those with the best slopes."""

import numpy as np

from inference_core.basics import Array, Indices, Progress, portion
from inference_core.plans.problem import Problem
from inference_core.regions.entries import first_maxima, positions, run_starts

# The shortlist draws on surrogates that look far, less far, and only nearby.
_SHARPNESS = (3.0, 12.0, 200.0)
_DESTINATIONS_PER_ROW = 4


class Shortlist:
    """Lists of transfers of at most `size` at one point, as rows of (source, destination)."""

    def __init__(self, problem: Problem, point: Array, size: float) -> None:
        self._scorer, self._point = problem.scorer, point
        self._free, supplies = problem.valid.transferable(point, problem.free)
        self._starts = run_starts(positions(problem.layout, self._free)[0])
        self._lengths = np.diff(self._starts, append=len(self._free))
        gives = supplies > 0
        self._sources = self._free[gives]
        self._source_runs = np.repeat(np.arange(len(self._starts)), self._lengths)[gives]
        self._amounts = np.minimum(supplies[gives], size)

    def largest_amounts(self, transfers: Indices) -> Array:
        return self._amounts[np.searchsorted(self._sources, transfers[:, 0])]

    def candidates(self, count: int, progress: Progress) -> Indices:
        if (self._lengths[self._source_runs] - 1).sum() <= count:
            return self._all()
        lists, share = [], 1 / len(_SHARPNESS)
        for done, sharpness in enumerate(_SHARPNESS):
            report = portion(progress, done * share, (done + 1) * share)
            lists.append(self.steepest(self._scorer.surrogate(self._point, sharpness, report)[1], count))
        ranks = np.concatenate([np.arange(len(transfers)) for transfers in lists])
        in_turns = np.concatenate(lists)[np.argsort(ranks, kind="stable")]
        _, firsts = np.unique(in_turns, axis=0, return_index=True)
        return in_turns[np.sort(firsts)[:count]]

    def steepest(self, slopes: Array, count: int) -> Indices:
        """The `count` transfers that gain most at first order, best first."""
        slopes, sources = slopes.reshape(-1), self._sources[:, None]
        destinations = self._best_destinations(slopes)[self._source_runs]
        predicted = self._amounts[:, None] * (slopes[destinations] - slopes[sources])
        allowed = np.flatnonzero((destinations >= 0) & (destinations != sources))
        chosen = allowed[_largest(predicted.flat[allowed], count)]
        return np.column_stack([self._sources[chosen // _DESTINATIONS_PER_ROW], destinations.flat[chosen]])

    def _best_destinations(self, slopes: Array) -> Indices:
        """The free entries of each row with the highest slopes, and −1 where a row has no more."""
        left, best = slopes[self._free], []
        for rank in range(_DESTINATIONS_PER_ROW):
            highest = first_maxima(left, self._starts)
            best.append(np.where(rank < self._lengths, self._free[highest], -1))
            left[highest] = -np.inf
        return np.column_stack(best)

    def _all(self) -> Indices:
        runs = zip(self._starts[self._source_runs], self._lengths[self._source_runs], strict=True)
        pairs = [
            (source, destination)
            for source, (start, length) in zip(self._sources.tolist(), runs, strict=True)
            for destination in self._free[start : start + length].tolist()
            if destination != source
        ]
        return np.array(pairs, dtype=np.intp)


def _largest(values: Array, count: int) -> Indices:
    """The indices of the `count` largest values, largest first, with ties going to the first."""
    least = np.partition(values, -count)[-count] if count < len(values) else -np.inf
    high = np.flatnonzero(values >= least)
    return high[np.argsort(-values[high], kind="stable")[:count]]
