"""The change of an entropy for T + εq, as −a ε ln ε + b ε. With w = p η and δ = Σ_j w[j]:

⟨S_T⟩:  a = Σ_{M=0} w    b = −Σ_{M>0} w (1 + ln M) − Σ_{M=0} w ln η
S_t:    a = Σ_{P=0} δ    b = −Σ_{P>0} δ (1 + ln P) − Σ_{P=0} δ ln δ
⟨S_R⟩:  the first line minus the second
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, InputError
from inference_core.chains.chain import Chain, checked_chain
from inference_core.chains.power import log_power, log_sum, push_forward, safe_log
from inference_core.chains.probabilities import SUM_TOLERANCE
from inference_core.checks import checked_goal, real_array, whole_number


@dataclass(frozen=True)
class Variation:
    """The entropy changes by ``-singular * ε * ln(ε) + linear * ε``.

    `singular` is above 0 only where the change opens a new route; otherwise `linear` is the slope.
    """

    singular: float
    linear: float


def variation(chain: Chain, direction: ArrayLike, t: int, goal: Goal) -> Variation:
    """How the goal's entropy responds when the matrix moves a little along `direction`.

    Parameters
    ----------
    direction : (n, n) array_like
        Each row sums to 0, and no entry is negative where the matrix is 0.
    """
    matrix, t, goal = checked_chain(chain).matrix, whole_number(t, "t"), checked_goal(goal)
    change = push_forward(matrix, _checked_direction(direction, matrix), t)
    logs = log_power(matrix, t)
    weights = chain.prior[:, None] * change
    opened = np.isneginf(logs)
    linear = _linear_term(weights, change, logs)
    if goal == "retrodiction":
        final_logs = log_sum(safe_log(chain.prior)[:, None] + logs, axis=0)
        final_change = weights.sum(axis=0)
        linear -= _linear_term(final_change, final_change, final_logs)
        opened &= np.isfinite(final_logs)
    return Variation(singular=max(0.0, float(weights[opened].sum())), linear=linear)


def _linear_term(weights: Array, change: Array, logs: Array) -> float:
    existing = np.isfinite(logs)
    opened = ~existing & (change > 0)
    return -float(weights[existing] @ (1 + logs[existing]) + weights[opened] @ np.log(change[opened]))


def _checked_direction(direction: ArrayLike, matrix: Array) -> Array:
    values = real_array(direction, "direction")
    if values.shape != matrix.shape:
        raise InputError(f"direction must have the matrix's shape {matrix.shape}, not {values.shape}.")
    for j, row in enumerate(values):
        if not np.isfinite(row).all():
            raise InputError(f"direction row {j} holds NaN or infinity. Use finite numbers.")
        if abs(row.sum()) > SUM_TOLERANCE * np.abs(row).sum() + 1e-15:
            raise InputError(f"direction row {j} sums to {row.sum():.9g}, but every row must sum to 0.")
        if (below_zero := (row < 0) & (matrix[j] == 0)).any():
            raise InputError(
                f"direction row {j} lowers column {below_zero.argmax()}, which is already 0. "
                "Take probability only from links that exist."
            )
    return values
