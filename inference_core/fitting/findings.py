"""What stands in the way of believing fitted rates."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from inference_core.basics import Array, Mask
from inference_core.display import counted, listed, percent, shortened
from inference_core.findings import Finding
from inference_core.fitting.likelihood import LEAST_CHANCE, chances_after
from inference_core.fitting.pairs import Intervals, Pairs
from inference_core.fitting.timing import likely_exact, seems_like_visits, surprise, waits_for_a_visit

#: A rate is not pinned down if its 95% interval spans more than a factor of 100.
WIDEST_ERROR = np.log(100) / (2 * 1.96)
# That matters once its error is this share of all the rates out of its origin.
_WEIGHTY = 0.2
# A count is clearly missed if it is off by this factor and by so many standard deviations, or by fewer where
# the table as a whole is too far off for chance. It is said once misses make up this share of all changes.
_FACTOR, _SURPRISING, _TELLING, _CHANCE, _SHARE = 1.25, 4.0, 2.5, 1e-4, 0.05
# Stays whose end is unknown change the rates once they are this share of all.
_OPEN_SHARE = 0.1


def fit_findings(
    pairs: Pairs, intervals: Intervals, rates: Array, doubts: Array, labels: Sequence[str], unit: str
) -> tuple[Finding, ...]:
    """`doubts` is (n, n): the standard error of each rate that is not pinned down, and 0 for the others."""
    loose = int((doubts > _WEIGHTY * rates.sum(axis=1, keepdims=True)).sum())
    thin = f"The data cannot pin down {counted(loose, 'rate')}: each may be off tenfold or more."
    every = (
        _times(pairs, intervals.exact, labels),
        _misfit(intervals, rates, labels, unit),
        _unfinished(pairs, rates) if intervals.exact.all() else None,
        Finding("thin", thin) if loose else None,
    )
    return tuple(filter(None, every))


def _times(pairs: Pairs, exact: Mask, labels: Sequence[str]) -> Finding | None:
    likely = likely_exact(pairs, len(exact))
    if exact.all():
        if not seems_like_visits(pairs, len(exact)):
            return None
        text = "The rows look like visits, not moments of change: many repeat the state before them."
    elif likely.all():
        text = (
            "The rows look like moments of change, not visits: read them as exact, or the rates are far off."
        )
    elif missed := list(compress(labels, likely & ~exact)):
        text = f"Entries to {listed(missed)} look exactly dated, not found at visits: read them as exact."
    elif late := [labels[k] for k in np.flatnonzero(exact & ~likely).tolist() if waits_for_a_visit(pairs, k)]:
        text = f"Entries to {listed(late)} look found at visits, not exactly dated: hardly any comes early."
    else:
        return None
    return Finding("times", text)


def _unfinished(pairs: Pairs, rates: Array) -> Finding | None:
    changed = pairs.origins != pairs.targets
    unclosed = pairs.weights @ (pairs.last & changed & (rates.sum(axis=1)[pairs.targets] > 0))
    if (share := unclosed / (unclosed + pairs.weights @ changed)) < _OPEN_SHARE:
        return None
    advice = "add a row for when each case was last seen"
    return Finding(
        "cut short", f"The rates may be too high, as {percent(share)} of stays have no end: {advice}."
    )


def _misfit(intervals: Intervals, rates: Array, labels: Sequence[str], unit: str) -> Finding | None:
    from scipy.special import chdtrc

    changes = intervals.counts[intervals.origins[:, None] != np.arange(len(labels))].sum()
    whens, *tables = zip(*_comparisons(intervals, rates), strict=True)
    observed, expected = map(np.array, tables)
    small, large = np.minimum(observed, expected), np.maximum(observed, expected)
    misses, ample = surprise(observed, expected), expected[1:] >= 5
    freedom = max(ample.sum() - ample[..., :-1].any(axis=2).sum(), 1)
    enough = _TELLING if chdtrc(freedom, (misses[1:][ample] ** 2).sum()) < _CHANCE else _SURPRISING
    misses *= large > _FACTOR * small
    off = ((large - small) * (misses > enough)).sum(axis=(1, 2))
    if max(off[0], off[1:].sum()) < _SHARE * changes:
        return None
    band, j, i = worst = tuple(map(int, np.unravel_index(misses.argmax(), misses.shape)))
    dated = "another state" if intervals.exact.all() else listed(list(compress(labels, intervals.exact)))
    step = f"{shortened(labels[j])} → {[*map(shortened, labels), dated][i]}"
    when = f" {whens[band]} {f'{unit}s' if unit else 'units of time'}" if band else ""
    seen = f"{step} was seen {counted(round(observed[worst]), 'time')}{when}"
    return Finding(
        "misfit", f"The rates do not reproduce the data: {seen}, and they give {expected[worst]:,.0f}."
    )


def _comparisons(intervals: Intervals, rates: Array) -> Iterator[tuple[str, Array, Array]]:
    """Observed and expected for all gaps and for three bands, as (n, n + 1): visits, then exact entries."""
    gaps, from_state = intervals.gaps, np.arange(len(rates))[:, None] == intervals.origins
    visits = intervals.counts * ~intervals.are_entries
    entries, totals = (intervals.counts - visits).sum(axis=1), intervals.counts.sum(axis=1)
    rows = np.maximum(chances_after(rates, intervals)[0], LEAST_CHANCE)
    expected = rows * (visits.sum(axis=1) / rows.sum(axis=1))[:, None]

    def entries_within(time: float) -> Array:
        """The hazard, summed over the time at risk."""
        survivals = chances_after(rates, replace(intervals, gaps=np.minimum(gaps, time)))[0].sum(axis=1)
        return -totals * np.log(np.clip(survivals, LEAST_CHANCE, 1))

    order = np.argsort(gaps)
    short, long = gaps[order][np.searchsorted(totals[order].cumsum(), totals.sum() * np.array([0.2, 0.8]))]
    short, long = short * (1 + 1e-9), long * (1 + 1e-9)  # equal gaps differ by rounding
    bands = {"": (-1, np.inf), f"within {short:.3g}": (-1, short), f"after over {long:.3g}": (long, np.inf)}
    bands[f"after {short:.3g} to {long:.3g}"] = short, long
    for when, (low, high) in bands.items():
        inside, due = (
            from_state & (gaps > low) & (gaps <= high),
            entries_within(high) - entries_within(max(low, 0)),
        )
        yield (
            when,
            inside @ np.column_stack([visits, entries]),
            np.column_stack([inside @ expected, from_state @ due]),
        )
