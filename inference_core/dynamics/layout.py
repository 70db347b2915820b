"""Where the entries of a matrix sit in an array of values: all n² of them, or one for each link.

Leading axes of the values are a stack of matrices.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from inference_core.basics import Array, Indices, Mask, Matrix, Sparse
from inference_core.numerics.storage import in_form, link_rows


class Layout(ABC):
    #: The number of states, and the shape of one matrix's values.
    n: int
    shape: tuple[int, ...]

    @property
    @abstractmethod
    def rows(self) -> Indices:
        """The row of each value; it broadcasts against the values."""

    @property
    @abstractmethod
    def columns(self) -> Indices:
        """The column of each value; it broadcasts against the values."""

    @abstractmethod
    def row_sums(self, values: Any, where: Mask | None = None) -> Array:
        """(..., n)."""

    @abstractmethod
    def row_dots(self, left: Array, right: Array) -> Array:
        """The row sums of `left * right`."""

    @abstractmethod
    def spread(self, per_row: Any) -> Any:
        """An (..., n) array in a shape that broadcasts against the values."""

    @abstractmethod
    def inner(self, left: Array, right: Array) -> float:
        """The inner product of two matrices' values."""

    @abstractmethod
    def gather(self, matrix: Matrix) -> Any:
        """The values of a dense or sparse (n, n) matrix, of its type."""

    @abstractmethod
    def matrix(self, values: Array) -> Matrix:
        """One matrix's values as an array or a csr_array, which shares their memory."""


class Square(Layout):
    """Values of shape (..., n, n)."""

    def __init__(self, n: int) -> None:
        self.n, self.shape = n, (n, n)

    @property
    def rows(self) -> Indices:
        return np.arange(self.n)[:, None]

    @property
    def columns(self) -> Indices:
        return np.arange(self.n)[None, :]

    def row_sums(self, values: Any, where: Mask | None = None) -> Array:
        return values.sum(axis=-1) if where is None else values.sum(axis=-1, where=where)

    def row_dots(self, left: Array, right: Array) -> Array:
        return np.vecdot(left, right)

    def spread(self, per_row: Any) -> Any:
        return per_row[..., None]

    def inner(self, left: Array, right: Array) -> float:
        return float(np.vdot(left, right))

    def gather(self, matrix: Matrix) -> Any:
        return in_form(matrix, sparse=False)

    def matrix(self, values: Array) -> Array:
        return values


class Links(Layout):
    """Values of shape (..., links), in the order of a csr_array with no empty row. A value may be 0."""

    def __init__(self, links: Sparse) -> None:
        self.n, self.shape = links.shape[0], (links.nnz,)
        self.indptr, self._links = links.indptr, links
        self._counts = np.diff(links.indptr)

    @cached_property
    def rows(self) -> Indices:
        return link_rows(self._links)

    @property
    def columns(self) -> Indices:
        return self._links.indices

    def row_sums(self, values: Any, where: Mask | None = None) -> Array:
        kind = np.intp if values.dtype == bool else None
        return np.add.reduceat(
            values if where is None else values * where, self.indptr[:-1], axis=-1, dtype=kind
        )

    def row_dots(self, left: Array, right: Array) -> Array:
        return self.row_sums(left * right)

    def spread(self, per_row: Any) -> Any:
        return np.repeat(per_row, self._counts, axis=-1)

    def inner(self, left: Array, right: Array) -> float:
        # A long dot product of BLAS rounds differently with each number of threads.
        return float(np.einsum("k,k->", left, right))

    def gather(self, matrix: Matrix) -> Any:
        return matrix[self.rows, self.columns]

    def matrix(self, values: Any) -> Sparse:
        return type(self._links)((values, self.columns, self.indptr), shape=(self.n, self.n))


class Graph:
    """What a run follows, link by link. Its first n nodes are the states, and a plain chain has no more."""

    #: A run's last step leaves from the node this far beyond the one that it has reached.
    detour = 0

    def __init__(self, links: Links) -> None:
        self.links = links

    @cached_property
    def turned(self) -> Sparse:
        """The links that a run follows backwards. Each holds its position among `links`."""
        return self.links.matrix(np.arange(self.links.shape[0])).T.tocsr()

    def weighted(self, values: Array) -> tuple[Array, Callable[[Array], Array]]:
        """The chance of each link under a chain's values, and what takes slopes in the one to the other."""
        return values, lambda slopes: slopes
