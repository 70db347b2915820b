"""Dynamics with memory. The values are still those of T, and the substates follow them (chains/substates.py).

    M = B A^(t−2) Q

B = o A takes a state to the next substate, and Q takes a substate to the next state. At t = 1, M is T.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from inference_core.basics import Array, Indices, Matrix, Sparse
from inference_core.chains.chain import Chain
from inference_core.chains.memory import split_of
from inference_core.chains.substates import Split, Tilt
from inference_core.dynamics.dense import DenseDynamics, DensePropagator
from inference_core.dynamics.layout import Graph, Layout, Links, Square
from inference_core.numerics.power import Power
from inference_core.numerics.storage import in_form
from inference_core.numerics.wide_range import posterior_through
from inference_core.work_limits import squares_substates, substate_work


def _positions(split: Split) -> list[tuple[Indices, Indices]]:
    """The rows and columns of the entries of B, A and Q that links fill."""
    k = split.shares.shape[1]
    rows, columns = split.rows[:, None], split.columns[:, None].astype(np.intp)
    leaving, entering = rows * k + np.arange(k), columns * k + np.arange(k)
    pairs = (rows, entering), (leaving[:, :, None], entering[:, None, :]), (leaving, columns)
    return [(row.ravel(), column.ravel()) for row, column in (np.broadcast_arrays(*pair) for pair in pairs)]


class _Factors:
    """Those entries, (..., entries) for each of the three, and the way back from their slopes to G."""

    def __init__(self, split: Split, values: Array) -> None:
        self._split, self._tilt = split, Tilt(split, values)
        first = np.einsum("...la,lab->...lb", values[..., None] * self._tilt.sources, split.entries)
        self.entries = [
            each.reshape(*values.shape[:-1], -1) for each in (first, self._tilt.blocks, self._tilt.onward)
        ]

    def pull_back(self, first: Array, middle: Array, last: Array) -> Array:
        split, shape = self._split, self._tilt.onward.shape
        slopes = np.einsum("...lb,lab->...la", first.reshape(shape), split.entries) * split.shares[split.rows]
        slopes += np.einsum("...lab,lab->...la", middle.reshape(*shape, -1), split.entries)
        return self._tilt.pull_back(slopes + last.reshape(shape))


class SubstateDynamics(DenseDynamics):
    """As dense products, for t from 2. Entries that are not links count as 0, and get no slope."""

    def __init__(self, chain: Chain, t: int, layout: Layout, start: Array) -> None:
        super().__init__(chain, t, layout, start)
        n, k = len(chain), chain.substates
        self.split, self.work, self.squares = split_of(chain), substate_work(n, k, t), squares_substates(k, t)
        self.shapes = (n, n * k), (n * k, n * k), (n * k, n)
        self.places = list(map(np.ravel_multi_index, _positions(self.split), self.shapes))
        #: Picks the links out of the values.
        self.links: Any = (..., self.split.rows, self.split.columns) if isinstance(layout, Square) else ...

    def forward(self, values: Array) -> DensePropagator:
        return _SubstatePropagator(self, values)


class _SubstatePropagator(DensePropagator):
    floor_zeros_only = True

    def __init__(self, dynamics: SubstateDynamics, values: Array) -> None:
        self.prior, self._dynamics = dynamics.prior, dynamics
        self._factors = _Factors(dynamics.split, values[dynamics.links])
        first, self._steps, self._last = map(_filled, dynamics.shapes, dynamics.places, self._factors.entries)
        self._power = Power(self._steps, dynamics.t - 2) if dynamics.squares else None
        self._middle = self._steps if self._power is None else self._power.matrix
        self._fronts = [first]
        for _ in range(1 if dynamics.squares else dynamics.t - 2):
            self._fronts.append(self._fronts[-1] @ self._middle)
        self._matrix = self._fronts[-1] @ self._last

    @property
    def matrix(self) -> Array:
        return self._matrix

    def _posterior(self) -> Array:
        factors = self._fronts[0], self._steps, self._last
        return posterior_through(self._matrix, factors, self.prior, self._dynamics.t - 2)

    def pull_back(self, weights: Matrix) -> Array:
        dynamics, weights = self._dynamics, in_form(weights, sparse=False)
        last, backs = self._fronts[-1].mT @ weights, [weights @ self._last.mT]
        for _ in self._fronts[1:]:
            backs.insert(0, backs[0] @ self._middle.mT)
        if len(backs) > 1:
            middle = np.concatenate(self._fronts[:-1], axis=-2).mT @ np.concatenate(backs[1:], axis=-2)
        else:
            middle = np.zeros_like(self._steps)
        if self._power is not None:
            middle = self._power.pull_back(middle, keep_row_constants=False)
        stack = last.shape[:-2]
        parts = zip((backs[0], middle, last), dynamics.places, strict=True)
        slopes = np.zeros((*stack, *dynamics.layout.shape))
        slopes[dynamics.links] = self._factors.pull_back(
            *(part.reshape(*stack, -1).take(places, axis=-1) for part, places in parts)
        )
        return slopes


def _filled(shape: tuple[int, int], places: Indices, entries: Array) -> Array:
    matrices = np.zeros((*entries.shape[:-1], shape[0] * shape[1]))
    for matrix, own in zip(np.atleast_2d(matrices), np.atleast_2d(entries), strict=True):
        matrix[places] = own
    return matrices.reshape(*entries.shape[:-1], *shape)


class SubstateGraph(Graph):
    """B, A and Q as the rows of one sparse matrix, for t from 2: states, substates, and those again."""

    def __init__(self, split: Split) -> None:
        self._split, self._n, self.detour = split, len(split.shares), split.shares.size
        table = self._table(turned=False)
        self.links, self._order = Links(table), table.data

    def _table(self, *, turned: bool) -> Sparse:
        """Each entry holds its position among the factors' entries."""
        from scipy.sparse import csr_array

        n, size = self._n, self._n + 2 * self.detour
        offsets = [(0, n), (n, n), (n + self.detour, 0)][:: -1 if turned else 1]
        shifted = [
            np.array(pair[::-1] if turned else pair) + np.array(offset)[:, None]
            for pair, offset in zip(_positions(self._split), offsets, strict=True)
        ]
        rows, columns = np.concatenate(shifted, axis=1).astype(np.int32)
        return csr_array((np.arange(len(rows)), (rows, columns)), shape=(size, size))

    @cached_property
    def turned(self) -> Sparse:
        table, places = self._table(turned=True), np.empty_like(self._order)
        places[self._order] = np.arange(len(places))
        table.data = places[table.data]
        return table

    def weighted(self, values: Array) -> tuple[Array, Callable[[Array], Array]]:
        factors = _Factors(self._split, values)

        def pull_back(slopes: Array) -> Array:
            ordered, outer = np.empty_like(slopes), self._split.sources.size
            ordered[self._order] = slopes
            return factors.pull_back(ordered[:outer], ordered[outer:-outer], ordered[-outer:])

        return np.concatenate(factors.entries).take(self._order), pull_back
