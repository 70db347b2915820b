"""Dynamics that form M. `DensePropagator` derives everything from M and its backward pass."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, Indices, Matrix, Progress, Sparse
from inference_core.chains.chain import Chain
from inference_core.dynamics.entropies import entropies, measures_of, stacked_measures
from inference_core.dynamics.interface import Dynamics, Propagator
from inference_core.dynamics.layout import Layout, Square
from inference_core.dynamics.objectives import Objective, entropy_weights, exact_value, smoothed
from inference_core.dynamics.results import TIE, BestGuesses, Measures
from inference_core.numerics.power import Power, matrix_power
from inference_core.numerics.storage import as_sparse, in_form
from inference_core.numerics.wide_range import posterior_from_power
from inference_core.work_limits import dense_work


class DensePropagator(Propagator):
    """A subclass supplies `matrix`, `_posterior` and `pull_back`."""

    #: Whether the entropy's slope is exact for routes less likely than the floor of its logarithms.
    floor_zeros_only = False

    @cached_property
    def posterior(self) -> Array:
        """(n, n), indexed [final, initial]."""
        return self._posterior()

    @abstractmethod
    def _posterior(self) -> Array:
        """Right even for an end that is reached too rarely for a float."""

    @cached_property
    def final(self) -> Array:
        return self.prior @ self.matrix

    def measures(self, progress: Progress | None = None) -> Measures:
        return measures_of(self.matrix, self.prior)

    def guesses(
        self, goal: Goal, states: ArrayLike | None = None, count: int = 1, progress: Progress | None = None
    ) -> BestGuesses:
        seen = np.arange(len(self.prior)) if states is None else np.asarray(states, dtype=np.intp)
        lines, each = self._lines(goal, seen), np.arange(len(seen))
        entropy, same = entropies(lines), lines[each, seen]
        best, chance = np.full((len(seen), count), -1), np.zeros((len(seen), count))
        for rank in range(min(count, len(self.prior))):
            chance[:, rank] = largest = lines.max(axis=1)
            first = (lines >= largest[:, None] * (1 - TIE)).argmax(axis=1)
            best[:, rank], lines[each, first] = np.where(largest > 0, first, -1), 0
        weight = self.prior if goal == "prediction" else self.final
        return BestGuesses(best, np.minimum(chance, 1), entropy, weight[seen], same)

    def distributions(self, goal: Goal, states: ArrayLike) -> Sparse:
        return as_sparse(self._lines(goal, np.asarray(states, dtype=np.intp)))

    def _lines(self, goal: Goal, seen: Indices) -> Array:
        return (self.matrix if goal == "prediction" else self.posterior)[seen]

    def value(self, objective: Objective, progress: Progress | None = None) -> Array:
        return exact_value(self.matrix, self.prior, objective.goal, objective.target)

    def gradient(self, objective: Objective, progress: Progress | None = None) -> tuple[Array, Array]:
        if objective.sharpness is None:
            return self.value(objective), self.entropy_gradient(objective.goal)
        values, weights = smoothed(self.matrix, self.prior, objective)
        return values, self.pull_back(weights)

    def entropy_gradient(self, goal: Goal, progress: Progress | None = None) -> Array:
        weights = entropy_weights(self.matrix, self.prior, goal, floor_zeros_only=self.floor_zeros_only)
        return self.pull_back(weights)


class DenseDynamics(Dynamics):
    """Small matrices are measured far more quickly as one stack."""

    def measure_all(
        self, propagators: Sequence[Propagator], progress: Progress | None = None
    ) -> list[Measures]:
        powers = [propagator.matrix for propagator in propagators]
        return stacked_measures(np.array(powers) if len(powers) > 1 else powers[0][None], self.prior)


class PowerPropagator(DensePropagator):
    """M = T^t by repeated squaring.

    The factors that the backward pass needs are most of the memory in use. They are kept only if
    `keep_factors`, and only until the entropy's gradient has used them; otherwise they are made again.
    """

    def __init__(self, steps: Array, prior: Array, t: int, layout: Layout, *, keep_factors: bool) -> None:
        self.prior, self._steps, self._t, self._layout = prior, steps, t, layout
        self._power = Power(steps, t) if keep_factors else None
        self._matrix = matrix_power(steps, t) if self._power is None else self._power.matrix
        self.floor_zeros_only = not isinstance(layout, Square)

    @property
    def matrix(self) -> Array:
        return self._matrix

    def _posterior(self) -> Array:
        return posterior_from_power(self._matrix, self._steps, self.prior, self._t)

    def entropy_gradient(self, goal: Goal, progress: Progress | None = None) -> Array:
        slopes = super().entropy_gradient(goal)
        self._power = None
        return slopes

    def pull_back(self, weights: Matrix) -> Array:
        self._power = self._power or Power(self._steps, self._t)
        weights, layout = in_form(weights, sparse=False), self._layout
        slopes = self._power.pull_back(weights, keep_row_constants=False)
        return slopes if isinstance(layout, Square) else slopes[..., layout.rows, layout.columns]


class PowerDynamics(DenseDynamics):
    """A chain's steps as dense products, whether the values are all n² entries or only the links."""

    def __init__(self, chain: Chain, t: int, layout: Layout, start: Array) -> None:
        super().__init__(chain, t, layout, start)
        self.work = dense_work(layout.n, t)

    def forward(self, values: Array) -> Propagator:
        layout, steps = self.layout, values
        if not isinstance(layout, Square):
            steps = np.zeros((*values.shape[:-1], layout.n, layout.n))
            steps[..., layout.rows, layout.columns] = values
        return PowerPropagator(steps, self.prior, self.t, layout, keep_factors=True)
