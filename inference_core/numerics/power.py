"""M = T^t by repeated squaring, and derivatives carried forward or back through the same products.

    forward:   η = Σ_k T^k q T^(t−1−k)
    backward:  G = Σ_k (T^k)ᵀ W (T^(t−1−k))ᵀ

Each takes O(log t) products.
"""

import numpy as np

from inference_core.basics import Array
from inference_core.numerics.products import product

#: Rounding in the row sums doubles with every squaring; from here on it is taken out again.
RESCALE_FROM = 8
# On the way back, a row's constant grows at most 2⁴-fold before it is taken out.
_CENTRE_EVERY = 4


def binary_digits(t: int) -> str:
    """After the leading 1, each digit of t squares the power, and a 1 then multiplies it by T."""
    return bin(t)[3:]


def product_count(t: int) -> int:
    """How many matrix products T^t takes."""
    return t.bit_length() + t.bit_count() - 2


def _square(power: Array, level: int) -> Array:
    square = product(power, power)
    if level >= RESCALE_FROM:
        square /= square.sum(axis=-1, keepdims=True)
    return square


def matrix_power(matrix: Array, t: int) -> Array:
    """T^t for one stochastic matrix or a stack of them. For t = 1 it is `matrix` itself."""
    power = matrix
    for level, digit in enumerate(binary_digits(t)):
        power = _square(power, level)
        if digit == "1":
            power = product(power, matrix)
    return power


class Power:
    """T^t as `.matrix`, with the O(log t) factors that its backward pass needs."""

    __slots__ = ("_base", "_factors", "matrix")

    def __init__(self, matrix: Array, t: int) -> None:
        self._base = power = matrix
        self._factors: list[tuple[Array, Array | None]] = []
        for level, digit in enumerate(binary_digits(t)):
            square = _square(power, level)
            self._factors.append((power, square if digit == "1" else None))
            power = product(square, matrix) if digit == "1" else square
        self.matrix = power

    def pull_back(self, weights: Array, *, keep_row_constants: bool = True) -> Array:
        """Turn W = ∂f/∂M into G = ∂f/∂T, both (..., n, n). For t = 1 the result is `weights` itself.

        A constant in a row of W doubles with every squaring, until its rounding drowns the slopes. No
        change that keeps row sums can feel it, so without `keep_row_constants` it is taken out as it grows.
        """
        direct = None
        centred = not keep_row_constants and len(self._factors) > RESCALE_FROM
        if centred:
            weights = weights - np.vecdot(weights, self.matrix)[..., None]
        for undone, (root, square) in enumerate(self._factors[::-1], 1):
            if square is not None:
                term = product(square.mT, weights)
                direct = term if direct is None else np.add(direct, term, out=direct)
                weights = product(weights, self._base.mT)
            transposed = root.mT
            left = product(weights, transposed)
            weights = np.add(left, product(transposed, weights), out=left)
            if centred and undone % _CENTRE_EVERY == 0:
                weights -= np.vecdot(weights, root)[..., None]
        return weights if direct is None else np.add(direct, weights, out=direct)


def push_forward(matrix: Array, direction: Array, t: int) -> Array:
    """η, the first-order change of T^t when T moves along `direction`."""
    power, change = matrix, direction
    for level, digit in enumerate(binary_digits(t)):
        power, change = _square(power, level), change @ power + power @ change
        if digit == "1":
            power, change = power @ matrix, change @ matrix + power @ direction
        if t >> RESCALE_FROM > 1:  # the rows of η sum to 0, and their rounding doubles too
            change -= change.sum(axis=1, keepdims=True) * power
    return change


def reachable(matrix: Array, t: int) -> Array:
    """1 where a route of exactly t steps exists, however unlikely, and 0 elsewhere."""
    links = routes = np.sign(matrix).astype(np.float32)
    for digit in binary_digits(t):
        routes = np.sign(routes @ routes)
        if digit == "1":
            routes = np.sign(routes @ links)
    return routes.astype(np.float64)
