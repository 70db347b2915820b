"""The levels of a well with no field, worked out once and kept."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from inference_core.basics import Array, read_only
from inference_core.quantum.grid import Grid, Hamiltonian
from inference_core.quantum.wells import WELLS

# Points evaluated at once, which bounds the memory that a long x takes.
_BATCH = 2_000


@dataclass(frozen=True, eq=False)
class Levels:
    """`energies`, and each |ψ_k|² as `densities[k]` at `points` that integrate their products by `widths`."""

    grid: Grid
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


@lru_cache(maxsize=16)
def natural_levels(well: str, count: int) -> Levels:
    # Generous, because the densities of a doublet differ by 1e-4 and a field can be that difference.
    top = WELLS[well].rough_energy(count - 1)
    grid = Grid.resolving(WELLS[well], WELLS[well].extent(top, decay=24), 1.15 * math.sqrt(2 * top) + 14)
    hamiltonian = Hamiltonian(grid)
    series = hamiltonian.series(0, count)
    # A product of four waves needs twice the points.
    x, widths = replace(grid, size=2 * grid.size).nodes()
    densities = (series @ grid.sines(x)) ** 2
    return Levels(grid, *map(read_only, (series, hamiltonian.energies(0, count), densities, x, widths)))
