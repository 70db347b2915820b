from itertools import permutations

import numpy as np
import pytest

from inference_core import Chain
from inference_core.plans.budget.starts import starting_points
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.settings import checked_settings


@pytest.mark.parametrize("seed", range(5))
def test_one_start_is_the_nearest_permutation(seed):
    matrix = np.random.default_rng(seed).dirichlet(np.ones(5), size=5)
    chain = Chain(matrix)
    problem = Problem(chain, checked_settings(chain, 2, "retrodiction"))
    points = starting_points(problem, problem.region(10), problem.origin, 4)
    nearest = min(
        (np.eye(5)[list(order)] for order in permutations(range(5))), key=lambda p: np.sum((p - matrix) ** 2)
    )
    assert np.abs(points - nearest).max(axis=(1, 2)).min() < 1e-9
