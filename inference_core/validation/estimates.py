"""The guesses of a chain that was estimated from a part of the observations."""

import numpy as np

from inference_core.basics import Array, Goal, Indices
from inference_core.chains.chain import Chain, replaced
from inference_core.dynamics import propagate
from inference_core.dynamics.results import TIE
from inference_core.numerics.power import matrix_power, product_count
from inference_core.validation.tallies import States
from inference_core.work_limits import QUICK_DENSE_STATES

# A multiply-add along a link costs as much as this many in a dense product.
_LINK_PRODUCT = 15


class Estimate:
    """It keeps its last power, from which a sparse chain's next ones are a few cheap steps away."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self._plain = chain.substates == 1 and len(chain) <= QUICK_DENSE_STATES
        self._t, self._power = 0, np.zeros(0)

    def guesses(self, t: int, goal: Goal, starts: Array, seen: States, blind: int) -> Indices:
        """The guess for each case `seen`. A state that the chain never reaches gets the `blind` guess."""
        n = len(self.chain)
        wanted, best = np.flatnonzero(np.bincount(seen, minlength=n)), np.full(n, blind)
        if self._plain:
            power = self._power_at(t)
            lines = power[wanted] if goal == "prediction" else power.T[wanted] * starts
            largest = lines.max(axis=1, keepdims=True)
            found = np.where(largest[:, 0] > 0, (lines >= largest * (1 - TIE)).argmax(axis=1), -1)
        else:
            found = propagate(self._from(starts), t, lines=len(wanted)).guesses(goal, wanted).best[:, 0]
        best[wanted] = np.where(found < 0, blind, found)
        return best[seen]

    def ends(self, t: int, starts: Array) -> Array:
        return starts @ self._power_at(t) if self._plain else propagate(self._from(starts), t, lines=1).final

    def _from(self, starts: Array) -> Chain:
        return replaced(self.chain, prior=starts / starts.sum()) if starts.any() else self.chain

    def _power_at(self, t: int) -> Array:
        if t != self._t:
            chain = self.chain
            done, power = (self._t, self._power) if 0 < self._t < t else (1, chain.matrix)
            if (t - done) * (_LINK_PRODUCT * chain.link_count + 5_000) < product_count(t) * len(chain) ** 2:
                links = chain.sparse
                for _ in range(t - done):
                    power = links @ power
            else:
                power = matrix_power(chain.matrix, t)
            self._t, self._power = t, power
        return self._power
