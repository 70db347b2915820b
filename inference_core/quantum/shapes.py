"""Fields of any smooth shape, held as cosine series, and the one that passes through a few points."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, InputError, read_only
from inference_core.checks import real_array
from inference_core.quantum.field import Field, checked_points
from inference_core.quantum.grid import Grid
from inference_core.quantum.own_wells import WellChoice, well_of

DRAWN_POINTS = 9
# The points span the well up to this energy, which holds nearly all runs at temperature 3.
_DRAWN_ENERGY = 10.0
# The width of the bump under each point, in spacings: wide enough for a level stretch to look level.
_BUMP_WIDTH = 0.75
_DRAWN_GRID = 160
_BATCH = 2_000


@dataclass(frozen=True, eq=False)
class SeriesField(Field):
    """u = Σ_m coefficients[m] cos(mπ s) as s goes from 0 to 1 across `grid`, and 0 outside it.

    Products of a grid's waves are such series, so this holds any sum of densities, in any potential.
    """

    grid: Grid
    coefficients: Array

    @classmethod
    def from_series(cls, well: WellChoice, left: float, right: float, coefficients: Array) -> Self:
        grid = Grid(well_of(well), left, right, len(coefficients) - 2)
        return cls(well, read_only(np.zeros(0)), 0.0, grid, read_only(coefficients))

    @classmethod
    def through(cls, well: WellChoice, grid: Grid, values: Array) -> Self:
        """The series with these `values` at `grid.nodes()`."""
        spectrum = np.fft.rfft(np.concatenate([values, values[-2:0:-1]])).real / (len(values) - 1)
        spectrum[[0, -1]] /= 2
        if well_of(well).symmetric and np.abs(spectrum[1::2]).max() <= 1e-9 * np.abs(spectrum).max():
            spectrum[1::2] = 0
        return cls.from_series(well, grid.left, grid.right, spectrum)

    def __call__(self, x: ArrayLike) -> Array:
        points = checked_points(x)
        flat, modes = points.ravel(), np.pi * np.arange(len(self.coefficients))
        inside = (flat >= self.grid.left) & (flat <= self.grid.right)
        values = np.zeros(len(flat))
        batches = np.array_split(self.grid.shares(flat[inside]), len(flat) // _BATCH + 1)
        values[inside] = np.concatenate(
            [np.cos(np.outer(part, modes)) @ self.coefficients for part in batches]
        )
        return values.reshape(points.shape)

    @property
    def peak(self) -> float:
        return float(np.abs(self(self.grid.nodes()[0])).max())

    @property
    def symmetric(self) -> bool:
        return not self.coefficients[1::2].any()

    @property
    def norm(self) -> float:
        # A square needs twice the points.
        x, widths = replace(self.grid, size=2 * self.grid.size + 2).nodes()
        widths[[0, -1]] /= 2
        return float(np.sqrt(self(np.clip(x, self.grid.left, self.grid.right)) ** 2 @ widths))

    def scaled(self, factor: float) -> Self:
        return replace(self, coefficients=read_only(factor * self.coefficients))

    def __repr__(self) -> str:
        return f"<Field for the well {self.well!r}, of norm {self.norm:.3g} and peak {self.peak:.3g}>"


def drawn_positions(well: WellChoice) -> Array:
    """The (9,) evenly spaced x of the points that shape a drawn potential."""
    edges = np.linspace(*well_of(well).turning_points(_DRAWN_ENERGY), DRAWN_POINTS + 1)
    return (edges[:-1] + edges[1:]) / 2


def drawn_basis(well: WellChoice, x: Array) -> Array:
    """(9, len(x)) smooth curves, each of which is 1 at its own point and 0 at the others."""
    positions = drawn_positions(well)
    width = _BUMP_WIDTH * (positions[1] - positions[0])
    centres = [positions]
    if well_of(well).hard_walls:
        # A mirror image behind each wall makes the curve meet it level, as a cosine series does.
        centres += [2 * wall - positions for wall in well_of(well).turning_points(0)]

    def bumps(at: Array) -> Array:
        return np.asarray(np.exp(-(((np.array(centres)[..., None] - at) / width) ** 2) / 2).sum(axis=0))

    return np.asarray(np.linalg.solve(bumps(positions), bumps(x)), dtype=np.float64)


def drawn_potential(well: WellChoice, heights: ArrayLike) -> SeriesField:
    """The smooth field through `heights` at `drawn_positions(well)`, scaled to norm 1.

    Parameters
    ----------
    well : str or callable
        A quench's `well`.
    heights : (9,) array_like
        Only their proportions matter. They must not all be 0.

    Examples
    --------
    >>> from inference_core.quantum import drawn_potential
    >>> print(f"{drawn_potential('harmonic', [0, 0, 0, 0, -5, 0, 0, 0, 0])(0.0):.2f}")
    -1.05
    """
    values = real_array(heights, "heights")
    if values.shape != (DRAWN_POINTS,) or not np.isfinite(values).all() or not values.any():
        raise InputError(f"A drawn potential needs {DRAWN_POINTS} finite heights, not all of them 0.")
    positions = drawn_positions(well)
    margin = 8 * _BUMP_WIDTH * (positions[1] - positions[0])
    ends = (
        well_of(well).turning_points(0)
        if well_of(well).hard_walls
        else positions[[0, -1]] + [-margin, margin]
    )
    grid = Grid(well_of(well), float(ends[0]), float(ends[1]), _DRAWN_GRID)
    field = SeriesField.through(
        well, grid, values / np.abs(values).max() @ drawn_basis(well, grid.nodes()[0])
    )
    return field.scaled(1 / field.norm)
