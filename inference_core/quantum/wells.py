"""The five wells, with ħ = m = 1, and the semiclassical facts from which their grids are chosen."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from types import MappingProxyType
from typing import Any

import numpy as np

from inference_core.basics import Array

MAX_LEVELS = 200
# A level that reaches further than this is bound by less than 1e-9.
FAR = 1e5

_BOX_WIDTH = 12.0
_MORSE_DEPTH = 50.0
_MORSE_RANGE = 6.0


@dataclass(frozen=True)
class Well:
    """A potential V(x) whose least value is 0.

    Attributes
    ----------
    turning_points : callable
        The outermost x, left and right, at which V equals a given energy.
    hard_walls : bool
        V is infinite past the turning points.
    bound_levels : int or None
        None for a well that binds any number.
    rim : float
        The energy at which the particle escapes.
    stretch : float or None
        The distance from x = 0 past which grid points spread out; None for an even grid.
    floor : float
        What was taken off a user's V to make its least value 0. Energies here are measured from it.
    """

    title: str
    potential: Callable[[Array], Array]
    turning_points: Callable[[float], tuple[float, float]]
    symmetric: bool = True
    hard_walls: bool = False
    bound_levels: int | None = None
    rim: float = math.inf
    stretch: float | None = None
    floor: float = 0.0

    def __reduce__(self) -> tuple[Any, ...]:
        """By name, since its functions cannot be pickled and a field that holds it should be."""
        return _well_titled, (self.title,)

    @property
    def max_levels(self) -> int:
        return self.bound_levels or MAX_LEVELS

    @property
    def level_limit(self) -> str:
        if self.bound_levels:
            return f"The {self.title} binds only {self.max_levels} levels."
        return f"The well is so wide that only {self.max_levels} levels can be solved."

    def given(self, x: Array) -> Array:
        """V with its floor put back."""
        return self.potential(x) + self.floor

    def count_below(self, energy: float) -> float:
        """∫ p dx / π, which rises by about 1 from each level to the next."""
        left, right = self.turning_points(energy)
        nodes, weights = _arc_rule()
        half = (right - left) / 2
        momenta = np.sqrt(2 * np.maximum(energy - self.potential(left + half * (1 + nodes)), 0))
        return half * float(weights @ momenta) / math.pi

    def rough_energy(self, level: int) -> float:
        """The energy of a level by the rule of Bohr and Sommerfeld."""
        low, high = 0.0, min(self.rim, 1e4)
        while high < min(self.rim, 1e9) and self.count_below(high) < level + 0.5:
            high *= 4
        for _ in range(24):
            middle = (low + high) / 2
            low, high = (middle, high) if self.count_below(middle) < level + 0.5 else (low, middle)
        return high

    def extent(self, energy: float, decay: float) -> tuple[float, float]:
        """The stretch of x outside which a wave of this energy has fallen by e^−decay."""
        left, right = self.turning_points(energy)
        if self.hard_walls:
            return left, right
        depths = np.geomspace(1e-2, FAR, 300)

        def depth(x: Array) -> float:
            rates = np.sqrt(2 * np.maximum(self.potential(x) - energy, 0))
            return float(np.interp(decay, np.cumsum(rates[:-1] * np.diff(depths)), depths[1:]))

        return left - depth(left - depths), min(right + depth(right + depths), 2 * FAR)


@cache
def _arc_rule() -> tuple[Array, Array]:
    """Gauss's rule in θ for x = sin θ, which smooths the square root at a turning point."""
    nodes, weights = np.polynomial.legendre.leggauss(64)
    return np.sin(np.pi / 2 * nodes), np.pi / 2 * weights * np.cos(np.pi / 2 * nodes)


def _either_side(distance: float) -> tuple[float, float]:
    return -distance, distance


def _morse(x: Array) -> Array:
    # The cap only keeps the square finite, far up the steep side.
    return _MORSE_DEPTH * np.expm1(np.minimum(-x / _MORSE_RANGE, 300)) ** 2


def _morse_turning_points(energy: float) -> tuple[float, float]:
    root = math.sqrt(energy / _MORSE_DEPTH)
    return -_MORSE_RANGE * math.log1p(root), -_MORSE_RANGE * math.log1p(-root) if root < 1 else FAR


WELLS: Mapping[str, Well] = MappingProxyType(
    {
        "harmonic": Well(
            "Harmonic well", lambda x: x**2 / 2, lambda energy: _either_side(math.sqrt(2 * energy))
        ),
        "box": Well(
            "Box",
            lambda x: np.where(np.abs(x) <= _BOX_WIDTH / 2, 0.0, np.inf),
            lambda _energy: _either_side(_BOX_WIDTH / 2),
            hard_walls=True,
        ),
        "quartic": Well(
            "Quartic well", lambda x: x**4 / 64, lambda energy: _either_side((64 * energy) ** 0.25)
        ),
        "double": Well(
            "Double well",
            lambda x: (x**2 - 8) ** 2 / 16,
            lambda energy: _either_side(math.sqrt(8 + 4 * math.sqrt(energy))),
        ),
        "morse": Well(
            "Morse well",
            _morse,
            _morse_turning_points,
            symmetric=False,
            bound_levels=math.ceil(_MORSE_RANGE * math.sqrt(2 * _MORSE_DEPTH) - 0.5),
            rim=_MORSE_DEPTH,
            stretch=8.0,
        ),
    }
)


def _well_titled(title: str) -> Well:
    return next(well for well in WELLS.values() if well.title == title)
