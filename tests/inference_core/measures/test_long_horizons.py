"""Every t, against closed forms and against arithmetic with 90 digits and no limit on the exponent."""

import mpmath
import numpy as np
import pytest

from inference_core import Chain, entropy_gradient, posterior, variation, walk
from inference_core.examples.gallery import credit_ratings, ehrenfest_urn, gamblers_ruin, weather
from inference_core.numerics.power import matrix_power
from inference_core.numerics.wide_range import wide_power
from tests.cases import GOALS

CHAINS = {
    "mixing": weather(),
    "periodic": Chain(
        [[0, 0, 0.3, 0.7], [0, 0, 0.6, 0.4], [0.2, 0.8, 0, 0], [0.9, 0.1, 0, 0]], [0.4, 0.3, 0.2, 0.1]
    ),
    "two ends": Chain([[0.2, 0.3, 0.4, 0.1], [0.5, 0.1, 0.1, 0.3], [0, 0, 1, 0], [0, 0, 0, 1]]),
    "two groups": Chain(np.kron(np.eye(2), [[0.9, 0.1], [0.3, 0.7]]), [0.1, 0.2, 0.3, 0.4]),
    "stages": Chain([[0.5, 0.5, 0, 0], [0, 0.5, 0.25, 0.25], [0, 0, 0.75, 0.25], [0, 0, 0, 1]]),
}
HORIZONS = [700, 10**6 + 1, 10**12, 10**18, 10**30 + 1]


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(90):
        yield


def exact(values):
    return np.vectorize(mpmath.mpf, otypes=[object])(values)


def exact_joint(chain, t, change=0):
    matrix = exact(chain.matrix) + change
    return exact(chain.prior)[:, None] * np.linalg.matrix_power(matrix / matrix.sum(axis=1, keepdims=True), t)


def exact_slope(chain, t, goal, direction):
    def entropy(size):
        joint = exact_joint(chain, t, exact(direction) * size)
        seen = np.broadcast_to(joint.sum(axis=int(goal == "prediction"), keepdims=True), joint.shape)
        return -sum(x * mpmath.log(x / total) for x, total in zip(joint.flat, seen.flat, strict=True) if x)

    step = mpmath.mpf(10) ** -45
    return float((entropy(step) - entropy(0)) / step)


@pytest.mark.parametrize("name", CHAINS)
@pytest.mark.parametrize("t", HORIZONS)
def test_posterior_gradient_and_variation(name, t):
    chain = CHAINS[name]
    joint = exact_joint(chain, t)
    np.testing.assert_allclose(posterior(chain, t), (joint / joint.sum(axis=0)).T.astype(float), atol=1e-12)
    direction = np.random.default_rng(0).random(chain.matrix.shape) * (chain.matrix > 0)
    push, direction = direction, direction - direction.sum(axis=1, keepdims=True) * chain.matrix
    for goal in GOALS:
        expected = pytest.approx(exact_slope(chain, t, goal, direction), abs=1e-11)
        assert variation(chain, direction, t, goal).linear == expected
        assert (entropy_gradient(chain, t, goal) * push).sum() == expected
        assert (entropy_gradient(chain, t, goal, new_links=False) * push).sum() == expected


@pytest.mark.parametrize("t", [10**3, 10**12, 10**18])
def test_a_chain_that_takes_a_trillion_steps_to_mix(t):
    chain = Chain([[1 - 1e-12, 1e-12], [3e-12, 1 - 3e-12]], [0.3, 0.7])
    expected = exact_slope(chain, t, "prediction", np.array([[-1, 1], [0, 0]]))
    assert entropy_gradient(chain, t, "prediction")[0, 1] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("t", [10**6, 10**18])
def test_a_gambler_still_playing_started_as_a_sine_of_the_same_parity(t):
    starts = np.arange(11)
    expected = np.sin(np.pi * starts / 10) * (starts % 2)
    np.testing.assert_allclose(posterior(gamblers_ruin(), t)[3], expected / expected.sum(), atol=1e-13)
    for chain in (gamblers_ruin(), credit_ratings(), ehrenfest_urn()):
        np.testing.assert_allclose(posterior(chain, t).sum(axis=1), 1, atol=1e-13)


def test_many_stages_of_different_speeds():
    stay = np.append(np.random.default_rng(0).uniform(0.1, 0.9, 9), 1)
    chain = Chain(np.diag(stay) + np.diag(1 - stay[:-1], 1))
    for t in (3000, 10**18):
        joint = exact_joint(chain, t)
        np.testing.assert_allclose(
            posterior(chain, t), (joint / joint.sum(axis=0)).T.astype(float), atol=1e-12
        )


def test_a_walk_is_the_same_at_any_t_past_mixing():
    near, far = (walk(weather(), t, "prediction", span=(-0.3, 0.05)) for t in (250, 10**18))
    np.testing.assert_allclose(far.to_frame(), near.to_frame(), atol=1e-9)
    np.testing.assert_allclose(far.at(-0.3).matrix, near.at(-0.3).matrix, atol=1e-9)


@pytest.mark.parametrize(
    "matrix",
    [
        np.diag([0.2, 0.9, 0.1, 0.5, 0.05, 1]) + np.diag([0.8, 0.1, 0.9, 0.5, 0.95], 1),
        [[0.3, 0.7, 1e-200, 0], [0.6, 0.4, 0, 0], [1, 0, 0, 1e-200], [1, 0, 0, 0]],
    ],
)
@pytest.mark.parametrize("t", [5, 3001, 10**18])
def test_every_entry_of_a_power_keeps_its_logarithm(matrix, t):
    chain = Chain(matrix)
    expected = np.vectorize(lambda x: float(mpmath.log(x * len(chain))))(exact_joint(chain, t))
    found = wide_power(chain.matrix, t, matrix_power(chain.matrix, t)).logs()
    np.testing.assert_allclose(found, expected, rtol=1e-12, atol=1e-12)
