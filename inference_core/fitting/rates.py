"""The likeliest rates for states seen at given times, and how well the data pin each one down."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inference_core.basics import Array, InputError, Mask, Progress
from inference_core.chains.sequences import Sequences
from inference_core.display import counted, shortened
from inference_core.fitting.likelihood import Intervals, log_likelihood

MAX_FITTED_STATES, MAX_FITTED_RATES = 50, 400
#: Beyond this many numbers in a table of intervals, the gaps are rounded.
_MOST_COUNTS = 200_000
#: The range of the search, in jumps for each typical gap.
_SLOWEST, _FASTEST = 1e-12, 1e6
#: A rate is not pinned down if its 95% interval spans more than a factor of 100.
_WIDEST_ERROR = np.log(100) / (2 * 1.96)


@dataclass(frozen=True)
class Fit:
    #: (n, n), with 0 on the diagonal.
    rates: Array
    log_likelihood: float
    notes: list[str]


def fit_rates(
    sequences: Sequences, times: Array, labels: Sequence[str], allowed: Mask | None, progress: Progress
) -> Fit:
    """`times` has one entry for each observation. By default the moves that were seen are allowed."""
    from scipy.optimize import minimize

    n, notes = len(labels), list[str]()
    if n > MAX_FITTED_STATES:
        raise InputError(f"Rates are fitted for up to {MAX_FITTED_STATES} states, not {n:,}. Merge some.")
    intervals = _intervals(sequences, times, n, notes)
    seen = np.zeros((n, n))
    np.add.at(seen, intervals.origins, intervals.counts)
    free = (seen > 0 if allowed is None else allowed) & ~np.eye(n, dtype=bool)
    _check_allowed(free, seen, labels)

    def rates_at(logs: Array) -> Array:
        rates = np.zeros((n, n))
        rates[free] = np.exp(logs)
        return rates

    def loss(logs: Array) -> tuple[float, Array]:
        value, slopes = log_likelihood(rates_at(logs), intervals)
        return -value, -slopes[free] * np.exp(logs)

    # In units of the crude standard errors, the search is about as steep in every direction.
    scale, rounds = np.sqrt(seen[free] + 1), iter(range(1, 10**6))
    durations = intervals.counts.sum(axis=1) * intervals.gaps
    typical, exposure = durations.sum() / seen.sum(), np.bincount(intervals.origins, durations, n)
    crude = np.log((seen + 0.1) / (exposure[:, None] + typical))[free]

    def scaled_loss(point: Array) -> tuple[float, Array]:
        progress(0.8 * (1 - 0.98 ** next(rounds)))
        value, slopes = loss(point / scale)
        return value, slopes / scale

    bounds = np.outer(scale, np.log(np.array([_SLOWEST, _FASTEST]) / typical))
    options = {"ftol": 1e-15, "gtol": 1e-7, "maxiter": 1_000, "maxcor": 30}
    found = minimize(scaled_loss, crude * scale, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    logs = found.x / scale
    if found.status == 1:
        notes.append("The search for the likeliest rates stopped before it had settled. Allow fewer rates.")
    # The likeliest value of a rate may be 0, which its logarithm only approaches.
    for k in np.flatnonzero(np.exp(logs) * durations.sum() < 0.01):
        if loss(without := np.where(np.arange(len(logs)) == k, -np.inf, logs))[0] <= found.fun + 1e-6:
            logs = without
    names = np.array([f"{shortened(labels[j])} → {shortened(labels[i])}" for j, i in np.argwhere(free)])
    loose = _standard_errors(loss, logs, progress) > _WIDEST_ERROR
    if np.isinf(logs).any():
        notes.append(
            f"The data are likeliest without these rates, which are 0: {_some(names[np.isinf(logs)])}."
        )
    if loose.any():
        notes.append(
            f"The data cannot pin down {counted(int(loose.sum()), 'rate')}, which may be "
            f"off by a factor of ten or more: {_some(names[loose])}. "
            "Allow fewer rates, or observe more often or more cases."
        )
    return Fit(rates_at(logs), -loss(logs)[0], notes)


def _intervals(sequences: Sequences, times: Array, n: int, notes: list[str]) -> Intervals:
    """A missing observation only lengthens the interval around it."""
    present = sequences.states >= 0
    owners = np.repeat(np.arange(len(sequences)), np.diff(sequences.bounds))[present]
    states, gaps = sequences.states[present].astype(np.intp), np.diff(times[present])
    paired = (np.diff(owners) == 0) & (sequences.weights[owners[1:]] > 0)
    if instant := int((paired & (gaps == 0) & (np.diff(states) != 0)).sum()):
        notes.append(f"Left out {counted(instant, 'change')} of state that took no time, as no rate allows.")
    paired &= gaps > 0
    if not paired.any():
        raise InputError("No case was seen at two different times, so there is nothing to fit rates to.")
    gaps = exact = gaps[paired]
    origins, targets, weights = states[:-1][paired], states[1:][paired], sequences.weights[owners[1:]][paired]
    for precision in (0, 1e-4, 1e-3, 1e-2, 3e-2):
        gaps = np.exp(precision * np.round(np.log(exact) / precision)) if precision else exact
        distinct, codes = np.unique(gaps, return_inverse=True)
        keys, groups = np.unique(origins * len(distinct) + codes, return_inverse=True)
        if len(keys) * n <= _MOST_COUNTS:
            break
    if precision:
        notes.append(f"The times between observations were rounded by up to {50 * precision:g}%.")
    counts = np.bincount(groups * n + targets, weights, len(keys) * n).astype(float).reshape(-1, n)
    return Intervals(keys // len(distinct), distinct[keys % len(distinct)], counts)


def _check_allowed(free: Mask, seen: Array, labels: Sequence[str]) -> None:
    reach = free | np.eye(len(free), dtype=bool)
    for _ in range(len(free).bit_length()):
        reach = reach @ reach
    for j, i in np.argwhere((seen > 0) & ~reach)[:1]:
        first, second = repr(shortened(labels[j])), repr(shortened(labels[i]))
        raise InputError(f"{second} was seen after {first}, but the allowed rates give no route. Allow one.")
    if not free.any():
        raise InputError("No state was ever seen to change, so there is no rate to fit.")
    if free.sum() > MAX_FITTED_RATES:
        raise InputError(f"Up to {MAX_FITTED_RATES} rates are fitted, not {free.sum():,}. Allow fewer.")


def _standard_errors(loss: Callable[[Array], tuple[float, Array]], logs: Array, progress: Progress) -> Array:
    """Of the logarithms, from the curvature of ln L; 0 for a rate of 0."""
    kept, slopes, step = np.flatnonzero(np.isfinite(logs)), loss(logs)[1], 1e-5
    curvature = np.empty((len(kept), len(kept)))
    for row, k in enumerate(kept):
        progress(0.8 + 0.2 * row / len(kept))
        curvature[row] = (loss(logs + step * (np.arange(len(logs)) == k))[1] - slopes)[kept] / step
    steepness, directions = np.linalg.eigh((curvature + curvature.T) / 2)
    errors = np.zeros(len(logs))
    errors[kept] = np.sqrt(directions**2 @ (1 / np.maximum(steepness, 1e-4)))
    return errors


def _some(names: NDArray[np.str_]) -> str:
    return ", ".join(names[:12]) + (f" and {len(names) - 12} more" if len(names) > 12 else "")
