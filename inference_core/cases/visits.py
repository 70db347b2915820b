"""The points at which observed cases were still open, and what was to come from each."""

from typing import NamedTuple

import numpy as np

from inference_core.basics import Array, Indices, Mask
from inference_core.chains.case_log import CaseLog
from inference_core.chains.sequences import Sequences

# Once fewer cases are still followed, each would stand for too many.
_FEWEST_FOLLOWED = 0.05


class Visits(NamedTuple):
    #: In the joined sequences: the visit, and where its case first stops or else is last seen.
    place: Indices
    stop: Indices
    sequence: Indices
    #: Whether the case is seen to stop.
    settled: Mask

    def times(self, log: CaseLog) -> tuple[Array, Array]:
        """Until the next observation, and until the stop. An open case is watched until the log ends."""
        assert log.moments is not None
        here, watched = log.moments[self.place], log.moments[self.stop]
        if log.now is not None:
            watched = np.where(self.settled, watched, log.now)
        following = log.moments[np.minimum(self.place + 1, self.stop)]
        following = np.where(self.place < self.stop, following, watched)
        return (following - here) / log.per_unit, (watched - here) / log.per_unit


def first_in(sequences: Sequences, marked: Mask) -> Indices:
    """The place of each sequence's first marked observation; with none, a place past its end."""
    places = np.append(np.flatnonzero(marked), len(marked))
    return places[np.searchsorted(places, sequences.bounds[:-1])]


def visits_of(sequences: Sequences, stops: Mask, ended: Mask) -> Visits:
    """Cases stop in the states of `stops`. Others that have `ended` stop where they are last seen."""
    first, last = first_in(sequences, np.append(stops, False)[sequences.states]), sequences.bounds[1:] - 1
    stop, settled = np.minimum(first, last), ended | (first <= last)
    of = np.repeat(np.arange(len(sequences)), np.diff(sequences.bounds))
    place = np.flatnonzero((np.arange(len(of)) < (stop + ~settled)[of]) & (sequences.states >= 0))
    return Visits(place, stop[of[place]], of[place], settled[of[place]])


def standing_for(left: Array, settled: Mask, weights: Array, until: Array) -> Array:
    """The weight of a visit that was followed `until` then, with its share of those that were cut short."""
    values, places = np.unique(left, return_inverse=True)
    cut, total = np.bincount(places, weights * ~settled), np.bincount(places, weights)
    at_risk = np.cumsum(total[::-1])[::-1] - total + cut
    followed = np.append(1, np.cumprod(1 - cut / np.where(at_risk > 0, at_risk, 1)))
    return weights / np.maximum(followed[np.searchsorted(values, until)], _FEWEST_FOLLOWED)
