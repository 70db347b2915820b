"""Pairs of consecutive observations: one by one, and tallied by their first state and their gap."""

from dataclasses import dataclass

import numpy as np

from inference_core.basics import Array, Indices, Mask
from inference_core.chains.sequences import Sequences

MAX_FITTED_STATES, MAX_FITTED_RATES = 50, 400


@dataclass(frozen=True)
class Intervals:
    """Pairs grouped by their first state and by the time between the two."""

    #: (m,), in ascending order.
    origins: Indices
    #: (m,)
    gaps: Array
    #: (m, n): how often each state was seen next.
    counts: Array
    #: (n,): the states that are entered at exactly the time given, and never unseen.
    exact: Mask

    @property
    def are_entries(self) -> Mask:
        """(m, n): which counts are of such entries. The others are of visits."""
        return self.exact & (self.origins[:, None] != np.arange(len(self.exact)))


@dataclass(frozen=True)
class Pairs:
    """One entry for each pair."""

    origins: Indices
    targets: Indices
    gaps: Array
    #: In observations, whatever the scale of a survey's weights.
    weights: Array
    #: Whether the pair is its case's last, and whether it spans a missing observation.
    last: Mask
    bridging: Mask
    sequence: Indices

    def where(self, kept: Mask | Indices) -> "Pairs":
        return Pairs(*(part[kept] for part in vars(self).values()))

    def seen(self, n: int) -> Array:
        """(n, n): how often each state came after each."""
        return np.bincount(self.origins * n + self.targets, self.weights, n * n).astype(float).reshape(n, n)

    def rows(self, precision: float) -> tuple[Indices, Indices]:
        """The origin of each row of `tallied`, and each pair's row."""
        marks = self.gaps
        if precision:
            marks = np.round(np.log(np.maximum(marks, 1e-300)) / precision)
        distinct, codes = np.unique(marks, return_inverse=True)
        keys, groups = np.unique(self.origins * len(distinct) + codes, return_inverse=True)
        return keys // len(distinct), groups

    def tallied(self, exact: Mask, precision: float) -> Intervals:
        """Gaps that differ by less than the share `precision` may be replaced by their mean."""
        n, (origins, groups) = len(exact), self.rows(precision)
        cells = groups * n + self.targets
        counts = np.bincount(cells, self.weights, len(origins) * n).astype(float).reshape(-1, n)
        means = np.bincount(groups, self.weights * self.gaps) / counts.sum(axis=1)
        return Intervals(origins, means, counts, exact)


def pairs_of(sequences: Sequences, times: Array) -> Pairs:
    """`times` has one entry for each observation. A missing one only lengthens the gap around it."""
    rows = np.flatnonzero(sequences.states >= 0)
    owners = np.repeat(np.arange(len(sequences)), np.diff(sequences.bounds))[rows]
    states, weights = sequences.states[rows].astype(np.intp), sequences.weights[owners[1:]]
    last = np.diff(owners, append=-1) != 0
    gaps, bridging = np.diff(times[rows]).astype(float), np.diff(rows) > 1
    every = Pairs(
        states[:-1], states[1:], gaps, weights / sequences.unit_weight, last[1:], bridging, owners[1:]
    )
    return every.where(~last[:-1] & (weights > 0))
