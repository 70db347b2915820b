"""What a chain's sequences show: the held-out figure, memory, and change over time."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from inference_core.basics import Array, Goal, InputError, Mask, Progress
from inference_core.chains.chain import Chain
from inference_core.chains.estimation import estimate_chain
from inference_core.validation.cross_validation import CrossValidation, Tested, at_most, scored
from inference_core.validation.endings import Padding, Runs, runs_of
from inference_core.validation.estimates import Estimate
from inference_core.validation.folds import FEWEST_CASES, Fold, block_length, blocks_of_time, needs_blocks
from inference_core.validation.later import splits_in_time, steps_differ
from inference_core.validation.scores import SequenceScores, wilson
from inference_core.validation.tallies import in_observations, tally

# With enough data any process shows some memory, and some change. Less would change nobody's mind.
_LEAST_LEAD, _LEAST_FALL = 0.005, 0.02
# Two tests are made, on tables whose guesses are unsteady where data are few, so one margin is too little.
_MEMORY_MARGINS = 1.4


class Later(NamedTuple):
    success: float
    #: Whether it is clearly worse than the whole, and the steps themselves have changed.
    changed: bool
    units: Runs


class SequenceCheck:
    """It keeps its folds and their estimates, so that each further t or goal costs little."""

    def __init__(self, chain: Chain, final: Mask, seed: int) -> None:
        assert chain.sequences is not None
        assert chain.counts is not None
        self._n, self._sequences, self._seed = len(chain), chain.sequences, seed
        self._states = chain.sequences.states
        runs = runs_of(chain.sequences, final)
        if chain.sequences.survey:
            runs = replace(runs, weight=in_observations(runs.weight, chain.sequences.unit_weight))
        self._padding = Padding(self._states, runs, bool(chain.counts.diagonal()[final].any()))
        self._runs = runs.take(runs.length > 1)
        self.in_blocks = needs_blocks(self._runs)
        self.case_count = float(self._runs.copies.sum())
        self._dealt: tuple[float, CrossValidation] | None = None

    def validation(self, t: int) -> CrossValidation:
        length = block_length(self._runs, t) if self.in_blocks else 0
        if self._dealt is None or self._dealt[0] != length:
            self._dealt = length, CrossValidation(self._states, self._n, self._units(t), self._seed)
        return self._dealt[1]

    def _units(self, t: int) -> Runs:
        return blocks_of_time(self._runs, block_length(self._runs, t)) if self.in_blocks else self._runs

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
    def _visits(self) -> Array:
        """How often each state was entered, however long the stay."""
        states = Fold(self._states, self._runs).states
        states = states[states >= 0]
        return np.bincount(states[np.diff(states, prepend=-1) != 0], minlength=self._n).astype(float)

    def _unseen(self) -> Array:
        """One long visit spans several blocks, so its state is never new to a fold, as others will be in use.

        The states visited once stand for those (Good and Turing). The two visits beside each had no chance
        to repeat it, and Chao's extrapolation allows for them.
        """
        once, twice = self._visits == 1, np.count_nonzero(self._visits == 2)
        others = (self._visits.sum() - 1) * once.sum()
        return np.asarray(once * (others / max(others + 2 * twice, 1)) ** 2)

    def interval(self, scores: SequenceScores, goal: Goal) -> tuple[float, float]:
        low, high = scores.interval("chain", scores.sample_size)
        if self.in_blocks and goal == "retrodiction":
            # Whether a state has been seen is tried once a visit. Their unequal lengths halve their worth.
            least, most = wilson(scores.rate("chain"), 2 * 1.96**2 / (self._visits.sum() - 1 or 1))
            return min(low, least), max(high, most)
        return low, high

    def later(self, t: int, goal: Goal, success: float, samples: int | None) -> Later | None:
        """The worse of the two orders in time, or None if neither has cases to test."""
        n, found = self._n, []
        for first, last in splits_in_time(self._runs, self._sequences.time_ranks, t):
            if last.copies.sum() < FEWEST_CASES:
                last = blocks_of_time(last, block_length(last, t))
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
            found.append(Later(rate, worse and steps_differ(before, after), last))
        return min(found, key=lambda each: (not each.changed, each.success), default=None)

    def shows_memory(
        self, t: int, goal: Goal, found: Tested, later: Later | None, samples: int | None
    ) -> bool:
        if not memory_shows(found, self.validation(t).next_step):
            return False
        if later is None or not later.changed:
            return True
        # A case's past tells which period it is in. That is no memory, so the last part must show it too.
        last = CrossValidation(self._states, self._n, later.units, self._seed)
        return memory_shows(last.test(t, goal, self._padding, None, samples, lambda _: None), last.next_step)


def memory_shows(found: Tested | None, next_step: SequenceScores | None) -> bool:
    def clearly(lead: tuple[float, float], excused: float = 0) -> bool:
        mean, margin = (lead[1] + lead[0]) / 2, (lead[1] - lead[0]) / 2
        return mean > _LEAST_LEAD and mean - _MEMORY_MARGINS * margin > excused

    # Where some states are cut short more than others, the direct guess learns that, which is no memory.
    return (found is not None and clearly(found.scores.lead("direct", "chain"), found.finished_early)) or (
        next_step is not None and clearly(next_step.lead("two states", "direct"))
    )
