"""The guess at every position of some sequences, given each case's path up to there."""

import numpy as np

from inference_core.basics import Indices
from inference_core.chains.chain import Chain
from inference_core.chains.memory import ahead, split_of, substate_steps
from inference_core.chains.sequences import Sequences
from inference_core.chains.substates import Tilt
from inference_core.memory.runs import steps_of

# Entries of the tables that are held at once.
_BATCH_ENTRIES = 2_000_000


def history_guesses(model: Chain, sequences: Sequences, t: int) -> Indices:
    """The likeliest state t steps after each observation, and −1 for a missing one.

    After a gap, or a step that the model has no link for, a case is taken up afresh.
    """
    from scipy.sparse import eye_array

    from inference_core.memory.kernels import follow

    split, states, (n, k) = split_of(model), sequences.states, (len(model), model.substates)
    beliefs, begins = split.shares[states], sequences.bounds[:-1][np.diff(sequences.bounds) > 0]
    beliefs[begins] = split.first[states[begins]]
    follow(steps_of(sequences, split), Tilt(split, model.sparse.data).blocks, beliefs)
    order, best = np.argsort(states, kind="stable"), np.full(len(states), -1)
    bounds = np.searchsorted(states[order], np.arange(n + 1))
    steps, every, batch = (
        substate_steps(model),
        eye_array(n * k, format="csr"),
        _BATCH_ENTRIES // (n * k * k) + 1,
    )
    for first in range(0, n, batch):
        tables = ahead(every[first * k : (first + batch) * k], steps, t).reshape(-1, k, n, k).sum(axis=3)
        for state, table in enumerate(tables, first):
            # An end that another beats from every substate is never the guess.
            ends = np.flatnonzero(table.max(axis=0) >= table.min(axis=0).max())
            seen = order[bounds[state] : bounds[state + 1]]
            for part in np.array_split(seen, len(seen) * len(ends) // _BATCH_ENTRIES + 1):
                best[part] = ends[(beliefs[part] @ table[:, ends]).argmax(axis=1)]
    return best
