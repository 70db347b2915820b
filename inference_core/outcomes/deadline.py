"""Getting there within a time.

Each figure is the chance of arriving with a mark, in a chain that has an unmarked and a marked copy of every
state. Entering j marks a run that passes through j. A vanishing chance of a mark at every moment gives the
mean time. Nothing is subtracted, so small chances keep their digits.
"""

import math

import numpy as np

from inference_core.basics import Array, Indices, InputError, Sparse, Time
from inference_core.chains.rates import generator_of
from inference_core.numerics.exponential import SERIES_PRODUCTS, ShortStep
from inference_core.numerics.power import matrix_power
from inference_core.numerics.storage import MAX_DENSE_WORK_STATES, link_rows, row_sums
from inference_core.outcomes.runs import Runs

# Work is counted in passes over one link. A call costs as much as many, and a dense product far less.
_CALL, _DENSE_PRODUCT, _MOST_WORK = 5_000, 0.03, 1e11
_VANISHING = 1e-20


class Deadline:
    """Has the `chance`, `time` and `passing` of `Runs`, for those that get there within `within`."""

    def __init__(self, runs: Runs, within: Time) -> None:
        self._runs, self._within = runs, within
        self._origins = link_rows(runs.flows)
        self._data = np.where(runs.live[self._origins], runs.flows.data, 0)
        size = 2 * len(runs.live)
        steps = within * row_sums(runs.flows)[runs.live].max(initial=0) if runs.continuous else within
        stepping = (steps + 30 * runs.continuous) * (_CALL + 2 * len(self._data) + size)
        squaring = (SERIES_PRODUCTS + 2 * math.log2(steps + 2)) * (_CALL + _DENSE_PRODUCT * size**3)
        self._squares = squaring < stepping and size <= MAX_DENSE_WORK_STATES
        self.work_for_a_state = 100 * _CALL + (squaring if self._squares else stepping)
        self.work = 500 * _CALL + self.work_for_a_state
        if self.work > _MOST_WORK:
            raise InputError(
                f"within={within:,} is too long for so many states. Shorten it, or leave it out."
            )
        self.chance = np.minimum(
            self._after(self._matrix(self._data, self._origins, runs.flows.indices, 1)), 1
        )

    def time(self) -> Array:
        rate = _VANISHING / self._within
        if self._runs.continuous:
            return self._marked(np.zeros(len(self.chance)), rate) / rate
        return self._marked(rate * self._runs.live) / rate

    def passing(self, states: Indices) -> Array:
        n, k = self._runs.starts.shape
        marks = (np.repeat(np.arange(n) == state, k) * 1.0 for state in states)
        return np.array([self._runs.starts.ravel() @ self._marked(mark) for mark in marks])

    def _marked(self, marks: Array, rate: float = 0) -> Array:
        """For each start, with these chances of a mark on entering each substate, and a rate meanwhile."""
        m, origins, ends = len(marks), self._origins, self._runs.flows.indices
        waiting = np.flatnonzero(self._runs.live)
        data = [
            self._data * (1 - marks[ends]),
            self._data * marks[ends],
            self._data,
            np.full(len(waiting), rate),
        ]
        rows, columns = [origins, origins, origins + m, waiting], [ends, ends + m, ends + m, waiting + m]
        arrived = self._after(
            self._matrix(np.concatenate(data), np.concatenate(rows), np.concatenate(columns), 2)
        )
        return (1 - marks) * arrived[:m] + marks * arrived[m:]

    def _matrix(self, data: Array, rows: Indices, columns: Indices, copies: int) -> Sparse:
        from scipy.sparse import csr_array

        stopped = np.flatnonzero(np.tile(~self._runs.live, copies) & (not self._runs.continuous))
        pairs = np.append(rows, stopped), np.append(columns, stopped)
        return csr_array(
            (np.append(data, np.ones(len(stopped))), pairs), shape=(copies * len(self._runs.live),) * 2
        )

    def _after(self, flows: Sparse) -> Array:
        """The chance of being in the goal's last copy when the time is up."""
        goal, within, continuous = self._runs.goal, self._within, self._runs.continuous
        found: Array = np.append(np.zeros(flows.shape[0] - len(goal)), 1.0 * goal)
        if self._squares and continuous:
            step = ShortStep(generator_of(flows.toarray()), within)
            return matrix_power(step.matrix, step.count) @ found
        if self._squares:
            return matrix_power(flows.toarray(), within) @ found
        if continuous:
            return _uniformised(flows, within, found)
        for _ in range(within):
            found = flows @ found
        return found


def _uniformised(rates: Sparse, time: float, found: Array) -> Array:
    """Jumps come at one rate for all states, and those that a state does not need leave it where it is."""
    leaving = row_sums(rates)
    fastest, total = max(leaving.max(), 1 / time), np.zeros(len(found))
    mean = fastest * time
    for jumps in range(int(mean + 10 * mean**0.5) + 30):
        total += math.exp(jumps * math.log(mean) - mean - math.lgamma(jumps + 1)) * found
        found = (rates @ found + (fastest - leaving) * found) / fastest
    return total
