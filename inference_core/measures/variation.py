"""The change of an entropy for T + εq, as −a ε ln ε + b ε. With w = p η and δ = Σ_j w[j]:

⟨S_T⟩:  a = Σ_{M=0} w    b = −Σ_{M>0} w (1 + ln M) − Σ_{M=0} w ln η
S_t:    a = Σ_{P=0} δ    b = −Σ_{P>0} δ (1 + ln P) − Σ_{P=0} δ ln δ
⟨S_R⟩:  the first line minus the second
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, InputError
from inference_core.chains.chain import Chain, checked_process, checked_time
from inference_core.chains.names import in_order_of
from inference_core.chains.probabilities import SUM_TOLERANCE
from inference_core.chains.rates import generator_of
from inference_core.checks import checked_goal, real_array
from inference_core.display import Printable, Table
from inference_core.dynamics import dynamics_of
from inference_core.numerics.exponential import ShortStep
from inference_core.numerics.power import matrix_power, push_forward
from inference_core.numerics.storage import MAX_DENSE_WORK_STATES
from inference_core.numerics.wide_range import Wide, over_column_sums, wide_power


@dataclass(frozen=True)
class Variation(Printable):
    """The entropy changes by ``-singular * ε * ln(ε) + linear * ε``.

    Attributes
    ----------
    singular : float
        Above 0 only where the change opens a new route.
    linear : float
        The slope, if `singular` is 0.

    Examples
    --------
    >>> from inference_core import Chain, variation
    >>> variation(Chain([[1, 0], [0, 1]]), [[-1, 1], [0, 0]], 1, "prediction")
    Variation(singular=0.5, linear=0.5)
    """

    singular: float
    linear: float

    def _table(self) -> Table:
        rows = [["singular (a)", f"{self.singular:.6g}"], ["linear (b)", f"{self.linear:.6g}"]]
        return Table("Change of entropy, as -a eps ln(eps) + b eps", [], rows)


def variation(chain: Chain, direction: ArrayLike, t: float, goal: Goal) -> Variation:
    """How the goal's entropy responds when the matrix moves a little along `direction`.

    Parameters
    ----------
    chain : Chain or Rates
        Of up to 5,000 states, if it is sparse.
    direction : (n, n) array_like
        Each row sums to 0, and no entry is negative where the matrix is 0.
    t : int, or float for rates
        The number of steps, or the time.
    goal : {"prediction", "retrodiction"}

    Returns
    -------
    Variation

    Examples
    --------
    >>> from inference_core import Chain, variation
    >>> chain = Chain([[0.8, 0.2], [0.5, 0.5]])
    >>> round(variation(chain, [[-1, 1], [0, 0]], 1, "prediction").linear, 4)
    0.6931
    """
    n, goal = len(checked_process(chain)), checked_goal(goal)
    time = checked_time(chain, t)
    if chain.is_sparse and n > MAX_DENSE_WORK_STATES:
        raise InputError(
            f"variation handles up to {MAX_DENSE_WORK_STATES:,} states, and this chain has {n:,}. "
            "For slopes along its links, use entropy_gradient with new_links=False."
        )
    matrix, change = (
        chain.matrix,
        _checked_direction(in_order_of(chain.labels, direction, "direction"), chain),
    )
    if chain.substates > 1:
        return _with_memory(chain, change, time, goal)
    if chain.continuous:
        step = ShortStep(matrix, time, fewest_steps=n)
        matrix, change, time = step.matrix, step.push_forward(generator_of(change)), step.count
    power = wide_power(matrix, time, matrix_power(matrix, time))
    return _variation(power, push_forward(matrix, change, time), chain.prior, goal)


def _with_memory(chain: Chain, change: Array, t: int, goal: Goal) -> Variation:
    if change[chain.matrix == 0].any():
        raise InputError("direction must keep to existing links: a model with memory cannot gain one.")
    dynamics = dynamics_of(chain, t, new_links=False)
    slopes = dynamics.forward(dynamics.start).entropy_gradient(goal)
    return Variation(singular=0.0, linear=dynamics.layout.inner(slopes, dynamics.layout.gather(change)))


def _variation(power: Wide, change: Array, prior: Array, goal: Goal) -> Variation:
    """`variation` for a ready M and its first-order change η."""
    weights, existing = prior[:, None] * change, power.mantissas > 0
    opened = ~existing & (change > 0)
    linear = -weights[opened] @ np.log(change[opened])
    if goal == "prediction":
        linear -= weights[existing] @ (1 + power.logs()[existing])
    else:
        # ln M and ln P may each be huge, so their difference is taken from the ratio.
        ratios, final = over_column_sums(power, prior)
        reached, final_logs = final.mantissas[0] > 0, final.logs()[0]
        existing, opened_mass = existing & reached, weights.sum(axis=0, where=opened)
        first_reached = opened_mass[~reached & (opened_mass > 0)]
        linear -= weights[existing] @ ratios.logs()[existing]
        linear += opened_mass[reached] @ (1 + final_logs[reached]) + first_reached @ np.log(first_reached)
        opened &= reached
    return Variation(singular=float(weights[opened].sum()), linear=float(linear) + 0.0)


def _checked_direction(direction: ArrayLike, chain: Chain) -> Array:
    values, matrix = real_array(direction, "direction"), chain.matrix
    # The diagonal of rates follows the rest of its row.
    at_zero = (matrix == 0) & ~(chain.continuous & np.eye(len(chain), dtype=bool))
    if values.shape != matrix.shape:
        raise InputError(f"direction must have the matrix's shape {matrix.shape}, not {values.shape}.")
    for j, row in enumerate(values):
        if not np.isfinite(row).all():
            raise InputError(f"direction row {j} holds NaN or infinity. Use finite numbers.")
        if abs(row.sum()) > SUM_TOLERANCE * np.abs(row).sum() + 1e-15:
            raise InputError(f"direction row {j} sums to {row.sum():.9g}, but every row must sum to 0.")
        if (below_zero := (row < 0) & at_zero[j]).any():
            raise InputError(
                f"direction row {j} lowers column {below_zero.argmax()}, which is already 0. "
                "Take probability only from links that exist."
            )
    return values
