"""The valid matrices within L² distance r of T₀ that differ from it in free entries only.

The nearest of them to V is X(s), the row-wise simplex projection of T₀ + s (V − T₀), for the largest
s ≤ 1 that keeps it in reach. While the same entries stay positive, ‖X(s) − T₀‖² = A + s² B, so s is
found by solving that, looking which entries are positive now, and solving again.
"""

import math

import numpy as np

from inference_core.basics import Array, Mask

_MOST_ROUNDS = 50
#: A move this small is rounding error.
DUST = 1e-13


def diameter(n: int) -> float:
    """No two stochastic matrices are further apart."""
    return math.sqrt(2 * n)


def inner(left: Array, right: Array) -> Array:
    """The inner product of each pair of matrices in two stacks."""
    return np.vecdot(left.reshape(len(left), -1), right.reshape(len(right), -1))


class Region:
    def __init__(self, origin: Array, free: Mask, budget: float) -> None:
        n = len(origin)
        self.origin, self.free = origin, free
        self.radius = min(budget, 1.01 * diameter(n))
        # How far short of r² a projection may stop, as a share of it. Rounding blurs a tiny radius.
        self._slack = max(1e-7, DUST / self.radius / 2)
        self._open = free.astype(float)
        self._open_counts = np.maximum(self._open.sum(axis=1, keepdims=True), 1)
        self._shared = origin * self._open
        self._held = origin - self._shared
        self._mass = self._shared.sum(axis=1, keepdims=True)
        # Held entries start so low that no projection gives them anything.
        self._lowered = np.where(free, origin, -1e30)
        self._ranks = 1 / np.arange(1, n + 1)

    def tangent(self, directions: Array) -> Array:
        """The part of each direction that keeps row sums and held entries as they are."""
        means = np.vecdot(directions, self._open)[..., None] / self._open_counts
        return (directions - means) * self._open

    def nearest(self, points: Array, like: Array) -> Array:
        """Project a stack (k, n, n). The zeros of `like` are a first guess at those of the answer."""
        moves = points - self.origin
        limit = self.radius**2
        low, high = np.zeros(len(moves)), np.full(len(moves), 2.0)
        scales = self._scales(moves, like, low, high)
        results = np.empty_like(moves)
        left = np.arange(len(moves))
        for _ in range(_MOST_ROUNDS):
            results[left] = shares = self._on_simplices(moves, scales)
            change = shares - self._shared
            squares = inner(change, change)
            outside = squares > limit
            again = outside | ((scales < 1) & (squares < limit * (1 - self._slack)))
            if not again.any():
                break
            low, high = np.where(outside, low, scales)[again], np.where(outside, scales, high)[again]
            left, moves = left[again], moves[again]
            scales = self._scales(moves, shares[again], low, high)
        results += self._held
        return results

    def _on_simplices(self, moves: Array, scales: Array) -> Array:
        values = moves * scales[:, None, None]
        values += self._lowered
        levels = np.sort(values)[..., ::-1].cumsum(axis=-1)
        levels -= self._mass
        levels *= self._ranks
        values -= np.maximum(levels.max(axis=-1, keepdims=True), -1e20)
        return np.maximum(values, 0, out=values)

    def _scales(self, moves: Array, like: Array, low: Array, high: Array) -> Array:
        """s, if the positive entries are those of `like`; the bracket's middle if that lies outside it."""
        kept = np.sign(like) * self._open
        counts = np.maximum(np.vecdot(kept, self._open), 1)
        emptied = self._shared - self._shared * kept
        fixed = inner(emptied, emptied) + (np.vecdot(emptied, self._open) ** 2 / counts).sum(axis=1)
        kept_moves = moves * kept
        spread = inner(kept_moves, moves) - (np.vecdot(moves, kept) ** 2 / counts).sum(axis=1)
        room = np.maximum(self.radius**2 * (1 - self._slack / 50) - fixed, 0)
        scales = np.minimum(np.sqrt(room / np.maximum(spread, 1e-200)), 1)
        return np.where((low < scales) & (scales < high), scales, (low + np.minimum(high, 1)) / 2)

    def settled(self, matrix: Array) -> Array:
        """`matrix` without rounding dust: rows keep their sums, and the budget holds to the last bit."""
        matrix = np.where(matrix < DUST, 0.0, matrix)
        matrix = np.where(self.free & (np.abs(matrix - self.origin) > DUST), matrix, self.origin)
        change = matrix - self.origin
        rows, largest = np.arange(len(matrix)), np.where(change != 0, matrix, -1).argmax(axis=1)
        matrix[rows, largest] = np.clip(matrix[rows, largest] - change.sum(axis=1), 0, 1)
        return self.pulled_inside(matrix)

    def pulled_inside(self, matrix: Array) -> Array:
        margin = 1e-15
        while (distance := np.linalg.norm(matrix - self.origin)) > self.radius:
            matrix = self.origin + (matrix - self.origin) * (self.radius / distance * max(1 - margin, 0))
            margin *= 4
        return matrix
