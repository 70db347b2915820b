"""Intervals on the figures of fitted rates."""

import numpy as np

from inference_core.basics import Goal
from inference_core.chains.chain import Chain, checked_time
from inference_core.chains.rates import Rates, cases_by_state
from inference_core.measures.shares import unseen_allowed_for
from inference_core.numerics.exponential import ShortStep
from inference_core.numerics.power import matrix_power

_REDRAWS, _BATCH = 1_000, 50


def success_interval(rates: Chain, t: float, goal: Goal, *, seed: int = 0) -> tuple[float, float] | None:
    """95%, for how often the fit's best guess is right under the prior in force. None unless it is a fit."""
    if not isinstance(rates, Rates) or rates.fit is None:
        return None
    t, random, states = checked_time(rates, t), np.random.default_rng(seed), np.arange(len(rates))
    joint = rates.prior[:, None] * rates.over(t).matrix
    hits = (states, joint.argmax(axis=1)) if goal == "prediction" else (joint.argmax(axis=0), states)
    figures = []
    for _ in range(_REDRAWS // _BATCH):
        step = ShortStep(rates.redrawn(_BATCH, random), t)
        figures.append(matrix_power(step.matrix, step.count)[:, *hits] @ rates.prior[hits[0]])
    low, high = np.quantile(figures, [0.025, 0.975])
    low, high = unseen_allowed_for(low, high, joint[hits].sum(), cases_by_state(rates).sum())
    return float(low), min(float(high), 1.0)
