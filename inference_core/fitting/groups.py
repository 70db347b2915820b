"""Rates fitted to each group of cases, and whether the groups differ by more than chance.

Fitting anew for every shuffle would take too long. So each person's score is found once: the slope of their
ln L at the pooled fit. Where the groups move alike, the scores of each sum to about 0.
"""

from dataclasses import replace

import numpy as np

from inference_core.basics import Array, Mask, Progress, Sparse, portion
from inference_core.chains.chain import knowing, replaced
from inference_core.chains.cohort import cohort_of
from inference_core.chains.people import People, people_of
from inference_core.chains.rate_fit import RateGroups
from inference_core.chains.rates import Rates, off_diagonal, with_fit
from inference_core.chains.sequences import Sequences
from inference_core.fitting.likelihood import LEAST_CHANCE, chances_after
from inference_core.fitting.pairs import Pairs, pairs_of
from inference_core.fitting.rates import finest, fit_rates, usable
from inference_core.groups.shuffling import Deals

_NUDGE = 1e-6
_MOST_SCORES = 50_000_000
# A small group's own spread is unsure, and is drawn towards that of so many average people.
# With none, or with five, a small group that is followed far less long, or longer, raises false alarms.
_STEADYING = 1


def with_groups(
    rates: Rates, sequences: Sequences, times: Array, exact: Mask, unit: str, progress: Progress
) -> Rates:
    """`rates` were fitted to all of these sequences. A group that has no time to fit to is left out."""
    assert rates.fit is not None
    if sequences.groups is None:
        return rates
    allowed, count = np.zeros(rates.matrix.shape, dtype=bool), len(sequences.group_names)
    allowed[*rates.fit.links.T] = True
    if len(sequences) * allowed.sum() > _MOST_SCORES:
        note = "The groups were left out: the cases and rates are too many. Filter the rows to fit one group."
        return replaced(rates, notes=(*rates.notes, note))

    def cases_in(groups: list[int]) -> tuple[Sequences, Array]:
        chosen = np.isin(np.asarray(sequences.groups), groups) & (sequences.weights > 0)
        return sequences.take(np.flatnonzero(chosen)), times[np.repeat(chosen, np.diff(sequences.bounds))]

    fits, sizes = {}, []
    for k in range(count):
        own, own_times = cases_in([k])
        pairs, report = pairs_of(own, own_times), portion(progress, k / (count + 1), (k + 1) / (count + 1))
        if pairs.gaps.any():
            fit = fit_rates(pairs, rates.labels, allowed, exact, unit, report)
            fits[k] = knowing(fit, stated_cohort=cohort_of(own, rates.matrix.diagonal() == 0, own_times))
            sizes.append(float(usable(pairs, exact, []).weights.sum()))
    if not fits:
        return rates
    grouped, grouped_times = cases_in(list(fits))
    deals = Deals(grouped)
    scores = _scores(rates, usable(pairs_of(grouped, grouped_times), exact, []), exact, deals.people)
    groups = RateGroups(
        names=tuple(sequences.group_names[k] for k in fits),
        rates=tuple(fits.values()),
        cases=tuple(deals.cases.tolist()),
        pairs=tuple(sizes),
        left_out=people_of(sequences).count - deals.people.count,
        p_value=_p_value(deals, scores, grouped.survey, portion(progress, count / (count + 1), 1)),
    )
    return with_fit(rates, replace(rates.fit, groups=groups))


def _scores(rates: Rates, pairs: Pairs, exact: Mask, people: People) -> Array:
    """(people, k): in the logarithm of each rate that is above 0."""
    precision, table = finest(pairs, exact)
    cells, matrix = (pairs.rows(precision)[1], pairs.targets), off_diagonal(rates.matrix)

    def log_likelihoods(values: Array) -> Array:
        after = chances_after(values, table)[0]
        logs = np.log(np.maximum(np.where(table.are_entries, after @ values, after), LEAST_CHANCE))
        return np.bincount(people.of[pairs.sequence], logs[cells], len(people.first)).astype(float)

    pooled, scores = log_likelihoods(matrix), []
    for link in np.argwhere(matrix):
        (nudged := matrix.copy())[*link] *= 1 + _NUDGE
        scores.append((log_likelihoods(nudged) - pooled) / _NUDGE)
    return np.column_stack(scores)


def _p_value(deals: Deals, scores: Array, survey: bool, progress: Progress) -> float:
    """Each group's sum is judged by its own spread, since one group may be followed longer than another."""
    weights, squared_weights = (deals.real(power).sum(axis=0) for power in (1, 2))
    scores = scores - weights @ scores / weights.sum()
    spreads, directions = np.linalg.eigh((scores.T * squared_weights) @ scores / deals.people.count)
    varied = spreads > 1e-9 * max(spreads.max(), 1)
    scores = scores @ (directions[:, varied] / np.sqrt(spreads[varied]))
    squares = scores**2

    def difference(deal: Sparse) -> float:
        return float(
            ((deal @ scores) ** 2 / ((deal.power(2) if survey else deal) @ squares + _STEADYING)).sum()
        )

    return deals.p_value(difference, 2 * scores.size + 1, 0, progress)
