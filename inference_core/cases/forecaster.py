"""What one model says at any visit."""

from functools import cached_property

import numpy as np

from inference_core.basics import Array, Indices, Mask
from inference_core.cases.time_left import TimeLeft
from inference_core.cases.visits import visits_of
from inference_core.chains.case_log import CaseLog
from inference_core.chains.chain import Chain, absorbing_states
from inference_core.chains.sequences import Sequences
from inference_core.memory.following import history_beliefs
from inference_core.outcomes.models import runs_to

# More observations than this hardly sharpen a curve.
_AMPLE = 150_000


class Forecaster:
    """Cases end in the states of `final`, and the outcome is any of the `wanted` ones."""

    def __init__(self, model: Chain, final: Mask, wanted: Mask) -> None:
        self.model, self.final, self.wanted = model, final, wanted
        #: The states that no case was seen to leave or to stay in, so that nothing is known of what follows.
        self.blind = np.zeros(len(model), bool)
        if model.counts is not None:
            self.blind = np.asarray(model.counts.sum(axis=1) == 0)

    def chances(self, states: Indices, beliefs: Array) -> Array:
        by_substate = runs_to(self.model, self.wanted).chance.reshape(len(self.model), -1)
        return np.minimum(np.einsum("ck,ck->c", beliefs, by_substate[states]), 1)

    @cached_property
    def time_left(self) -> TimeLeft | None:
        """None unless the model's cases have times, and some were seen to end."""
        sequences, log = self.model.sequences, self.model.evidence.case_log
        if sequences is None or log is None or log.moments is None:
            return None
        sequences, log = sample(sequences, log, _AMPLE)
        visits = visits_of(sequences, self.final, log.ended)
        gaps, left = visits.times(log)
        if not left[visits.settled].any():
            return None
        weights = sequences.weights[visits.sequence, None] / sequences.unit_weight
        weights = weights * history_beliefs(self.model, sequences)[visits.place]
        return TimeLeft(len(self.model), sequences.states[visits.place], weights, gaps, left, visits.settled)


def sample(sequences: Sequences, log: CaseLog, observations: int) -> tuple[Sequences, CaseLog]:
    """Whole cases at random, with about so many observations."""
    if len(sequences.states) <= observations:
        return sequences, log
    count = max(len(sequences) * observations // len(sequences.states), 1)
    chosen = np.sort(np.random.default_rng(0).choice(len(sequences), count, replace=False))
    return sequences.take(chosen), log.take(sequences, chosen)


def ends_of(model: Chain) -> Mask:
    """The states in which cases are over. One that was merely seen last is not among them."""
    stuck = np.bincount(absorbing_states(model), minlength=len(model)) > 0
    if model.counts is None:
        return stuck
    sequences, log, final = model.sequences, model.evidence.case_log, model.evidence.final.copy()
    if sequences is not None and log is not None:
        final[sequences.states[sequences.bounds[1:][log.ended] - 1]] = True
    return final & stuck
