"""Fitting a model with memory, and choosing its number of substates on held-out cases."""

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np

from inference_core.basics import Array, InputError, Progress
from inference_core.chains.chain import Chain, checked_process, replaced, with_matrix
from inference_core.chains.estimation import estimate_chain, with_evidence
from inference_core.chains.evidence import Evidence
from inference_core.chains.memory import MemoryChain, split_of, with_split
from inference_core.chains.sequences import Sequences, count_steps
from inference_core.chains.substates import MAX_SUBSTATES, Split, Tilt
from inference_core.checks import whole_number
from inference_core.findings import Finding
from inference_core.memory.climbing import MOST_PASSES, TRIAL_PASSES, Climber, Fit
from inference_core.memory.findings import NO_MEMORY, is_clear, memory_found
from inference_core.memory.runs import Runs
from inference_core.numerics.storage import in_form

MAX_STATES, MAX_OBSERVATIONS = 5_000, 20_000_000
# The entries of A that are stored. A fit holds about six such arrays, of 160 MB.
_MAX_ENTRIES = 20_000_000
# A fifth is held out, and on few data each fifth in turn, until this many steps have been.
_FOLDS, _ENOUGH_HELD_OUT = 5, 20_000
# On many data, the substates are found on a sample of so many steps, or so many a link, and refined on all.
_SAMPLE, _SAMPLE_PER_LINK = 500_000, 100
# The last doubling is slow to use, and is tried only after one that removed this share of the loss.
_STILL_GAINING = 0.08
_WARM_PASSES, _PASSES = 10, 3 * TRIAL_PASSES + MOST_PASSES


def fit_memory(
    chain: Chain, *, substates: int | None = None, seed: int = 0, progress: Progress | None = None
) -> MemoryChain:
    """A model of `chain`'s sequences in which the next step may depend on the path so far.

    Each state is split into a few hidden substates. That covers a dependence on earlier states, cases of
    different kinds, and stays whose length matters. Give an event log its end state: how soon a case ends
    is much of its memory. After a missing observation, the fit takes a case up afresh.

    Parameters
    ----------
    chain : Chain
        Read from sequences, with up to 5,000 states and 20 million observations.
    substates : int, optional
        How many each state has, up to 16. By default they are doubled for as long as held-out cases are
        clearly better guessed, which leaves 1 where memory does not help.
    seed : int
    progress : callable, optional
        Called with the share done, from 0 to 1. An exception raised in it stops the work.

    Returns
    -------
    MemoryChain
        With the matrix, prior and evidence of `chain`.

    Examples
    --------
    >>> from inference_core import fit_memory, read_chain
    >>> model = fit_memory(read_chain([list("aabb") * 50] * 30))
    >>> model.substates, model.findings[0].code
    (2, 'memory')
    """
    random = np.random.default_rng(whole_number(seed, "seed", 0))
    k = None if substates is None else whole_number(substates, "substates", 1, MAX_SUBSTATES)
    if reason := refusal(checked_process(chain), k or 1):
        raise InputError(reason)
    assert chain.sequences is not None
    findings: tuple[Finding, ...] = ()
    split, tick = Split.whole(chain.sparse), _ticker(progress, chain, k)
    tick(0)
    if k != 1:
        runs = Runs(chain.sequences, split)
        part, climber = runs.sample(_sample_size(chain), random), Climber(runs, runs.weights, random, tick)
        if k is None:
            fit, finding = _chosen(part, _most_substates(chain), random, tick)
            findings = (finding,)
        else:
            first = climber if part is runs else Climber(part, part.weights, random, tick)
            fit = reduce(first.grown, _doublings(k), first.plain)
        if fit.counts.shape[1] > 1 and (k is None or part is not runs):
            fit = climber.climbed(fit)
        split = climber.split(fit)
    if progress:
        progress(1.0)
    return with_split(chain, split, findings)


def refusal(chain: Chain, substates: int = 1) -> str | None:
    """Why memory cannot be fitted to this chain, or None if it can."""
    if chain.continuous:
        return "Memory is fitted to a chain in steps, not to rates. Read the sequences with read_chain."
    if chain.sequences is None:
        return "Memory is fitted to sequences, and this chain has none. Read it from paths, a panel or a log."
    if chain.sequences.phases is not None:
        return "Memory is fitted to each observation in turn. Read the sequences without a lag."
    for count, most, what in (
        (len(chain), MAX_STATES, "states"),
        (len(chain.sequences.states), MAX_OBSERVATIONS, "observations"),
    ):
        if count > most:
            return f"Memory can be fitted for up to {most:,} {what}, and this chain has {count:,}."
    if substates > (most := _most_substates(chain)):
        return f"substates may be at most {most} for a chain of {chain.link_count:,} links."
    return None


