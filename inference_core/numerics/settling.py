"""Where runs settle for good, and how they get there. Flows are chances or rates; a diagonal is ignored.

With Π the long-run shares from each node, and D the time spent in each beyond those shares, a change dQ of
the flows changes s Π u by

    s D dQ Π u + s Π dQ D u

Starts s and worths u are rows, (..., 1, m).
"""

from functools import cached_property

import numpy as np

from inference_core.basics import Array, Sparse
from inference_core.numerics.storage import link_rows
from inference_core.numerics.visits import Visits

_MOST_SQUARINGS, _MOST_STEPS, _SETTLED = 64, 600, 2e-15
# Every node keeps at least this share of its runs at each step, so that no cycle goes on for ever.
_LAZY = 0.1


class DenseSettling:
    """For one matrix or a stack, by squaring until nothing changes. Its links need not be known."""

    def __init__(self, flows: Array) -> None:
        m = flows.shape[-1]
        self._identity, ones = np.eye(m), np.ones((m, 1))
        moves = flows * (1 - self._identity)
        leaving = moves @ ones
        self._pace = leaving.max(axis=-2, keepdims=True) / (1 - _LAZY) + 1e-300
        self._generator = (moves - leaving * self._identity) / self._pace
        power = self._generator + self._identity
        for done in range(_MOST_SQUARINGS):
            power = (last := power) @ power
            if done >= 3:
                power /= power @ ones
                if np.abs(power - last).max(initial=0) < _SETTLED:
                    break
        self._limit = power

    @cached_property
    def _beyond(self) -> Array:
        return (np.linalg.inv(self._limit - self._generator) - self._limit) / self._pace

    def shares(self, starts: Array) -> Array:
        return starts @ self._limit

    def stays(self, starts: Array) -> Array:
        return starts @ self._beyond

    def worths(self, worths: Array) -> tuple[Array, Array]:
        """Π u and D u."""
        return worths @ self._limit.mT, worths @ self._beyond.mT


class SteppedSettling:
    """For one sparse matrix, by taking steps. Just where that is slow, solving is quick, and takes over."""

    def __init__(self, flows: Sparse) -> None:
        from scipy.sparse import diags_array

        moves = flows - diags_array(flows.diagonal())
        leaving = moves.sum(axis=1)
        self._flows, self._pace = flows, leaving.max() / (1 - _LAZY) + 1e-300
        self._steps = moves / self._pace + diags_array(1 - leaving / self._pace)

    @cached_property
    def _solver(self) -> "SolvedSettling":
        return SolvedSettling(self._flows)

    def shares(self, starts: Array) -> Array:
        return found[0] if (found := self._stepped(starts, self._steps.T)) else self._solver.shares(starts)

    def stays(self, starts: Array) -> Array:
        return found[1] if (found := self._stepped(starts, self._steps.T)) else self._solver.stays(starts)

    def worths(self, worths: Array) -> tuple[Array, Array]:
        return self._stepped(worths, self._steps) or self._solver.worths(worths)

    def _stepped(self, row: Array, steps: Sparse) -> tuple[Array, Array] | None:
        """Its limit, and all that lay beyond that on the way. None once it is too slow to settle in time."""
        here, beyond, size = row[0], np.zeros(row.size), np.abs(row).max()
        for done in range(1, _MOST_STEPS):
            here = steps @ (last := here)
            beyond += done * (change := last - here)
            if (largest := np.abs(change).max()) <= _SETTLED / 4 * np.abs(here).max():
                return here[None], beyond[None] / self._pace
            if largest > 10 * size * _SETTLED ** (done / _MOST_STEPS):
                break
        return None


class SolvedSettling:
    """For one matrix. Each closed group of nodes gets an anchor, and D counts visits until one is reached.

    That D differs from the other only where no change within the groups can feel it.
    """

    def __init__(self, flows: Sparse) -> None:
        from scipy.sparse.csgraph import connected_components

        _, groups = connected_components(flows, connection="strong")
        origins = groups[link_rows(flows)]
        closed = np.flatnonzero(~np.isin(groups, origins[origins != groups[flows.indices]]))
        # The busiest node of a group is soon come back to.
        closed = closed[np.argsort(-flows.sum(axis=0)[closed], kind="stable")]
        self._anchors = closed[np.unique(groups[closed], return_index=True)[1]]
        anchored = np.bincount(self._anchors, minlength=len(groups)) > 0
        self._groups, self._rest, self._leaving = groups, ~anchored, flows[~anchored]
        self._arriving = self._leaving[:, self._anchors]
        # The long-run shares within a group are those of one tour from its anchor.
        tour = anchored + self.stays(1.0 * anchored[None] @ flows)[0] * np.isin(
            np.arange(len(groups)), closed
        )
        self._within = tour / np.maximum(np.bincount(groups, tour)[groups], 1e-300)

    def shares(self, starts: Array) -> Array:
        # A start inside a group has arrived, which needs no solving.
        inside, by_group = self._within > 0, np.zeros(len(self._groups))
        by_group[self._groups[self._anchors]] = self.stays(starts * ~inside)[0, self._rest] @ self._arriving
        by_group += np.bincount(self._groups, starts[0] * inside, len(by_group))
        return (by_group[self._groups] * self._within)[None] / by_group.sum()

    def stays(self, starts: Array) -> Array:
        return self._solved(starts[0, self._rest], transposed=True)

    def worths(self, worths: Array) -> tuple[Array, Array]:
        """The same, up to a constant."""
        worths = worths - worths.min()
        means = np.bincount(self._groups, self._within * worths[0])[self._groups[self._anchors]]
        ends = self._solved(self._arriving @ means)
        ends[0, self._anchors] = means
        return ends, self._solved(worths[0, self._rest]) - self._solved(ends[0, self._rest])

    @cached_property
    def _visits(self) -> Visits:
        return Visits(self._leaving[:, self._rest], self._arriving.sum(axis=1))

    def _solved(self, loads: Array, *, transposed: bool = False) -> Array:
        whole = np.zeros((1, len(self._rest)))
        if loads.any():
            whole[0, self._rest] = self._visits.times(loads, transposed=transposed)
        return whole
