import sys

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.sparse import csr_array

from inference_core import Chain, ring_network
from inference_core.plans.afterwards.influence import influence
from tests.inference_core.plans.cases import held, problems
from tests.inference_core.plans.oracles import AIMS, aim_name, gain, random_chain


def nudged_slopes(chain, t, aim, kept, nudge=1e-7):
    slopes = np.zeros(chain.matrix.shape)
    for row, column in np.argwhere(~kept):
        rest = chain.matrix[row] * ~kept[row]
        rest[column] = 0
        if rest.any():
            matrix = chain.matrix.copy()
            matrix[row] -= nudge * rest / rest.sum()
            matrix[row, column] += nudge
            slopes[row, column] = gain(chain, matrix, t, aim) / nudge
    return slopes


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
@pytest.mark.parametrize("t", [1, 5])
def test_slopes_match_finite_differences(aim, t):
    chain, locked = random_chain(5, 1, zeros=0), np.eye(5, dtype=bool)
    slopes = influence(chain, t, locked=locked, **aim).slopes
    np.testing.assert_allclose(slopes, nudged_slopes(chain, t, aim, locked), atol=1e-4)


@pytest.mark.parametrize(
    ("goal", "target"), [("prediction", "success"), ("retrodiction", "success"), ("prediction", "lift")]
)
@pytest.mark.parametrize("t", [1, 2, 3])
@pytest.mark.parametrize("locks", [0, 0.3])
@pytest.mark.parametrize(
    "chain",
    [
        Chain(np.full((4, 4), 0.25)),
        Chain(np.full((4, 4), 0.25), [0.5, 0.5, 0, 0]),
        Chain([[1, 0, 0], [0.5, 0, 0.5], [0, 0, 1]]),
        ring_network(7, 1.5),
    ],
    ids=["uniform", "prior", "absorbing", "ring"],
)
def test_ties_give_the_one_sided_slope(chain, locks, t, goal, target):
    aim = {"goal": goal, "target": target, "harder": False}
    locked = np.random.default_rng(0).random(chain.matrix.shape) < locks
    result = influence(chain, t, locked=locked, **aim)
    assert result.exact
    np.testing.assert_allclose(result.slopes, nudged_slopes(chain, t, aim, locked), atol=1e-5)


def test_too_many_ties_are_averaged_and_flagged():
    result = influence(Chain(np.full((100, 100), 0.01)), 2, "prediction")
    assert not result.exact
    np.testing.assert_allclose(result.slopes, 0, atol=1e-15)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(problems())
def test_slopes_are_finite_and_zero_where_nothing_can_move(problem):
    chain, t, aim, limits = problem
    result = influence(chain, t, **aim, **limits)
    assert np.isfinite(result.slopes).all()
    assert result.fixed[held(chain, limits)].all()
    assert not result.slopes[result.fixed].any()


def test_a_lone_free_entry_is_fixed_too():
    result = influence(Chain([[0.5, 0.5], [0.2, 0.8]]), 2, "prediction", locked=[[1, 0], [0, 0]])
    assert result.fixed.tolist() == [[True, True], [False, False]]


def test_an_average_over_two_tied_guesses_is_the_central_difference(monkeypatch):
    monkeypatch.setattr(sys.modules[influence.__module__], "affordable_ties", lambda _size: 0)
    ring, direction = ring_network(8, 10), np.zeros((8, 8))
    direction[0] = np.eye(8)[4] - ring.matrix[0]
    up, down = (
        np.linalg.matrix_power(ring.matrix + h * direction, 3).max(axis=1).mean() for h in (1e-7, -1e-7)
    )
    slope = influence(ring, 3, "prediction").slopes[0, 4]
    assert slope == pytest.approx((up - down) / 2e-7, abs=1e-6) and abs(slope) > 0.01


def test_raising_one_of_a_large_graphs_tied_links_gains_its_share_of_the_cases():
    n = 5_000
    links = csr_array(
        (np.full(2 * n, 0.5), (np.arange(n).repeat(2), (np.arange(2 * n) // 2 + [1, 2] * n) % n))
    )
    found = influence(Chain(links), 1, "prediction", new_links=False)
    assert found.exact
    np.testing.assert_allclose(found.slopes.data, 1 / n)
