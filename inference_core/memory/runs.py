"""Sequences as runs of links, ready for the passes of a fit."""

import copy

import numpy as np

from inference_core.basics import Array, Indices
from inference_core.chains.people import People, copies_of, session_owners
from inference_core.chains.sequences import Sequences
from inference_core.chains.substates import Split

# A long sequence is cut into about this many runs, to hold some out. Their steps keep within these bounds.
_FEWEST_RUNS, _SHORTEST_CUT, _LONGEST_CUT = 50, 50, 10_000
# A fifth of them is held out, and fewer than four say nothing of the spread.
_FEWEST_PEOPLE = 20


def steps_of(sequences: Sequences, split: Split) -> Indices:
    """The link that leads on from each observation; −1 at an end, beside a gap, and where there is none."""
    states = sequences.states
    is_step = np.append((states[:-1] >= 0) & (states[1:] >= 0), False)[: len(states)]
    is_step[sequences.bounds[sequences.bounds > 0] - 1] = False
    steps = np.full(len(states), -1, np.int32)
    steps[is_step] = split.places(states[is_step], states[1:][is_step[:-1]])
    return steps


class Runs:
    """The unbroken stretches of some sequences. Each has a weight in observations, and its steps.

    A run's root is its first state; plus n if it takes up a case after a gap or a cut.
    """

    def __init__(self, sequences: Sequences, split: Split) -> None:
        self.split, n = split, len(split.shares)
        self._steps = steps = steps_of(sequences, split)
        begins, ends = np.flatnonzero(np.diff(steps >= 0, prepend=False)).reshape(-1, 2).T
        cases = np.searchsorted(sequences.bounds, begins, side="right") - 1
        weights = sequences.weights[cases] / sequences.unit_weight
        # In single precision, so that a survey's scale cannot tip the rounding.
        longest = int(
            np.clip(np.float32(weights @ (ends - begins)) / _FEWEST_RUNS, _SHORTEST_CUT, _LONGEST_CUT)
        )
        pieces = -((begins - ends) // longest) * (weights > 0)
        whole = np.repeat(np.arange(len(pieces)), pieces)
        piece = np.arange(len(whole)) - (np.cumsum(pieces) - pieces)[whole]
        begins, ends = (
            begins[whole] + (ends - begins)[whole] * cut // pieces[whole] for cut in (piece, piece + 1)
        )
        roots = sequences.states[begins] + n * (begins != sequences.bounds[cases[whole]])
        order = np.argsort(_keys(sequences.states, n, roots, begins, ends), kind="stable")
        self._grow(roots[order], begins[order], (ends - begins)[order], weights[whole[order]])
        cases, people = cases[whole[order]], session_owners(sequences, _FEWEST_PEOPLE)
        self._copies = copies_of(sequences)[cases]
        self._owners = np.arange(len(cases)) if people is None else people.of[cases]

    def _grow(self, roots: Indices, begins: Indices, lengths: Indices, weights: Array) -> None:
        from inference_core.memory.kernels import grow

        self._begins, self.lengths, self.weights = begins, lengths, weights
        shared, bounds = np.full(len(roots) + 1, -1), np.zeros(len(roots) + 1, np.int64)
        self._tree = roots, shared, bounds, np.empty(lengths.sum(), np.int32)
        grow(self._steps, begins, lengths, self._tree)

    def sample(self, steps: int, random: np.random.Generator) -> "Runs":
        """A random part that holds about so many steps, unless that is half of them or more."""
        if (parts := self.lengths.sum() // steps) < 2:
            return self
        # A few runs of every person say more than all those of a few.
        part = copy.copy(self)
        part._owners = np.arange(len(self._owners))
        kept = (weights := part.dealt(parts, 1, random)[0]) > 0
        part._owners, part._copies = self._owners[kept], (self._copies * weights / self.weights)[kept].round()
        part._grow(self._tree[0][kept], self._begins[kept], self.lengths[kept], weights[kept])
        return part

    def expect(self, weights: Array, blocks: Array, starts: Array) -> tuple[Array, Array, Array]:
        """Expected counts for `blocks` (links, k, k) and `starts` (2n, k), and each run's log-likelihood."""
        from inference_core.memory.kernels import expectation

        depth, k, blocks = self.lengths.max(initial=0) + 1, blocks.shape[1], np.ascontiguousarray(blocks)
        if k == 1:  # as two equal halves, which spares compiling one more loop
            counts, firsts, logs = self.expect(weights, np.tile(blocks / 2, (2, 2)), np.tile(starts / 2, 2))
            return counts.sum(axis=(1, 2), keepdims=True), firsts.sum(axis=1, keepdims=True), logs
        room = *np.empty((2, depth, k)), *np.empty((2, depth)), np.empty(depth, np.int32)
        by_block, by_start, logs = out = np.zeros_like(blocks), np.zeros_like(starts), np.empty_like(weights)
        expectation(k)(self._tree, weights, blocks, starts, room, out)
        return np.multiply(by_block, blocks, out=by_block), by_start * starts, logs

    def dealt(self, folds: int, count: int, random: np.random.Generator) -> list[Array]:
        """The weight of each run in the first `count` of so many folds."""
        people, held = People(self._owners, self._copies), np.zeros((count, len(self.weights)))
        order = np.argsort(random.permutation(len(people.first)))
        for weights, (runs, copies) in zip(held, people.dealt(order, folds, random), strict=False):
            weights[runs] = self.weights[runs] / self._copies[runs] * copies
        return list(held)

    def people_in(self, held: list[Array]) -> People:
        """Of the runs that have a weight in each fold, one fold after another."""
        folds, runs = np.nonzero(held)
        copies = np.array(held)[folds, runs] / self.weights[runs] * self._copies[runs]
        return People(self._owners[runs] * len(held) + folds, copies)


def _keys(states: Indices, n: int, roots: Indices, begins: Indices, ends: Indices) -> Indices:
    """Each run's root and first states as the digits of one number. Runs that begin alike sort together."""
    keys, bits = roots.astype(np.int64), n.bit_length()
    for taken in range(1, min(62 // bits, (ends - begins).max(initial=0) + 1)):
        keys = keys << bits | (states[np.minimum(begins + taken, ends)] + 1) * (begins + taken <= ends)
    return keys
