"""What a chain's sequences show: the held-out figure, memory, and change over time."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from inference_core.basics import Array, Goal, InputError, Mask, Progress
from inference_core.chains.chain import Chain
from inference_core.chains.endings import Runs, runs_of
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.sequences import in_observations
from inference_core.validation.cross_validation import CrossValidation, Tested, at_most, scored
from inference_core.validation.estimates import Estimate
from inference_core.validation.folds import FEWEST_CASES, Fold, block_length, blocks_of_time, needs_blocks
from inference_core.validation.later import shift, splits_in_time, steps_differ
from inference_core.validation.padding import Padding
from inference_core.validation.scores import Guesser, SequenceScores, wilson
from inference_core.validation.tallies import tally

# With enough data any process shows some memory, and some change. Less would change nobody's mind.
_LEAST_LEAD, _LEAST_FALL = 0.005, 0.02
# Two tests are made, on tables whose guesses are unsteady where data are few, so one margin is too little.
_MEMORY_MARGINS = 1.4
_FEW_VISITS = 40


class Later(NamedTuple):
    success: float
    #: Whether its steps differ from those before, so that it is clearly worse than the whole.
    changed: bool
    #: Whether they differ so that the next step is best guessed otherwise.
    shifted: bool
    units: Runs
    #: Whether it holds the steps of older cases, and not those of a later time.
    by_age: bool


class SequenceCheck:
    """It keeps its folds and their estimates, so that each further t or goal costs little."""

    def __init__(self, chain: Chain, final: Mask, seed: int) -> None:
        assert chain.sequences is not None
        assert chain.counts is not None
        self._n, self._sequences, self._seed = len(chain), chain.sequences, seed
        self._states, self._remembers = chain.sequences.states, chain.substates > 1
        self._overlap = chain.sequences.overlap
        runs = runs_of(chain.sequences, final)
        if chain.sequences.survey:
            runs = replace(
                runs, weight=in_observations(runs.weight, chain.sequences.unit_weight / self._overlap)
            )
        self._padding = Padding(self._states, runs, bool(chain.counts.diagonal()[final].any()))
        self._runs = runs.take(runs.length > 1)
        self.in_blocks = needs_blocks(self._runs)
        self.case_count = self._runs.people.count
        self._dealt: tuple[float, CrossValidation] | None = None

    def validation(self, t: int) -> CrossValidation:
        length = block_length(self._runs, t, self._overlap) if self.in_blocks else 0
        if self._dealt is None or self._dealt[0] != length:
            self._dealt = length, CrossValidation(self._states, self._n, self._units(t), self._seed)
        return self._dealt[1]

    def _units(self, t: int) -> Runs:
        return self._blocks(self._runs, t) if self.in_blocks else self._runs

    def _blocks(self, runs: Runs, t: int) -> Runs:
        return blocks_of_time(runs, block_length(runs, t, self._overlap), self._sequences.records)

    def test(self, t: int, goal: Goal, samples: int | None, progress: Progress) -> Tested:
        unseen = self._unseen() if self.in_blocks and goal == "retrodiction" else None
        found = self.validation(t).test(t, goal, self._padding, unseen, samples, progress)
        if found is None:
            raise InputError(
                f"The sequences are too few or too short to hold out cases {t:,} step{'s' * (t > 1)} apart. "
                f"{'Try a smaller t, or bring' if t > 1 else 'Bring'} more observations."
            )
        return found

    @cached_property
    def _visits(self) -> tuple[Array, Array]:
        """How often each state was entered, however long the stay; and its share of the time."""
        states = Fold(self._states, self._runs).states
        states = states[states >= 0]
        entered = np.diff(states, prepend=-1) != 0
        entries = np.ceil(np.bincount(states, entered, self._n) / np.ceil(self._overlap))
        return entries, np.bincount(states, minlength=self._n) / len(states)

    def _unseen(self) -> Array:
        """One long visit spans several blocks, so its state is never new to a fold, as others will be in use.

        The states visited once stand for those (Good and Turing). The two visits beside each had no chance
        to repeat it, and Chao's extrapolation allows for them.
        """
        visits = self._visits[0]
        once, twice = visits == 1, np.count_nonzero(visits == 2)
        others = (visits.sum() - 1) * once.sum()
        return np.asarray(once * (others / max(others + 2 * twice, 1)) ** 2)

    def interval(self, scores: SequenceScores) -> tuple[float, float]:
        low, high = scores.interval("chain", scores.sample_size)
        if not self.in_blocks or self._visits[0].sum() >= _FEW_VISITS:
            return low, high
        # What a state does is tried once a visit, not once a step, and unequal lengths halve their worth.
        visits, shares = self._visits
        least, most = wilson(scores.rate("chain"), 2 * 1.96**2 / max(visits.sum() - 1, 1))
        none_unseen = min(high + float(shares[visits == 1].sum()), 1.0)
        return min(low, least), max(most, none_unseen)

    def later(self, t: int, goal: Goal, success: float, samples: int | None) -> Later | None:
        """The worse of the two orders in time, or None if neither has cases to test."""
        n, found = self._n, []
        for first, last, by_age in splits_in_time(self._runs, self._sequences.time_ranks, t, self._remembers):
            if last.copies.sum() < FEWEST_CASES * self._overlap:
                last = self._blocks(last, t)
            earlier, fold = Fold(self._states, first), Fold(self._states, last)
            pairs = fold.pairs(t, self._padding)[0]
            (test,) = at_most([pairs], samples and -(-samples // 4), np.random.default_rng([self._seed, 2]))
            if len(test.seen) < FEWEST_CASES and test.weight.sum() < FEWEST_CASES:
                continue
            before, after = (tally(s.seen, s.hidden, s.weight, (n, n)) for s in (earlier.steps, fold.steps))
            estimate, starts = Estimate(estimate_chain(before, None)), before.sum(axis=1)
            test, answers = (test, before.sum(axis=0)) if goal == "prediction" else (test.reversed(), starts)
            right = estimate.guesses(t, goal, starts, test.seen, int(answers.argmax())) == test.hidden
            scores = scored([fold], [test], [{"chain": right}])
            rate, (_, high) = scores.rate("chain"), scores.interval("chain", scores.sample_size, reuse=1)
            worse = success > max(high, rate + _LEAST_FALL)
            differs = steps_differ(before / self._overlap, after / self._overlap)
            shifted = differs and shift(before, after) > _LEAST_FALL
            found.append(Later(rate, differs and worse, shifted, last, by_age))
        return min(found, key=lambda each: (not each.changed, not each.shifted, each.success), default=None)

    def shows_memory(
        self, t: int, goal: Goal, found: Tested, later: Later | None, samples: int | None
    ) -> bool:
        leads = clear_leads(found, self.validation(t).next_step)
        if not leads or later is None or not later.shifted:
            return bool(leads)
        # A case's past tells which period it is in. That is no memory, so the last part must show it too.
        last = CrossValidation(self._states, self._n, later.units, self._seed)
        tested = last.test(t, goal, self._padding, None, samples, lambda _: None)
        within = {"direct": tested and tested.scores, "two states": last.next_step}
        return any(
            (scores := within[guesser]) and scores.rate(guesser) - scores.rate(rival) > lead / 2
            for guesser, rival, lead in leads
        )


def clear_leads(found: Tested, next_step: SequenceScores | None) -> list[tuple[Guesser, Guesser, float]]:
    """Each guesser that shows memory, with the rival that it clearly beats, and by how much."""
    # Where some states are cut short more than others, the direct guess learns that, which is no memory.
    tests: list[tuple[SequenceScores | None, Guesser, Guesser, float]] = [
        (found.scores, "direct", "chain", found.finished_early),
        (next_step, "two states", "direct", 0),
    ]
    leads = []
    for scores, guesser, rival, excused in tests:
        low, high = scores.lead(guesser, rival) if scores else (0, 0)
        if (mean := (low + high) / 2) > max(_LEAST_LEAD, excused + _MEMORY_MARGINS * (high - low) / 2):
            leads.append((guesser, rival, mean))
    return leads
