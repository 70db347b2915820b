"""Scores after a single transfer, without working out all of M = T^t afresh where that can be avoided.

A transfer adds a e_j dᵀ to T, with d = e_to − e_from. For a dense chain and few steps, the new power is

    T'^t = T^t + a Σ_k (T^k e_j) (dᵀ T'^(t−1−k))

On links, only the starts that reach j, or the ends that d reaches, have a different guess.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np

from inference_core.basics import Array, Indices, Progress, portion
from inference_core.dynamics import dynamics_of
from inference_core.improvement.comparison import Gain, gain_between, score_terms, selection
from inference_core.improvement.problem import Problem
from inference_core.improvement.transfers import transferred
from inference_core.regions.entries import positions

# Matrix entries in one batch of edited copies, chosen to stay in the processor's cache.
_BATCH_ENTRIES = 40_000


class Trials(Protocol):
    def scores(self, point: Array, transfers: Indices, amounts: Array, progress: Progress) -> Array:
        """For each of k transfers and each amount in its row of `amounts` (k, m), up to one constant."""

    def gain(self, point: Array, source: int, destination: int, amount: float, progress: Progress) -> Gain:
        """What one transfer gains, judged afresh."""


def trials_for(problem: Problem) -> Trials:
    return _LinkTrials(problem) if problem.dynamics.streams else _DenseTrials(problem)


class _LastResult:
    """A function of a point that remembers its last answer, since many trials share their point."""

    def __init__(self, function: Callable[[Array], Array]) -> None:
        self._function = function
        self._last: tuple[Array, Array] | None = None

    def __call__(self, point: Array) -> Array:
        if self._last is None or self._last[0] is not point:
            self._last = point, self._function(point)
        return self._last[1]


class _DenseTrials:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._power = _LastResult(lambda point: problem.dynamics.forward(point).matrix)
        # A power is scored as a chain of one step.
        self._power_scorer = replace(problem.scorer, dynamics=dynamics_of(problem.chain, 1))

    def scores(self, point: Array, transfers: Indices, amounts: Array, progress: Progress) -> Array:
        problem, flat = self._problem, amounts.ravel()
        rows, columns = positions(problem.layout, np.repeat(transfers, amounts.shape[1], axis=0))
        scores_after = self._updated if problem.size.update < problem.size.score else self._recomputed
        scores, batch = np.empty(len(flat)), max(1, _BATCH_ENTRIES // point.size)
        for first in range(0, len(flat), batch):
            progress(first / len(flat))
            part = slice(first, first + batch)
            copies = np.arange(len(flat[part]))
            changes = np.zeros((len(copies), len(point)))
            changes[copies, columns[part, 0]], changes[copies, columns[part, 1]] = -flat[part], flat[part]
            scores[part] = scores_after(point, rows[part, 0], changes)
        return scores.reshape(amounts.shape)

    def gain(self, point: Array, source: int, destination: int, amount: float, progress: Progress) -> Gain:
        after = self._problem.scorer.scores(transferred(point, source, destination, amount), progress)
        return Gain(float(after - self._power_scorer.scores(self._power(point))))

    def _recomputed(self, point: Array, rows: Indices, changes: Array) -> Array:
        edited = np.repeat(point[None], len(rows), axis=0)
        edited[np.arange(len(rows)), rows] += changes
        return self._problem.scorer.scores(edited)

    def _updated(self, point: Array, rows: Indices, changes: Array) -> Array:
        copies = np.arange(len(rows))
        arrivals, effects = [np.zeros_like(changes)], [changes]
        arrivals[0][copies, rows] = 1
        for _ in range(self._problem.settings.t - 1):
            arrivals.append(arrivals[-1] @ point.T)
            effects.append(effects[-1] @ point + effects[-1][copies, rows, None] * changes)
        powers = np.stack(arrivals, axis=2) @ np.stack(effects[::-1], axis=1)
        powers += self._power(point)
        return self._power_scorer.scores(np.maximum(powers, 0, out=powers))


class _LinkTrials:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._random = np.random.default_rng([problem.settings.seed, 2])

    def scores(self, point: Array, transfers: Indices, amounts: Array, progress: Progress) -> Array:
        scorer, scores = self._problem.scorer, np.empty(amounts.shape)
        for k, (source, destination) in enumerate(transfers.tolist()):
            report = portion(progress, k / len(transfers), k / len(transfers))
            report(0)
            points = [point, *(transferred(point, source, destination, amount) for amount in amounts[k])]
            # One draw for each transfer, so that its amounts are compared on the same states every time.
            random = np.random.default_rng([self._problem.settings.seed, 3, source, destination])
            seen = selection(
                scorer,
                point,
                transferred(point, source, destination, math.inf),
                self._problem.samples,
                random,
            )
            totals = [
                terms.sum() + rest for terms, rest in (score_terms(scorer, p, seen, report) for p in points)
            ]
            scores[k] = np.subtract(totals[1:], totals[0])
        return scores

    def gain(self, point: Array, source: int, destination: int, amount: float, progress: Progress) -> Gain:
        problem, edited = self._problem, transferred(point, source, destination, amount)
        return gain_between(problem.scorer, point, edited, problem.samples, self._random, progress)
