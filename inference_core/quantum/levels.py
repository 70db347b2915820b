"""The levels of a well with no field, worked out once and kept."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from inference_core.basics import Array, InputError, read_only
from inference_core.quantum.grid import Grid, Hamiltonian, natural_grid
from inference_core.quantum.own_wells import OwnWell, WellChoice, well_of

# Points evaluated at once, which bounds the memory that a long x takes.
_BATCH = 2_000
# A user's well is solved to this error, or failing that on a matrix of at least this many rows.
_TARGET_ERROR, _ENOUGH_ROWS = 1e-9, 500
_CLOSE_POINTS = 3_001


@dataclass(frozen=True, eq=False)
class Levels:
    """`energies`, and each |ψ_k|² as `densities[k]` at `points` that integrate their products by `widths`."""

    grid: Grid
    #: An estimate of the largest error of an energy in a user's well. The built-in wells' is negligible.
    error: float
    series: Array
    energies: Array
    densities: Array
    points: Array
    widths: Array

    def mixture(self, weights: Array, x: Array) -> Array:
        """Σ_k weights[k] |ψ_k(x)|² for a flat x."""
        batches = np.array_split(x, len(x) // _BATCH + 1)
        return np.concatenate([weights @ (self.series @ self.grid.sines(part)) ** 2 for part in batches])

    def norms(self, values: Array) -> Array:
        """The L² norm of each function given at the points of `densities`."""
        return np.sqrt(values**2 @ self.widths)


def _first_try(well: WellChoice, count: int) -> Hamiltonian:
    return Hamiltonian(natural_grid(well_of(well), well_of(well).rough_energy(count - 1)))


@lru_cache(maxsize=16)
def all_energies(well: WellChoice) -> Array:
    """Of as many levels as may be kept, from the well's floor. For a user's well they are not refined."""
    count = well_of(well).max_levels
    return read_only(_first_try(well, count).energies(0, count))


@lru_cache(maxsize=16)
def natural_levels(well: WellChoice, count: int) -> Levels:
    shape, hamiltonian = well_of(well), _first_try(well, count)
    energies, error = hamiltonian.energies(0, count), 0.0
    if isinstance(shape, OwnWell):
        hamiltonian, energies, error = _refined(shape, hamiltonian, energies)
    grid = hamiltonian.grid
    series = hamiltonian.series(0, count)
    # A product of four waves needs twice the points.
    x, widths = replace(grid, size=2 * grid.size).nodes()
    densities = (series @ grid.sines(x)) ** 2
    return Levels(grid, error, *map(read_only, (series, energies + shape.floor, densities, x, widths)))


def _refined(well: OwnWell, coarse: Hamiltonian, energies: Array) -> tuple[Hamiltonian, Array, float]:
    """Nothing is known of the finest feature of a user's well, so each grid is checked on a finer one."""
    fineness = 1.0
    while True:
        fineness *= 1.5
        fine = Hamiltonian(
            natural_grid(well, max(energies[-1], well.rough_energy(len(energies) - 1)), fineness)
        )
        sharper = fine.energies(0, len(energies))
        error = 2 * float(np.abs(sharper - energies).max())
        last = fine.grid.rows >= _ENOUGH_ROWS
        if error <= _TARGET_ERROR or last:
            error = max(error, _unseen(fine, len(energies)))
        if error <= _TARGET_ERROR:
            return coarse, energies, error
        if last:
            break
        coarse, energies = fine, sharper
    if error > 0.1 * sharper[-1] / len(sharper):
        raise InputError(
            "The well's levels cannot be found: it has a pole, a jump or ripples too fine to follow."
        )
    return fine, sharper, error


def _unseen(hamiltonian: Hamiltonian, count: int) -> float:
    """How far the levels would move for what lies between the points: a spike that every grid steps over."""
    grid, series = hamiltonian.grid, hamiltonian.series(0, count)
    coarse, fine = (
        (series @ grid.sines(x)) ** 2 @ (grid.well.potential(x) * widths)
        for x, widths in (grid.nodes(), replace(grid, size=_CLOSE_POINTS).nodes())
    )
    return float(np.abs(fine - coarse).max())
