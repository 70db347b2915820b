"""Tables of counts, dense while they are small and sparse otherwise, and the guesses read from them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from inference_core.basics import Array, Goal, Indices, Mask
from inference_core.chains.chain import Chain
from inference_core.chains.estimation import estimate_chain
from inference_core.dynamics import propagate

#: An ndarray or a csr_array.
Table: TypeAlias = Any
States: TypeAlias = NDArray[np.integer[Any]]

_MOST_DENSE_ENTRIES = 2**17
# Under 30 observations a probability is unsure by some 18 points; under 3 a link, many links are unseen.
_THIN_ROW, _THIN_LINK = 30, 3
_STAYS_BY_CHANCE = 2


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


def final_states(counts: Table) -> Mask:
    """The states that the data enter but never leave.

    A sticky state that runs entered once or twice, and were still in when they ended, proves nothing.
    """
    stays = counts.diagonal()
    links_out = (counts != 0).sum(axis=1) - (stays > 0)
    entries = counts.sum(axis=0) - stays
    return np.asarray((links_out == 0) & (entries > np.where(stays > 0, _STAYS_BY_CHANCE, 0)))


def thin_rows(counts: Table) -> Mask:
    """The rows with too few observations to rely on."""
    return np.asarray(counts.sum(axis=1) < np.maximum(_THIN_ROW, _THIN_LINK * (counts != 0).sum(axis=1)))


def fitted_chain(chain: Chain, counts: Table, starts: Array) -> Chain:
    """The chain that a part of the observations gives, with its starts in proportion to `starts`."""
    total = starts.sum()
    return estimate_chain(counts, chain.labels, prior=starts / total if total > 0 else None)


def chain_guesses(fitted: Chain, t: int, goal: Goal, seen: States, blind: int) -> Indices:
    """The guess for each case `seen`. A state that the chain never reaches gets the `blind` guess."""
    wanted = np.flatnonzero(np.bincount(seen, minlength=len(fitted)))
    best = np.full(len(fitted), blind)
    found = propagate(fitted, t, lines=len(wanted)).guesses(goal, wanted).best[:, 0]
    best[wanted] = np.where(found < 0, blind, found)
    return best[seen]
