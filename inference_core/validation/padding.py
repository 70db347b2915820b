"""How a run that has finished counts at the later positions, where others are still followed."""

import numpy as np

from inference_core.basics import Array, Indices
from inference_core.chains.endings import Runs, follow_up, reaching
from inference_core.chains.sequences import MISSING


class Padding:
    """A finished run stays finished, and counts as far as an unfinished one would still have been seen.

    Counted in full it would lean the cases toward the final states, since the unfinished drop out.
    """

    def __init__(self, states: Indices, runs: Runs, repeats_final: bool) -> None:
        self._followed = follow_up(runs)
        self._seen = self._followed.copy()
        # Past the longest run nothing is known, unless runs are as a rule followed until they finish.
        self._seen[-1] *= self._seen[-1] > 0.5 and not repeats_final
        #: What a step into a final state counts: under 1 if it is recorded where other visits are missed.
        self.arrival = 1.0
        missed = np.flatnonzero(states == MISSING)
        owner = np.searchsorted(runs.first, missed, side="right") - 1
        position = missed - runs.first[owner]
        inside = (owner >= 0) & (position < runs.length[owner])
        if inside.any() and runs.finished.any():
            lasting = reaching(runs, len(self._seen) - 1)
            missing = np.bincount(position[inside], runs.weight[owner[inside]], len(lasting))
            self._seen[:-1] *= 1 - missing / lasting
            # Were arrivals missed like any visit, a gap would come before them about twice as often.
            attended = 1 - missing.sum() / lasting[1:-1].sum()
            late = runs.take(runs.finished & (runs.length > 2))
            unbroken = late.weight @ (states[late.first + late.length - 2] != MISSING)
            if unbroken > 0:
                self.arrival = float(np.clip(attended**2 * late.weight.sum() / unbroken, attended, 1))

    def weights(self, finished_at: Indices, position: Indices) -> Array:
        return self._seen[np.minimum(position, len(self._seen) - 1)] / self._followed[finished_at]
