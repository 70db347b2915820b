"""Scores after a single transfer, without working out all of M = T^t afresh where that can be avoided.

A transfer adds a e_j dᵀ to T, with d = e_to − e_from. For a dense chain and few steps, the new power is

    T'^t = T^t + a Σ_k (T^k e_j) (dᵀ T'^(t−1−k))

On links, only the starts that reach j, or the ends that d reaches, have a different guess.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import Protocol

import numpy as np

from inference_core.basics import Array, Indices, Progress, portion
from inference_core.dynamics import Propagator, dynamics_of
from inference_core.dynamics.entropies import entropies
from inference_core.plans.problem.comparison import (
    Gain,
    Selection,
    gain_between,
    sampled_selection,
    score_terms,
)
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.scoring import Scorer
from inference_core.plans.problem.transfers import batches, moved_by
from inference_core.regions.entries import positions


class Trials(Protocol):
    def scores(self, point: Array, transfers: Indices, amounts: Array, progress: Progress) -> Array:
        """For each of k transfers and each amount in its row of `amounts` (k, m), up to one constant."""

    def gain(self, point: Array, source: int, destination: int, amount: float, progress: Progress) -> Gain:
        """What one transfer gains, judged afresh."""


def trials_for(problem: Problem) -> Trials:
    if problem.dynamics.streams:
        return _LinkTrials(problem)
    return _OneStepTrials(problem) if problem.is_power and problem.size.t == 1 else _DenseTrials(problem)


class _DenseTrials:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._updates = problem.is_power and problem.size.update < problem.size.score
        self._last: tuple[Array, Propagator] | None = None

    def scores(self, point: Array, transfers: Indices, amounts: Array, progress: Progress) -> Array:
        problem, flat = self._problem, amounts.ravel()
        each, scores = np.repeat(transfers, amounts.shape[1], axis=0), np.empty(len(flat))
        scores_after = self._updated if self._updates else self._recomputed
        for batch in batches(problem, len(flat)):
            progress(batch.start / len(flat))
            scores[batch] = scores_after(point, each[batch], flat[batch])
        return scores.reshape(amounts.shape)

    def gain(self, point: Array, source: int, destination: int, amount: float, progress: Progress) -> Gain:
        scorer = self._problem.scorer
        after = scorer.scores(self._problem.transferred(point, source, destination, amount), progress)
        return Gain(float(after - scorer.sign * self._forward(point).value(scorer.objective)))

    def _forward(self, point: Array) -> Propagator:
        """Kept for the next call, since many trials share their point."""
        if self._last is None or self._last[0] is not point:
            self._last = point, self._problem.dynamics.forward(point)
        return self._last[1]

    @cached_property
    def _power_scorer(self) -> Scorer:
        """A power is scored as a chain of one step."""
        return replace(self._problem.scorer, dynamics=dynamics_of(self._problem.chain, 1))

    def _recomputed(self, point: Array, transfers: Indices, amounts: Array) -> Array:
        return self._problem.scorer.scores(
            moved_by(self._problem, point, transfers[:, None], amounts[:, None])
        )

    def _updated(self, point: Array, transfers: Indices, amounts: Array) -> Array:
        rows, columns = positions(self._problem.layout, transfers)
        rows, copies, changes = rows[:, 0], np.arange(len(rows)), np.zeros((len(rows), len(point)))
        changes[copies, columns[:, 0]], changes[copies, columns[:, 1]] = -amounts, amounts
        arrivals, effects = [np.zeros_like(changes)], [changes]
        arrivals[0][copies, rows] = 1
        for _ in range(self._problem.size.t - 1):
            arrivals.append(arrivals[-1] @ point.T)
            effects.append(effects[-1] @ point + effects[-1][copies, rows, None] * changes)
        powers = np.stack(arrivals, axis=2) @ np.stack(effects[::-1], axis=1)
        powers += self._forward(point).matrix
        return self._power_scorer.scores(np.maximum(powers, 0, out=powers))


class _OneStepTrials(_DenseTrials):
    """With M = T, a transfer changes one row of J and two of its columns."""

    def scores(self, point: Array, transfers: Indices, amounts: Array, progress: Progress) -> Array:
        progress(0)
        problem, each = self._problem, np.arange(len(transfers))
        rows, columns = positions(problem.layout, transfers)
        rows, joint = rows[:, 0], problem.dynamics.prior[:, None] * point
        sent = (problem.dynamics.prior[rows, None] * amounts)[..., None] * (-1, 1)

        def gained(lines: Array, places: Indices, changes: Array) -> Array:
            """By the term of each line (k, n), once the `changes` (k, m, c) are made at its c `places`."""
            edited = np.repeat(lines[:, None], amounts.shape[1], axis=1)
            edited[each[:, None], :, places] += changes.mT
            return self._terms(np.maximum(edited, 0, out=edited)) - self._terms(lines)[:, None]

        if problem.settings.goal == "retrodiction":
            total = sum(gained(joint.T[columns[:, k]], rows[:, None], sent[..., [k]]) for k in (0, 1))
        else:
            total = gained(joint[rows], columns, sent)
            if problem.settings.target == "lift":
                total -= gained(np.tile(joint.sum(axis=0), (len(rows), 1)), columns, sent)
        return np.asarray(problem.scorer.sign * total)

    def _terms(self, lines: Array) -> Array:
        if self._problem.settings.target != "entropy":
            return lines.max(axis=-1)
        return entropies(lines) - entropies(lines.sum(axis=-1, keepdims=True))


class _LinkTrials:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._random = np.random.default_rng([problem.settings.seed, 2])
        links = problem.chain.sparse
        self._towards_seen = links.T.tocsr() if problem.settings.goal == "prediction" else links

    def scores(self, point: Array, transfers: Indices, amounts: Array, progress: Progress) -> Array:
        problem, scores, edited = self._problem, np.empty(amounts.shape), point.copy()
        for k, pair in enumerate(transfers):
            report = portion(progress, k / len(transfers), k / len(transfers))
            report(0)
            # Seeded by the transfer, so that its amounts are compared on the same states every time.
            seen = self._selection(point, pair, np.random.default_rng([problem.settings.seed, 3, *pair]))
            totals = []
            for amount in (0, *amounts[k]):
                edited[pair] += -amount, amount
                terms, rest = score_terms(problem.scorer, edited, seen, report)
                totals.append(terms.sum() + rest)
                edited[pair] = point[pair]
            scores[k] = np.subtract(totals[1:], totals[0])
        return scores

    def gain(self, point: Array, source: int, destination: int, amount: float, progress: Progress) -> Gain:
        seen = self._selection(point, np.array([source, destination]), self._random)
        edited = self._problem.transferred(point, source, destination, amount)
        return gain_between(self._problem.scorer, point, edited, seen, progress)

    def _selection(self, point: Array, pair: Indices, random: np.random.Generator) -> Selection:
        """The states seen within t − 1 steps of a transfer, or a sample of them."""
        problem = self._problem
        rows, columns = positions(problem.layout, pair)
        fresh = rows[:1] if problem.settings.goal == "prediction" else columns
        touched = np.zeros(problem.layout.n, dtype=bool)
        touched[fresh] = True
        for _ in range(problem.size.t - 1):
            reached = self._towards_seen[fresh].indices
            if not len(fresh := np.unique(reached[~touched[reached]])):
                break
            touched[fresh] = True
        if problem.samples is None or touched.sum() <= problem.samples:
            return Selection(np.flatnonzero(touched), None)
        emptied = self._problem.transferred(point, pair[0], pair[1], math.inf)
        return sampled_selection(problem.scorer, point, emptied, problem.samples, random)
