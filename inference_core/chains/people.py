"""The people behind the observations. Whatever is held out, redrawn or shuffled goes a person at a time.

One person's sessions are alike. Taken one by one they would pass for more evidence than they are.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from inference_core.basics import Array, Indices, Sparse
from inference_core.chains.sequences import Sequences

# Fewer say too little about how people differ, so their sessions are drawn in their place.
_FEWEST_OWNERS = 5


class People:
    """The p people who own k parts, such as sequences. `owners` and `copies` have an entry for each part."""

    def __init__(self, owners: Indices, copies: Array) -> None:
        #: (p,): each person's first part. (k,): each part's person.
        _, self.first, self.of = np.unique(owners, return_index=True, return_inverse=True)
        #: (p,): how many independent, identical people each stands for.
        self.copies = copies[self.first]
        self.count = float(self.copies.sum())

    @cached_property
    def _parts(self) -> Sparse:
        from scipy.sparse import csc_array

        k = len(self.of)
        return csc_array((np.ones(k), self.of, np.arange(k + 1)), shape=(len(self.first), k)).tocsr()

    def summed(self, values: Any) -> Any:
        """From an entry or a row for each part to one for each person."""
        return self._parts @ values

    def dealt(
        self, order: Indices, folds: int, random: np.random.Generator
    ) -> Iterator[tuple[Indices, Array]]:
        """Each fold's parts, and how many copies it has of each. People go round the folds in this `order`.

        Copies are dealt one by one, as they would be if each had its own row. Held out together, a common
        path would never be in the training part when it is tested.
        """
        single = self.copies[order] == 1
        singles, repeated = order[single], order[~single]
        copies = random.multinomial(self.copies[repeated].astype(np.int64), np.full(folds, 1 / folds))
        for k in range(folds):
            alone, present = singles[k::folds], copies[:, k] > 0
            parts = self._parts[np.concatenate([repeated[present], alone])]
            held = np.concatenate([copies[present, k], np.ones(len(alone))], dtype=np.float64)
            yield parts.indices, np.repeat(held, np.diff(parts.indptr))

    def redrawn(self, weights: Array, random: np.random.Generator) -> Array:
        """(k,): the parts' weights when every person is drawn a Poisson number of times."""
        while not (drawn := poisson(self.copies, random)).any():
            pass
        return weights / np.where(self.copies, self.copies, 1)[self.of] * drawn[self.of]


def poisson(means: Array, random: np.random.Generator) -> Array:
    """For means of any size."""
    return np.maximum(means / 1e15, 1.0) * random.poisson(np.minimum(means, 1e15)).astype(float)


def owners_of(sequences: Sequences) -> Indices:
    return np.arange(len(sequences)) if sequences.owners is None else sequences.owners.astype(np.intp)


def copies_of(sequences: Sequences) -> Array:
    """How many independent, identical sequences each one's weight stands for."""
    counted = not sequences.survey and sequences.weights.max(initial=0) < 2**53
    return sequences.weights if counted else np.sign(sequences.weights)


def people_of(sequences: Sequences) -> People:
    return People(owners_of(sequences), copies_of(sequences))


def session_owners(sequences: Sequences | None, fewest: int = _FEWEST_OWNERS) -> People | None:
    """The people, if the sequences are their sessions and they are enough to go by."""
    if sequences is None or sequences.owners is None:
        return None
    people = people_of(sequences)
    return people if people.count >= fewest else None
