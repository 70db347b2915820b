"""A backtest from sequences: each fold is guessed from a chain estimated on all the others."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np

from inference_core.basics import Goal, InputError, Progress
from inference_core.chains.chain import Chain
from inference_core.chains.sequences import Sequences
from inference_core.validation.folds import Cases, Fold, blocks_of_time, deal, needs_blocks, whole_sequences
from inference_core.validation.scores import Guesser, SequenceScores
from inference_core.validation.tallies import (
    States,
    Table,
    chain_guesses,
    commonest,
    final_states,
    fitted_chain,
    tally,
)

# Enough to show a gain of a point from knowing the state before, and little next to reading them.
_TRIPLES_IN_A_FOLD = 20_000


@dataclass(frozen=True)
class CrossValidation:
    scores: SequenceScores
    in_blocks: bool
    #: The next step guessed from one state ("direct") and from two; None where no three are in a row.
    next_step: SequenceScores | None
    #: The cases kept because their run finished, as far as others were lost because theirs did not.
    finished_early: float


def cross_validate(
    chain: Chain,
    sequences: Sequences,
    t: int,
    goal: Goal,
    random: np.random.Generator,
    samples: int | None,
    progress: Progress,
) -> CrossValidation:
    n, counts = len(chain), chain.counts
    assert counts is not None
    final = final_states(counts)
    units = whole_sequences(sequences, final, counts.diagonal() > 0)
    in_blocks = needs_blocks(units)
    parts = deal(blocks_of_time(units, t) if in_blocks else units, random)
    folds = [Fold(sequences.states, part, final) for part in parts]
    pairs, padded, cut_short = zip(*(fold.pairs(t) for fold in folds), strict=True) if folds else ((), (), ())
    if sum(len(part.seen) > 0 for part in pairs) < 2:
        raise InputError(
            f"The sequences are too few or too short to hold out cases {t:,} step{'s' * (t > 1)} apart. "
            f"{'Try a smaller t, or bring' if t > 1 else 'Bring'} more observations."
        )
    predicting = goal == "prediction"
    cases = [part if predicting else part.reversed() for part in pairs]
    steps = _without_each([fold.steps() for fold in folds], (n, n))
    tested = _at_most(cases, samples, random)
    hindsight = int(np.sum([np.bincount(part.hidden, part.weight, n) for part in cases], axis=0).argmax())
    guessed = []
    for test, step_counts, table in zip(tested, steps, _without_each(cases, (n, n)), strict=True):
        by_seen, by_hidden = table.sum(axis=1), table.sum(axis=0)
        blind, direct = int(by_hidden.argmax()), commonest(table)
        fitted = fitted_chain(chain, step_counts, by_seen if predicting else by_hidden)
        fold_guesses: dict[Guesser, States | int] = {
            "chain": chain_guesses(fitted, t, goal, test.seen, blind),
            "blind": blind,
            "hindsight": hindsight,
            "stay": test.seen,
            "direct": np.where(direct < 0, blind, direct)[test.seen],
        }
        guessed.append(fold_guesses)
        progress(len(guessed) / len(folds))
    finished_early = min(sum(padded), sum(cut_short)) / sum(part.weight.sum() for part in pairs)
    return CrossValidation(
        _scored(folds, tested, guessed), in_blocks, _next_step(folds, n), float(finished_early)
    )


def _without_each(parts: Sequence[Cases], shape: tuple[int, int]) -> Iterator[Table]:
    """For each part, the table of all the others."""
    tables = [tally(part.seen, part.hidden, part.weight, shape) for part in parts]
    # An entry that only one part has is in this sum unrounded, so taking that part away leaves exactly 0.
    total = reduce(add, tables)
    return (total - table for table in tables)


def _at_most(parts: list[Cases], samples: int | None, random: np.random.Generator) -> list[Cases]:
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


def _scored(
    folds: Sequence[Fold], cases: Sequence[Cases], guessed: Sequence[Mapping[Guesser, States | int]]
) -> SequenceScores:
    offsets = np.cumsum([0, *(len(fold.units.first) for fold in folds)])
    totals = np.zeros(offsets[-1])
    hits = {guesser: np.zeros(offsets[-1]) for guesser in guessed[0]}
    for offset, part, fold_guesses in zip(offsets, cases, guessed, strict=False):
        if not len(part.unit):
            continue
        # A unit's cases lie side by side.
        firsts = np.flatnonzero(np.diff(part.unit, prepend=-1))
        units = offset + part.unit[firsts]
        totals[units] = np.add.reduceat(part.weight, firsts)
        for guesser, guess in fold_guesses.items():
            hits[guesser][units] = np.add.reduceat(part.weight * (guess == part.hidden), firsts)
    return SequenceScores(totals, hits, np.concatenate([fold.units.copies for fold in folds]))


def _next_step(folds: Sequence[Fold], n: int) -> SequenceScores | None:
    """Whether the state before helps to guess the next. In a Markov chain it cannot."""
    befores, steps = zip(*(fold.triples(_TRIPLES_IN_A_FOLD) for fold in folds), strict=True)
    if sum(len(before) > 0 for before in befores) < 2:
        return None
    codes = np.concatenate(befores).astype(np.int64) * n + np.concatenate([part.seen for part in steps])
    histories = n * n
    if histories > len(codes):
        distinct, codes = np.unique(codes, return_inverse=True)
        histories = len(distinct)
    seen = np.split(codes, np.cumsum([len(before) for before in befores])[:-1])
    longer = [replace(part, seen=history) for part, history in zip(steps, seen, strict=True)]
    guessed: list[dict[Guesser, States | int]] = []
    tables = zip(_without_each(steps, (n, n)), _without_each(longer, (histories, n)), strict=True)
    for step, history, (by_one, by_two) in zip(steps, seen, tables, strict=True):
        one, two = commonest(by_one)[step.seen], commonest(by_two)[history]
        guessed.append({"direct": one, "two states": np.where(two < 0, one, two)})
    return _scored(folds, steps, guessed)
