"""The likeliest values of the rates that are free, and their covariance."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from inference_core.basics import Array, Mask, Progress
from inference_core.fitting.likelihood import log_likelihood
from inference_core.fitting.pairs import Intervals, Pairs

#: The range of the search, in jumps for each typical gap.
_SLOWEST, _FASTEST = 1e-12, 1e6
#: Past this many jumps in a gap the data hardly tell rates apart. The search then ends once it gains little
#: for each pair in so many rounds, and with very many pairs only one Newton step follows.
_BLURRED, _LITTLE, _PATIENCE, _LONG = 5, 1e-6, 10, 20_000

_Likelihood = Callable[[Array], tuple[float, Array]]


class Found(NamedTuple):
    rates: Array
    log_likelihood: float
    #: (k,): the standard error of each rate.
    spreads: Array
    #: (k, k): independent errors in the rates, one to a row; bounded where the data bound none.
    errors: Array
    settled: bool = True


def counted_rates(pairs: Pairs, free: Mask, seen: Array) -> Found:
    """Where every jump is seen, a rate is its jumps over the time spent in its origin."""
    origins, jumps = free.nonzero()[0], seen[free]
    spent = np.bincount(pairs.origins, pairs.weights * pairs.gaps, len(free))[origins]
    # A state that is always left within one tick of the clock gets half a tick, and no rate is pinned down.
    ticks = np.maximum(seen.sum(axis=1), 1)[origins] * pairs.gaps[pairs.gaps > 0].min()
    exposures = np.where(spent > 0, spent, ticks / 2)
    rates, spreads = jumps / exposures, np.sqrt(np.where(jumps > 0, jumps, 1)) / exposures
    errors, spreads = np.diag(spreads), np.maximum(spreads, 2 * rates * (spent == 0))
    return Found(rates, float(jumps @ (np.log(rates + (jumps == 0)) - 1)), spreads, errors)


def searched_rates(coarse: Intervals, fine: Intervals, free: Mask, seen: Array, progress: Progress) -> Found:
    """The search runs on the coarse table, and Newton's steps on the fine one finish it."""
    from scipy.optimize import minimize

    def likelihood(values: Array, intervals: Intervals = coarse) -> tuple[float, Array]:
        rates = np.zeros(free.shape)
        rates[free] = values
        value, slopes = log_likelihood(rates, intervals)
        return value, slopes[free]

    durations = coarse.counts.sum(axis=1) * coarse.gaps
    typical, history = durations.sum() / seen.sum(), list[float]()
    exposures = np.bincount(coarse.origins, durations, len(free))[free.nonzero()[0]] + typical
    # In units of the crude standard errors, the search is about as steep in every direction.
    scale = np.sqrt(seen[free] + 1)

    def loss(point: Array) -> tuple[float, Array]:
        value, slopes = likelihood(rates := np.exp(point / scale))
        return -value, -slopes * rates / scale

    def watch(intermediate_result: Any) -> None:
        history.append(intermediate_result.fun)
        progress(0.8 * (1 - 0.98 ** len(history)))
        blurred = np.exp((intermediate_result.x / scale).max()) * typical > _BLURRED
        gain = history[-1 - _PATIENCE] - history[-1] if len(history) > _PATIENCE else np.inf
        if blurred and gain < _LITTLE * seen.sum():
            raise StopIteration

    found = minimize(
        loss,
        np.log((seen[free] + 0.1) / exposures) * scale,
        jac=True,
        method="L-BFGS-B",
        bounds=np.outer(scale, np.log(np.array([_SLOWEST, _FASTEST]) / typical)),
        callback=watch,
        options={"ftol": 1e-15, "gtol": 1e-7, "maxiter": 1_000, "maxcor": 30},
    )
    rates = np.exp(found.x / scale)
    # The likeliest value of a rate may be 0, which its logarithm only approaches.
    for k in np.flatnonzero(rates * durations.sum() < 0.01):
        if -likelihood(without := rates * (np.arange(len(rates)) != k))[0] <= found.fun + 1e-6:
            rates = without

    sizes = np.maximum(rates, 1 / typical)
    curvature = _curvature(likelihood, rates, 1e-7 * (rates + 1 / exposures), progress)
    steepness, directions = np.linalg.eigh(curvature * np.outer(sizes, sizes))
    spreads = sizes * np.sqrt(directions**2 @ (1 / np.maximum(abs(steepness), 1e-4)))
    errors = (directions / np.sqrt(np.maximum(abs(steepness), 1))).T * sizes
    # The curvature cannot see that the data may allow the fast rates to be any faster.
    fast = rates * typical > 0.5
    if fast.any() and -likelihood(np.where(fast, 30 * rates, rates))[0] < found.fun + 1.92:
        spreads = np.maximum(spreads, 2 * rates * fast)
    steps = 1 if rates.max() * typical > _BLURRED and seen.sum() > _LONG else 6
    rates, value = _polished(lambda values: likelihood(values, fine), rates, errors.T @ errors, steps)
    return Found(rates, value, spreads, errors, found.status != 1)


def _curvature(likelihood: _Likelihood, rates: Array, steps: Array, progress: Progress) -> Array:
    """Of −ln L. A rate of 0 is also held there by its slope."""
    slopes, curvature = likelihood(rates)[1], np.empty((len(rates), len(rates)))
    for k, nudge in enumerate(np.diag(steps)):
        progress(0.8 + 0.2 * k / len(rates))
        curvature[k] = (slopes - likelihood(rates + nudge)[1]) / steps[k]
    return (curvature + curvature.T) / 2 + np.diag((slopes * (rates == 0)) ** 2)


def _polished(likelihood: _Likelihood, rates: Array, covariance: Array, steps: int) -> tuple[Array, float]:
    value, slopes = likelihood(rates)
    moving = rates > 0
    inverse = np.linalg.inv(np.linalg.inv(covariance)[np.ix_(moving, moving)])
    for _ in range(steps):
        tried = rates.copy()
        tried[moving] = np.maximum(rates[moving] + inverse @ slopes[moving], rates[moving] / 10)
        gain, slopes = (found := likelihood(tried))[0] - value, found[1]
        if gain > 0:
            rates, value = tried, found[0]
        if gain < 1e-7:
            break
    return rates, value
