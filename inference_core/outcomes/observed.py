"""The share of the observed cases that got there.

A case that is cut short leaves its weight to those still followed, so being cut short must not depend on
how a case would have ended.
"""

from typing import NamedTuple

import numpy as np

from inference_core.basics import Mask
from inference_core.chains.endings import follow_up, runs_of
from inference_core.chains.sequences import Sequences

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
    runs = runs_of(sequences, wanted | lost)
    steps, followed, total = runs.length - 1, follow_up(runs)[:-1], runs.weight.sum()
    last = int(np.count_nonzero(followed >= _FEWEST_FOLLOWED)) - 1
    last = last if within is None else min(last, within)
    settled = np.where(runs.finished & (steps <= last), runs.weight / followed[np.minimum(steps, last)], 0)
    share = min(float(settled @ wanted[sequences.states[runs.first + steps]] / total), 1)
    cases = 1 / ((runs.weight / total) ** 2 / runs.copies).sum()
    return Observed(
        share=share,
        within=last if settled.sum() < (1 - _NEGLIGIBLE) * total else within,
        error=float(np.sqrt(max(share * (1 - share), 1 / cases) / (cases * followed[last]))),
        cut_short=float(runs.weight[~runs.finished & (within is None or steps < within)].sum() / total),
    )
