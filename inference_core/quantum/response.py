"""What a field does: the levels of V + λu, with the chain and the prior both rebuilt from them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Indices, InputError, Progress, portion, read_only
from inference_core.chains.chain import Chain
from inference_core.checks import finite_number
from inference_core.dynamics.entropies import measures_of
from inference_core.measures.measuring import Measures
from inference_core.numerics.power import matrix_power
from inference_core.quantum.field import Field, checked_field
from inference_core.quantum.levels import natural_levels
from inference_core.quantum.own_fields import with_own_field
from inference_core.quantum.own_wells import WellChoice, well_of
from inference_core.quantum.quench import (
    Quench,
    checked_quench,
    checked_steps,
    quench_chain,
    thermal,
    transitions,
)
from inference_core.quantum.spectrum import PROMISED_ERROR, checked_strengths, converge


@dataclass(frozen=True, eq=False)
class PerturbedWell:
    """The kept levels under a field, and the chain of hops between them.

    `spacing_change` adds up how far every gap moved. `error` estimates the largest error of an energy;
    if it is over 1e-7, `chain.notes` says so.
    """

    energies: Array
    chain: Chain
    spacing_change: float
    error: float


@dataclass(frozen=True, eq=False)
class Response:
    """One entry, or one row with a column for each level, for each of the `strengths`.

    Attributes
    ----------
    initial_populations, final_populations, equilibrium_populations : arrays
        At the start, after t steps, and in equilibrium at the final temperature.
    bound_levels : array of int
        How many of the kept levels the well still binds. The others stand at its rim.
    error : float
        An estimate of the largest error of any energy.
    notes : tuple of str
        Empty, unless the error is over 1e-7 or a level has left the well.
    """

    strengths: Array
    energies: Array
    measures: tuple[Measures, ...]
    spacing_changes: Array
    initial_populations: Array
    final_populations: Array
    equilibrium_populations: Array
    bound_levels: Indices
    error: float
    notes: tuple[str, ...]


def apply_field(quench: Quench, field: Field | WellChoice, strength: float) -> PerturbedWell:
    """The quench in the well V + `strength` × `field`. A positive strength lowers the field's entropy.

    Parameters
    ----------
    quench : Quench
    field : Field, formula or function
        From `extremal_potential` or `best_potential`, for the same well. Your own u is a formula such as
        "exp(-x^2)" or a function of an array of x, and is taken as it is, whatever its norm.
    strength : float
        λ. One so large that the well no longer binds every kept level is an `InputError`.

    Returns
    -------
    PerturbedWell
        With (levels,) `energies`, and a `chain` of as many states.

    Examples
    --------
    >>> from inference_core import Quench, apply_field, extremal_potential, measure
    >>> quench = Quench(10, 1)
    >>> field = extremal_potential(quench, 3, "prediction")
    >>> before, after = (measure(apply_field(quench, field, lam).chain, 3) for lam in (0, 1))
    >>> print(f"{after.prediction_success - before.prediction_success:+.2%}")
    +1.85%
    """
    quench, strength = checked_quench(quench), finite_number(strength, "strength")
    strengths = checked_strengths([strength])
    solved, added = (
        (quench, checked_field(field, quench))
        if isinstance(field, Field)
        else with_own_field(quench, field, strength)
    )
    solution = converge(solved, added, strengths, portion(None, 0, 1))
    energies = solution.spectrum.energies(strength)
    bound = int(_bound_levels(solved, energies))
    if bound < quench.levels:
        raise InputError(
            f"At strength {strength:g} the {well_of(quench.well).title} binds only {bound} of the "
            f"{quench.levels} levels. Keep fewer levels or weaken the field."
        )
    chain = quench_chain(quench, energies, _error_notes(solved, solution.error))
    return PerturbedWell(read_only(energies), chain, float(_spacing_change(quench, energies)), solution.error)


def response_curve(
    quench: Quench, field: Field | None, t: int, strengths: ArrayLike, *, progress: Progress | None = None
) -> Response:
    """`apply_field` and `measure` at many strengths, from one matrix of the field. None is no field."""
    quench, t, strengths = checked_quench(quench), checked_steps(t), checked_strengths(strengths)
    field = None if field is None else checked_field(field, quench)
    solution = converge(quench, field, strengths, portion(progress, 0, 0.25))
    report = portion(progress, 0.25, 1)
    energies, initial, final = (np.empty((len(strengths), quench.levels)) for _ in range(3))
    measures = []
    for row, strength in enumerate(strengths):
        energies[row] = solution.spectrum.energies(strength)
        initial[row] = thermal(energies[row], quench.initial_temperature)
        power = matrix_power(transitions(energies[row], quench.final_temperature), t)
        final[row] = initial[row] @ power
        measures.append(measures_of(power, initial[row]))
        report((row + 1) / len(strengths))
    bound = _bound_levels(quench, energies)
    return Response(
        strengths=read_only(strengths),
        energies=read_only(energies),
        measures=tuple(measures),
        spacing_changes=read_only(_spacing_change(quench, energies)),
        initial_populations=read_only(initial),
        final_populations=read_only(final),
        equilibrium_populations=read_only(thermal(energies, quench.final_temperature)),
        bound_levels=read_only(bound),
        error=solution.error,
        notes=_error_notes(quench, solution.error) + _escape_notes(quench, strengths, bound),
    )


def _spacing_change(quench: Quench, energies: Array) -> Array:
    return np.abs(np.diff(energies - quench.energies)).sum(axis=-1)


def _bound_levels(quench: Quench, energies: Array) -> Indices:
    return (energies < well_of(quench.well).rim).sum(axis=-1)


def _error_notes(quench: Quench, error: float) -> tuple[str, ...]:
    if error <= PROMISED_ERROR:
        return ()
    if natural_levels(quench.well, quench.levels).error > PROMISED_ERROR:
        return (
            f"The energies may be off by {error:.1g}, since the well has a corner or is hard to resolve.",
        )
    return (f"The energies may be off by {error:.1g}. A weaker field or fewer levels would sharpen them.",)


def _escape_notes(quench: Quench, strengths: Array, bound: Indices) -> tuple[str, ...]:
    leaking = strengths[bound < quench.levels]
    if not len(leaking):
        return ()
    return (
        f"At some strengths, starting from λ = {min(leaking, key=abs):.3g}, the well binds as few as "
        f"{bound.min()} of the {quench.levels} levels. A level that has left is counted at the rim; "
        "keep fewer levels to avoid this.",
    )
