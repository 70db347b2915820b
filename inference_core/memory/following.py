"""The guess at every position of some sequences, given each case's path up to there."""

import numpy as np

from inference_core.basics import Array, Indices
from inference_core.chains.chain import Chain
from inference_core.chains.memory import ahead, split_of, substate_steps
from inference_core.chains.sequences import Sequences
from inference_core.chains.substates import Tilt
from inference_core.memory.runs import steps_of

# Entries of the tables that are held at once.
_BATCH_ENTRIES = 2_000_000


def history_guesses(model: Chain, sequences: Sequences, t: int) -> Indices:
    """The likeliest state t steps after each observation, and −1 for a missing one."""
    return likeliest_ahead(model, sequences.states, history_beliefs(model, sequences), t)[0]


def history_beliefs(model: Chain, sequences: Sequences) -> Array:
    """(observations, k): the chance of each substate, given the path so far.

    After a gap, or a step that the model has no link for, a case is taken up afresh.
    """
    if model.substates == 1:
        return np.ones((len(sequences.states), 1))
    from inference_core.memory.kernels import follow

    split, states = split_of(model), sequences.states
    beliefs, begins = split.shares[states], sequences.bounds[:-1][np.diff(sequences.bounds) > 0]
    beliefs[begins] = split.first[states[begins]]
    follow(steps_of(sequences, split), Tilt(split, model.sparse.data).blocks, beliefs)
    return beliefs


def likeliest_ahead(model: Chain, states: Indices, beliefs: Array, t: int) -> tuple[Indices, Array]:
    """The likeliest state t steps after each of these, and its chance."""
    from scipy.sparse import eye_array

    n, k = len(model), model.substates
    order, best, chance = np.argsort(states, kind="stable"), np.full(len(states), -1), np.zeros(len(states))
    bounds = np.searchsorted(states[order], np.arange(n + 1))
    steps, every, present = (
        substate_steps(model),
        eye_array(n * k, format="csr"),
        np.flatnonzero(np.diff(bounds)),
    )
    batch = _BATCH_ENTRIES // (n * k * k) + 1
    for some in (present[first : first + batch] for first in range(0, len(present), batch)):
        rows = every[(some[:, None] * k + np.arange(k)).ravel()]
        for state, table in zip(some, ahead(rows, steps, t).reshape(-1, k, n, k).sum(axis=3), strict=True):
            # An end that another beats from every substate is never the guess.
            ends = np.flatnonzero(table.max(axis=0) >= table.min(axis=0).max())
            seen = order[bounds[state] : bounds[state + 1]]
            for part in np.array_split(seen, len(seen) * len(ends) // _BATCH_ENTRIES + 1):
                likeliest = (chances := beliefs[part] @ table[:, ends]).argmax(axis=1)
                best[part], chance[part] = ends[likeliest], chances[np.arange(len(part)), likeliest]
    return best, chance
