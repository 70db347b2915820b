"""Reading rates: a table of them, or a fit to states seen at given times."""

from collections.abc import Iterable, Mapping
from itertools import compress
from typing import Any

import numpy as np

from inference_core.basics import Array, Indices, InputError, Mask, portion
from inference_core.chains.chain import knowing, replaced
from inference_core.chains.cohort import cohort_of
from inference_core.chains.names import in_order_of, is_frame, positions
from inference_core.chains.rate_fit import described_fit
from inference_core.chains.rates import MAX_RATE_STATES, Rates, with_fit
from inference_core.checks import real_array
from inference_core.display import counted
from inference_core.files.interpretation import (
    Reading,
    checked_values,
    generator,
    refuse_negatives,
    stated_prior,
)
from inference_core.files.kinds import detect_orientation
from inference_core.files.names import tidy
from inference_core.files.options import TIME_UNITS, as_list
from inference_core.files.request import Request, Weights, listed, quoted
from inference_core.files.timeline import Timeline, unit_in
from inference_core.fitting.groups import with_groups
from inference_core.fitting.pairs import pairs_of
from inference_core.fitting.rates import fit_rates
from inference_core.fitting.timing import proposed_exact
from inference_core.numerics.storage import as_sparse

_VISITS = (
    "They were fitted to the states at the times of observation, "
    "between which any number of jumps may have happened unseen."
)
_EVERY_JUMP = (
    "The rows were taken as the moments of change: a rate is its jumps over the time spent in its origin."
)


def interpret_rates(weights: Weights, request: Request) -> Reading:
    others = [tidy(name) for names in weights.unfiltered for name in names]
    if weights.sequences is not None:
        return _fitted(weights, others, request)
    values, labels = checked_values(weights, request)
    if len(labels) > MAX_RATE_STATES:
        raise InputError(f"Rates may have up to {MAX_RATE_STATES:,} states, not {len(labels):,}. Merge some.")
    if values.diagonal().max() > 0 or request.options.kind in ("probabilities", "percentages", "counts"):
        raise InputError(
            "These are probabilities or counts, since no state has a rate of moving to itself. "
            "Read them as a chain, or give rates, or states with the times at which they were seen."
        )
    orientation = detect_orientation(values, weights.layout, "rates", 1.0, request)
    refuse_negatives(weights, values, labels, "rates")
    side = "links from" if weights.layout == "edges" else orientation[:-1]
    matrix = generator(as_sparse(values.T) if orientation == "columns" else values, labels, side, request)
    if request.options.allowed is not None:
        for j, i in np.argwhere((matrix > 0) & ~_allowed(request.options.allowed, labels, others))[:1]:
            raise InputError(
                f"The table has a rate from {quoted(labels[j])} to {quoted(labels[i])}, which is not allowed."
            )
    fit = request.stated.log_likelihood
    rates = Rates(matrix, stated_prior(labels, request), labels, notes=request.notes, log_likelihood=fit)
    if request.stated.fit is not None:
        rates = with_fit(rates, described_fit(request.stated.fit, len(rates)))
    summary = (
        f"{counted(len(labels), 'state')}, {counted(rates.link_count, 'rate')}, {orientation} as origins"
    )
    return Reading(rates, "rates", orientation, summary, request.preview)


def _fitted(weights: Weights, others: list[str], request: Request) -> Reading:
    sequences: Any = weights.sequences
    labels, options = weights.labels or [], request.options
    times, unit = _times_and_unit(weights.times, len(sequences.states), request)
    allowed = None if options.allowed is None else _allowed(options.allowed, labels, others)
    exact, pairs = _exact(options.exact, labels, others), pairs_of(sequences, times)
    fitted = 1 if sequences.groups is None else 0.9
    rates = fit_rates(pairs, labels, allowed, exact, unit, portion(request.report, 0.85, fitted))
    rates = with_groups(rates, sequences, times, exact, unit, portion(request.report, fitted, 1))
    per = f"per {unit or 'unit of time'}"
    request.note(f"The rates are {per}. {_EVERY_JUMP if exact.all() else _VISITS}")
    if exact.any() and not exact.all():
        request.note(f"Every entry to {listed(compress(labels, exact))} was taken to be at the time given.")
    if allowed is None:
        request.note("A rate was allowed wherever one state was seen directly after another.")
    sizes = counted(len(sequences), "case"), counted(len(labels), "state"), counted(rates.link_count, "rate")
    summary = f"{', '.join(sizes)} {per}, fitted with −2 ln L = {-2 * (rates.log_likelihood or 0):,.3f}"
    cohort = cohort_of(sequences, rates.matrix.diagonal() == 0, times)
    rates = knowing(replaced(rates, notes=(*request.notes, *rates.notes)), stated_cohort=cohort)
    likely = proposed_exact(sequences, times, labels)
    return Reading(rates, "sequences", "rows", summary, request.preview, weights.uneven, unit, likely)


