"""The share of the observed cases that got there, by the estimator of Aalen and Johansen.

A case that is cut short leaves its weight to those still followed, so being cut short must not depend on
how a case would have ended.
"""

from typing import NamedTuple

import numpy as np

from inference_core.basics import Mask
from inference_core.chains.sequences import MISSING, Sequences, first_marked

# Once fewer of the open cases are still followed, each of them stands for too many.
_FEWEST_FOLLOWED = 0.1
_NEGLIGIBLE = 1e-3


class Observed(NamedTuple):
    share: float
    #: The steps that the share covers; None if no case is still open after them.
    within: int | None
    error: float
    #: The share of cases whose record stops while they are on the way.
    cut_short: float


def observed_share(sequences: Sequences, wanted: Mask, lost: Mask, within: int | None) -> Observed:
    states, ends = sequences.states, sequences.bounds[1:]
    seen = np.flatnonzero(states != MISSING)
    first = first_marked(sequences, states != MISSING)
    stop = first_marked(sequences, np.append(wanted | lost, False)[states])
    weights = np.where(first < ends, sequences.weights, 0)
    settled = stop < ends
    stop = np.where(settled, stop, seen[np.searchsorted(seen, ends) - 1])
    steps = np.where(first < ends, stop - first, 0)

    followed = np.cumsum(np.bincount(steps, weights)[::-1])[::-1]
    followed = followed[followed > 0]
    arriving, settling = (
        np.bincount(steps, weights * kind)[: len(followed)] / followed
        for kind in (settled & wanted[states[stop]], settled)
    )
    still_open = np.cumprod(np.append(1, 1 - settling))
    watched = followed / followed[0] / np.maximum(still_open[:-1], 1e-300)
    last = int(np.count_nonzero(watched >= _FEWEST_FOLLOWED)) - 1
    last = last if within is None else min(last, within)
    share = min(float(still_open[: last + 1] @ arriving[: last + 1]), 1)
    cases = weights.sum() ** 2 / (weights @ weights) if sequences.survey else weights.sum()
    return Observed(
        share=share,
        within=last if still_open[last + 1] > _NEGLIGIBLE else within,
        error=float(np.sqrt(max(share * (1 - share), 1 / cases) / (cases * watched[last]))),
        cut_short=float(weights[~settled & (within is None or steps < within)].sum() / weights.sum()),
    )
