"""The valid rates, with no budget: none is negative, and locked ones keep their values."""

import math

import numpy as np

from inference_core.basics import Array, Mask
from inference_core.dynamics import Dynamics
from inference_core.regions.simplices import Simplices

# A direction shorter than this, per usual rate, is rounding error.
_NOISE = 1e-13


class Orthant:
    """Each rate moves on its own. The methods are those of `Simplices`; the diagonal stays 0."""

    def __init__(self, dynamics: Dynamics, locked: Mask | None = None) -> None:
        self.layout, self._scale = dynamics.layout, dynamics.scale
        diagonal = np.eye(self.layout.n, dtype=bool)
        self.locked = diagonal if locked is None else locked | diagonal

    def slopes(self, values: Array, gradient: Array) -> Array:
        return gradient

    def direction(self, values: Array, push: Array) -> Array | None:
        push *= ~self.locked & ((values > 0) | (push > 0))
        norm = math.sqrt(self.layout.inner(push, push))
        return np.divide(push, norm, out=push) if norm * self._scale > _NOISE else None

    def moved(self, values: Array, direction: Array, size: float) -> Array:
        return np.maximum(values + size * direction, 0)


def valid_set(dynamics: Dynamics, locked: Mask | None = None) -> Simplices | Orthant:
    return Orthant(dynamics, locked) if dynamics.origin.continuous else Simplices(dynamics.layout, locked)
