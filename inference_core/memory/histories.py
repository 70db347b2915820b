"""What is remembered: the observed histories that most change what follows a state.

Histories grow backward a state at a time. One counts if what follows it clearly differs from what follows
the same history without its oldest state, and they rank by that likelihood ratio.
"""

from typing import NamedTuple

import numpy as np

from inference_core.basics import Indices
from inference_core.chains.sequences import MISSING, Sequences

_LONGEST, _KEPT_OF_A_LENGTH = 8, 200
_FEWEST_OBSERVATIONS, _LEAST_CHANGE = 20, 0.05
# Hundreds of histories are tried, so the ratio must lie this many deviations above what chance gives.
_DEVIATIONS = 6
_START = -2


class History(NamedTuple):
    #: The oldest first, and the state itself last.
    states: tuple[int, ...]
    #: Whether the case began with these, or may have been anywhere before.
    from_start: bool
    observations: float
    #: The next state that it makes likelier by most, with its chance after this history and after any.
    favours: int
    chance: float
    usual: float


def telling_histories(sequences: Sequences, state: int, most: int = 6) -> list[History]:
    """The largest change comes first."""
    states, bounds = sequences.states, sequences.bounds
    places = np.flatnonzero((states[:-1] == state) & (states[1:] != MISSING))
    cases = np.searchsorted(bounds, places, side="right") - 1
    goes_on = (places + 1 < bounds[cases + 1]) & (sequences.weights[cases] > 0)
    places, cases = places[goes_on], cases[goes_on]
    if not len(places):
        return []
    weights = sequences.weights[cases] / sequences.unit_weight
    followers, following = np.unique(states[places + 1], return_inverse=True)
    usual = np.bincount(following, weights) / weights.sum()
    paths: list[tuple[int, ...]] = [(state,)]
    shorter, path_of, found = usual[None], np.zeros(len(places), np.intp), []
    symbols = int(states.max()) + 1 - _START
    for back in range(1, _LONGEST + 1):
        ago = places - back - bounds[cases]
        before = np.select([ago >= 0, ago == -1], [states[np.maximum(places - back, 0)], _START], MISSING)
        codes, path_of = np.unique(path_of * symbols + before - _START, return_inverse=True)
        parents, oldest = codes // symbols, codes % symbols + _START
        totals = np.bincount(path_of, weights) * (oldest != MISSING)
        kept = np.argsort(-totals, kind="stable")[:_KEPT_OF_A_LENGTH]
        kept = kept[totals[kept] >= _FEWEST_OBSERVATIONS]
        if not len(kept):
            break
        path_of = _ranks(kept, len(codes))[path_of]
        left = path_of >= 0
        path_of, places, cases = path_of[left], places[left], cases[left]
        weights, following = weights[left], following[left]
        counts = np.bincount(path_of * len(usual) + following, weights, len(kept) * len(usual))
        rows, shorter = counts.reshape(len(kept), -1) / totals[kept, None], shorter[parents[kept]]
        paths = [(int(oldest[k]), *paths[parents[k]]) for k in kept]
        for path, total, row, parent in zip(paths, totals[kept].tolist(), rows, shorter, strict=True):
            ratio = 2 * total * row[row > 0] @ np.log(row[row > 0] / parent[row > 0])
            freedom, k = max(int(np.count_nonzero(parent)) - 1, 1), (row - usual).argmax()
            change = min(row[k] - usual[k], abs(row - parent).sum() / 2)
            if ratio > freedom + 4 + _DEVIATIONS * np.sqrt(2 * freedom) and change >= _LEAST_CHANGE:
                began = path[0] == _START
                history = History(
                    path[began:], began, total, int(followers[k]), float(row[k]), float(usual[k])
                )
                found.append((ratio, history))
        shorter = rows
    best = [history for _, history in sorted(found, reverse=True)[:most]]
    return sorted(best, key=lambda history: history.usual - history.chance)


def _ranks(chosen: Indices, count: int) -> Indices:
    ranks = np.full(count, -1)
    ranks[chosen] = np.arange(len(chosen))
    return ranks
