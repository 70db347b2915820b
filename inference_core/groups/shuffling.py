"""Dealing people into groups by chance, and how often such groups differ as much as the real ones."""

from collections.abc import Callable

import numpy as np

from inference_core.basics import Array, Indices, InputError, Progress, Sparse
from inference_core.chains.people import People, copies_of, owners_of
from inference_core.chains.sequences import MAX_GROUPS, Sequences

_MOST_SHUFFLES, _FEWEST_SHUFFLES, _SHUFFLED_STEPS = 999, 199, 5e8
# Once so many shuffles have differed as much, the p-value is known well enough (Besag and Clifford, 1991).
_ENOUGH = 100
_MOST_COPIES = 10**9 - 1


class Deals:
    """For sequences that all have a group and a weight.

    A deal is a (groups, people) csr_array: how much of each person a group holds.
    """

    def __init__(self, sequences: Sequences) -> None:
        assert sequences.groups is not None
        if sequences.cases > _MOST_COPIES:
            raise InputError("Groups are compared on under 10⁹ cases.")
        self.people = people = People(
            owners_of(sequences) * MAX_GROUPS + sequences.groups, copies_of(sequences)
        )
        self.present, groups = np.unique(sequences.groups[people.first], return_inverse=True)
        self._groups, self._weights = groups, np.ones(len(groups))
        if sequences.survey:  # on each group's own scale, or the more heavily weighted would seem the larger
            weights = sequences.weights[people.first] / sequences.weights.max()
            self._weights = weights * (np.bincount(groups, weights) / np.bincount(groups, weights**2))[groups]
        self.cases = np.bincount(groups, people.copies).astype(float)

    def real(self, power: int = 1) -> Sparse:
        """The groups as they are, with a survey's weights to this power."""
        return _deal(self._groups, self.people.copies * self._weights**power)

    def _shuffled(self, random: np.random.Generator) -> Sparse:
        from scipy.sparse import csr_array

        if self.people.copies.max() == 1:
            return _deal(random.permutation(self._groups), self._weights)
        left, rows = self.people.copies.astype(np.int64), []
        for size in self.cases:
            rows.append(random.multivariate_hypergeometric(left, int(size)))
            left -= rows[-1]
        return csr_array(np.array(rows, dtype=float))

    def p_value(
        self, difference: Callable[[Sparse], float], work: float, seed: int, progress: Progress
    ) -> float:
        """`difference` says how far a deal's groups lie apart, in so many steps of `work`."""
        found, random = difference(self.real()), np.random.default_rng(seed)
        shuffles, as_large = int(np.clip(_SHUFFLED_STEPS / work, _FEWEST_SHUFFLES, _MOST_SHUFFLES)), 0
        for done in range(1, shuffles + 1):
            progress(done / shuffles)
            as_large += difference(self._shuffled(random)) >= found - 1e-9 * (1 + found)
            if as_large == _ENOUGH:
                return _ENOUGH / done
        return float((as_large + 1) / (shuffles + 1))


def _deal(groups: Indices, amounts: Array) -> Sparse:
    from scipy.sparse import csc_array

    return csc_array((amounts, groups, np.arange(len(groups) + 1))).tocsr()
