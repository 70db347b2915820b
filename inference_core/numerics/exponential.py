"""exp(tQ) with no subtraction, so that stiff rates keep every digit of their small entries.

With q the fastest exit rate and h = t / 2^s so short that h q ≤ 1/2, A = h (Q + q I) has no negative entry:

    exp(hQ) = e^(−hq) Σ A^k / k!        exp(tQ) = exp(hQ)^(2^s)

The series takes seven products, as a polynomial in A⁴ (Paterson and Stockmeyer, 1973).
"""

import math

import numpy as np

from inference_core.basics import Array

SERIES_PRODUCTS = 7
# 1/k! for k below 20, four to a row. What is left out is below 1e-24.
_COEFFICIENTS = 1 / np.array([math.factorial(k) for k in range(20)], dtype=float).reshape(5, 4)


def squarings(fastest: float, t: float) -> int:
    """s. The product of the two may be too large for a float."""
    return max(math.ceil(math.log2(fastest) + math.log2(t)) + 1, 0) if fastest else 0


class ShortStep:
    """exp(hQ) as `.matrix`, for one Q or a stack. `.count` such steps make up t."""

    def __init__(self, generator: Array, t: float, fewest_steps: int = 1) -> None:
        diagonal = np.arange(generator.shape[-1])
        fastest = -float(generator[..., diagonal, diagonal].min())
        halvings = max(squarings(fastest, t), (fewest_steps - 1).bit_length())
        self.count, self._length = 2**halvings, math.ldexp(t, -halvings)
        self._coefficients = _COEFFICIENTS * math.exp(-self._length * fastest)

        # One block for both passes: for small matrices, fresh memory costs more than the products do.
        block = np.empty((2, 8, *generator.shape))
        self._powers, self._tails, self._changes, self._tail_changes = (
            block[0, :3],
            block[0, 3:],
            block[1, :3],
            block[1, 3:],
        )
        powers = self._powers
        np.multiply(generator, self._length, out=powers[0])
        powers[0][..., diagonal, diagonal] += self._length * fastest
        np.matmul(powers[0], powers[0], out=powers[1])
        np.matmul(powers[1], powers[0], out=powers[2])
        self._fourth = powers[1] @ powers[1]
        tails = self._cubics(powers, self._tails)
        tails[..., diagonal, diagonal] += self._coefficients[:, 0].reshape(5, *[1] * (generator.ndim - 1))
        for k in range(3, -1, -1):
            tails[k] += tails[k + 1] @ self._fourth
        self.matrix = tails[0] / tails[0].sum(axis=-1, keepdims=True)

    def _cubics(self, powers: Array, out: Array) -> Array:
        np.matmul(self._coefficients[:, 1:], powers.reshape(3, -1), out=out.reshape(5, -1))
        return out

    def push_forward(self, direction: Array) -> Array:
        """The first-order change of `.matrix` when Q moves along `direction`."""
        first, second, _ = self._powers
        changes = self._changes
        np.multiply(direction, self._length, out=changes[0])
        np.add(changes[0] @ first, first @ changes[0], out=changes[1])
        np.add(changes[1] @ first, second @ changes[0], out=changes[2])
        fourth = changes[1] @ second + second @ changes[1]
        tails = self._cubics(changes, self._tail_changes)
        for k in range(3, -1, -1):
            tails[k] += tails[k + 1] @ self._fourth
            tails[k] += self._tails[k + 1] @ fourth
        return tails[0].copy()

    def pull_back(self, weights: Array) -> Array:
        """∂f/∂Q for ∂f/∂`.matrix` = `weights`. For a power series that is the forward pass, transposed."""
        return np.ascontiguousarray(self.push_forward(weights.mT).mT)
