"""Schrödinger's equation on a grid: a wave is a sum of sines that vanish at the grid's two ends.

The points are evenly spaced in s, where x = s, or x = w sinh(s/w) for a well with a long tail. With
J = dx/ds, the unknowns are √(J ds) ψ at the points. A potential is then a diagonal matrix, and the kinetic
energy ½ ∫ (dψ/ds)² / J ds is a sum of squares. The error falls exponentially with the number of points.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inference_core.basics import Array, Indices, InputError
from inference_core.quantum.wells import Well

_MOST_ROWS = 5_000


@dataclass(frozen=True)
class Grid:
    """`size` points strictly between x = `left` and x = `right`."""

    well: Well
    left: float
    right: float
    size: int

    @classmethod
    def resolving(cls, well: Well, extent: tuple[float, float], momentum: float) -> "Grid":
        """The grid on `extent` that holds waves up to `momentum`. Its size is even, so that it halves."""
        return cls(well, *extent, 2 * math.ceil(cls(well, *extent, 0).length * momentum / (2 * math.pi)))

    def _coordinate(self, x: Array | float) -> Array:
        stretch = self.well.stretch
        return np.asarray(x if stretch is None else stretch * np.arcsinh(x / stretch))

    @property
    def length(self) -> float:
        return float(self._coordinate(self.right) - self._coordinate(self.left))

    @property
    def rows(self) -> int:
        """The size of each matrix to diagonalise."""
        return self.size // 2 if self.well.symmetric else self.size

    def nodes(self) -> tuple[Array, Array]:
        """The points with both ends, and the length dx that each stands for."""
        s, step = np.linspace(
            self._coordinate(self.left), self._coordinate(self.right), self.size + 2, retstep=True
        )
        stretch = self.well.stretch
        if stretch is None:
            return s, np.full(len(s), step)
        return stretch * np.sinh(s / stretch), step * np.cosh(s / stretch)

    def shares(self, x: Array) -> Array:
        """How far across the grid each x lies, in s, from 0 to 1."""
        return (self._coordinate(x) - self._coordinate(self.left)) / self.length

    def sines(self, x: Array) -> Array:
        """Every sine at every x, as (size, len(x)); 0 outside the grid."""
        inside = (x > self.left) & (x < self.right)
        shares = self.shares(np.where(inside, x, self.left))
        return np.sin(np.outer(np.pi * np.arange(1, self.size + 1), shares))


def natural_grid(well: Well, top: float, fineness: float = 1) -> Grid:
    """For the levels up to the energy `top`, with no field."""
    # Generous, because the densities of a doublet differ by 1e-4 and a field can be that difference.
    return Grid.resolving(well, well.extent(top, decay=24), fineness * (1.15 * math.sqrt(2 * top) + 14))


class Hamiltonian:
    """H = −½ d²/dx² + V + λu on a grid, built once for every strength λ.

    In a symmetric well the even and the odd waves are found apart, each on half of the grid. That is
    quicker, and two levels of nearly equal energy cannot mix.
    """

    def __init__(self, grid: Grid, field: Callable[[Array], Array] | None = None) -> None:
        self.grid = grid
        if (count := grid.rows) > _MOST_ROWS:
            raise InputError(
                "The field spreads the levels too widely to solve. Weaken it, or keep fewer levels."
            )
        parities = grid.size // count
        x, widths = grid.nodes()
        x, scale = x[1 : count + 1], 1 / np.sqrt(parities * widths[1 : count + 1])
        self._field = np.zeros(count) if field is None else field(x)
        # Slopes count at the ends of the grid too, with the trapezium rule's half weight.
        sampled = np.arange(count + 1 if grid.well.symmetric else count + 2)
        weights = np.where(sampled % (grid.size + 1) == 0, 0.5, 1.0) * parities / widths[sampled]

        # Whole multiples of one angle, looked up, keep the high sines right to the last digit.
        period = 2 * (grid.size + 1)
        angles = 2 * np.pi / period * np.arange(period)
        self._blocks: list[tuple[Indices, Array, Array]] = []
        for parity in range(parities):
            modes = np.arange(1 + parity, grid.size + 1, parities)
            multiples = np.outer(modes, sampled) % period
            to_series = np.sin(angles)[multiples[:, 1 : count + 1]] * (4 * parities / period * scale)
            slopes = (np.cos(angles)[multiples] * angles[modes, None] * np.sqrt(weights)).T @ to_series
            self._blocks.append((modes, to_series, slopes.T @ slopes / 2 + np.diag(grid.well.potential(x))))

    @property
    def matrix(self) -> Array:
        """H with no field, for a well that is not split by symmetry."""
        ((_, _, matrix),) = self._blocks
        return matrix

    def energies(self, strength: float, levels: int) -> Array:
        """The lowest `levels` energies, ascending."""
        field = np.diag(strength * self._field)
        return np.sort(np.concatenate([np.linalg.eigvalsh(h + field) for _, _, h in self._blocks]))[:levels]

    def series(self, strength: float, levels: int) -> Array:
        """The lowest waves as (levels, size) coefficients of `Grid.sines`."""
        series = np.zeros((levels, self.grid.size))
        for parity, (modes, to_series, matrix) in enumerate(self._blocks):
            # Even and odd levels take turns.
            rows = series[parity :: len(self._blocks)]
            vectors = np.linalg.eigh(matrix + np.diag(strength * self._field)).eigenvectors
            rows[:, modes - 1] = (to_series @ vectors[:, : len(rows)]).T
        return series
