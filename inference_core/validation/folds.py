"""Dealing observed sequences into folds, and reading the cases that each fold holds."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from inference_core.basics import Array, Indices, Mask
from inference_core.chains.endings import Runs
from inference_core.chains.people import People
from inference_core.chains.sequences import Sequences
from inference_core.validation.padding import Padding
from inference_core.validation.tallies import States

FOLDS = 10
#: Fewer cases than this say little of the next one. It is also how many blocks time is cut into.
FEWEST_CASES = 20
# Without a case that holds more than this, too little is left to estimate from.
_LARGEST_SHARE = 2 / 3
# Longer than any sequence, and small enough to add to a position.
_FOREVER = 2**40


@dataclass(frozen=True)
class Cases:
    """What is seen and what is to be guessed, with each case's weight and where in the fold it starts."""

    seen: States
    hidden: States
    weight: Array
    place: Indices

    def reversed(self) -> Self:
        return replace(self, seen=self.hidden, hidden=self.seen)

    def take(self, which: Indices | Mask) -> Self:
        return type(self)(*(values[which] for values in vars(self).values()))


class Fold:
    """The observations of some runs, joined. Each run is a unit, held out with all of its owner's."""

    def __init__(self, states: States, units: Runs) -> None:
        self.units, self.people = units, units.people
        self.bounds = np.append(0, np.cumsum(units.length))
        #: For each place, its unit.
        self.unit = np.repeat(np.arange(len(units.length)), units.length)
        self._here = np.arange(len(self.unit))
        self._last = np.repeat(self.bounds[1:] - 1, units.length)
        self._weight = np.repeat(units.weight, units.length)
        self.states = states[self._here + np.repeat(units.first - self.bounds[:-1], units.length)]
        self._starts = (self.states >= 0) & (self._here < self._last)

    @property
    def sequences(self) -> Sequences:
        return Sequences(self.states, self.bounds, self.units.weight)

    @cached_property
    def steps(self) -> Cases:
        places = np.flatnonzero(self._starts[:-1] & (self.states[1:] >= 0))
        return Cases(self.states[places], self.states[places + 1], self._weight[places], places)

    def pairs(self, t: int, padding: Padding) -> tuple[Cases, float, float]:
        """Every start with the state t steps later; the weight of those padded, and of those cut short."""
        t, units = min(t, _FOREVER), self.units
        past = self._here + t - self._last
        ends = self.states[self._last + np.minimum(past, 0)]
        weight = self._weight * self._starts
        if padding.arrival < 1:
            weight[(past == 0) & units.finished[self.unit]] *= padding.arrival
        late = np.flatnonzero(self._starts & (past > 0))
        finished = units.finished[self.unit[late]]
        padded, cut = late[finished], late[~finished]
        finished_at = (units.position + units.length - 1)[self.unit[padded]]
        weight[padded] *= padding.weights(finished_at, finished_at + past[padded])
        weight[cut] = 0
        places = np.flatnonzero((weight > 0) & (ends >= 0))
        pairs = Cases(self.states[places], ends[places], weight[places], places)
        return pairs, float(weight[padded].sum()), float(self._weight[cut].sum())

    def triples(self, most: int) -> tuple[States, Cases]:
        """At most `most` steps whose state before is known too: those states, and the steps."""
        steps = self.steps.take(np.flatnonzero(np.diff(self.steps.place[: most + 1]) == 1) + 1)
        return self.states[steps.place - 1], steps


def needs_blocks(runs: Runs) -> bool:
    """Whether one person is most of the data."""
    return bool(runs.people.summed(runs.length).max(initial=0) > _LARGEST_SHARE * (runs.copies @ runs.length))


def block_length(runs: Runs, t: int, overlap: float = 1) -> float:
    """For about twenty blocks in all; fewer where they would be so short that most pairs cross a cut."""
    total, t = int(runs.length.sum()) / overlap, min(t, _FOREVER)
    return max(total / FEWEST_CASES, min(5 * t, total / FOLDS), 2 * t)


def blocks_of_time(runs: Runs, length: float, records: Indices | None = None) -> Runs:
    """Each block stands in for a person. The sequences of one of the `records` share their blocks."""
    alike = People(np.arange(len(runs.first)) if records is None else records[runs.sequence], runs.copies)
    pieces = np.maximum(1, runs.length // length).astype(np.intp)[alike.first][alike.of]
    run = np.repeat(np.arange(len(pieces)), pieces)
    piece = np.arange(len(run)) - (np.cumsum(pieces) - pieces)[run]
    whole = replace(runs.take(run), copies=np.ones(len(run)), owner=alike.of[run] * len(run) + piece)
    return whole.between(*(whole.length * cut // pieces[run] for cut in (piece, piece + 1)))


def deal(units: Runs, count: int, random: np.random.Generator) -> list[Runs]:
    """The units' owners in `count` folds at random, or one in each of fewer."""
    people = units.people
    order = random.permutation(len(people.first))
    if units.position.any():
        # Each fold gets blocks from all periods. Without two early ones, the rest would favour the late.
        order = order[np.argsort(order // count, kind="stable")]
    folds = ((units.take(parts), held) for parts, held in people.dealt(order, count, random) if len(held))
    return [replace(fold, weight=fold.weight / fold.copies * held, copies=held) for fold, held in folds]
