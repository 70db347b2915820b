"""Where a change leaves the cases, in words that are true as a stranger hears them."""

from typing import Literal, TypeAlias

import numpy as np

from inference_core.basics import Array
from inference_core.chains.chain import Chain
from inference_core.display import counted, percent
from inference_core.outcomes.fates import ending_states
from inference_core.plans.problem.limits import drift_of

#: A share under this rounds to nothing.
NOTICEABLE = 5e-4
#: Up to this drift, few cases are said to move. A time that changes by this share of itself has moved much.
STEADY, LARGE_DELAY = 0.01, 0.1

#: "end": every case ends. "records": cases are followed only so long. "long run": some go on for ever.
Horizon: TypeAlias = Literal["t", "end", "records", "long run"]
_WHEN = {"records": "when their records stop", "long run": "in the long run"}


def horizon_of(chain: Chain, fates: Array, eventual: Array) -> Horizon:
    if drift_of(fates - eventual).max() >= NOTICEABLE:
        return "records"
    return "end" if fates[:, ending_states(chain)].sum(axis=1).min() > 1 - NOTICEABLE else "long run"


def span_text(chain: Chain, t: float) -> str:
    return f"a time of {t:g}" if chain.continuous else counted(t, "step")


def whereabouts(horizon: Horizon, span: str, where: str) -> str:
    """What follows "cases": such as "end elsewhere", or "are elsewhere after 3 steps"."""
    return f"end {where}" if horizon == "end" else f"are {where} {_WHEN.get(horizon, f'after {span}')}"


def shift_text(horizon: Horizon, span: str, drift: float) -> str:
    if drift < NOTICEABLE:
        return (
            "cases end where they did"
            if horizon == "end"
            else f"cases {whereabouts(horizon, span, 'spread as before')}"
        )
    share = f"{'only ' * (drift <= STEADY)}{percent(drift, 1)}"
    return f"{share} of cases {whereabouts(horizon, span, 'elsewhere')}"


def delay_of(durations: Array) -> float:
    """How much longer cases take to end, as a share; 0 where that is unknown."""
    before, after = durations.tolist()
    return after / before - 1 if before > 0 and np.isfinite(after) else 0.0
