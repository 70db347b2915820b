"""Tables of counts, dense while they are small and sparse otherwise, and the guesses read from them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from inference_core.basics import Array, Indices

#: An ndarray or a csr_array.
Table: TypeAlias = Any
States: TypeAlias = NDArray[np.integer[Any]]

_MOST_DENSE_ENTRIES = 2**17


def tally(rows: States, columns: States, weights: Array, shape: tuple[int, int]) -> Table:
    if shape[0] * shape[1] <= _MOST_DENSE_ENTRIES:
        sums = np.bincount(rows * shape[1] + columns, weights, shape[0] * shape[1])
        return sums.reshape(shape).astype(float, copy=False)
    from scipy.sparse import csr_array

    return csr_array((weights, (rows, columns)), shape=shape)


def commonest(table: Table) -> Indices:
    """The column of each row's largest entry, the first of equals; −1 for an empty row."""
    if isinstance(table, np.ndarray):
        return np.where(table.any(axis=1), table.argmax(axis=1), -1)
    # SciPy's own argmax loops over the rows in Python.
    lengths = np.diff(table.indptr)
    filled = lengths > 0
    best, most = np.full(len(lengths), -1), np.zeros(len(lengths))
    if filled.any():
        firsts = table.indptr[:-1][filled]
        most[filled] = np.maximum.reduceat(table.data, firsts)
        candidates = np.where(table.data == np.repeat(most, lengths), table.indices, table.shape[1])
        best[filled] = np.minimum.reduceat(candidates, firsts)
    return best
