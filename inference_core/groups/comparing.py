"""Whether groups differ: the likelihood ratio of separate against pooled counts, with whole people shuffled.

A chi-square test would take steps as independent, and so find differences wherever people differ at all.
"""

from typing import Any

import numpy as np

from inference_core.basics import Array, Indices, InputError, Progress, Sparse, portion, read_only
from inference_core.chains.chain import Chain, checked_process
from inference_core.chains.people import people_of
from inference_core.chains.rate_fit import RateGroups
from inference_core.chains.sequences import steps_by_sequence
from inference_core.checks import whole_number
from inference_core.groups.findings import group_findings
from inference_core.groups.result import GroupComparison
from inference_core.groups.shuffling import Deals

_MOST_CELLS = 10_000_000


def compare_groups(chain: Chain, *, seed: int = 0, progress: Progress | None = None) -> GroupComparison:
    """Whether the groups of a chain's cases move differently, and on which links.

    Parameters
    ----------
    chain : Chain or Rates
        Read with a column in the role "group".
    seed : int
        For the shuffles. Those of rates were made when they were fitted.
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
    evidence, seed = checked_process(chain).evidence, whole_number(seed, "seed", 0)
    if evidence.fit is not None and evidence.fit.groups is not None:
        return _of_rates(chain, evidence.fit.groups)
    if (every := chain.sequences) is None or every.groups is None:
        raise InputError(
            'This chain has no groups. Read it with columns={"group": ...}, naming their column.'
        )
    sequences = every.take(np.flatnonzero((every.groups >= 0) & (every.weights > 0)))
    _check_enough(len(np.unique(np.asarray(sequences.groups))))
    deals, (taken, origins, destinations) = Deals(sequences), steps_by_sequence(sequences, len(chain))
    if len(deals.cases) * len(origins) > _MOST_CELLS:
        raise InputError(f"Groups are compared on up to {_MOST_CELLS:,} links in all.")
    tally, work = _Tally(deals, taken, origins), taken.nnz + 10 * len(deals.cases) * len(origins)
    return _comparison(
        chain,
        deals.p_value(lambda deal: tally.contrast(deal).sum(), work, seed, portion(progress, 0, 1)),
        tuple(every.group_names[k] for k in deals.present),
        np.append(deals.cases, people_of(every).count - deals.people.count),
        tally.contrast(deals.real()),
        [np.column_stack([origins, destinations]), *tally.chances()],
    )


def _check_enough(groups: int) -> None:
    if groups < 2:
        raise InputError(
            "There is nothing to compare: the cases of this chain are not in two groups or more."
        )


def _of_rates(rates: Chain, groups: RateGroups) -> GroupComparison:
    _check_enough(len(groups.names))
    fits = [each.fit for each in groups.rates]
    links = fits[0].links
    seen = np.column_stack([fit.starts[links[:, 0]] for fit in fits]) * groups.pairs
    values = np.column_stack([each.matrix[*links.T] for each in groups.rates])
    intervals = np.stack([fit.intervals for fit in fits], axis=1)
    precisions = (seen > 0) / np.column_stack([(fit.errors**2).sum(axis=0) for fit in fits])
    gaps = np.sqrt(values) - np.sqrt(rates.matrix[*links.T])[:, None]
    values[seen == 0] = intervals[seen == 0] = np.nan
    contrast, *table = (
        each[seen.any(axis=1)]
        for each in ((precisions * gaps**2).sum(axis=1), links, values, intervals, seen)
    )
    cases = np.array([*groups.cases, groups.left_out])
    return _comparison(rates, groups.p_value, groups.names, cases, contrast, table)


def _comparison(
    chain: Chain, p_value: float, names: tuple[str, ...], cases: Array, contrast: Array, table: list[Any]
) -> GroupComparison:
    """The last of `cases` are those with no group."""
    order = np.argsort(-contrast, kind="stable")
    links, chances, intervals, observations = (read_only(each[order]) for each in table)
    by_state = observations[np.unique(links[:, 0], return_index=True)[1]]
    shared = by_state[np.count_nonzero(by_state, axis=1) > 1].sum() / (by_state.sum() or 1)
    return GroupComparison(
        p_value=p_value if shared else np.nan,
        names=names,
        cases=read_only(cases[:-1]),
        links=links,
        chances=chances,
        intervals=intervals,
        observations=observations,
        findings=chain.evidence.findings + group_findings(names, cases[:-1], cases[-1], shared),
        chain=chain,
    )


class _Tally:
    def __init__(self, deals: Deals, taken: Sparse, origins: Indices) -> None:
        self._deals, self.taken = deals, deals.people.summed(taken)
        self._origins = np.unique(origins, return_inverse=True)[1]
        self._firsts = np.searchsorted(origins, np.unique(origins))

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
        squares, each = self._deals.real(2), self._deals.real(0)
        counts, totals = self._counts(self._deals.real())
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
