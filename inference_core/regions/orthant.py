"""The valid rates, with no budget: none is negative, and locked ones keep their values."""

import math

import numpy as np

from inference_core.basics import Array, Indices, Mask
from inference_core.dynamics import Dynamics
from inference_core.regions.region import ROUNDING


class Orthant:
    """Each rate moves on its own. The methods are those of `Simplices`; the diagonal stays 0.

    In a transfer, the diagonal is that of Q: taking from it raises a rate, and giving to it lowers one.
    """

    keeps_row_sums = False

    def __init__(self, dynamics: Dynamics, locked: Mask | None = None) -> None:
        self.layout, self._scale = dynamics.layout, dynamics.scale
        diagonal = np.eye(self.layout.n, dtype=bool)
        self.locked = diagonal if locked is None else locked | diagonal
        #: Rates have no bound, but a jump a million times quicker than all else is as good as instant.
        self.diameter = 1e6 * max(float(dynamics.start.max()), 1 / dynamics.t)

    def slopes(self, values: Array, gradient: Array) -> Array:
        return gradient

    def direction(self, values: Array, push: Array) -> Array | None:
        push *= ~self.locked & ((values > 0) | (push > 0))
        norm = math.sqrt(self.layout.inner(push, push))
        return np.divide(push, norm, out=push) if norm * self._scale > ROUNDING else None

    def moved(self, values: Array, direction: Array, size: float) -> Array:
        return np.maximum(values + size * direction, 0)

    def movable(self, values: Array) -> Mask:
        return ~self.locked

    def transferable(self, free: Mask) -> Indices:
        return np.flatnonzero(free | np.diag(free.any(axis=1)))

    def transfer(self, values: Array, source: int, destination: int, amount: float) -> None:
        flat, stride = values.flat, self.layout.n + 1
        if source % stride:
            amount = min(amount, flat[source])
            flat[source] -= amount
        if destination % stride:
            flat[destination] += amount

    def as_transfers(self, change: Array) -> tuple[Indices, Array]:
        entries = np.flatnonzero(change)
        pairs = np.column_stack([entries, entries // self.layout.n * (self.layout.n + 1)])
        amounts = change.flat[entries]
        return np.where(amounts[:, None] < 0, pairs, pairs[:, ::-1]), np.abs(amounts)

    def cleaned(self, origin: Array, free: Mask, values: Array) -> Array:
        # Rates span many orders of magnitude, so rounding is judged against each one and the largest move.
        values = np.where(values < ROUNDING * origin, 0.0, values)
        moves = np.abs(values - origin)
        real = (moves > ROUNDING * np.maximum(origin, moves.max())) | (values == 0)
        return np.where(free & real, values, origin)
