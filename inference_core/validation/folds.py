"""Dealing observed sequences into folds, and reading the cases that each fold holds."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from inference_core.basics import Array, Indices, Mask
from inference_core.chains.sequences import Sequences
from inference_core.validation.tallies import States

FOLDS = 10
#: With fewer sequences than this, or one that holds over a quarter of the data, time is cut into blocks.
FEWEST_SEQUENCES = 20
_LARGEST_SHARE = 0.25
# Longer than any sequence, and small enough to add to a position.
_FOREVER = 2**40


@dataclass(frozen=True)
class Units:
    """Stretches of the joined sequences, each of which is held out whole. Every array is (k,)."""

    first: Indices
    length: Indices
    #: How many steps past its end a unit is known to stay in its last state.
    padding: Indices
    weight: Array
    #: How many independent, identical sequences the weight stands for.
    copies: Array

    def take(self, which: Indices) -> Self:
        return type(self)(*(values[which] for values in vars(self).values()))


@dataclass(frozen=True)
class Cases:
    """What is seen and what is to be guessed, with each case's weight and its unit within the fold."""

    seen: States
    hidden: States
    weight: Array
    unit: Indices

    def reversed(self) -> Self:
        return replace(self, seen=self.hidden, hidden=self.seen)

    def take(self, which: Indices | Mask) -> Self:
        return type(self)(*(values[which] for values in vars(self).values()))


class Fold:
    """The observations of some units, joined. `final` marks the states that the data never leave."""

    def __init__(self, states: States, units: Units, final: Mask) -> None:
        self.units = units
        # The extra entry is the one that a missing observation's −1 picks.
        self._can_start = np.append(~final, False)
        ends = np.cumsum(units.length)
        self._unit = np.repeat(np.arange(len(ends)), units.length)
        self._here = np.arange(len(self._unit))
        self._last = np.repeat(ends - 1, units.length)
        self._weight = np.repeat(units.weight, units.length)
        self._states = states[self._here + np.repeat(units.first - (ends - units.length), units.length)]

    def steps(self) -> Cases:
        """Every observed step. One out of a final state says nothing that the estimate would not."""
        states = self._states
        valid = self._can_start[states[:-1]] & (states[1:] >= 0) & (self._here < self._last)[:-1]
        return Cases(states[:-1], states[1:], self._weight[:-1], self._unit[:-1]).take(valid)

    def pairs(self, t: int) -> tuple[Cases, float, float]:
        """Every start with the state t steps later; the weight of those padded, and of those cut short."""
        later = self._here + min(t, _FOREVER)
        ends = self._states[np.minimum(later, self._last)]
        valid = self._can_start[self._states] & (ends >= 0)
        late = np.flatnonzero(valid & (later > self._last))
        valid[late] = padded = later[late] <= self._last[late] + self.units.padding[self._unit[late]]
        pairs = Cases(self._states, ends, self._weight, self._unit).take(valid)
        return pairs, float(self._weight[late] @ padded), float(self._weight[late] @ ~padded)

    def triples(self, most: int) -> tuple[States, Cases]:
        """At most `most` steps whose state before is known too: those states, and the steps."""
        count = max(0, min(most, len(self._states) - 2))
        before, now, after = (self._states[shift : shift + count] for shift in range(3))
        valid = (before >= 0) & self._can_start[now] & (after >= 0)
        valid &= self._here[:count] + 2 <= self._last[:count]
        return before[valid], Cases(now, after, self._weight[:count], self._unit[:count]).take(valid)


def whole_sequences(sequences: Sequences, final: Mask, seen_to_stay: Mask) -> Units:
    """Each sequence up to its last observation. One that ends in a final state stays there.

    Where the data themselves repeat that state, as a panel does until the study ends, the stay lasts only
    as long as the longest sequence: beyond that the unfinished runs would drop out and the finished not.
    """
    states, bounds = sequences.states, np.asarray(sequences.bounds, dtype=np.intp)
    first, last = bounds[:-1], bounds[1:] - 1
    if (states < 0).any():
        observed = np.append(-1, np.flatnonzero(states >= 0))
        last = observed[np.searchsorted(observed, last, side="right") - 1]
    kept = (last > first) & (sequences.weights > 0)
    first, length, ending = first[kept], (last - first + 1)[kept], states[last[kept]]
    padding = (
        np.where(seen_to_stay[ending], np.diff(bounds).max(initial=0) - length, _FOREVER) * final[ending]
    )
    weight = sequences.weights[kept]
    counted = bool((weight == np.round(weight)).all() and weight.max(initial=0) < 2**53)
    return Units(first, length, padding, weight, weight if counted else np.ones(len(weight)))


def needs_blocks(units: Units) -> bool:
    steps = units.weight * (units.length - 1)
    return (
        units.copies.sum() < FEWEST_SEQUENCES or (steps / units.copies).max() > _LARGEST_SHARE * steps.sum()
    )


def blocks_of_time(units: Units, t: int) -> Units:
    """About twenty blocks in all; fewer where they would be so short that most pairs cross a cut."""
    total, t = int(units.length.sum()), min(t, _FOREVER)
    wanted = max(total / FEWEST_SEQUENCES, min(5 * t, total / FOLDS), 2 * t)
    pieces = np.maximum(1, units.length // wanted).astype(np.intp)
    owner = np.repeat(np.arange(len(pieces)), pieces)
    piece = np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner]
    whole = units.take(owner)
    start, stop = (whole.length * cut // pieces[owner] for cut in (piece, piece + 1))
    padding = whole.padding * (stop == whole.length)
    return Units(whole.first + start, stop - start, padding, whole.weight, np.ones(len(owner)))


def deal(units: Units, random: np.random.Generator) -> list[Units]:
    """The units in ten folds at random, or one in each of fewer.

    The copies of a repeated sequence are dealt one by one, as they would be if each had its own row. Held
    out together, a common path would never be in the training part when it is tested.
    """
    shuffled = units.take(random.permutation(len(units.first)))
    single = shuffled.copies == 1
    copies = random.multinomial(shuffled.copies[~single].astype(np.int64), np.full(FOLDS, 1 / FOLDS))
    singles, repeated = np.flatnonzero(single), np.flatnonzero(~single)
    folds = []
    for k in range(FOLDS):
        alone, present = singles[k::FOLDS], copies[:, k] > 0
        fold = shuffled.take(np.concatenate([repeated[present], alone]))
        held = np.concatenate([copies[present, k], np.ones(len(alone))], dtype=np.float64)
        if len(held):
            folds.append(replace(fold, weight=fold.weight / fold.copies * held, copies=held))
    return folds
