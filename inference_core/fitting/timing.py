"""What the times in a log seem to be: visits, the moments of change, or visits with some entries dated."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from inference_core.basics import Array, Mask
from inference_core.chains.sequences import Sequences
from inference_core.fitting.pairs import MAX_FITTED_STATES, Pairs, pairs_of

#: Visits find the same state again at least 1 time in n. A log of changes stays under this share of that.
_FEW_REPEATS = 0.25
_ENOUGH = 30_000


def proposed_exact(sequences: Sequences, times: Array, labels: Sequence[str]) -> bool | tuple[str, ...]:
    """As `read_rates` takes it."""
    if len(labels) > MAX_FITTED_STATES:
        return False
    likely = likely_exact(pairs_of(sequences, times), len(labels))
    return bool(likely.all()) or tuple(compress(labels, likely)) or False


def likely_exact(pairs: Pairs, n: int) -> Mask:
    """(n,): the states that seem to be entered at exactly the time given; all, for a log of changes."""
    pairs = pairs.where(np.arange(0, len(pairs.gaps), len(pairs.gaps) // _ENOUGH | 1))
    if not len(pairs.gaps) or pairs.gaps.max() <= 1.12 * pairs.gaps.min():
        return np.zeros(n, bool)
    repeats, expected = repeats_and_expected(pairs, n)
    if expected >= 4 and repeats <= _FEW_REPEATS * expected:
        return np.ones(n, bool)
    changed = pairs.origins != pairs.targets
    final = np.bincount(pairs.origins[changed], minlength=n) == 0
    # At visits, entries to a final state grow with the gap at least as fast as changes do.
    changes, pace = np.bincount(pairs.origins, pairs.weights * changed, n), np.full(n, 1 / pairs.gaps.mean())
    for _ in range(8):
        chances = pairs.weights * -np.expm1(-pace[pairs.origins] * pairs.gaps)
        pace *= changes / np.maximum(np.bincount(pairs.origins, chances, n), 1e-300)
    living = pairs.weights * ~final[pairs.targets]
    return np.array([_entered_early(pairs, k, chances if final[k] else living, n) for k in range(n)])


def repeats_and_expected(pairs: Pairs, n: int) -> tuple[float, float]:
    """Pairs with no change, and the fewest that visits would give. A last one may only close the record."""
    same = pairs.origins == pairs.targets
    weights = pairs.weights * ~pairs.last if same.any() else pairs.weights
    return float(weights @ same), float(weights.sum() / n)


def seems_like_visits(pairs: Pairs, n: int) -> bool:
    repeats, expected = repeats_and_expected(pairs, n)
    return repeats >= max(5, 2 * _FEW_REPEATS * expected)


def waits_for_a_visit(pairs: Pairs, state: int) -> bool:
    """Whether hardly any entry to the state comes in the first half of a usual gap between visits."""
    entries = (pairs.targets == state) & (pairs.origins != state)
    if entries.sum() < 20 or entries.all():
        return False
    return bool(np.mean(pairs.gaps[entries] < np.median(pairs.gaps[~entries]) / 2) < 0.08)


def surprise(observed: Array, expected: Array) -> Array:
    """How many standard deviations a count is from its expectation, by Poisson's likelihood ratio."""
    ratios = np.maximum(observed, 1e-300) / np.maximum(expected, 1e-3)
    return np.sqrt(np.maximum(2 * (observed * np.log(ratios) - observed + expected), 0))


def _entered_early(pairs: Pairs, state: int, chances: Array, n: int) -> bool:
    """Whether too many entries follow short gaps, if from each origin they went by `chances`."""
    entries = (pairs.targets == state) & (pairs.origins != state)
    if not entries.any():
        return False
    totals = np.maximum(np.bincount(pairs.origins, chances, n), 1e-300)
    weights, origins = pairs.weights[entries], pairs.origins[entries]
    for limit in np.quantile(pairs.gaps[entries], [0.1, 0.25, 0.5, 0.75]):
        short = pairs.gaps <= limit
        shares = np.bincount(pairs.origins, chances * short, n) / totals
        observed, expected = weights @ short[entries], weights @ shares[origins]
        if observed > 1.5 * expected and surprise(observed, expected) > 3.5:
            return True
    return False
