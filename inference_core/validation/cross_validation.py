"""A backtest from sequences: each fold is guessed from a chain estimated on all the others."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import add

import numpy as np

from inference_core.basics import Array, Goal, Mask, Progress
from inference_core.chains.chain import Chain
from inference_core.chains.endings import Runs
from inference_core.chains.estimation import estimate_chain
from inference_core.memory.following import history_guesses
from inference_core.validation.estimates import Estimate
from inference_core.validation.folds import FOLDS, Cases, Fold, deal
from inference_core.validation.padding import Padding
from inference_core.validation.scores import Guesser, SequenceScores
from inference_core.validation.tallies import States, Table, commonest, tally

# Enough to show a gain of a point from knowing the state before, and little next to reading them.
_TRIPLES_IN_A_FOLD = 20_000
#: Up to this many links, the estimates are kept for the next t.
KEPT_LINKS = 200_000


@dataclass(frozen=True)
class Tested:
    scores: SequenceScores
    #: The cases kept because their run finished, as far as others were lost because theirs did not.
    finished_early: float


class CrossValidation:
    """The folds of some units of `states`, and what can be tested on them. There are `n` states."""

    def __init__(self, states: States, n: int, units: Runs, seed: int, count: int = FOLDS) -> None:
        self.n, self._seed = n, seed
        self.folds = [Fold(states, part) for part in deal(units, count, np.random.default_rng(seed))]
        #: For each fold, a model with memory that was fitted without it, to guess in place of a chain.
        self.models: Sequence[Chain] = ()
        self._kept: dict[int, tuple[Estimate, Mask]] = {}

    def test(
        self,
        t: int,
        goal: Goal,
        padding: Padding,
        unseen: Array | None,
        samples: int | None,
        progress: Progress,
    ) -> Tested | None:
        """None if too few folds hold a case. `unseen` is the chance that each state is new after all."""
        n, predicting = self.n, goal == "prediction"
        found = [fold.pairs(t, padding) for fold in self.folds]
        cases = [pairs if predicting else pairs.reversed() for pairs, _, _ in found]
        if sum(len(part.seen) > 0 for part in cases) < 2:
            return None
        tested = at_most(cases, samples, np.random.default_rng([self._seed, 1]))
        answers = np.sum([np.bincount(part.hidden, part.weight, n) for part in cases], axis=0)
        hits: list[dict[Guesser, Mask | Array]] = []
        for k, (test, table) in enumerate(zip(tested, _without_each(cases, (n, n)), strict=True)):
            by_seen, by_hidden = table.sum(axis=1), table.sum(axis=0)
            blind, direct = int(by_hidden.argmax()), commonest(table)
            estimate, never_left = self._estimate(k)
            # Where the table has no row it must guess as the chain does, or the difference passes for memory.
            fallback = np.where(never_left & predicting, np.arange(n), blind)
            guessed: dict[Guesser, States | int] = {
                "chain": estimate.guesses(t, goal, by_seen if predicting else by_hidden, test.seen, blind),
                "blind": blind,
                "hindsight": int(answers.argmax()),
                "stay": test.seen,
                "direct": np.where(direct < 0, fallback, direct)[test.seen],
            }
            if self.models and predicting:
                guessed["history"] = history_guesses(self.models[k], self.folds[k].sequences, t)[test.place]
            right: dict[Guesser, Mask | Array] = {
                who: np.equal(guess, test.hidden) for who, guess in guessed.items()
            }
            hits.append(right)
            if unseen is not None:
                for guesser in ("chain", "direct"):
                    right[guesser] = (1 - unseen[test.seen]) * right[guesser] + unseen[test.seen] * right[
                        "blind"
                    ]
            progress((k + 1) / len(cases))
        padded, cut_short = np.sum([weights for _, *weights in found], axis=0)
        return Tested(scored(self.folds, tested, hits), float(min(padded, cut_short) / answers.sum()))

    @cached_property
    def _step_tables(self) -> tuple[Table, list[Table]]:
        return _tables([fold.steps for fold in self.folds], (self.n, self.n))

    def _estimate(self, k: int) -> tuple[Estimate, Mask]:
        """From all folds but one, with the states that those never leave."""
        if k in self._kept:
            return self._kept[k]
        total, tables = self._step_tables
        counts = total - tables[k]
        made = (
            Estimate(self.models[k] if self.models else estimate_chain(counts, None)),
            counts.sum(axis=1) == 0,
        )
        if made[0].chain.link_count <= KEPT_LINKS:
            self._kept[k] = made
        return made

    @cached_property
    def next_step(self) -> SequenceScores | None:
        """The next step guessed from one state ("direct") and from two. In a Markov chain two cannot help."""
        n, triples = self.n, [fold.triples(_TRIPLES_IN_A_FOLD) for fold in self.folds]
        if sum(len(before) > 0 for before, _ in triples) < 2:
            return None
        befores, steps = zip(*triples, strict=True)
        codes = np.concatenate(befores).astype(np.int64) * n + np.concatenate([part.seen for part in steps])
        histories = n * n
        if histories > len(codes):
            distinct, codes = np.unique(codes, return_inverse=True)
            histories = len(distinct)
        seen = np.split(codes, np.cumsum([len(before) for before in befores])[:-1])
        longer = [replace(part, seen=history) for part, history in zip(steps, seen, strict=True)]
        hits: list[dict[Guesser, Mask | Array]] = []
        tables = zip(_without_each(steps, (n, n)), _without_each(longer, (histories, n)), strict=True)
        for step, history, (by_one, by_two) in zip(steps, seen, tables, strict=True):
            one, two = commonest(by_one)[step.seen], commonest(by_two)[history]
            hits.append(
                {"direct": one == step.hidden, "two states": np.where(two < 0, one, two) == step.hidden}
            )
        return scored(self.folds, steps, hits)


def _tables(parts: Sequence[Cases], shape: tuple[int, int]) -> tuple[Table, list[Table]]:
    tables = [tally(part.seen, part.hidden, part.weight, shape) for part in parts]
    # An entry that only one part has is in this sum unrounded, so taking that part away leaves exactly 0.
    return reduce(add, tables), tables


def _without_each(parts: Sequence[Cases], shape: tuple[int, int]) -> Iterator[Table]:
    """For each part, the table of all the others."""
    total, tables = _tables(parts, shape)
    return (total - table for table in tables)


def at_most(parts: list[Cases], samples: int | None, random: np.random.Generator) -> list[Cases]:
    """About `samples` of the cases, each as likely to be kept as any other, and weighted up to match."""
    total = sum(len(part.seen) for part in parts)
    if samples is None or samples >= total:
        return parts
    kept = []
    for part in parts:
        size = len(part.seen)
        sample = part.take(np.sort(random.choice(size, -(-size * samples // total), replace=False)))
        kept.append(replace(sample, weight=sample.weight * size / max(len(sample.seen), 1)))
    return kept


def scored(
    folds: Sequence[Fold], cases: Sequence[Cases], hits: Sequence[Mapping[Guesser, Mask | Array]]
) -> SequenceScores:
    """Each person's total, from whether each guesser is right about each case."""

    def totals(weights: Iterable[Array]) -> Array:
        parts = zip(folds, owners, weights, strict=True)
        return np.concatenate([np.bincount(who, each, len(fold.people.first)) for fold, who, each in parts])

    owners = [fold.people.of[fold.unit[part.place]] for fold, part in zip(folds, cases, strict=True)]
    sums = {
        guesser: totals(part.weight * rights[guesser] for part, rights in zip(cases, hits, strict=True))
        for guesser in hits[0]
    }
    copies = np.concatenate([fold.people.copies for fold in folds])
    return SequenceScores(totals(part.weight for part in cases), sums, copies)
