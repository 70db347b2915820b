"""Whether what held at first still holds at the end: the last quarter, guessed from what came before it.

Time orders the cases, where they have one clock, and the steps within each. Both orders are tried.
"""

from collections.abc import Iterator

import numpy as np

from inference_core.basics import Array, Indices
from inference_core.chains.endings import Runs
from inference_core.numerics.storage import as_sparse
from inference_core.validation.tallies import Table, commonest

_LAST_PART = 0.25
_BY_CHANCE = 0.001
# Where cases begin one after another and are shorter than this, their later steps are stages and not times.
_LONG_RUN = 20
# A case that lasts this share of the longest spans the whole record.
_THROUGHOUT = 0.9


def splits_in_time(
    runs: Runs, ranks: Indices | None, t: int, remembers: bool
) -> Iterator[tuple[Runs, Runs, bool]]:
    """An earlier and a later part, which share no step; and whether later only means older."""
    starts = np.where(runs.finished, runs.length - 1, np.maximum(runs.length - min(t, 2**40), 0))
    if ranks is not None:
        places = np.unique(ranks[runs.sequence], return_inverse=True)[1]
        if cut := _last_part(np.bincount(places, runs.weight * starts)):
            yield runs.take(places < cut), runs.take(places >= cut), False
            if np.median(runs.length) < _LONG_RUN:
                return
    # So they are where a few cases far outlast the rest, and a model with memory holds such stages.
    if remembers and np.median(runs.length) < min(_LONG_RUN, runs.length.max() / 2):
        return
    if cut := _last_part(np.cumsum(np.bincount(starts, runs.weight)[::-1])[::-1][1:]):
        # A step's number is a time only in a panel, or in a record that is most of the data.
        spans = np.average(runs.length >= _THROUGHOUT * runs.length.max(), weights=runs.weight * runs.length)
        yield runs.between(0, cut + 1), runs.between(cut, runs.length), bool(spans < 0.5)


def _last_part(cases: Array | Indices) -> int:
    """Where it begins, given the cases at each time; 0 if they cannot be parted anywhere near."""
    if not cases.any():
        return 0
    left = np.cumsum(cases[::-1])[::-1] / cases.sum()
    cut = int(np.abs(left - _LAST_PART).argmin())
    return cut if _LAST_PART / 5 < left[cut] < 1 - _LAST_PART else 0


def steps_differ(earlier: Table, later: Table) -> bool:
    """Without this test, a later part with more of the hard states would pass for change."""
    from scipy.special import chdtrc, xlogy

    both = as_sparse(earlier + later)
    rows, columns = both.nonzero()
    seen = np.array([earlier[rows, columns], later[rows, columns]])
    shares = np.array([np.bincount(rows, part) for part in seen])[:, rows] / both.sum(axis=1)[rows]
    mixed = shares.all(axis=0)
    seen, expected = seen[:, mixed], (shares * both.data)[:, mixed]
    # Pearson's statistic is too large where a link is rare, and the likelihood ratio where many are.
    statistic = min(((seen - expected) ** 2 / expected).sum(), 2 * xlogy(seen, seen / expected).sum())
    freedom = mixed.sum() - len(np.unique(rows[mixed]))
    return bool(freedom and chdtrc(freedom, statistic) < _BY_CHANCE)


def shift(earlier: Table, later: Table) -> float:
    """The share of the later steps that their own best guesses get right, beyond the earlier ones."""
    old, new = commonest(earlier), commonest(later)
    rows = np.flatnonzero((old >= 0) & (new >= 0))
    return float((later[rows, new[rows]] - later[rows, old[rows]]).sum() / later.sum()) if len(rows) else 0.0
