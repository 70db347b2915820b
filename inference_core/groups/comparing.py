"""Whether groups differ: the likelihood ratio of separate against pooled counts, with whole cases shuffled.

A chi-square test would take steps as independent, and so find differences wherever people differ at all.
"""

import numpy as np

from inference_core.basics import Array, Indices, InputError, Progress, Sparse, portion, read_only
from inference_core.chains.chain import Chain, checked_chain
from inference_core.chains.sequences import Sequences, steps_by_sequence
from inference_core.checks import whole_number
from inference_core.groups.findings import group_findings
from inference_core.groups.result import GroupComparison

_MOST_SHUFFLES, _FEWEST_SHUFFLES, _SHUFFLED_STEPS = 999, 199, 5e8
# Once so many shuffles have differed as much, the p-value is known well enough (Besag and Clifford, 1991).
_ENOUGH = 100
_MOST_CELLS, _MOST_COPIES = 10_000_000, 10**9 - 1


def compare_groups(chain: Chain, *, seed: int = 0, progress: Progress | None = None) -> GroupComparison:
    """Whether the groups of a chain's cases move differently, and on which links.

    Parameters
    ----------
    chain : Chain
        Read with a column in the role "group".
    seed : int
        For the shuffles.
    progress : callable, optional
        Called with the share of the work done. An exception raised in it stops the work.

    Examples
    --------
    >>> import pandas as pd
    >>> from inference_core import compare_groups, read_chain
    >>> cases = pd.DataFrame({"path": ["a > b > a", "a > a > b"] * 20, "team": ["red", "blue"] * 20})
    >>> compare_groups(read_chain(cases, columns={"path": "path", "group": "team"}))
    <The groups differ by more than chance (p = 0.001).>
    """
    every = checked_chain(chain).sequences
    if every is None or every.groups is None:
        raise InputError(
            'This chain has no groups. Read it with columns={"group": ...}, naming their column.'
        )
    sequences = every.take(np.flatnonzero((every.groups >= 0) & (every.weights > 0)))
    present, groups = np.unique(np.asarray(sequences.groups), return_inverse=True)
    if len(present) < 2:
        raise InputError(
            "There is nothing to compare: the cases of this chain are not in two groups or more."
        )
    taken, origins, destinations = steps_by_sequence(sequences, len(chain))
    if len(present) * len(origins) > _MOST_CELLS or sequences.cases > _MOST_COPIES:
        raise InputError(f"Groups are compared on up to {_MOST_CELLS:,} links in all, and under 10⁹ cases.")
    random = np.random.default_rng(whole_number(seed, "seed", 0))
    tally = _Tally(sequences, taken, origins, groups)
    contrast = tally.contrast(tally.dealt)
    order = np.argsort(-contrast, kind="stable")
    chances, intervals, observations = (read_only(each[order]) for each in tally.chances())
    names = tuple(every.group_names[k] for k in present)
    return GroupComparison(
        p_value=_p_value(tally, contrast.sum(), random, portion(progress, 0, 1)),
        names=names,
        cases=read_only(tally.cases),
        links=read_only(np.column_stack([origins, destinations])[order]),
        chances=chances,
        intervals=intervals,
        observations=observations,
        findings=group_findings(names, tally.cases, every.cases - sequences.cases),
        chain=chain,
    )


class _Tally:
    """A deal is a (groups, sequences) csr_array: how much of each sequence a group holds."""

    def __init__(self, sequences: Sequences, taken: Sparse, origins: Indices, groups: Indices) -> None:
        self.taken, self._groups = taken, groups
        self._origins = np.unique(origins, return_inverse=True)[1]
        self._firsts = np.searchsorted(origins, np.unique(origins))
        self._copies = np.ones(len(groups)) if sequences.survey else sequences.weights
        self._weights = weights = np.ones(len(groups))
        if sequences.survey:  # on each group's own scale, or the more heavily weighted would seem the larger
            weights = sequences.weights / sequences.weights.max()
            self._weights = weights * (np.bincount(groups, weights) / np.bincount(groups, weights**2))[groups]
        self.cases = np.bincount(groups, self._copies).astype(float)
        self.dealt = self._deal(groups, self._copies * self._weights)

    def _deal(self, groups: Indices, amounts: Array) -> Sparse:
        from scipy.sparse import csc_array

        return csc_array((amounts, groups, np.arange(len(groups) + 1))).tocsr()

    def shuffled(self, random: np.random.Generator) -> Sparse:
        from scipy.sparse import csr_array

        if self._copies.max() == 1:
            return self._deal(random.permutation(self._groups), self._weights)
        left, rows = self._copies.astype(np.int64), []
        for size in self.cases:
            rows.append(random.multivariate_hypergeometric(left, int(size)))
            left -= rows[-1]
        return csr_array(np.array(rows, dtype=float))

    def _counts(self, deal: Sparse) -> tuple[Array, Array]:
        """Each group's steps along each link, and out of that link's origin."""
        counts = (deal @ self.taken).toarray()
        return counts, np.add.reduceat(counts, self._firsts, axis=1)[:, self._origins]

    def contrast(self, deal: Sparse) -> Array:
        """Each link's part of the log likelihood ratio, in a form that is never negative."""
        from scipy.special import kl_div

        counts, totals = self._counts(deal)
        return kl_div(counts, totals * (counts.sum(axis=0) / totals.sum(axis=0))).sum(axis=0)

    def chances(self) -> tuple[Array, Array, Array]:
        """With Wilson's intervals, for as many independent steps as would vary as the cases do."""
        from scipy.sparse import csr_array
        from scipy.special import stdtrit

        taken, origins = self.taken, self._origins
        leaving = taken @ csr_array((np.ones(len(origins)), (np.arange(len(origins)), origins)))
        products = taken.tocoo()
        products.data = products.data * leaving[products.row, origins[products.col]]
        squares, each = (self._deal(self._groups, self._copies * self._weights**p) for p in (2, 0))
        counts, totals = self._counts(self.dealt)
        steps, cases = ((each @ per_case).toarray()[:, origins] for per_case in (leaving, leaving.sign()))
        with np.errstate(invalid="ignore", divide="ignore"):
            chance = counts / totals
            spread = (squares @ taken.power(2)).toarray() - 2 * chance * (squares @ products).toarray()
            spread += chance**2 * (squares @ leaving.power(2)).toarray()[:, origins]
            # With no spread to go by, each case counts as one trial.
            trials = np.where(
                spread > 1e-9, np.minimum(chance * (1 - chance) * totals**2 / spread, steps), cases
            )
            pull = stdtrit(np.maximum(cases - 1, 1), 0.975) ** 2 / trials
            margin = np.sqrt(pull * chance * (1 - chance) + pull**2 / 4)
            ends = np.stack([(chance + pull / 2 + side * margin) / (1 + pull) for side in (-1, 1)], axis=-1)
        return chance.T, np.clip(ends, 0, 1).transpose(1, 0, 2), steps.T


def _p_value(tally: _Tally, found: float, random: np.random.Generator, progress: Progress) -> float:
    work = tally.taken.nnz + 10 * len(tally.cases) * tally.taken.shape[1]
    shuffles, as_large = int(np.clip(_SHUFFLED_STEPS / work, _FEWEST_SHUFFLES, _MOST_SHUFFLES)), 0
    for done in range(1, shuffles + 1):
        progress(done / shuffles)
        as_large += tally.contrast(tally.shuffled(random)).sum() >= found - 1e-9 * (1 + found)
        if as_large == _ENOUGH:
            return _ENOUGH / done
    return float((as_large + 1) / (shuffles + 1))