def _times_and_unit(line: Timeline | None, count: int, request: Request) -> tuple[Array, str]:
    wanted, step = request.options.time_unit, request.options.time_step
    if line is None:
        request.note(f"No one column gives the times, so observations were taken to be {step:g} apart.")
        line = Timeline(step * np.arange(count))
    times, unit = (line.moments - line.moments.min()).astype(np.float64), unit_in(line.heading)
    if line.per_day:
        gaps = np.diff(times := times / line.per_day)
        typical = np.median(gaps[gaps > 0]) if (gaps > 0).any() else 1
        # A month is no fixed length, and a week is seldom what people count in.
        fitting = [name for name in ("year", "day", "hour", "minute") if TIME_UNITS[name] <= 15 * typical]
        wanted = (
            wanted or line.unit or ("month" if unit == "month" and typical >= 28 else [*fitting, "second"][0])
        )
        return times / TIME_UNITS[wanted], wanted
    if wanted and not unit:
        raise InputError(
            "time_unit is for dates, or for a heading such as 'years'. "
            "These times are bare numbers, and the rates keep their unit."
        )
    return (times * (TIME_UNITS[unit] / TIME_UNITS[wanted]), wanted) if wanted else (times, unit)


def _exact(exact: Any, labels: list[str], others: list[str]) -> Mask:
    if exact is None or isinstance(exact, bool | np.bool_):
        return np.full(len(labels), bool(exact))
    return np.isin(np.arange(len(labels)), _places(as_list(exact), labels, "exact", others))


def _places(names: list[Any], labels: list[str], option: str, others: list[str]) -> Indices:
    """A filter may have left out a state that is among the `others`, whose place is then −1."""
    for k in np.flatnonzero(positions(names, labels + others) < 0)[:1]:
        raise InputError(f"{option} names {quoted(names[k])}, which is not among {listed(labels)}.")
    return positions(names, labels)


def _allowed(allowed: Any, labels: list[str], others: list[str]) -> Mask:
    """From pairs of names, a dict of each state's destinations, or a matrix of truth values."""
    n = len(labels)
    if isinstance(allowed, Mapping):
        allowed = [(origin, end) for origin, ends in allowed.items() for end in as_list(ends)]
    elif is_frame(allowed) or hasattr(allowed, "toarray") or _is_mask(allowed, n):
        if (mask := real_array(in_order_of(labels, allowed, "allowed"), "allowed")).shape != (n, n):
            raise InputError(f"allowed must have the shape ({n}, {n}), not {mask.shape}.")
        return mask != 0
    pairs = list(map(as_list, as_list(allowed)))
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(
            'allowed must be pairs of states, such as [("well", "ill")], or a square of truth values.'
        )
    found = _places([name for pair in pairs for name in pair], labels, "allowed", others)
    chosen = np.zeros((n + 1, n + 1), dtype=bool)
    chosen[found[::2], found[1::2]] = True
    return chosen[:n, :n]


def _is_mask(allowed: Any, n: int) -> bool:
    """Two pairs also make a square, but not of truth values."""
    rows = list(map(as_list, allowed)) if isinstance(allowed, Iterable) else []
    if any(len(row) != 2 for row in rows):
        return len(rows) == n and not any(isinstance(cell, str) for row in rows for cell in row)
    return any(isinstance(cell, bool) for row in rows for cell in row) or (
        isinstance(allowed, np.ndarray) and allowed.shape == (2, 2) == (n, n) and allowed.dtype.kind in "iuf"
    )
