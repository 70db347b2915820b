"""The log-likelihood of rates, ln L = Σ ln exp(Δt Q)[from, to], and its gradient.

With λ the fastest rate of leaving, A = I + Q/λ is a chain, and exp(tQ) = Σ_k Poisson(k; λt) A^k. The series
serves for the fraction of λt, and squares of exp(Q/λ) for the bits of its whole part. Nothing is subtracted,
so small probabilities stay accurate, for stiff rates too and where Q has no basis of eigenvectors.

Where states are entered at exactly the time given, no such entry falls inside a gap, so A leaves those rates
out. A pair that ends in an entry to d then has the density Σ_k exp(Δt Q)[from, k] Q[k, d].
"""

from collections.abc import Callable

import numpy as np

from inference_core.basics import Array
from inference_core.fitting.pairs import Intervals

LEAST_CHANCE = 1e-200


def log_likelihood(rates: Array, intervals: Intervals) -> tuple[float, Array]:
    """ln L for (n, n) rates with 0 on the diagonal, and its slope as each rate rises."""
    rows, pull_back = chances_after(rates, intervals)
    entered = intervals.are_entries if intervals.exact.any() else None
    chances = np.maximum(rows if entered is None else np.where(entered, rows @ rates, rows), LEAST_CHANCE)
    value, d_chances = float((intervals.counts * np.log(chances)).sum()), intervals.counts / chances
    if entered is None:
        return value, pull_back(d_chances)
    d_entries = d_chances * entered
    return value, pull_back(d_chances * ~entered + d_entries @ rates.T) + rows.T @ d_entries


def chances_after(rates: Array, intervals: Intervals) -> tuple[Array, Callable[[Array], Array]]:
    """(m, n): the chance of each state after each gap, with no exact entry on the way.

    The function turns slopes in those chances, which it overwrites, into slopes in the rates.
    """
    n, leaving = len(rates), rates.sum(axis=1)
    fastest = leaving.max() or 1.0
    jump = (rates * ~intervals.exact + np.diag(fastest - leaving)) / fastest
    fraction, whole = np.modf(fastest * intervals.gaps)
    terms = 19 + min(n, 20)  # enough for a rounding error, also on a route of many jumps
    series, unit_series = _poisson(fraction, terms), _poisson(np.ones(1), terms)[0]
    powers = np.empty((terms, n, n))
    powers[0] = np.eye(n)
    for k in range(1, terms):
        powers[k] = powers[k - 1] @ jump
    bounds = np.searchsorted(intervals.origins, np.arange(n + 1))
    groups = list(map(slice, bounds[:-1], bounds[1:]))
    rows = np.concatenate([series[group] @ powers[:, state] for state, group in enumerate(groups)])

    square, stages = np.tensordot(unit_series, powers, 1), []
    while whole.any():
        whole, bit = np.divmod(whole, 2)
        chosen = np.flatnonzero(bit)
        stages.append((square, chosen, before := rows[chosen]))
        rows[chosen] = before @ square
        square = square @ square

    def pull_back(d_rows: Array) -> Array:
        """The same steps backwards. Each d_x is the slope in x."""
        d_square = np.zeros((n, n))
        for square, chosen, before in reversed(stages):
            d_square = d_square @ square.T + square.T @ d_square + before.T @ d_rows[chosen]
            d_rows[chosen] = d_rows[chosen] @ square.T
        d_powers = unit_series[:, None, None] * d_square
        for state, group in enumerate(groups):
            d_powers[:, state] += series[group].T @ d_rows[group]
        d_jump = np.zeros((n, n))
        for k in range(terms - 1, 0, -1):
            d_jump += powers[k - 1].T @ d_powers[k]
            d_powers[k - 1] += d_powers[k] @ jump.T
        return (d_jump * ~intervals.exact - d_jump.diagonal()[:, None]) / fastest

    return rows, pull_back


def _poisson(means: Array, terms: int) -> Array:
    """(m, terms): the chances of 0, 1, 2, ... events."""
    return np.cumprod(np.column_stack([np.exp(-means), means[:, None] / np.arange(1, terms)]), axis=1)
