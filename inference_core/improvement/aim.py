"""What a change is for, as a score to raise: ± success or ± entropy, from M = T^t.

Neither is smooth, so searches climb a stand-in that approaches the score as its sharpness α grows:

    success:  each max of J becomes an α-norm
    entropy:  M becomes M + ε, with ε = 4 / (n α³), which makes the slope of a new route finite
"""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from inference_core.basics import Array, Goal
from inference_core.chains.measures import Measures, stacked_entropies
from inference_core.chains.power import Power, matrix_power
from inference_core.optimisation.gradient import LOG_FLOOR

Target: TypeAlias = Literal["success", "entropy"]
TARGETS: tuple[Target, Target] = ("success", "entropy")

#: A gain below this is rounding error.
LEAST_GAIN = 1e-11


@dataclass(frozen=True, eq=False)
class Aim:
    prior: Array
    t: int
    goal: Goal
    target: Target
    harder: bool

    @property
    def sign(self) -> int:
        """+1 where the target should rise, and −1 where it should fall."""
        return 1 if (self.target == "success") != self.harder else -1

    @property
    def guess_axis(self) -> int:
        """The axis of J along which a guess is chosen."""
        return -1 if self.goal == "prediction" else -2

    def score_of(self, measures: Measures) -> float:
        read = measures.success if self.target == "success" else measures.entropy
        return self.sign * read(self.goal)

    def scores(self, matrices: Array) -> Array:
        """The score of each T in a stack (..., n, n)."""
        return self.power_scores(matrix_power(matrices, self.t))

    def power_scores(self, powers: Array) -> Array:
        """The score of each M in a stack (..., n, n)."""
        if self.target == "entropy":
            return self.sign * stacked_entropies(powers, self.prior, self.goal)
        return self.sign * (self.prior[:, None] * powers).max(axis=self.guess_axis).sum(axis=-1)

    def ceiling(self) -> float:
        """The score that no matrix can pass."""
        if not self.harder:
            return 1.0 if self.target == "success" else 0.0
        n = len(self.prior)
        odds = np.full(n, 1 / n) if self.goal == "prediction" else self.prior[self.prior > 0]
        return -float(odds.max()) if self.target == "success" else -math.fsum(odds * np.log(odds))

    def smoothed(self, matrices: Array, sharpness: Array) -> tuple[Array, Array]:
        """The stand-in and its gradient in T, for a stack (k, n, n) with one sharpness each."""
        power = Power(matrices, self.t)
        stand_in = self._norms if self.target == "success" else self._entropies
        values, weights = stand_in(power.matrix, sharpness[:, None, None])
        weights *= self.sign * self.prior[:, None]
        return self.sign * values, power.pull_back(weights)

    def _norms(self, powers: Array, sharpness: Array) -> tuple[Array, Array]:
        ratios = self.prior[:, None] * powers
        ratios += 1e-30
        largest = ratios.max(axis=self.guess_axis, keepdims=True)
        ratios /= largest
        weights = np.log(ratios)
        weights *= sharpness - 1
        # Subnormal numbers would slow every later product down.
        np.exp(np.maximum(weights, -60, out=weights), out=weights)
        sums = (weights * ratios).sum(axis=self.guess_axis, keepdims=True)
        roots = sums ** (1 / sharpness)
        weights *= roots / sums
        return (largest * roots).sum(axis=(1, 2)), weights

    def _entropies(self, powers: Array, sharpness: Array) -> tuple[Array, Array]:
        blurred = powers + np.maximum(4 / len(self.prior) / sharpness**3, LOG_FLOOR)
        given = 1.0 if self.goal == "prediction" else (self.prior @ blurred)[:, None, :]
        weights = np.log(given / blurred)
        return np.vecdot(weights, blurred) @ self.prior, weights
