"""Where the cases began and how long they were followed: what stays true when the transitions change."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from inference_core.basics import Array, Indices, InputError, Mask, read_only
from inference_core.chains.endings import runs_of
from inference_core.chains.probabilities import SUM_TOLERANCE
from inference_core.chains.sequences import Sequences

#: In continuous time every case has a length of its own, so neighbouring lengths are pooled.
_MOST_TIMES = 16


@dataclass(frozen=True, eq=False)
class Cohort:
    #: (n,): the share of the cases that began in each state.
    starts: Array
    #: (m,), rising: the numbers of steps, or for rates the times, after which a case may be last seen.
    lengths: Array
    #: (m,): Kaplan and Meier's chance of each. A final state hides how long a case would have been followed.
    chances: Array
    #: How many equally weighted cases the starts are worth.
    size: float

    def __post_init__(self) -> None:
        for part in (self.starts, self.lengths, self.chances):
            read_only(part)

    def __reduce__(self) -> tuple[Any, ...]:
        return Cohort, (self.starts, self.lengths, self.chances, self.size)

    @property
    def for_ever(self) -> float:
        """The chance that a case is followed until it ends, however long that takes."""
        rest = 1 - float(self.chances.sum())
        return rest if rest > 1e-12 else 0.0

    def permuted(self, order: Indices) -> "Cohort":
        return replace(self, starts=self.starts[order])

    def in_steps_of(self, duration: float) -> "Cohort":
        lengths, pooled = np.unique(np.rint(self.lengths / duration), return_inverse=True)
        return replace(self, lengths=lengths, chances=np.bincount(pooled, self.chances).astype(float))

    def described(self) -> dict[str, Any]:
        """As it is stored in JSON."""
        return {name: np.asarray(part).tolist() for name, part in vars(self).items()}


def described_cohort(description: Any, n: int) -> Cohort:
    """The way back from `Cohort.described`, for n states."""
    try:
        starts, lengths, chances, size = parts = [
            np.array(description[name], float) for name in ("starts", "lengths", "chances", "size")
        ]
        if starts.shape != (n,) or lengths.ndim != 1 or chances.shape != lengths.shape or size.ndim:
            raise ValueError("misshapen")
        if not all(((part >= 0) & (part < 1e300)).all() for part in parts) or (np.diff(lengths) <= 0).any():
            raise ValueError("out of range")
        if abs(starts.sum() - 1) > SUM_TOLERANCE or chances.sum() > 1 + SUM_TOLERANCE or not size:
            raise ValueError("not shares")
    except (ValueError, TypeError, KeyError, OverflowError):
        raise InputError("The record of where cases began is damaged. Read the observations again.") from None
    return Cohort(starts, lengths, chances, float(size))


def cohort_of(sequences: Sequences, final: Mask, times: Array | None = None) -> Cohort | None:
    """`times` has an entry for each observation; without it, lengths are in steps. None if no case counts."""
    runs = runs_of(sequences := sequences.unshifted, final)
    if not len(runs.first):
        return None
    shares = runs.weight / runs.weight.max()
    starts = np.bincount(sequences.states[runs.first], shares, len(final))
    spans = runs.length - 1 if times is None else times[runs.first + runs.length - 1] - times[runs.first]
    lengths, places = np.unique(spans.astype(np.float64), return_inverse=True)
    cut = np.bincount(places, shares * ~runs.finished)
    going_on = np.append(np.cumsum(np.bincount(places, shares)[:0:-1])[::-1], 0)
    followed = np.cumprod(np.divide(going_on, going_on + cut, out=np.ones(len(cut)), where=cut > 0))
    chances = -np.diff(followed, prepend=1).astype(float)
    lengths, chances = lengths[chances > 0], chances[chances > 0]
    if times is not None and len(lengths) > _MOST_TIMES:
        lengths, chances = _pooled(lengths, chances)
    size = shares.sum() ** 2 / (shares**2 / runs.copies).sum()
    return Cohort(starts / starts.sum(), lengths, chances, float(size))


def _pooled(lengths: Array, chances: Array) -> tuple[Array, Array]:
    middles = (np.cumsum(chances) - chances / 2) / chances.sum()
    _, pools = np.unique((_MOST_TIMES * middles).astype(int), return_inverse=True)
    totals = np.bincount(pools, chances).astype(float)
    return np.bincount(pools, chances * lengths) / totals, totals
