"""Passes over the rows or the columns of M = T^t for a sparse T, one line at a time and on all cores.

The lines are cut into blocks by the size of the problem alone, and the blocks' sums are added in order,
so no result depends on the number of threads.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Indices, InputError, Progress, Sparse, read_only
from inference_core.dynamics import kernels
from inference_core.dynamics.compiled import in_order, thread_count
from inference_core.dynamics.results import TIE, BestGuesses

# The links followed in one block: enough to outweigh handing it to a thread, and adding up its slopes.
_BLOCK_VISITS, _BLOCK_VISITS_PER_LINK = 400_000, 3
# The most states that the fronts of one line may hold, at 12 bytes each, and the bytes for all threads.
MAX_FRONT_ENTRIES, _WORKSPACE_BYTES = 40_000_000, 2**30
TOO_MANY_STEPS = "t is too long for a gradient on a sparse chain of this size. Choose a smaller t."


def _fronts(n: int, capacity: int) -> tuple[Array, Any, Array, Array]:
    return np.full(n, -0.0), np.empty(capacity, np.uint32), np.empty(capacity), np.empty(n)


def _floats(values: ArrayLike | None) -> Array:
    """In the one type that the loops are compiled for; empty for None."""
    return read_only(np.ascontiguousarray([] if values is None else values, dtype=np.float64).view())


def _indices(indices: ArrayLike) -> Any:
    return read_only(np.ascontiguousarray(indices, dtype=np.int32).view(np.uint32))


class Lines:
    """The rows of M, given T; or, given Tᵀ and the prior, the columns of J.

    `detour` is that of the `Graph`, and `visits` about how many links a pass over all the lines follows.
    """

    def __init__(
        self,
        indptr: Indices,
        indices: Indices,
        values: Array,
        prior: Array | None,
        t: int,
        detour: int,
        visits: float,
    ) -> None:
        self._nodes, self._t, self._links, self._visits = len(indptr) - 1, t, len(values), visits
        self._n = self._nodes - 2 * detour
        self._chain = (_indices(indptr), _indices(indices), _floats(values), _floats(prior), t, detour)

    def distributions(self, lines: Indices) -> Sparse:
        from scipy.sparse import csr_array

        fronts = _fronts(self._nodes, 2 * self._nodes + 2)
        states, chances = [np.empty(0, np.int32)], [np.empty(0)]
        for line in lines.tolist():
            begin, end, _ = kernels.follow(self._chain, fronts, line)
            states.append(fronts[1][begin:end].astype(np.int32))
            chances.append(fronts[2][begin:end].copy())
        parts = np.concatenate(chances), np.concatenate(states), np.cumsum(list(map(len, states)))
        rows = csr_array(parts, shape=(len(lines), self._n))
        rows.eliminate_zeros()
        return rows.sorted_indices()

    def summary(
        self,
        lines: Indices,
        progress: Progress | None,
        *,
        count: int = 0,
        with_entropy: bool = True,
        peak_weights: Array | None = None,
    ) -> tuple[BestGuesses, Array]:
        """The lines' guesses, with their totals as weights; for a `count` of 0, only the best one's chance.

        With `peak_weights`, also the largest entry in each position, each line times its weight.
        """
        k, n, chosen = len(lines), self._nodes, _indices(lines)
        best, chance = np.full((k if count else 0, count), -1, np.int64), np.zeros((k, max(count, 1)))
        entropy, total, same = np.zeros(k if with_entropy else 0), np.zeros(k), np.zeros(k)
        weights = _floats(peak_weights)

        def task(block: slice, workspace: tuple[Any, Array]) -> None:
            results = tuple(result[block] for result in (best, chance, entropy, total, same))
            kernels.summarise(self._chain, workspace[0], chosen[block], TIE, results, weights, workspace[1])

        blocks = self._blocks(k)
        threads = self._threads(blocks, 48 * n)
        workspaces = [(_fronts(n, 2 * n + 2), np.zeros(len(weights))) for _ in range(threads)]
        for _ in _reported(task, blocks, workspaces, progress):
            pass
        peaks = np.max([workspace[1] for workspace in workspaces], axis=0)
        return BestGuesses(best, chance, entropy, total, same), peaks

    def gradient(
        self,
        lines: Indices,
        weights: Array,
        kind: int,
        settings: list[float],
        progress: Progress | None,
        given: Sparse | None = None,
    ) -> tuple[float, Array]:
        """Σ weight × f(line), and its slope in each link. `kind` and `settings` choose f, or W is `given`."""
        n, indptr, chosen = self._nodes, self._chain[0], _indices(lines)
        capacity = min((self._t + 1) * n + 2, max(MAX_FRONT_ENTRIES, 4 * n + 2))
        rows = ([], [], []) if given is None else (given.indptr, given.indices, given.data)
        function = kind, _floats(settings), _indices(rows[0]), _indices(rows[1]), _floats(rows[2])
        terms, weights = np.zeros(len(lines)), _floats(weights)

        def task(block: slice, workspace: tuple[Any, Any]) -> tuple[Any, Array]:
            fronts, (_, own_slopes, is_touched, touched) = workspace
            inputs = self._chain, fronts, chosen[block], weights[block], function
            if (count := kernels.differentiate(*inputs, terms[block], workspace[1])) < 0:
                raise InputError(TOO_MANY_STEPS)
            # In order, many rows are copied far faster.
            changed = _indices(np.flatnonzero(is_touched) if count > n // 16 else touched[:count].copy())
            is_touched[changed] = False
            packed = np.empty((indptr[changed + 1] - indptr[changed]).sum())
            kernels.move_rows(indptr, changed, own_slopes, packed, False)
            return changed, packed

        def workspace() -> tuple[Any, Any]:
            marks = np.zeros(n, bool), np.empty(n + 1, np.uint32)
            return _fronts(n, capacity), (np.empty(self._t + 2, np.int64), np.zeros(self._links), *marks)

        blocks, slopes = self._blocks(len(lines)), np.zeros(self._links)
        workspaces = [workspace() for _ in range(self._threads(blocks, 12 * capacity + 16 * self._links))]
        for changed, packed in _reported(task, blocks, workspaces, progress):
            kernels.move_rows(indptr, changed, slopes, packed, True)
        return float(terms.sum()), slopes

    def _blocks(self, lines: int) -> list[slice]:
        visits = self._visits * lines / self._n
        count = max(int(visits / max(_BLOCK_VISITS, _BLOCK_VISITS_PER_LINK * self._links)), 1)
        if visits > 8 * _BLOCK_VISITS:
            count = 8 * math.ceil(count / 8)  # shares out evenly among two, four or eight threads
        count = max(min(count, lines), 1)
        return [slice(*ends) for ends in pairwise(lines * k // count for k in range(count + 1))]

    @staticmethod
    def _threads(blocks: list[slice], bytes_each: int) -> int:
        if len(blocks) == 1:
            return 1
        return max(min(thread_count(), len(blocks), _WORKSPACE_BYTES // bytes_each), 1)


def _reported(
    task: Callable[[slice, Any], Any], blocks: list[slice], workspaces: list[Any], progress: Progress | None
) -> Iterator[Any]:
    with closing(in_order(task, blocks, workspaces)) as results:
        for done, result in enumerate(results, 1):
            yield result
            if progress:
                progress(done / len(blocks))
