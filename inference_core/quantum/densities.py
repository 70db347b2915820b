"""Where the particle is found in each level of a well under a field."""

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, InputError, Progress, portion, read_only
from inference_core.quantum.field import Field, checked_field, checked_points
from inference_core.quantum.quench import Quench, checked_quench
from inference_core.quantum.spectrum import checked_strengths, converge

MAX_DENSITY_VALUES = 50_000_000
MAX_DENSITY_POINTS = 20_000


def level_densities(
    quench: Quench,
    field: Field | None,
    strengths: ArrayLike,
    x: ArrayLike,
    *,
    progress: Progress | None = None,
) -> Array:
    """|ψ_k(x)|² in the well V + λu, indexed [strength, level, x]. None is no field.

    A level that has left the well is spread so thinly that its density is 0 to the eye.
    """
    quench, strengths, points = checked_quench(quench), checked_strengths(strengths), checked_points(x)
    field = None if field is None else checked_field(field, quench)
    most = min(MAX_DENSITY_POINTS, MAX_DENSITY_VALUES // (len(strengths) * quench.levels))
    if points.ndim != 1 or len(points) > most:
        raise InputError(
            f"x must list at most {most:,} positions for these strengths and levels, "
            f"not have shape {points.shape}."
        )
    hamiltonian = converge(quench, field, strengths, portion(progress, 0, 0.15)).spectrum.hamiltonian
    sines, report = hamiltonian.grid.sines(points), portion(progress, 0.15, 1)
    densities = np.empty((len(strengths), quench.levels, len(points)))
    for row, strength in enumerate(strengths):
        densities[row] = (hamiltonian.series(strength, quench.levels) @ sines) ** 2
        report((row + 1) / len(strengths))
    return read_only(densities)
