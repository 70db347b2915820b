"""Where cases finally are, if they begin as the observed ones did and are followed as long.

With s the starts, f[L] the chance of being last seen after L steps, f∞ the rest and Π the long-run shares,

    F = Σ_L f[L] s T^L + f∞ s Π

With no record of cases, s is the prior and f∞ is 1. Runs move among nodes: k for each state, which are its
substates or, in a schedule that begins again after its last step, the steps.
"""

import math
from collections.abc import Iterator
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from inference_core.basics import Array, Indices, InputError
from inference_core.chains.chain import Chain, absorbing_states
from inference_core.chains.memory import split_of, starting_substates
from inference_core.chains.rates import generator_of, off_diagonal
from inference_core.chains.schedule import Schedule
from inference_core.chains.substates import Tilt
from inference_core.dynamics import Layout, Links, Square
from inference_core.dynamics.continuous import RatePropagator
from inference_core.dynamics.scheduled import Steps
from inference_core.numerics.settling import DenseSettling, SteppedSettling
from inference_core.numerics.storage import as_sparse
from inference_core.work_limits import FOLLOWED_STEPS, MOST_SQUARED_NODES, fates_work

# What a step changes by no more than this has settled. That is checked once in so many steps.
_SETTLED, _CHECK_EVERY = 2e-16, 8
# A state in which so many steps were seen, and none out of it, was not merely seen last.
_STAYS = 30


class Cases:
    """How the cases of `chain` begin and are followed, under any values in `layout`."""

    def __init__(self, chain: Chain, layout: Layout) -> None:
        self.chain, self.layout, n = chain, layout, len(chain)
        self.split = split_of(chain) if chain.substates > 1 else None
        self.k = k = layout.shape[0] if isinstance(layout, Steps) else chain.substates
        own, starts = np.arange(k), chain.prior if chain.starts is None else chain.starts
        if self.split:
            rows, columns = (
                each.astype(np.intp)[:, None, None] * k for each in (self.split.rows, self.split.columns)
            )
            rows, columns, starts = rows + own[:, None], columns + own, starting_substates(chain)
            self.links: Any = (
                (..., self.split.rows, self.split.columns) if isinstance(layout, Square) else ...
            )
        else:
            step = own[:, None, None] if k > 1 else 0
            rows, columns = layout.rows * k + step, layout.columns * k + (step + 1) % k
            starts = starts[:, None] * (own == 0)
        #: The nodes that each flow leaves and enters.
        self.rows, self.columns = (each.ravel() for each in np.broadcast_arrays(rows, columns))
        self.starts, self.is_dense = starts.reshape(1, n * k), n * k <= MOST_SQUARED_NODES
        #: f, as pairs of a length and its chance.
        self.follow_up: list[tuple[float, float]] = []
        if cohort := chain.evidence.cohort:
            pairs = zip(cohort.lengths.tolist(), cohort.chances.tolist(), strict=True)
            self.follow_up = [pair for pair in pairs if chain.continuous or pair[0] <= FOLLOWED_STEPS]
        rest = 1 - math.fsum(chance for _, chance in self.follow_up)
        self.for_ever = rest * (rest > 1e-12)

    @property
    def work(self) -> float:
        """The operations that one F takes."""
        nodes, last = self.starts.size, max(dict(self.follow_up), default=0)
        # Runs mostly settle within a hundred steps, and each time of rates takes a dozen dense products.
        products = len(self.follow_up) * (12 + nodes) if self.chain.continuous else min(last, 100)
        return fates_work(nodes, len(self.rows), products, self.for_ever > 0)

    def by_state(self, rows: Array) -> Array:
        return rows.reshape(*rows.shape[:-2], -1, self.k).sum(axis=-1)


