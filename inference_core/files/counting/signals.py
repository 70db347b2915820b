"""Measured numbers: when to ask for `bins`, and the states that they give."""

from itertools import pairwise

import numpy as np

from inference_core.basics import Indices, InputError
from inference_core.files.errors import Choice, UntriedChoicesError
from inference_core.files.numbers import decimal_mark, number
from inference_core.files.request import Histogram, Request, quoted
from inference_core.findings import Finding

BINNED = Finding("binned", "Fewer bins are always easier to guess, so go by the lead over a blind guess.")
# With up to so many values, fractions may be names, and whole numbers are taken as such.
_FEW_FRACTIONS, _FEW_WHOLE = 200, 1_000


def ask_for_bins(codes: Indices, texts: list[str], stated: bool, request: Request) -> None:
    """Many whole numbers are measurements if each lies near the last, as the numbers of pages do not."""
    known = np.array([number(text) for text in texts[:20_000]], float)
    if len(codes) < 20 or np.isnan(known).sum() > min(len(known) // 2, 10):
        return
    measured, seen = not stated or len(texts) > _FEW_FRACTIONS, np.take(known, codes[:20_000], mode="clip")
    if not (np.nan_to_num(known) % 1).any():
        measured = not stated and len(texts) > _FEW_WHOLE and 2 * np.nanvar(np.diff(seen)) < np.nanvar(seen)
    if measured:
        choices: list[tuple[Choice, str]] = [({"bins": 5}, "Cut into 5 equally filled bins.")]
        choices += [({"kind": "sequences"}, "Each value is a state.")] * (2 * len(texts) <= len(codes))
        raise UntriedChoicesError("The numbers look like measurements, which bins make into states.", choices)


def binned(texts: list[str], counts: Indices, request: Request) -> tuple[list[str], Indices, Histogram]:
    """The bins that hold any of the texts, each seen `counts` times, and the bin of each."""
    decimal, bins = decimal_mark([texts], ",", request), request.options.bins
    values = np.array([number(text, decimal) for text in texts], float)
    for k in np.flatnonzero(~(np.abs(values) < 1e300))[:1]:
        raise InputError(f"bins needs numbers, not {quoted(texts[k])}. Correct it, or name it in missing.")
    if len(distinct := np.unique(values)) < 2:
        raise InputError("bins needs at least two different numbers. Choose another column as state.")
    cuts = bins
    if isinstance(bins, int):
        below = np.cumsum(np.bincount(np.searchsorted(distinct, values), counts))[:-1]
        nearest = np.interp(np.arange(1, bins) * counts.sum() / bins, below, np.arange(len(below)))
        cuts = [_roundest(*distinct[k : k + 2]) for k in np.unique(np.rint(nearest).astype(int))]
    ends = [repr(float(cut) + 0).removesuffix(".0") for cut in cuts]
    names = [f"below {ends[0]}", *map(" to ".join, pairwise(ends)), f"{ends[-1]} and up"]
    filled, states = np.unique(np.searchsorted(cuts, values, "right"), return_inverse=True)
    request.check_states(len(filled))
    wanted = bins if isinstance(bins, int) else len(names)
    request.note(f"The numbers fill {len(filled):,} of {wanted:,} bins. One on a cut is in the bin above.")
    low, high = distinct[[0, -1]].tolist()
    bars = np.bincount(np.minimum(60 * ((values - low) / (high - low)), 59).astype(int), counts)
    return [names[k] for k in filled], states, (bars.tolist(), cuts, low, high)


def _roundest(low: float, high: float) -> float:
    """A cut above `low` and up to `high` with few digits, so that a bin's name is both short and exact."""
    tries = (float(f"{each:.{digits}g}") for digits in range(1, 18) for each in (high, (low + high) / 2))
    return next(cut for cut in tries if low < cut <= high)
