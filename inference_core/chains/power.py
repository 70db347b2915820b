"""M = T^t by repeated squaring, and derivatives carried forward or back through the same products.

    forward:   η = Σ_k T^k q T^(t−1−k)
    backward:  G = Σ_k (T^k)ᵀ W (T^(t−1−k))ᵀ

Each takes O(log t) products.
"""

import numpy as np

from inference_core.basics import Array
from inference_core.chains.products import product

# Rounding in the row sums doubles with every squaring; from here on it is taken out again.
_RESCALE_FROM = 8


def _binary_digits(t: int) -> str:
    """After the leading 1, each digit of t squares the power, and a 1 then multiplies it by T."""
    return bin(t)[3:]


def product_count(t: int) -> int:
    """How many matrix products T^t takes."""
    return t.bit_length() + t.bit_count() - 2


def _square(power: Array, level: int) -> Array:
    square = product(power, power)
    if level >= _RESCALE_FROM:
        square /= square.sum(axis=-1, keepdims=True)
    return square


def matrix_power(matrix: Array, t: int) -> Array:
    """T^t for one stochastic matrix or a stack of them. For t = 1 it is `matrix` itself."""
    power = matrix
    for level, digit in enumerate(_binary_digits(t)):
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
        for level, digit in enumerate(_binary_digits(t)):
            square = _square(power, level)
            self._factors.append((power, square if digit == "1" else None))
            power = product(square, matrix) if digit == "1" else square
        self.matrix = power

    def pull_back(self, weights: Array) -> Array:
        """Turn W = ∂f/∂M into G = ∂f/∂T, both (..., n, n). For t = 1 the result is `weights` itself."""
        direct = None
        for root, square in reversed(self._factors):
            if square is not None:
                term = product(square.mT, weights)
                direct = term if direct is None else np.add(direct, term, out=direct)
                weights = product(weights, self._base.mT)
            transposed = root.mT
            left = product(weights, transposed)
            weights = np.add(left, product(transposed, weights), out=left)
        return weights if direct is None else np.add(direct, weights, out=direct)


def push_forward(matrix: Array, direction: Array, t: int) -> Array:
    """η, the first-order change of T^t when T moves along `direction`."""
    power, change = matrix, direction
    for level, digit in enumerate(_binary_digits(t)):
        power, change = _square(power, level), change @ power + power @ change
        if digit == "1":
            power, change = power @ matrix, change @ matrix + power @ direction
    return change


def reachable(matrix: Array, t: int) -> Array:
    """1 where a route of exactly t steps exists, however unlikely, and 0 elsewhere."""
    links = routes = np.sign(matrix)
    for digit in _binary_digits(t):
        routes = np.sign(routes @ routes)
        if digit == "1":
            routes = np.sign(routes @ links)
    return routes


def safe_log(values: Array) -> Array:
    """ln, with ln 0 = −inf and no warning."""
    return np.log(values, out=np.full(values.shape, -np.inf), where=values > 0)


def log_sum(logs: Array, axis: int) -> Array:
    """ln Σ e^logs along an axis."""
    from scipy.special import logsumexp

    return np.asarray(logsumexp(logs, axis=axis))


def log_power(matrix: Array, t: int) -> Array:
    """ln T^t, right even where T^t is too small for a float. −inf where there is no route."""
    power = matrix_power(matrix, t)
    if not ((power < 1e-280) & (reachable(matrix, t) > 0)).any():
        return safe_log(power)
    base = logs = safe_log(matrix)
    for digit in _binary_digits(t):
        logs = _log_product(logs, logs)
        if digit == "1":
            logs = _log_product(logs, base)
        logs -= log_sum(logs, axis=1)[:, None]
    return logs


def _log_product(left: Array, right: Array) -> Array:
    """ln(e^left @ e^right): a plain product, then sums of logarithms for the entries that it lost."""
    product = np.exp(left) @ np.exp(right)
    logs = safe_log(product)
    has_route = np.isfinite(left).astype(float) @ np.isfinite(right).astype(float) > 0
    lost = (product < 1e-280) & has_route
    for j in np.flatnonzero(lost.any(axis=1)):
        via = np.isfinite(left[j])
        logs[j, lost[j]] = log_sum(left[j, via, None] + right[np.ix_(via, lost[j])], axis=0)
    return logs
