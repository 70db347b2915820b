"""Dynamics with a matrix of its own for each step.

M = T_1 ⋯ T_t        G_k = (T_1 ⋯ T_(k−1))ᵀ W (T_(k+1) ⋯ T_t)ᵀ
"""

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate
from typing import Any

import numpy as np

from inference_core.basics import Array, Matrix, read_only
from inference_core.chains.chain import Chain, with_matrix
from inference_core.chains.schedule import Schedule
from inference_core.dynamics.dense import DenseDynamics, DensePropagator
from inference_core.dynamics.entropies import TINY
from inference_core.dynamics.interface import Propagator
from inference_core.dynamics.layout import Square
from inference_core.numerics.products import product
from inference_core.numerics.storage import in_form
from inference_core.work_limits import dense_work


class Steps(Square):
    """Values of shape (..., t, n, n). Row sums are (..., t, n), and one matrix is gathered for every step."""

    def __init__(self, n: int, t: int) -> None:
        self.n, self.shape = n, (t, n, n)

    def gather(self, matrix: Matrix) -> Any:
        return np.broadcast_to(super().gather(matrix), self.shape).copy()


class SchedulePropagator(DensePropagator):
    """`steps` holds one matrix, or one stack of them, for each step."""

    def __init__(self, steps: Sequence[Array], prior: Array, *, keep_factors: bool) -> None:
        self.prior, self._steps = prior, steps
        self._products = list(accumulate(steps, product)) if keep_factors else None
        self._matrix = self._products[-1] if self._products else reduce(product, steps)

    @property
    def matrix(self) -> Array:
        return self._matrix

    def _posterior(self) -> Array:
        # Each end is followed back at a scale of its own, so that a rare one does not underflow.
        lines = np.eye(len(self.prior))
        for step in reversed(self._steps):
            lines = product(lines, step.T)
            lines /= np.maximum(lines.max(axis=1, keepdims=True), TINY)
        lines *= self.prior
        return read_only(lines / np.maximum(lines.sum(axis=1, keepdims=True), TINY))

    def pull_back(self, weights: Matrix) -> Array:
        products = self._products or list(accumulate(self._steps, product))
        slopes = np.empty((*self._matrix.shape[:-2], len(products), *self._matrix.shape[-2:]))
        weights = in_form(weights, sparse=False)
        for k in range(len(products) - 1, 0, -1):
            slopes[..., k, :, :] = product(products[k - 1].mT, weights)
            weights = product(weights, self._steps[k].mT)
        slopes[..., 0, :, :] = weights
        return slopes


class ScheduleDynamics(DenseDynamics):
    """It starts with `chain` at each of the t steps."""

    def __init__(self, chain: Chain, t: int) -> None:
        layout = Steps(len(chain), t)
        super().__init__(chain, t, layout, read_only(layout.gather(chain.matrix)))
        self.work = dense_work(len(chain), 1) + (t - 1) * float(len(chain)) ** 3

    def forward(self, values: Array) -> Propagator:
        return SchedulePropagator(list(np.moveaxis(values, -3, 0)), self.prior, keep_factors=True)

    def schedule(self, values: Array) -> Schedule:
        return Schedule(with_matrix(self.origin, step.copy()) for step in values)

    def chain(self, values: Array) -> Chain:
        """The mean of the steps: the fixed chain that is nearest to the schedule."""
        return with_matrix(self.origin, np.maximum(self.start[0] + (values - self.start).mean(axis=0), 0))
