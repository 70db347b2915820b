import numpy as np
import pytest
from scipy import sparse

from inference_core import Chain, ring_network
from inference_core.chains.priors import concentrated_prior
from tests.cases import random_chain


def stationary_prior(chain):
    return chain.with_prior("stationary").prior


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
    assert concentrated_prior(ring_network(5, 100).sparse, 2) == pytest.approx(weights / weights.sum())
    assert concentrated_prior(Chain(np.eye(3)).sparse, 1).tolist() == [0, 1, 0]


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


def test_a_note_says_when_the_stationary_prior_is_not_unique():
    split = Chain(np.eye(2), notes="Mine.").with_prior("stationary").with_prior("stationary")
    assert len(split.notes) == 2 and "not unique, since 2 groups" in split.notes[1]
    assert split.with_prior("uniform").notes == ("Mine.",)
    assert Chain([[0.5, 0.5], [0, 1]]).with_prior("stationary").notes == ()


@pytest.mark.parametrize(("n", "reach"), [(8_000, 3), (8_000, 8_000)])
def test_a_sparse_walk_on_two_way_links_settles_in_proportion_to_their_weight(n, reach):
    generator = np.random.default_rng(0)
    origins = np.repeat(np.arange(n), 5)
    hops = np.where(np.arange(5 * n) % 5, generator.integers(reach, size=5 * n), 1)
    ties = sparse.coo_array((generator.random(5 * n) + 0.1, (origins, (origins + hops) % n)))
    weights = (ties + ties.T).sum(axis=1)
    chain = Chain(sparse.diags_array(1 / weights) @ (ties + ties.T))
    np.testing.assert_allclose(stationary_prior(chain), weights / weights.sum(), rtol=1e-10)


def test_sparse_stationary_priors_of_ruin_and_of_a_strong_drift():
    n = 4_001
    steps = sparse.diags_array([0.5, 0.5], offsets=[-1, 1], shape=(n, n)).tolil()
    steps[[0, -1]] = 0
    steps[0, 0] = steps[-1, -2] = steps[-2, -1] = 1
    steps[-2, -3] = 0
    # Of the starts from 0 to n − 2, half are ruined; the last two states swap for ever.
    expected = np.zeros(n)
    expected[[0, -2, -1]] = (n - 1) / 2 / n, (n + 1) / 4 / n, (n + 1) / 4 / n
    np.testing.assert_allclose(stationary_prior(Chain(steps)), expected, atol=1e-12)

    drift = sparse.diags_array([0.5, 0.01], offsets=[-1, 1], shape=(n, n))
    prior = stationary_prior(Chain(drift + sparse.diags_array(1 - drift.sum(axis=1))))
    np.testing.assert_allclose(prior, 0.98 * 0.02 ** np.arange(n), rtol=1e-10, atol=1e-100)
