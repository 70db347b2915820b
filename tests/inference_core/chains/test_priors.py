import numpy as np
import pytest

from inference_core import Chain, ring_network
from inference_core.chains.priors import concentrated_prior, stationary_prior
from tests.cases import random_chain


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        ([[0.9, 0.1], [0.3, 0.7]], [0.75, 0.25]),
        ([[0, 1, 0], [0.5, 0, 0.5], [0, 1, 0]], [0.25, 0.5, 0.25]),
        ([[1, 1e-130], [3e-130, 1]], [0.75, 0.25]),
        ([[1, 0, 0], [0.25, 0, 0.75], [0, 0, 1]], [1.25 / 3, 0, 1.75 / 3]),
        ([[1, 0, 0], [1e-130, 1, 3e-130], [0, 0, 1]], [1.25 / 3, 0, 1.75 / 3]),
    ],
)
def test_stationary_prior_by_hand(matrix, expected):
    assert stationary_prior(Chain(matrix)) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("seed", range(30))
def test_stationary_prior_is_where_a_lazy_walk_settles(seed):
    chain = random_chain(seed)
    lazy = (chain.matrix + np.eye(len(chain))) / 2
    expected = np.linalg.matrix_power(lazy, 2**14).mean(axis=0)
    assert stationary_prior(chain) == pytest.approx(expected, abs=1e-10)


def test_concentrated_prior_falls_with_each_link():
    weights = np.array([1 / 32, 1 / 8, 1, 1 / 8, 1 / 32])
    assert concentrated_prior(ring_network(5, 100), 2) == pytest.approx(weights / weights.sum())
    assert concentrated_prior(Chain(np.eye(3)), 1).tolist() == [0, 1, 0]


def test_stationary_priors_of_chains_that_span_several_blocks():
    weights = np.random.default_rng(0).random((130, 130))
    dense = Chain(weights / weights.sum(axis=1, keepdims=True))
    np.testing.assert_allclose(
        stationary_prior(dense), np.linalg.matrix_power(dense.matrix, 64)[0], rtol=1e-12
    )

    drift = 0.01 * np.eye(130, k=1) + 0.5 * np.eye(130, k=-1)
    expected = 0.98 * 0.02 ** np.arange(130)  # by detailed balance, down to 1e-219
    np.testing.assert_allclose(
        stationary_prior(Chain(drift + np.diag(1 - drift.sum(axis=1)))), expected, rtol=1e-11
    )

    weights[[3, 77]] = np.eye(130)[[3, 77]]
    absorbing = Chain(weights / weights.sum(axis=1, keepdims=True))
    settled = absorbing.prior @ np.linalg.matrix_power(absorbing.matrix, 2**14)
    np.testing.assert_allclose(stationary_prior(absorbing), settled, atol=1e-11)
