"""A two-state chain has two free numbers, a = T[A, B] and b = T[B, A], so its entropy is a surface."""

import numpy as np

from inference_core import Chain
from inference_core.basics import Array, Goal
from inference_core.dynamics import stacked_entropies
from inference_core.numerics import matrix_power


def two_state_chain(a: float, b: float, prior_of_first: float) -> Chain:
    return Chain([[1 - a, a], [b, 1 - b]], [prior_of_first, 1 - prior_of_first], ["A", "B"])


def two_state_entropies(shares: Array, prior_of_first: float, t: int, goal: Goal) -> Array:
    """The goal's entropy, indexed [b, a], with both running over `shares`."""
    a, b = np.meshgrid(shares, shares)
    matrices = np.stack([1 - a, a, b, 1 - b], axis=-1).reshape(*a.shape, 2, 2)
    return stacked_entropies(matrix_power(matrices, t), np.array([prior_of_first, 1 - prior_of_first]), goal)
