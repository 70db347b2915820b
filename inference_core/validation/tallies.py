"""Tables of counts, dense while they are small and sparse otherwise, and the guesses read from them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from inference_core.basics import Array, Indices, Mask

#: An ndarray or a csr_array.
Table: TypeAlias = Any
States: TypeAlias = NDArray[np.integer[Any]]

_MOST_DENSE_ENTRIES = 2**17
# Under 30 observations a probability is unsure by some 18 points; under 3 a link, many links are unseen.
_THIN_ROW, _THIN_LINK = 30, 3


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


def in_observations(weights: Array, unit: float) -> Array:
    """A survey's weights or counts in observations, rounded so that no trace of their scale is left."""
    mantissas, exponents = np.frexp(weights / unit)
    return np.asarray(np.ldexp(np.round(mantissas * 2**32), exponents - 32))


def thin_rows(counts: Table, unit: float) -> Mask:
    """The rows with too few observations to rely on, where a count of `unit` is worth one."""
    observations = in_observations(counts.sum(axis=1), unit)
    return np.asarray(observations < np.maximum(_THIN_ROW, _THIN_LINK * (counts != 0).sum(axis=1)))
