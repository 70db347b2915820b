"""Matrix products that skip zeros. Real networks are sparse, and a walk downhill keeps them so."""

from typing import Any

import numpy as np

from inference_core.basics import Array

# Below this size, or above this share of non-zero entries, a dense product is the quicker.
_FEWEST_ROWS = 201
_DENSEST = 0.03


def product(left: Array, right: Array) -> Array:
    """`left @ right` for square matrices or stacks of them."""
    if left.ndim != 2 or right.ndim != 2:
        return left @ right
    if len(left) < _FEWEST_ROWS:
        return left.dot(right)  # half the overhead of @, which counts at this size
    first = compressed(left)
    second = first if right is left else compressed(right)
    if first is not None and second is not None:
        return np.ascontiguousarray((first @ second).toarray(order="C"))
    return np.ascontiguousarray((left if first is None else first) @ (right if second is None else second))


def compressed(matrix: Array) -> Any:
    """A large and mostly empty square matrix as a SciPy sparse array; None for any other."""
    n = len(matrix)
    if n < _FEWEST_ROWS:
        return None
    if matrix.flags.f_contiguous:
        transposed = compressed(matrix.T)
        return None if transposed is None else transposed.T
    most = _DENSEST * n * n
    # The first rows are enough to rule out a full matrix.
    if np.count_nonzero(matrix[: n // 16] != 0) > most or np.count_nonzero(filled := matrix != 0) > most:
        return None
    from scipy.sparse import csr_array

    places = np.flatnonzero(filled)
    row_starts = np.searchsorted(places, np.arange(n + 1) * n)
    return csr_array((matrix.take(places), places % n, row_starts), shape=(n, n))
