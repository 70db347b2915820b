"""The true spectrum of V + λu, on a grid that is refined until a finer and wider one agrees with it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, InputError, Progress
from inference_core.checks import real_array
from inference_core.quantum.field import Field
from inference_core.quantum.grid import Grid, Hamiltonian
from inference_core.quantum.levels import natural_levels
from inference_core.quantum.own_wells import WellChoice, well_of
from inference_core.quantum.quench import Quench

MAX_STRENGTH = 100.0
MAX_STRENGTHS = 1_001
# Energies are refined to the target; past the promise, a result says so.
TARGET_ERROR = 1e-9
PROMISED_ERROR = 1e-7
# Refinement stops once a matrix has this many rows.
MAX_ROWS = 1_200
_REFINEMENT = 1.25


class Spectrum:
    """Energies at any strength, as the exact unperturbed ones plus the shifts found on one grid."""

    def __init__(self, quench: Quench, field: Field | None, grid: Grid) -> None:
        self.hamiltonian = Hamiltonian(grid, field)
        self._natural = quench.energies
        self._solved: dict[float, Array] = {}

    def _on_grid(self, strength: float) -> Array:
        if strength not in self._solved:
            self._solved[strength] = self.hamiltonian.energies(strength, len(self._natural))
        return self._solved[strength]

    def energies(self, strength: float) -> Array:
        """Ascending. A level that the field has pushed out of the well stands at the rim."""
        energies = self._natural + (self._on_grid(strength) - self._on_grid(0.0))
        return np.minimum(np.sort(energies), self.hamiltonian.grid.well.rim)


@dataclass(frozen=True)
class Converged:
    spectrum: Spectrum
    error: float


def trial_grid(well: WellChoice, levels: int, lift: float, refinements: int, symmetric: bool = True) -> Grid:
    """A grid for `levels` levels under a field that moves the potential by at most `lift`."""
    top = well_of(well).rough_energy(levels - 1)
    momentum = (1.5 * math.sqrt(2 * (top + lift)) + 4) * _REFINEMENT**refinements
    shape = well_of(well) if symmetric else replace(well_of(well), symmetric=False)
    return Grid.resolving(shape, well_of(well).extent(top + lift, decay=13 + refinements), momentum)


def converge(quench: Quench, field: Field | None, strengths: Array, progress: Progress) -> Converged:
    """Refine at the two extreme strengths, where the waves are hardest to hold."""
    extremes = {float(strengths.min()), float(strengths.max())}
    levels = quench.levels if field is None else max(quench.levels, len(field.weights))
    lift = 0.0 if field is None else field.peak * max(map(abs, extremes))
    refinements, symmetric = 0, field is None or field.symmetric
    # No finer grid can mend the error of the levels that the shifts are added to.
    known = natural_levels(quench.well, quench.levels).error
    coarse = Spectrum(quench, field, trial_grid(quench.well, levels, lift, refinements, symmetric))
    while True:
        progress(refinements / (refinements + 2))
        refinements += 1
        grid = trial_grid(quench.well, levels, lift, refinements, symmetric)
        fine = Spectrum(quench, field, grid)
        # Twice the difference covers the error of the coarse grid if refining at least halves it.
        error = 2 * max(float(np.abs(fine.energies(end) - coarse.energies(end)).max()) for end in extremes)
        if error <= max(TARGET_ERROR, known):
            return Converged(coarse, error + known)
        if grid.rows >= MAX_ROWS:
            return Converged(fine, error + known)
        coarse = fine


def checked_strengths(strengths: ArrayLike) -> Array:
    values = real_array(strengths, "strengths")
    if values.ndim != 1 or not 1 <= len(values) <= MAX_STRENGTHS:
        raise InputError(
            f"strengths must list 1 to {MAX_STRENGTHS:,} numbers, not have shape {values.shape}."
        )
    outside = ~(np.abs(values) <= MAX_STRENGTH)
    if outside.any():
        raise InputError(
            f"A strength must be a number from −{MAX_STRENGTH:g} to {MAX_STRENGTH:g}, "
            f"not {values[outside][0]:g}."
        )
    return values
