"""Square matrices that are dense or sparse. A sparse one is a csr_array: sorted, with no stored zeros."""

import copy
from typing import Any

import numpy as np

from inference_core.basics import Array, Indices, InputError, Matrix, Sparse, read_only
from inference_core.checks import real_array

#: A matrix is stored as sparse from this many states on, if at most this share of its entries are links.
FEWEST_SPARSE_STATES, _DENSEST = 501, 0.1
#: The largest sparse chain for work on all n² entries, which holds several such arrays of 200 MB.
MAX_DENSE_WORK_STATES = 5_000
#: The largest sparse chain for which one n × n array is made on demand: 800 MB.
MAX_DENSE_STATES = 10_000


def is_sparse(matrix: object) -> bool:
    return hasattr(matrix, "tocsr")


def real_square(values: Any, name: str, advice: str = "") -> Matrix:
    """A float64 copy of a square matrix, dense or sparse as it came."""
    if not is_sparse(values):
        values = real_array(values, name, advice)
    elif values.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers only.")
    if values.ndim != 2 or values.shape[0] != values.shape[1] or not values.shape[0]:
        raise InputError(f"{name} must be square with at least one row, not of shape {values.shape}.{advice}")
    return as_sparse(values) if is_sparse(values) else values


def stored(matrix: Matrix) -> Matrix:
    """`matrix` in the form that suits its size and its number of links."""
    if not is_sparse(matrix) and len(matrix) > MAX_DENSE_WORK_STATES:
        return matrix  # whoever holds an array of this size can afford to work on all of it
    return in_form(matrix, sparse=suits_sparse_form(matrix))


def suits_sparse_form(matrix: Matrix) -> bool:
    n = matrix.shape[0]
    return n >= FEWEST_SPARSE_STATES and link_count(matrix) <= _DENSEST * n * n


def in_form(matrix: Matrix, *, sparse: bool) -> Matrix:
    if is_sparse(matrix) == sparse:
        return matrix
    return as_sparse(matrix) if sparse else matrix.toarray(order="C")


def as_sparse(matrix: Matrix) -> Sparse:
    """A float64 copy of any dense or sparse matrix, with repeated entries added up."""
    from scipy.sparse import csr_array

    links = csr_array(matrix.astype(np.float64) if is_sparse(matrix) else matrix, dtype=np.float64)
    links.sum_duplicates()
    links.eliminate_zeros()
    if max(links.nnz, *links.shape) < 2**31:
        links.indices = links.indices.astype(np.int32, copy=False)
        links.indptr = links.indptr.astype(np.int32, copy=False)
    return links


def frozen(matrix: Matrix) -> Matrix:
    """Make a matrix that the caller owns read-only, and return it."""
    for array in (matrix.data, matrix.indices, matrix.indptr) if is_sparse(matrix) else (matrix,):
        read_only(array)
    return matrix


def lent(matrix: Matrix) -> Matrix:
    """A frozen matrix to hand out. Setting a new entry of a csr_array swaps its arrays, read-only or not."""
    return copy.copy(matrix) if is_sparse(matrix) else matrix


def link_count(matrix: Matrix) -> int:
    return int(matrix.nnz if is_sparse(matrix) else np.count_nonzero(matrix))


def link_rows(links: Sparse) -> Indices:
    """The row of each stored entry."""
    return np.repeat(np.arange(links.shape[0]), np.diff(links.indptr))


def row_sums(matrix: Matrix) -> Array:
    if not is_sparse(matrix):
        return matrix.sum(axis=1)
    sums, filled = np.zeros(matrix.shape[0]), np.diff(matrix.indptr) > 0
    sums[filled] = np.add.reduceat(matrix.data, matrix.indptr[:-1][filled])
    return sums


def divide_rows(matrix: Matrix, divisors: Array) -> None:
    if is_sparse(matrix):
        matrix.data /= np.repeat(divisors, np.diff(matrix.indptr))
    else:
        matrix /= divisors[:, None]


def first_invalid(matrix: Matrix) -> tuple[int, int] | None:
    """The row and column of the first entry that is negative, infinite or NaN."""
    values = matrix.data if is_sparse(matrix) else matrix.ravel()
    invalid = ~(np.isfinite(values) & (values >= 0))
    if not invalid.any():
        return None
    first = int(invalid.argmax())
    if is_sparse(matrix):
        return int(link_rows(matrix)[first]), int(matrix.indices[first])
    return divmod(first, len(matrix))


def permuted(matrix: Matrix, order: Indices) -> Matrix:
    """A copy whose state k is the state `order[k]`."""
    return as_sparse(matrix[order][:, order]) if is_sparse(matrix) else matrix[np.ix_(order, order)]


def row_shares(counts: Matrix) -> Matrix:
    """Each row over its sum. An empty row gets 1 on the diagonal."""
    totals = row_sums(counts)
    matrix, never_left = counts.copy(), totals == 0
    divide_rows(matrix, np.where(never_left, 1, totals))
    if is_sparse(matrix):
        from scipy.sparse import diags_array

        matrix = matrix + diags_array(never_left.astype(float))
    else:
        matrix[never_left, never_left] = 1
    return matrix
