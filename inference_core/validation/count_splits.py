"""A backtest from counts alone: guess from most of each count, and score on the chain of the rest.

The held-out part's rows are never filled from the training part, which would bring the bias back. A run
that meets an empty row is left out instead, and the rest renormalised.

A power of the held-out chain uses an observation again whenever a run returns to its row, which flatters a
sticky chain by about c/m with m observations to a row. Scoring on half of them as well gives 2c/m, and the
difference is taken off (Richardson's extrapolation), wherever the powers are exact enough to show it.
"""

import numpy as np

from inference_core.basics import Array, Goal, Indices, InputError, Mask, Progress
from inference_core.chains.chain import Chain
from inference_core.dynamics import propagate
from inference_core.validation.scores import Guesser, SplitScores
from inference_core.validation.tallies import Table, chain_guesses, final_states, fitted_chain, tally

HELD_OUT = 0.2
_GUESSERS: tuple[Guesser, ...] = ("chain", "blind", "stay")
# Few counts need many splits to average out; many counts make each split dear, and need few.
_MOST_SPLITS, _FEWEST_SPLITS, _LINKS_IN_ALL_SPLITS = 40, 8, 40_000
# Up to here the held-out chain's power is multiplied out. Beyond it, runs of that chain are drawn.
_MOST_MULTIPLIED_STATES = 200
_RUNS_IN_ALL_SPLITS, _STEPS_IN_ALL_SPLITS = 200_000, 4_000_000


def _split_count(links: int) -> int:
    return int(np.clip(_LINKS_IN_ALL_SPLITS // max(links, 1), _FEWEST_SPLITS, _MOST_SPLITS))


def score_splits(
    chain: Chain, t: int, goal: Goal, random: np.random.Generator, samples: int | None, progress: Progress
) -> SplitScores:
    from scipy.sparse import csr_array

    counts, n = csr_array(chain.counts), len(chain)
    final = final_states(counts)
    # A final state is never a start, and stays where it is with or without counts that say so.
    origins = np.repeat(np.arange(n), np.diff(counts.indptr))
    data = np.where(final[origins], 0.0, counts.data)
    small, splits = n <= _MOST_MULTIPLIED_STATES, _split_count(counts.nnz)
    runs = -(-min(samples or _RUNS_IN_ALL_SPLITS, max(_STEPS_IN_ALL_SPLITS // t, 1_000)) // splits)
    extrapolating = small and t > 1

    def table(values: Array) -> Table:
        if small:
            return tally(origins, counts.indices, values, (n, n))
        return csr_array((values, counts.indices, counts.indptr), shape=(n, n))

    def cases_of(values: Array) -> tuple[Indices, Indices, Array]:
        test = table(values)
        starts, ends, weights = (
            _all_runs(test, final, t) if small else _drawn_runs(test, final, t, runs, random)
        )
        return (starts, ends, weights) if goal == "prediction" else (ends, starts, weights)

    # For each split, for the held-out part and for half of it: its cases, and each guesser's hits.
    totals = np.zeros((splits, 2, 1 + len(_GUESSERS)))
    for split in range(splits):
        held = _thinned(data, HELD_OUT, random)
        training, tests = table(data - held), [cases_of(held)]
        if extrapolating:
            tests.append(cases_of(_thinned(held, 0.5, random)))
        fitted = fitted_chain(chain, training, training.sum(axis=1))
        blind = int(np.argmax(propagate(fitted, t, lines=1).final if goal == "prediction" else fitted.prior))
        best = np.zeros(n, dtype=np.intp)
        best[tests[0][0]] = chain_guesses(fitted, t, goal, tests[0][0], blind)
        for part, (seen, hidden, weights) in enumerate(tests):
            right = (hidden == guess for guess in (best[seen], blind, seen))
            totals[split, part] = [weights.sum(), *(weights @ each for each in right)]
        progress((split + 1) / splits)
    if np.count_nonzero(totals[:, 0, 0]) < 2:
        raise InputError(
            f"The counts are too few to hold out runs of {t:,} step{'s' * (t > 1)}. "
            f"{'Try a smaller t, or bring' if t > 1 else 'Bring'} more observations."
        )
    totals /= totals.max()
    cases, hits = totals[:, 0, 0], totals[:, 0, 1:]
    whole, half = totals.sum(axis=0)
    if half[0] > 0:
        hits = hits - np.outer(cases, half[1:] / half[0] - whole[1:] / whole[0])
    return SplitScores(cases, dict(zip(_GUESSERS, hits.T, strict=True)), HELD_OUT)


def _thinned(counts: Array, share: float, random: np.random.Generator) -> Array:
    """Keeps each observation with the chance `share`. What a count has past a whole number is one more."""
    kept = random.binomial(np.minimum(counts, 2.0**62).astype(np.int64), share).astype(float)
    fractions = counts % 1
    return kept + fractions * (random.random(len(kept)) < share) if fractions.any() else kept


def _all_runs(counts: Array, final: Mask, t: int) -> tuple[Indices, Indices, Array]:
    """Every start and end of t steps of the chain that `counts` give, and its weight."""
    totals = counts.sum(axis=1, keepdims=True)
    steps = counts / np.where(totals > 0, totals, 1) + np.diag(final)
    joint = totals * np.linalg.matrix_power(steps, t)
    starts, ends = np.nonzero(joint)
    return starts, ends, joint[starts, ends]


def _drawn_runs(
    counts: Table, final: Mask, t: int, runs: int, random: np.random.Generator
) -> tuple[Indices, Indices, Array]:
    """As `_all_runs`, from a sample of runs, at a cost that hubs do not raise."""
    reach = np.append(0, np.cumsum(counts.data))
    edges = reach[counts.indptr]
    if reach[-1] == 0:
        return np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0)

    def pick(bounds: Array, low: Array | float, high: Array | float, size: int) -> Indices:
        drawn = np.minimum(low + random.random(size) * (high - low), np.nextafter(high, 0))
        return np.searchsorted(bounds, drawn, side="right") - 1

    starts = np.sort(pick(edges, 0.0, reach[-1], runs))
    states = starts.copy()
    for _ in range(t):
        known = final[states] | (edges[states + 1] > edges[states])
        starts, states = starts[known], states[known]
        moving = np.flatnonzero(~final[states])
        if not len(moving):
            break
        rows = states[moving]
        states[moving] = counts.indices[pick(reach, edges[rows], edges[rows + 1], len(rows))]
    return starts, states, np.ones(len(starts))
