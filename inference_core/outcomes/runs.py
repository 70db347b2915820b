"""Runs of a process that stop on entering chosen states.

With Q the steps among the states that can still get there, r the steps in, and N = (I − Q)⁻¹:

    chance          h = N r
    mean time       N h / h, given that it happens
    through j       (s N)[j] h[j] / (N[j, j] s·h), for starts s

A model with memory runs on its substates. All those of a state are passed through as one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from inference_core.basics import Array, Indices, InputError, Mask, Sparse
from inference_core.numerics.elimination import LARGEST_DENSE
from inference_core.numerics.storage import link_rows
from inference_core.numerics.visits import Visits

_COLUMNS_AT_ONCE = 2**22
_MOST_LOST = 1e-6


@dataclass(frozen=True, eq=False)
class Runs:
    """`flows` are the chances or rates among n × k substates. `starts` and `shares` are (n, k)."""

    flows: Sparse
    starts: Array
    #: Which substate a case is in, when only its state is known.
    shares: Array
    wanted: Mask
    continuous: bool = False

    @cached_property
    def goal(self) -> Mask:
        return np.repeat(self.wanted, self.starts.shape[1])

    @cached_property
    def live(self) -> Mask:
        """The substates on the way: not there yet, but able to get there."""
        return self._leading_to(self.goal) & ~self.goal

    @cached_property
    def parts(self) -> tuple[Sparse, Array, Array]:
        """From the live substates: the flows among them, those into the goal, and those that are lost."""
        leaving = self.flows[self.live]
        return leaving[:, self.live], leaving @ (1.0 * self.goal), leaving @ (1.0 * ~(self.goal | self.live))

    @cached_property
    def visits(self) -> Visits:
        among, arriving, lost = self.parts
        return Visits(among, arriving + lost)

    @cached_property
    def chance(self) -> Array:
        sure = ~self._leading_to(~(self.goal | self.live))
        if sure[self.live].all():
            return self.spread(1, 1)
        _, arriving, lost = self.parts
        found = self.visits.times(arriving)
        if not (abs(found + self.visits.times(lost) - 1) < _MOST_LOST)[~sure[self.live]].all():
            raise InputError("Some states are left so seldom that no number can hold the chance. Merge them.")
        return np.where(sure, 1, np.minimum(self.spread(found, 1), 1))

    @property
    def work(self) -> float:
        """For `chance`, in passes over one link."""
        m = int(self.live.sum())
        return 3e6 + 3e4 * m + 0.03 * min(m, LARGEST_DENSE) ** 3 + 1e3 * self.flows.nnz * self.visits.iterates

    @property
    def work_for_a_state(self) -> float:
        """For `passing`."""
        m = int(self.live.sum())
        column = 200 * self.flows.nnz if self.visits.iterates else 100 * m + 0.05 * min(m, LARGEST_DENSE) ** 2
        return self.starts.shape[1] * column + 1

    def time(self) -> Array:
        """The mean time until the goal, counting 0 for a run that never gets there."""
        return self.spread(
            np.nan_to_num(self.visits.times(self.chance[self.live]), nan=np.inf, posinf=np.inf), 0
        )

    @cached_property
    def stays(self) -> Array:
        """s N: how long a run spends in each substate."""
        return self.spread(self.visits.times(self.starts.ravel()[self.live], transposed=True), 0)

    def passing(self, states: Indices) -> Array:
        """The chance of passing through each of these states, and then getting there."""
        found, position = np.zeros(len(states)), np.cumsum(self.live) - 1
        arrivals = self.starts.ravel() + self.stays @ self.flows
        m, k = np.count_nonzero(self.live), self.starts.shape[1]
        batch = max(_COLUMNS_AT_ONCE // max(m * k, 1), 1)
        for first in range(0, len(states), batch):
            members = [self.members(state) for state in states[first : first + batch]]
            if not len(rows := position[np.concatenate(members)]):
                continue
            units = np.zeros((m, len(rows)))
            units[rows, np.arange(len(rows))] = 1
            block, end = self.visits.times(units)[rows], 0
            for place, own in enumerate(members, first):
                span = slice(end, end := end + len(own))
                found[place] = self.stays[own] @ np.linalg.solve(block[span, span], self.chance[own])
        return np.where(self.wanted[states], self.by_state(arrivals)[states], found)

    def routes(self) -> Sparse:
        """How often a run takes each link between states, counting 0 for one that never gets there."""
        from scipy.sparse import csr_array

        (n, k), origins, ends = self.starts.shape, link_rows(self.flows), self.flows.indices
        taken = self.stays[origins] * self.flows.data * self.chance[ends]
        used = taken > 0
        return csr_array((taken[used], (origins[used] // k, ends[used] // k)), shape=(n, n))

    def members(self, state: int) -> Indices:
        """The live substates of a state."""
        k = self.starts.shape[1]
        return state * k + np.flatnonzero(self.live[state * k : (state + 1) * k])

    def spread(self, on_the_way: Array | float, there: float) -> Array:
        whole = np.where(self.goal, float(there), 0.0)
        whole[self.live] = on_the_way
        return whole

    def by_state(self, values: Array, weights: Array | float = 1) -> Array:
        return np.where(weights, weights * values.reshape(self.starts.shape), 0).sum(axis=1)

    def _leading_to(self, ends: Mask) -> Mask:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import breadth_first_order

        # Backward along the links, from one more state that stands for all the ends.
        m, origins, last = len(ends), link_rows(self.flows), np.flatnonzero(ends)
        open_ = ~self.goal[origins] & (self.flows.data > 0)
        pairs = np.append(self.flows.indices[open_], np.full(len(last), m)), np.append(origins[open_], last)
        graph = csr_array((np.ones(len(pairs[0])), pairs), shape=(m + 1, m + 1))
        return np.bincount(breadth_first_order(graph, m, return_predecessors=False), minlength=m + 1)[:m] > 0
