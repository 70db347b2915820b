"""A backtest from counts alone: guess from most of each count, and score on the chain of the rest.

The held-out part's rows are never filled from the training part, which would bring the bias back. A run
that meets an empty row is left out instead, and the rest renormalised.

A power of the held-out chain uses an observation again whenever a run returns to its row, which flatters a
sticky chain by about c/m with m observations to a row. Scoring on half of them as well gives 2c/m, and the
difference is taken off (Richardson's extrapolation), wherever the powers are exact enough to show it.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from inference_core.basics import Array, Goal, Indices, InputError, Mask, Progress, Sparse
from inference_core.chains.chain import Chain
from inference_core.chains.estimation import estimate_chain, unit_weight
from inference_core.chains.sequences import in_observations
from inference_core.validation.cross_validation import KEPT_LINKS
from inference_core.validation.estimates import Estimate
from inference_core.validation.scores import Guesser, SplitScores
from inference_core.validation.tallies import Table

HELD_OUT = 0.2
_GUESSERS: tuple[Guesser, ...] = ("chain", "blind", "hindsight", "stay")
# Few counts need many splits to average out; many counts make each split dear, and need few.
_MOST_SPLITS, _FEWEST_SPLITS, _LINKS_IN_ALL_SPLITS = 40, 8, 40_000
# Up to here the held-out chain's power is multiplied out. Beyond it, runs of that chain are drawn.
_MOST_MULTIPLIED_STATES = 200
_RUNS_IN_ALL_SPLITS, _STEPS_IN_ALL_SPLITS = 200_000, 4_000_000


class CountCheck:
    """It keeps its splits, so that each further t or goal costs little."""

    def __init__(self, chain: Chain, final: Mask, seed: int) -> None:
        from scipy.sparse import csr_array

        counts = csr_array(chain.counts, copy=True)
        if unit_weight(chain) != 1:
            counts.data = in_observations(counts.data, unit_weight(chain))
        self.observations = float(counts.data.sum())
        # A final state is never a start, and stays where it is with or without counts that say so.
        counts.data[np.repeat(final, np.diff(counts.indptr))] = 0
        self._count = int(np.clip(_LINKS_IN_ALL_SPLITS // max(counts.nnz, 1), _FEWEST_SPLITS, _MOST_SPLITS))
        self._whole, self._starts = Estimate(estimate_chain(counts, None)), counts.sum(axis=1)

        def split(k: int) -> _Split:
            return _Split(counts, final, [seed, k])

        self._split: Callable[[int], _Split] = cache(split) if counts.nnz <= KEPT_LINKS else split

    def test(self, t: int, goal: Goal, samples: int | None, progress: Progress) -> SplitScores:
        runs = -(-min(samples or _RUNS_IN_ALL_SPLITS, max(_STEPS_IN_ALL_SPLITS // t, 1_000)) // self._count)
        # For each split, for the held-out part and for half of it: its cases, and each guesser's hits.
        totals = np.zeros((self._count, 2, 1 + len(_GUESSERS)))
        hindsight = np.argmax(self._whole.ends(t, self._starts) if goal == "prediction" else self._starts)
        for k in range(self._count):
            split = self._split(k)
            estimate, starts, tests = split.estimate, split.starts, split.runs(t, runs)
            if goal == "retrodiction":
                tests = [(ends, firsts, weights) for firsts, ends, weights in tests]
            blind = int(np.argmax(estimate.ends(t, starts) if goal == "prediction" else starts))
            best = np.zeros(len(starts), dtype=np.intp)
            best[tests[0][0]] = estimate.guesses(t, goal, starts, tests[0][0], blind)
            for part, (seen, hidden, weights) in enumerate(tests):
                right = (hidden == guess for guess in (best[seen], blind, hindsight, seen))
                totals[k, part] = [weights.sum(), *(weights @ each for each in right)]
            progress((k + 1) / self._count)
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


class _Split:
    def __init__(self, counts: Sparse, final: Mask, seed: list[int]) -> None:
        def table(values: Array) -> Table:
            links = type(counts)((values, counts.indices, counts.indptr), shape=counts.shape)
            return links.toarray() if len(final) <= _MOST_MULTIPLIED_STATES else links

        random = np.random.default_rng(seed)
        held = _thinned(counts.data, HELD_OUT, random)
        training = table(counts.data - held)
        self.estimate, self.starts = Estimate(estimate_chain(training, None)), training.sum(axis=1)
        self._held, self._half = table(held), table(_thinned(held, 0.5, random))
        self._final, self._seed = final, [*seed, 1]
        self._drawn: _DrawnRuns | None = None

    def runs(self, t: int, count: int) -> list[tuple[Indices, Indices, Array]]:
        """Starts, ends and weights from the held-out part and, where that can be exact, from half of it."""
        if isinstance(self._held, np.ndarray):
            return [_all_runs(part, self._final, t) for part in (self._held, self._half)[:t]]
        if self._drawn is None or self._drawn.t > t or self._drawn.count != count:
            self._drawn = _DrawnRuns(self._held, self._final, count, np.random.default_rng(self._seed))
        return [self._drawn.after(t)]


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


class _DrawnRuns:
    """As `_all_runs`, from a sample of runs, at a cost that hubs do not raise."""

    def __init__(self, counts: Sparse, final: Mask, count: int, random: np.random.Generator) -> None:
        self.count, self.t, self._final, self._random = count, 0, final, random
        self._targets, self._reach = counts.indices, np.append(0, np.cumsum(counts.data))
        self._edges = self._reach[counts.indptr]
        whole = np.full(count if self._reach[-1] else 0, self._reach[-1])
        self._starts = np.sort(self._pick(self._edges, 0 * whole, whole))
        self._states = self._starts.copy()

    def _pick(self, bounds: Array, low: Array, high: Array) -> Indices:
        drawn = np.minimum(low + self._random.random(len(low)) * (high - low), np.nextafter(high, 0))
        return np.searchsorted(bounds, drawn, side="right") - 1

    def after(self, t: int) -> tuple[Indices, Indices, Array]:
        edges, final, starts, states = self._edges, self._final, self._starts, self._states
        has_row = final | (np.diff(edges) > 0)
        for _ in range(t - self.t):
            starts, states = starts[known := has_row[states]], states[known]
            if not len(moving := np.flatnonzero(~final[states])):
                break
            rows = states[moving]
            states[moving] = self._targets[self._pick(self._reach, edges[rows], edges[rows + 1])]
        self.t, self._starts, self._states = t, starts, states
        return starts, states, np.ones(len(starts))
