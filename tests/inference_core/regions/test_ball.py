import numpy as np
import pytest
from scipy.optimize import minimize

from inference_core.dynamics import Links, Square
from inference_core.regions.ball import Ball
from inference_core.regions.simplices import Simplices
from tests.cases import random_chain


def nearest_by_slsqp(origin, free, budget, point):
    n = len(origin)
    bounds = [
        (0, 1) if is_free else (value, value) for value, is_free in zip(origin.flat, free.flat, strict=True)
    ]
    constraints = [
        {"type": "eq", "fun": lambda x: (x.reshape(n, n).sum(axis=1) - 1)[free.any(axis=1)]},
        {"type": "ineq", "fun": lambda x: budget**2 - ((x - origin.ravel()) ** 2).sum()},
    ]
    found = minimize(
        lambda x: (((x - point.ravel()) ** 2).sum(), 2 * (x - point.ravel())),
        origin.ravel(),
        jac=True,
        method="SLSQP",
        bounds=bounds,
        constraints=constraints,
        options={"ftol": 1e-13},
    )
    return found.x.reshape(n, n)


@pytest.mark.parametrize("on_links", [False, True])
@pytest.mark.parametrize(("seed", "budget"), [(0, 0.1), (1, 0.5), (2, 1.0), (3, 9.0)])
def test_the_projection_is_the_nearest_valid_point(seed, budget, on_links):
    chain, random = random_chain(seed, 5), np.random.default_rng(seed)
    free = (random.random((5, 5)) < 0.8) & ((chain.matrix > 0) | (not on_links))
    free &= (free * chain.matrix).any(axis=1, keepdims=True)
    layout = Links(chain.sparse) if on_links else Square(5)
    ball = Ball(Simplices(layout), layout.gather(chain.matrix), layout.gather(free), budget)
    points = chain.matrix + random.standard_normal((2, 5, 5)) * [[[0.2]], [[1]]]
    for point, found in zip(points, ball.project(np.array([layout.gather(p) for p in points])), strict=True):
        wanted = layout.gather(nearest_by_slsqp(chain.matrix, free, budget, point))
        np.testing.assert_allclose(found, wanted, atol=1e-5)
