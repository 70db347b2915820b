"""Random runs of a chain, in steps or by jumps, for many walkers at once."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from inference_core.basics import Array, Indices, Matrix, Progress, Time
from inference_core.chains.chain import Chain, transitions
from inference_core.chains.memory import split_of, substate_steps
from inference_core.chains.rates import Rates, off_diagonal
from inference_core.chains.schedule import Schedule
from inference_core.numerics.storage import is_sparse

# With more jumps than this at the fastest rate, ends are drawn from exp(tQ), which has the same distribution.
_MOST_JUMPS = 2_000
# Small chains look most draws up in a table of this size, which stays in the processor's cache.
_TABLE_ENTRIES = 2**14


class Sampler:
    """Draws from the rows of a dense or sparse matrix of probabilities, for many walkers at once."""

    def __init__(self, rows: Matrix) -> None:
        # Only non-zero entries are searched, so a sparse chain is quick and a zero is never drawn.
        if is_sparse(rows):
            counts, self._targets, shares = np.diff(rows.indptr), rows.indices.astype(np.intp), rows.data
        else:
            counts, self._targets, shares = (
                np.count_nonzero(rows, axis=1),
                np.nonzero(rows)[1],
                rows[rows != 0],
            )
        self._width = 1 << (int(counts.max()) - 1).bit_length()
        self._lasts = np.cumsum(counts, dtype=np.intp) - 1
        self._firsts = self._lasts + 1 - counts
        totals = np.cumsum(shares)
        self._bounds = totals - np.repeat(np.append(0, totals)[self._firsts], counts)
        self._bounds[self._lasts] = np.inf
        cells = (1 << (_TABLE_ENTRIES // len(counts)).bit_length()) // 2  # a power of two scales exactly
        self._table = self._lookup_table(cells) if cells * len(counts) >= 4 * len(shares) else None

    def _lookup_table(self, cells: int) -> Indices:
        """For each row and each of `cells` equal parts of [0, 1), its target; −1 where two links meet."""
        rows = np.repeat(np.arange(len(self._firsts)), self._lasts + 1 - self._firsts)
        ends = (np.minimum(self._bounds, 1) * cells).astype(np.intp)
        shared, ends = ends < cells, ends + rows * cells
        table = np.repeat(self._targets, np.diff(ends, prepend=0))
        table[ends[shared]] = -1
        return table.reshape(-1, cells)

    def draw(self, origins: Indices, generator: np.random.Generator) -> Indices:
        chance = generator.random(len(origins))
        if self._table is None:
            return self._search(origins, chance)
        cells = self._table.shape[1]
        targets = self._table.take((chance * cells).astype(np.intp) + origins * cells)
        unsure = np.flatnonzero(targets < 0)
        targets[unsure] = self._search(origins[unsure], chance[unsure])
        return targets

    def _search(self, origins: Indices, chance: Array) -> Indices:
        slots, lasts = self._firsts.take(origins), self._lasts.take(origins)
        jump = self._width
        while jump := jump // 2:
            slots += jump * (self._bounds.take(np.minimum(slots + (jump - 1), lasts)) <= chance)
        return self._targets.take(slots)


def draw_starts(chain: Chain | Schedule, count: int, generator: np.random.Generator) -> Indices:
    return Sampler(chain.prior[None]).draw(np.zeros(count, dtype=np.intp), generator)


def _steps(chain: Chain, states: Indices, generator: np.random.Generator) -> Iterator[Indices]:
    """Where the walkers are after each step. With memory, they move among the substates."""
    k = chain.substates
    sampler = Sampler(transitions(chain) if k == 1 else substate_steps(chain))
    if k > 1:
        states = states * k + Sampler(split_of(chain).shares).draw(states, generator)
    while True:
        states = sampler.draw(states, generator)
        yield states if k == 1 else states // k


def sample_paths(chain: Chain, t: int, count: int, generator: np.random.Generator) -> Indices:
    """`count` runs, one in each row, from the start to the state after `t` steps."""
    starts = draw_starts(chain, count, generator)
    return np.stack([starts, *islice(_steps(chain, starts, generator), t)], axis=1)


def draw_ends(
    process: Chain | Schedule, t: Time, states: Indices, generator: np.random.Generator, progress: Progress
) -> Indices:
    """Where walkers that set out from `states` are after the time `t`."""
    if isinstance(process, Rates):
        if -float(process.matrix.min()) * t <= _MOST_JUMPS:
            return _after_jumps(process, t, states, generator, progress)
        process, t = process.over(t), 1
    chains, repeats = (process.steps, 1) if isinstance(process, Schedule) else ((process,), t)
    for done, chain in enumerate(chains):
        steps = _steps(chain, states, generator)
        for taken in range(1, repeats + 1):
            states = next(steps)
            progress((done + taken) / t)
    return states


def _after_jumps(
    rates: Rates, t: float, starts: Indices, generator: np.random.Generator, progress: Progress
) -> Indices:
    """Each walker waits an exponential time, and then jumps in proportion to the rates (Gillespie, 1977)."""
    exits = -rates.matrix.diagonal()
    sampler = Sampler(
        off_diagonal(rates.matrix) / np.where(exits > 0, exits, 1)[:, None] + np.diag(exits == 0)
    )
    states, time_left, moving = starts.copy(), np.full(len(starts), t), np.arange(len(starts))
    while len(moving):
        waits, pace = generator.standard_exponential(len(moving)), exits[states[moving]]
        in_time = waits < pace * time_left[moving]
        time_left[moving[~in_time]] = 0
        moving = moving[in_time]
        time_left[moving] -= waits[in_time] / pace[in_time]
        states[moving] = sampler.draw(states[moving], generator)
        progress(max(1 - float((time_left / t).mean()), 0))
    return states
