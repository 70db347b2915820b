"""What a change is for, as a score to raise: ± success, ± lift or ± entropy.

None of them is smooth, so searches climb a surrogate that approaches the score as its sharpness α grows.
"""

import math
from dataclasses import dataclass

import numpy as np

from inference_core.basics import Array, Goal, Progress
from inference_core.dynamics import Dynamics, Objective, Target
from inference_core.measures.measuring import Measures

#: A gain below this is rounding error.
LEAST_GAIN = 1e-11


@dataclass(frozen=True, eq=False)
class Scorer:
    dynamics: Dynamics
    goal: Goal
    target: Target
    harder: bool

    @property
    def sign(self) -> int:
        """+1 where the target should rise, and −1 where it should fall."""
        return 1 if (self.target == "entropy") == self.harder else -1

    @property
    def objective(self) -> Objective:
        return Objective(self.goal, self.target)

    @property
    def ceiling(self) -> float:
        """The score that no matrix can pass."""
        prior = self.dynamics.prior
        if self.target == "lift":
            # The likeliest start and its best guess are as open to the blind guess as to the best one.
            return 0.0 if self.harder else 1 - float(prior.max())
        if not self.harder:
            return 1.0 if self.target == "success" else 0.0
        odds = np.full(len(prior), 1 / len(prior)) if self.goal == "prediction" else prior[prior > 0]
        return -float(odds.max()) if self.target == "success" else -math.fsum(odds * np.log(odds))

    def of_measures(self, measures: Measures) -> float:
        if self.target == "entropy":
            return self.sign * measures.entropy(self.goal)
        blind = measures.blind_success(self.goal) if self.target == "lift" else 0
        return self.sign * (measures.success(self.goal) - blind)

    def scores(self, points: Array, progress: Progress | None = None) -> Array:
        """The score of one point, or of each in a stack."""
        return self.sign * self.dynamics.forward(points).value(self.objective, progress=progress)

    def surrogate(
        self, points: Array, sharpness: Array | float | None, progress: Progress | None = None
    ) -> tuple[Array, Array]:
        """The surrogate and its gradient, for one point or for a stack with one sharpness each."""
        objective = Objective(self.goal, self.target, sharpness)
        values, slopes = self.dynamics.forward(points).gradient(objective, progress=progress)
        return (values, slopes) if self.sign > 0 else (-values, -slopes)

    def blind_success(self, point: Array) -> float:
        odds = self.dynamics.forward(point).final if self.goal == "prediction" else self.dynamics.prior
        return float(odds.max())