def fit_operations(chain: Chain, substates: int | None = None) -> float:
    """Roughly what `fit_memory` takes, in the operations of `work_limits`."""
    observations = 0 if chain.sequences is None else len(chain.sequences.states)
    sample, most = min(observations, 2 * _sample_size(chain)), substates or min(8, _most_substates(chain))

    def one_pass(steps: int, k: int) -> float:
        return steps * (300 + 25 * k * k) + chain.link_count * 250 * k * k + 3e6

    passes = _PASSES * (1 if substates else _fold_count(observations))
    return passes * sum(one_pass(sample, k) for k in _doublings(most)) + MOST_PASSES * one_pass(
        observations, most
    )


def refit(
    model: Chain, sequences: Sequences, *, warm: bool, seed: int = 0, progress: Progress | None = None
) -> MemoryChain:
    """The model with as many substates that other sequences over the same states give.

    A `warm` fit sets out from `model`, for the same cases weighted anew. It is quick, and can be given any
    matrix on the links of `model`; a state that is no longer left keeps its row. A cold one knows nothing
    of `model` but its states and prior.
    """
    counts = count_steps(sequences, len(model))
    counted = estimate_chain(counts, model.labels, sequences=sequences, prior=model.prior)
    if not warm:
        return fit_memory(
            counted, substates=min(model.substates, _most_substates(counted)), seed=seed, progress=progress
        )
    split, was_left = split_of(model), counts.sum(axis=1)[:, None] > 0
    matrix = (counted.sparse * was_left + model.sparse * ~was_left).tocsr()
    bare = replaced(counted, evidence=Evidence())
    counted = with_evidence(with_matrix(bare, in_form(matrix, sparse=model.is_sparse)), counts, sequences)
    runs = Runs(sequences, split)
    climber = Climber(runs, runs.weights, np.random.default_rng(seed), lambda _passes: None)
    fit = climber.expected(Tilt(split, model.sparse.data).blocks, np.concatenate([split.first, split.shares]))
    return with_split(counted, climber.split(climber.climbed(fit, _WARM_PASSES)))


def _chosen(runs: Runs, most: int, random: np.random.Generator, tick: Progress) -> tuple[Fit, Finding]:
    """A part's fit with the fewest substates that no more of them clearly beat."""
    held = runs.dealt(_FOLDS, _fold_count(runs.lengths.sum()), random)
    climbers = [Climber(runs, runs.weights - weights, random, tick) for weights in held]
    tested = [np.flatnonzero(weights) for weights in held]
    weights = np.concatenate([each[places] for each, places in zip(held, tested, strict=True)])
    steps, people = runs.lengths[np.concatenate(tested)], runs.people_in(held)

    def losses_of(fits: list[Fit]) -> Array:
        parts = zip(climbers, fits, tested, strict=True)
        return np.concatenate([climber.losses(fit)[places] for climber, fit, places in parts])

    fits = [climber.plain for climber in climbers]
    best, plain, gain = fits[0], losses_of(fits), 0.0
    least = plain
    for k in _doublings(most):
        # One doubling that gains nothing may be a step on the way; two are not.
        if k > 4 * best.counts.shape[1] or (k > 8 and gain <= _STILL_GAINING * (weights @ least)):
            break
        fits = [climber.grown(fit, k) for climber, fit in zip(climbers, fits, strict=True)]
        losses, gain = losses_of(fits), 0.0
        if is_clear(least - losses, steps, weights, people):
            best, least, gain = fits[0], losses, float(weights @ (least - losses))
    return best, NO_MEMORY if least is plain else memory_found(float(weights @ plain), float(weights @ least))


def _doublings(k: int) -> Iterator[int]:
    return (min(2**power, k) for power in range(1, (k - 1).bit_length() + 1))


def _most_substates(chain: Chain) -> int:
    return min(max(math.isqrt(_MAX_ENTRIES // chain.link_count), 1), MAX_SUBSTATES)


def _sample_size(chain: Chain) -> int:
    return max(_SAMPLE, _SAMPLE_PER_LINK * chain.link_count)


def _fold_count(steps: int) -> int:
    return min(math.ceil(_FOLDS * _ENOUGH_HELD_OUT / max(steps, 1)), _FOLDS)


def _ticker(progress: Progress | None, chain: Chain, k: int | None) -> Progress:
    """Turns passes into the share done. No one knows their number beforehand, so it goes by the usual one."""
    assert chain.sequences is not None
    fits = len(list(_doublings(k))) if k else 3 * _fold_count(len(chain.sequences.states)) + 1
    done = 0.0

    def tick(passes: float) -> None:
        nonlocal done
        done += passes
        if progress:
            progress(math.tanh(1.5 * done / max(fits * _PASSES, 1)))

    return tick
