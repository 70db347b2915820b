"""The likeliest rates for states seen at given times, and how well the data pin each one down."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from inference_core.basics import Array, InputError, Mask, Progress
from inference_core.chains.rate_fit import RateFit
from inference_core.chains.rates import Rates, generator_of, with_fit
from inference_core.display import counted, shortened
from inference_core.fitting.findings import WIDEST_ERROR, fit_findings
from inference_core.fitting.pairs import MAX_FITTED_RATES, MAX_FITTED_STATES, Intervals, Pairs
from inference_core.fitting.search import Found, counted_rates, searched_rates

#: Beyond this many numbers in a table of intervals, the gaps are rounded; for the search, much sooner.
_MOST_COUNTS, _MOST_SEARCHED, _COARSE = 200_000, 5_000, 0.1
_Z = 1.959963984540054


def fit_rates(
    pairs: Pairs, labels: Sequence[str], allowed: Mask | None, exact: Mask, unit: str, progress: Progress
) -> Rates:
    """By default the moves that were seen are allowed. With every state `exact`, no jump goes unseen."""
    n, notes = len(labels), list[str]()
    if n > MAX_FITTED_STATES:
        raise InputError(f"Rates are fitted for up to {MAX_FITTED_STATES} states, not {n:,}. Merge some.")
    pairs = usable(pairs, exact, notes)
    seen = pairs.seen(n)
    free = (seen > 0 if allowed is None else allowed) & ~np.eye(n, dtype=bool)
    _check_allowed(free, seen, exact, labels)
    coarse = pairs.tallied(exact, _COARSE)
    if exact.all():
        found = counted_rates(pairs, free, seen)
    else:
        precision, fine = finest(pairs, exact)
        if precision:
            notes.append(f"The times between observations were rounded by up to {100 * precision:g}%.")
        found = searched_rates(
            coarse if fine.counts.size > _MOST_SEARCHED else fine, fine, free, seen, progress
        )
    matrix, links = np.zeros((n, n)), np.argwhere(free)
    matrix[free] = found.rates
    loose = (found.rates > 0) & (found.spreads > WIDEST_ERROR * found.rates)
    notes += _notes(found, loose, [f"{shortened(labels[j])} → {shortened(labels[i])}" for j, i in links])
    # The slope of a square root, kept finite for a rate that is within its error of 0.
    errors = found.errors / (2 * np.sqrt(np.hypot(found.rates, np.linalg.norm(found.errors, axis=0) / 2)))
    doubts = np.zeros((n, n))
    doubts[free] = found.spreads * loose
    findings = fit_findings(pairs, coarse, matrix, doubts, labels, unit)
    fit = RateFit(seen.sum(axis=1) / seen.sum(), links, _intervals(found), _rounded(errors), findings)
    rates = Rates(generator_of(matrix), None, labels, notes=notes, log_likelihood=found.log_likelihood)
    return with_fit(rates, fit)


def usable(pairs: Pairs, exact: Mask, notes: list[str]) -> Pairs:
    if exact.all() and pairs.bridging.any():
        notes.append("The time on either side of a missing state was left out.")
        pairs = pairs.where(~pairs.bridging)
    changed = pairs.origins != pairs.targets
    kept = (pairs.gaps > 0) | (changed & exact[pairs.targets])
    if instant := int((changed & ~kept).sum()):
        notes.append(f"Left out {counted(instant, 'change')} of state that took no time, as no rate allows.")
    if not pairs.gaps.any():
        raise InputError("No case was seen at two different times, so there is nothing to fit rates to.")
    return pairs.where(kept)


def finest(pairs: Pairs, exact: Mask) -> tuple[float, Intervals]:
    for precision in (0, 1e-3, 1e-2, 3e-2):
        if precision == 0 and len(np.unique(pairs.gaps)) * len(exact) > _MOST_COUNTS:
            continue
        if (table := pairs.tallied(exact, precision)).counts.size <= _MOST_COUNTS:
            break
    return precision, table


def _intervals(found: Found) -> Array:
    """Normal in the logarithm. That has no upper end near 0, where three standard errors take over."""
    with np.errstate(divide="ignore"):
        factors = np.exp(np.minimum(_Z * found.spreads / found.rates, 100))
    high = np.minimum(
        np.where(found.rates > 0, found.rates * factors, np.inf), 10 * found.rates + 3 * found.spreads
    )
    return np.column_stack([found.rates / factors, high])


def _rounded(errors: Array) -> Array:
    """To four digits of each rate's whole error, which keeps a link short."""
    powers = 10.0 ** np.ceil(3 - np.log10(np.linalg.norm(errors, axis=0)))
    return np.rint(errors * powers) / powers + 0.0


def _notes(found: Found, loose: Mask, names: list[str]) -> list[str]:
    notes = []
    if not found.settled:
        notes.append("The search for the likeliest rates stopped before it had settled. Allow fewer rates.")
    if not found.rates.all():
        notes.append(
            f"The data are likeliest without these rates, which are 0: {_some(names, found.rates == 0)}."
        )
    if loose.any():
        notes.append(
            f"The data cannot pin down {counted(int(loose.sum()), 'rate')}, which may be "
            f"off by a factor of ten or more: {_some(names, loose)}. "
            "Allow fewer rates, or observe more often or more cases."
        )
    return notes


def _check_allowed(free: Mask, seen: Array, exact: Mask, labels: Sequence[str]) -> None:
    reach = free & ~exact | np.eye(len(free), dtype=bool)
    for _ in range(len(free).bit_length()):
        reach = reach @ reach
    reach |= reach @ free
    for j, i in np.argwhere((seen > 0) & ~reach)[:1]:
        first, second = repr(shortened(labels[j])), repr(shortened(labels[i]))
        raise InputError(f"{second} was seen after {first}, but the allowed rates give no route. Allow one.")
    if not free.any():
        raise InputError("No state was ever seen to change, so there is no rate to fit.")
    if free.sum() > MAX_FITTED_RATES:
        raise InputError(f"Up to {MAX_FITTED_RATES} rates are fitted, not {free.sum():,}. Allow fewer.")


def _some(names: list[str], chosen: Mask) -> str:
    some = list(compress(names, chosen))
    return ", ".join(some[:12]) + (f" and {len(some) - 12} more" if len(some) > 12 else "")
