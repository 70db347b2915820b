"""How sequences end: in a final state, where they stay, or cut short, after which nothing is known."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from inference_core.basics import Array, Indices, Mask, Matrix
from inference_core.chains.people import People, copies_of, owners_of
from inference_core.chains.sequences import MISSING, Sequences

# A sticky state that runs entered once or twice, and were still in when they ended, proves nothing.
_STAYS_BY_CHANCE = 2
# The share of the states called final that may be so by chance.
_FALSELY_FINAL = 0.02


@dataclass(frozen=True)
class Runs:
    """Stretches of the joined sequences. Every array is (k,)."""

    first: Indices
    length: Indices
    #: Whether its last state is final.
    finished: Mask
    weight: Array
    #: How many independent, identical sequences the weight stands for.
    copies: Array
    #: The sequence that it is part of, and how many steps after that one's first observation it begins.
    sequence: Indices
    position: Indices
    #: Runs with one owner are not independent.
    owner: Indices

    @property
    def people(self) -> People:
        return People(self.owner, self.copies)

    def take(self, which: Indices | Mask) -> Self:
        return type(self)(*(values[which] for values in vars(self).values()))

    def between(self, start: Indices | int, stop: Indices | int) -> "Runs":
        """The part of each from `start` up to `stop`, where that holds a step."""
        stop = np.minimum(stop, self.length)
        finished = self.finished & (stop == self.length)
        kept = self.weight, self.copies, self.sequence, self.position + start, self.owner
        return Runs(self.first + start, stop - start, finished, *kept).take(stop - start > 1)


def final_states(counts: Matrix, sequences: Sequences | None, unit_weight: float) -> Mask:
    """The states that the data enter but never leave, where that is unlikely to be chance."""
    n = counts.shape[0]
    stays = counts.diagonal()
    entries = counts.sum(axis=0) - stays
    never_left = ((counts != 0).sum(axis=1) == (stays > 0)) & (entries > 0)
    if not never_left.any():
        return np.asarray(never_left)
    if sequences is None:
        # Only the visits to these states are known to have ended anything.
        entries, stays = (np.round(part / unit_weight, 6) for part in (entries, stays))
        visits, spells = entries + stays, entries
        ends = entries * never_left
    else:
        observed = sequences.states != MISSING
        states = sequences.states[observed]
        lengths = np.diff(np.append(0, np.cumsum(observed))[sequences.bounds])
        copies, last = np.repeat(copies_of(sequences), lengths), np.cumsum(lengths)[lengths > 0] - 1
        leaves = np.append(states[1:] != states[:-1], True)
        leaves[last] = False
        visits, ends = np.bincount(states, copies, n), np.bincount(states[last], copies[last], n)
        spells = ends + np.bincount(states, copies * leaves, n)
        never_left &= spells == ends
    at_once = _beyond_chance(never_left & (stays == 0), visits, ends)
    return at_once | _beyond_chance(never_left & (stays > 0) & (spells > _STAYS_BY_CHANCE), spells, ends)


def _beyond_chance(candidates: Mask, trials: Array, ends: Array) -> Mask:
    """Each of a candidate's trials ended its sequence. Of all states, how many would do so by chance?"""
    final = np.zeros(len(trials), dtype=bool)
    while (candidates & ~final).any():
        # The final states found so far say nothing of how often the others end a sequence.
        rest = np.flatnonzero(~final & (trials > 0))
        rest = rest[np.argsort(-trials[rest], kind="stable")]
        chance = min(ends[rest].sum() / trials[rest].sum(), 1) if len(rest) else 1
        likely = np.cumsum(chance ** trials[rest]) < _FALSELY_FINAL * np.cumsum(candidates[rest])
        # States with equally many trials are judged together.
        passed = np.flatnonzero(likely & (np.diff(trials[rest], append=0) < 0))
        if not len(passed):
            break
        found = rest[: passed[-1] + 1]
        final[found] = candidates[found]
    return final


def runs_of(sequences: Sequences, final: Mask) -> Runs:
    """Each sequence that counts, from its first observation to its first final state, or else to its last."""
    states, bounds = sequences.states, np.asarray(sequences.bounds, dtype=np.intp)
    first, last = bounds[:-1], bounds[1:] - 1
    if (states == MISSING).any():
        observed = np.concatenate([[-1], np.flatnonzero(states != MISSING), [len(states)]])
        first = observed[np.searchsorted(observed, first)]
        last = observed[np.searchsorted(observed, last, side="right") - 1]
    if final.any():
        arrivals = np.append(np.flatnonzero(np.append(final, False)[states]), len(states))
        last = np.minimum(last, arrivals[np.searchsorted(arrivals, first)])
    kept = np.flatnonzero((last >= first) & (sequences.weights > 0))
    first, last, weights = first[kept], last[kept], (sequences.weights[kept], copies_of(sequences)[kept])
    places = kept, np.zeros_like(kept), owners_of(sequences)[kept]
    return Runs(first, last - first + 1, final[states[last]], *weights, *places)


def follow_up(runs: Runs) -> Array:
    """Kaplan and Meier's chance of still being followed at each position. The last entry holds ever after.

    Being cut short is the event, and finishing hides it.
    """
    longest = int(runs.length.max(initial=1))
    cut = np.bincount(runs.length - 1, runs.weight * ~runs.finished, longest)
    going_on = reaching(runs, longest + 1)[1:]
    kept = np.divide(going_on, going_on + cut, out=np.ones(longest), where=cut > 0)
    return np.append(1, np.cumprod(kept))


def reaching(runs: Runs, size: int) -> Array:
    """The weight of the runs that last until each position."""
    return np.cumsum(np.bincount(runs.length - 1, runs.weight, size)[::-1], dtype=float)[::-1]
