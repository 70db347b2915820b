"""A particle in equilibrium at one temperature, put in a bath at another.

Level k goes up with probability u_k = ½ exp(−(E_{k+1} − E_k)/T_final), down with ½, and otherwise stays.
The prior is proportional to exp(−E_k/T_initial).
"""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from inference_core.basics import Array, InputError
from inference_core.chains.chain import Chain
from inference_core.checks import positive_number, whole_number
from inference_core.quantum.levels import natural_levels
from inference_core.quantum.own_wells import WellChoice, checked_well, well_of
from inference_core.quantum.wells import MAX_LEVELS

MAX_STEPS = 10_000


@dataclass(frozen=True)
class Quench:
    """A sudden change of temperature, followed through the lowest `levels` levels of a well.

    Parameters
    ----------
    initial_temperature, final_temperature : float
        Positive and finite, with ħ = m = k_B = 1.
    levels : int
        From 2 to 200, and no more than the well binds.
    well : "harmonic", "box", "quartic", "double", "morse", a formula or a function
        Your own V is a formula such as "x^2/2 + x^4/10", or a function of an array of x. It must be
        defined for every x, and keep rising on both sides.

    Examples
    --------
    >>> from inference_core import Quench
    >>> Quench(10, 1, levels=3).energies.round(9).tolist()
    [0.5, 1.5, 2.5]
    """

    initial_temperature: float
    final_temperature: float
    _: KW_ONLY
    levels: int = 30
    well: WellChoice = "harmonic"

    def __post_init__(self) -> None:
        vars(self).update(
            initial_temperature=positive_number(self.initial_temperature, "initial_temperature"),
            final_temperature=positive_number(self.final_temperature, "final_temperature"),
            levels=whole_number(self.levels, "levels", 2, MAX_LEVELS),
            well=checked_well(self.well),
        )
        well = well_of(self.well)
        if self.levels > well.max_levels:
            raise InputError(
                f"levels is {self.levels}. {well.level_limit} Keep fewer, or choose another well."
            )

    @property
    def energies(self) -> Array:
        """The kept levels with no field, ascending."""
        return natural_levels(self.well, self.levels).energies


def checked_quench(quench: Any) -> Quench:
    if not isinstance(quench, Quench):
        raise InputError(f"quench must be a Quench, such as Quench(10, 1), not {type(quench).__name__}.")
    return quench


def checked_steps(t: Any) -> int:
    return whole_number(t, "t", 1, MAX_STEPS)


def log_boltzmann(rises: Array, temperature: float) -> Array:
    """−rises/T; −inf where that is too large for a float."""
    with np.errstate(over="ignore"):
        return -rises / temperature


def thermal(energies: Array, temperature: float) -> Array:
    """The equilibrium populations of ascending `energies`, along the last axis."""
    weights = np.exp(log_boltzmann(energies - energies[..., :1], temperature))
    return weights / weights.sum(axis=-1, keepdims=True)


def hop_chances(energies: Array, temperature: float) -> tuple[Array, Array]:
    """u_k and ½ − u_k for each gap, both to full relative precision."""
    exponents = log_boltzmann(np.diff(energies), temperature)
    return np.exp(exponents) / 2, -np.expm1(exponents) / 2


def transitions(energies: Array, temperature: float) -> Array:
    up, refused = hop_chances(energies, temperature)
    stay = np.append(refused, 0.5)
    stay[0] += 0.5
    return np.diag(stay) + np.diag(up, 1) + np.diag(np.full(len(up), 0.5), -1)


def quench_chain(quench: Quench, energies: Array, notes: tuple[str, ...] = ()) -> Chain:
    """The hops between these levels at the final temperature, from equilibrium at the initial one."""
    prior = thermal(energies, quench.initial_temperature)
    return Chain(transitions(energies, quench.final_temperature), prior, notes=notes)
