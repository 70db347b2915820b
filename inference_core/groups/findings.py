"""When groups count as different, and when one is too small to judge."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from inference_core.basics import Array
from inference_core.display import counted, listed, percent, shortened
from inference_core.findings import Finding
from inference_core.validation.result import Backtest

LEVEL = 0.05
_FEWEST_CASES, _FEW_SHARED = 30, 0.5


def group_findings(names: Sequence[str], cases: Array, left_out: float, shared: float) -> tuple[Finding, ...]:
    """`shared` is the share of the steps that leave a state which several groups left."""
    found = []
    if shared < _FEW_SHARED:
        alone = f"{percent(1 - shared)} of the steps leave a state that only one group was seen to leave"
        found.append(Finding("apart", f"The groups are in different states: {alone}."))
    if small := [
        f"{shortened(names[k])[:30]} ({cases[k]:,.0f})"
        for k in np.flatnonzero(cases < _FEWEST_CASES).tolist()
    ]:
        risk = f"with under {_FEWEST_CASES}, a real difference is easily missed"
        found.append(Finding("small group", f"Too few cases in {listed(small)}: {risk}."))
    if left_out:
        found.append(Finding("no group", f"Left out: {counted(left_out, 'case')} with no group."))
    return tuple(found)


def easiest_group(checks: Mapping[str, Backtest]) -> Finding:
    """Which of two or more groups is guessed best, from the backtest of each."""
    from scipy.special import ndtri

    names = sorted(checks, key=lambda name: -checks[name].success)
    best, worst = checks[names[0]], checks[names[-1]]
    # The two that lie furthest apart were picked from all the pairs.
    widening = ndtri(LEVEL / 2 / math.comb(len(names), 2)) / ndtri(LEVEL / 2)
    margin = widening * math.hypot(best.success - best.interval[0], worst.interval[1] - worst.success)
    digits, first, last = int(best.success - worst.success < 0.02), shortened(names[0]), shortened(names[-1])
    high, low = percent(best.success, digits), percent(worst.success, digits)
    rates = f"guesses are right {high} of the time, against {low}"
    if best.success - worst.success > margin:
        return Finding("easier group", f"“{first}” is easier to guess than “{last}”: {rates}.")
    return Finding(
        "no easier group", f"No group is clearly easier to guess: for “{first}” {rates} for “{last}”."
    )