class Fates:
    """F for one matrix's values or, where `cases.is_dense`, a stack. It is read as a `Propagator` is."""

    def __init__(self, cases: Cases, values: Array) -> None:
        from scipy.sparse import csr_array

        self._cases, self._values, m = cases, values, cases.starts.size
        self._stack = values.shape[: values.ndim - len(cases.layout.shape)]
        self._tilt = cases.split and Tilt(cases.split, values[cases.links])
        entries = (self._tilt.blocks if self._tilt else values).reshape(*self._stack, -1)
        if cases.is_dense:
            self._flows: Any = np.zeros((*self._stack, m, m))
            self._flows[..., cases.rows, cases.columns] = entries
        else:
            self._flows = as_sparse(csr_array((entries, (cases.rows, cases.columns)), shape=(m, m)))

    @cached_property
    def final(self) -> Array:
        cases, total = self._cases, np.zeros((*self._stack, 1, self._cases.starts.size))
        for chance, front in self._fronts():
            total += chance * front
        return cases.by_state(total) + (cases.for_ever * self.eventual if cases.for_ever else 0)

    @cached_property
    def eventual(self) -> Array:
        """s Π."""
        return self._cases.by_state(self._settled)

    def duration(self, final: Indices) -> float:
        """The mean time until one of these absorbing states, of the runs that ever get to one."""
        if not (chance := self.eventual[final].sum()) > 0:
            return math.nan
        ended = np.repeat(np.bincount(final, minlength=len(self.eventual)), self._cases.k)[None].astype(float)
        will_end, _ = self._settling.worths(ended)
        return float(np.vdot(self._settling.stays(self._cases.starts), will_end - ended) / chance)

    def pull_back_final(self, weights: Array) -> Array:
        """G for ∂f/∂F = `weights`."""
        cases, worths = self._cases, np.repeat(weights, self._cases.k, axis=-1)[..., None, :]
        slopes = np.zeros((*self._stack, len(cases.rows)))
        if cases.chain.continuous:
            for chance, span in self._spans():
                slopes += chance * span.pull_back_final(weights).reshape(slopes.shape)
        else:
            back = np.zeros_like(worths)
            for chance, front in reversed(list(self._fronts())):
                slopes += front[..., 0, cases.rows] * back[..., 0, cases.columns]
                back = chance * worths + (self._flows @ back.mT).mT
        if cases.for_ever:
            fronts = self._settling.stays(cases.starts), self._settled
            for front, back in zip(fronts, self._settling.worths(worths), strict=True):
                gains = back[..., 0, cases.columns] - back[..., 0, cases.rows]
                slopes += cases.for_ever * front[..., 0, cases.rows] * gains
        if not (self._tilt and cases.split):
            return slopes.reshape(self._values.shape)
        whole, entries = np.zeros(self._values.shape), cases.split.entries
        whole[cases.links] = self._tilt.pull_back(
            np.vecdot(slopes.reshape(*self._stack, *entries.shape), entries)
        )
        return whole

    @cached_property
    def _settling(self) -> DenseSettling | SteppedSettling:
        return DenseSettling(self._flows) if self._cases.is_dense else SteppedSettling(self._flows)

    @cached_property
    def _settled(self) -> Array:
        return self._settling.shares(self._cases.starts)

    def _fronts(self) -> Iterator[tuple[float, Array]]:
        """The chance of being last seen after each step or time, and where runs are by then."""
        cases, front = self._cases, self._cases.starts
        if cases.chain.continuous:
            yield dict(cases.follow_up).get(0, 0), front
            yield from ((chance, span.final[..., None, :]) for chance, span in self._spans())
            return
        left = dict(cases.follow_up)
        for step in range(int(max(left, default=-1))):
            yield left.pop(step, 0), front
            front = (last := front) @ self._flows
            if (step + 1) % _CHECK_EVERY == 0 and np.abs(front - last).max(initial=0) <= _SETTLED:
                break
        yield math.fsum(left.values()), front

    def _spans(self) -> Iterator[tuple[float, RatePropagator]]:
        generator, starts = generator_of(self._values), self._cases.starts[0]
        for time, chance in self._cases.follow_up:
            if time:
                yield chance, RatePropagator(generator, starts, time, keep_factors=True)


class Outlook(NamedTuple):
    """F, the same for cases followed for ever, and their mean time to end. NaN where it cannot be found."""

    fates: Array
    eventual: Array
    duration: float


def ending_states(chain: Chain) -> Indices:
    """The absorbing states, but for those of an estimate that were merely seen last."""
    absorbing = absorbing_states(chain)
    if chain.counts is None:
        return absorbing
    stayed = chain.counts.diagonal() >= _STAYS * chain.evidence.unit_weight
    return absorbing[(chain.evidence.final | stayed)[absorbing]]


def outlook_of(process: Chain | Schedule, original: Chain) -> Outlook:
    """Cases end in those of the original's ending states that the process has not opened."""
    steps = process.steps if isinstance(process, Schedule) else (process,)
    chain, n = steps[0], len(steps[0])
    if len(steps) > 1:
        fates = Fates(Cases(chain, Steps(n, len(steps))), np.stack([step.matrix for step in steps]))
    elif chain.continuous:
        fates = Fates(Cases(chain, Square(n)), off_diagonal(chain.matrix))
    else:
        fates = Fates(Cases(chain, Links(links := chain.sparse)), links.data)
    final = reduce(np.intersect1d, map(absorbing_states, steps), ending_states(original))
    try:
        return Outlook(fates.final, fates.eventual, fates.duration(final))
    except InputError:  # too large, and too slow to settle
        return Outlook(np.full(n, np.nan), np.full(n, np.nan), math.nan)
