"""The potential that lowers an entropy fastest. A potential v shifts E_k by ∫ v |ψ_k|², so it is

U(x) = −Σ_k (∂S/∂E_k) |ψ_k(x)|²,    u = U / ‖U‖₂
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import GOALS, Array, Goal, InputError, read_only
from inference_core.checks import checked_goal, real_array
from inference_core.quantum.derivative import gap_slopes
from inference_core.quantum.levels import natural_levels
from inference_core.quantum.own_wells import WellChoice
from inference_core.quantum.quench import Quench, checked_quench, checked_steps

# A direction that rounding could have turned by more than this is not reported.
MAX_FIELD_ERROR = 1e-2


class VanishingDerivativeError(InputError):
    """The entropy does not respond to a weak field, so no potential is extremal."""


@dataclass(frozen=True, eq=False)
class Field:
    """A potential u(x) to add to a well, of L² norm at most 1. Call it with an array of x.

    Attributes
    ----------
    well : str or callable
    weights : (levels,) array
        An extremal potential is Σ_k weights[k] |ψ_k(x)|², of norm 1. Empty for a field of another shape.
    error : float
        An estimate, in the same norm, of what rounding in the derivative can have done to u.
    """

    well: WellChoice
    weights: Array
    error: float

    def __call__(self, x: ArrayLike) -> Array:
        points = checked_points(x)
        levels = natural_levels(self.well, len(self.weights))
        return levels.mixture(self.weights, points.ravel()).reshape(points.shape)

    @property
    def peak(self) -> float:
        """About the largest |u(x)|."""
        return float(np.abs(self.weights @ natural_levels(self.well, len(self.weights)).densities).max())

    @property
    def symmetric(self) -> bool:
        """Whether u keeps a symmetric well symmetric."""
        return True


def extremal_potential(quench: Quench, t: int, goal: Goal, *, prior_shift: bool = True) -> Field:
    """The field whose addition to the well lowers the goal's entropy over `t` steps fastest.

    Parameters
    ----------
    quench : Quench
    t : int
        Steps, from 1 to 10,000.
    goal : "prediction" or "retrodiction"
    prior_shift : bool
        Whether the derivative lets the prior follow the levels. False gives the paper's potential.

    Returns
    -------
    Field

    Raises
    ------
    VanishingDerivativeError
        If the derivative is zero, too small for a float, or lost in rounding.

    Examples
    --------
    >>> import numpy as np
    >>> from inference_core import Quench, extremal_potential
    >>> field = extremal_potential(Quench(10, 1), 3, "prediction")
    >>> x = np.linspace(-12, 12, 2001)
    >>> print(f"{np.trapezoid(field(x) ** 2, x):.6f}")
    1.000000
    """
    quench, t, goal = checked_quench(quench), checked_steps(t), checked_goal(goal)
    if not isinstance(prior_shift, bool | np.bool_):
        raise InputError(f"prior_shift must be True or False, not {type(prior_shift).__name__}.")
    slopes = gap_slopes(quench, t, goal, prior_shift=prior_shift)
    levels = natural_levels(quench.well, quench.levels)
    # Scaled first, since the square of a slope can underflow.
    scale = max(np.abs(slopes.values).max(), slopes.errors.max())
    weights = np.diff(slopes.values / scale, prepend=0, append=0)
    norm = float(levels.norms(weights @ levels.densities))
    doubt = float(slopes.errors / scale @ levels.norms(np.diff(levels.densities, axis=0)))
    if doubt >= MAX_FIELD_ERROR * norm:
        raise VanishingDerivativeError(
            f"No potential is extremal here: the {goal} entropy does not respond to a weak field, or too "
            "faintly to tell in which direction. Try fewer steps, more levels or other temperatures."
        )
    return Field(quench.well, read_only(weights / norm), doubt / norm)


def entropy_slopes(quench: Quench, field: Field, t: int) -> dict[Goal, float]:
    """dS/dλ at λ = 0 for each goal, with the prior following the levels as it does in `apply_field`."""
    quench, t = checked_quench(quench), checked_steps(t)
    field = checked_field(field, quench)
    levels = natural_levels(quench.well, max(quench.levels, len(field.weights)))
    values = field(levels.points)
    widening = np.diff(levels.densities[: quench.levels], axis=0) @ (values * levels.widths)
    return {goal: float(gap_slopes(quench, t, goal, prior_shift=True).values @ widening) for goal in GOALS}


def checked_field(field: Any, quench: Quench) -> Field:
    if not isinstance(field, Field):
        raise InputError(
            f"field must be a Field from extremal_potential or best_potential, not {type(field).__name__}."
            + " Only apply_field also takes a function or a formula."
        )
    if field.well != quench.well:
        raise InputError(
            f"field was made for the well {field.well!r}, but the quench is in {quench.well!r}. "
            "Call extremal_potential with this quench."
        )
    return field


def checked_points(x: ArrayLike) -> Array:
    points = real_array(x, "x")
    if np.isnan(points).any():
        raise InputError("x holds NaN. Give positions as numbers.")
    return points
