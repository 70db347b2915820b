"""Dynamics in continuous time: M = exp(tQ).

The values are the rates off the diagonal, with zeros on it. Raising the rate j → i lowers Q[j, j] by as
much, so its slope is G[j, i] − G[j, j], in which no constant is left open.
"""

import numpy as np

from inference_core.basics import Array, Matrix
from inference_core.chains.chain import Chain, with_matrix
from inference_core.chains.rates import generator_of, off_diagonal
from inference_core.dynamics.dense import DenseDynamics, PowerPropagator
from inference_core.dynamics.interface import Propagator
from inference_core.dynamics.layout import Square
from inference_core.dynamics.work import exact_work
from inference_core.numerics.exponential import ShortStep
from inference_core.numerics.power import matrix_power
from inference_core.numerics.wide_range import posterior_from_power

# An end less likely than this may owe much to routes of more jumps than the series counts.
_RARE = 1e-9


class RatePropagator(PowerPropagator):
    """A short step's matrix, raised to the number of such steps."""

    def __init__(self, generator: Array, prior: Array, t: float, *, keep_factors: bool) -> None:
        self._generator, self._time, self._step = generator, t, ShortStep(generator, t)
        super().__init__(
            self._step.matrix, prior, self._step.count, Square(len(prior)), keep_factors=keep_factors
        )
        self.floor_zeros_only = True

    def _posterior(self) -> Array:
        if self.final.min() > _RARE:
            return super()._posterior()
        step = ShortStep(self._generator, self._time, fewest_steps=len(self.prior))
        return posterior_from_power(
            matrix_power(step.matrix, step.count), step.matrix, self.prior, step.count
        )

    def pull_back(self, weights: Matrix) -> Array:
        slopes = self._step.pull_back(super().pull_back(weights))
        return slopes - np.diagonal(slopes, axis1=-2, axis2=-1)[..., None]


class RateDynamics(DenseDynamics):
    def __init__(self, rates: Chain, t: float) -> None:
        super().__init__(rates, t, Square(len(rates)), self.values_of(rates))
        self.work = exact_work(rates, t)
        self.scale = -float(rates.matrix.diagonal().mean()) or 1 / t

    def forward(self, values: Array) -> Propagator:
        return RatePropagator(generator_of(values), self.prior, self.t, keep_factors=True)

    def chain(self, values: Array) -> Chain:
        return with_matrix(self.origin, generator_of(values))

    def values_of(self, chain: Chain) -> Array:
        return off_diagonal(chain.matrix)
