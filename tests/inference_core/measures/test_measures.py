import math

import numpy as np
import pytest

from inference_core import Chain, InputError, measure, posterior, ring_network, simulate
from inference_core.examples.networks import karate_club, les_miserables
from tests.cases import AWKWARD, FIGURES, by_definition, random_chain, reference


def figures(measures):
    return {name: getattr(measures, name) for name in FIGURES}


@pytest.mark.parametrize("case", reference("chains"), ids=lambda case: case["name"])
def test_reference_chains(case):
    measured = measure(Chain(case["matrix"], case["prior"]), case["t"])
    assert figures(measured) == pytest.approx({name: case[name] for name in FIGURES}, abs=1e-9)


@pytest.mark.parametrize("case", reference("rings"))
def test_reference_rings(case):
    ring = ring_network(case["n"], case["beta"], seed=case["seed"])
    assert np.count_nonzero(ring.matrix) == case["links"]
    assert figures(measure(ring, 3)) == pytest.approx({name: case[name] for name in FIGURES}, abs=1e-9)


@pytest.mark.parametrize("chain", [*AWKWARD.values(), *map(random_chain, range(25))])
@pytest.mark.parametrize("t", [1, 2, 7])
def test_measures_and_posterior_follow_their_definitions(chain, t):
    m = measure(chain, t)
    assert figures(m) == pytest.approx(by_definition(chain.matrix, chain.prior, t), abs=1e-12)
    assert all(math.copysign(1, value) == 1 for value in vars(m).values())
    assert m.retrodiction_entropy == pytest.approx(
        m.prediction_entropy - m.final_entropy + m.initial_entropy, abs=1e-12
    )
    joint = chain.prior[:, None] * np.linalg.matrix_power(chain.matrix, t)
    final = joint.sum(axis=0)
    assert (m.blind_prediction_success, m.blind_retrodiction_success) == pytest.approx(
        (final.max(), chain.prior.max())
    )
    backward = posterior(chain, t)
    np.testing.assert_allclose(backward * final[:, None], joint.T, atol=1e-14)
    np.testing.assert_allclose(backward.sum(axis=1), final > 0, atol=1e-14)


def test_a_very_long_horizon_reaches_the_stationary_distribution():
    measured = measure(Chain([[0.9, 0.1], [0.3, 0.7]]), 10**18)
    assert measured.prediction_success == pytest.approx(0.75, abs=1e-13)
    assert measured.retrodiction_entropy == pytest.approx(math.log(2), abs=1e-13)


def test_posterior_of_a_state_too_rare_for_a_float():
    # Both starts reach state 4 in three steps, with chances 1e-390 and 3e-390.
    matrix = np.zeros((6, 6))
    matrix[:, 5] = 1
    matrix[0, 2], matrix[1, 2], matrix[2, 3], matrix[3, 4] = 1e-130, 3e-130, 1e-130, 1e-130
    assert posterior(Chain(matrix), 3)[4] == pytest.approx([0.25, 0.75, 0, 0, 0, 0])


@pytest.mark.parametrize("chain", [*AWKWARD.values(), *map(random_chain, range(8)), ring_network()])
def test_simulation_agrees_with_the_exact_rates(chain):
    exact, trial = by_definition(chain.matrix, chain.prior, 3), simulate(chain, 3, seed=1)
    for goal in ("prediction", "retrodiction"):
        rate = min(exact[f"{goal}_success"], 1)
        error = math.sqrt(rate * (1 - rate) / 10_000)
        assert getattr(trial, f"{goal}_success") == pytest.approx(rate, abs=4 * error + 1e-9)
        assert getattr(trial, f"{goal}_error") == pytest.approx(error, rel=0.15, abs=1e-9)


def test_simulation_repeats_by_seed_and_counts_every_batch():
    ring = ring_network()
    assert simulate(ring, 2, seed=4) == simulate(ring, 2, seed=4) != simulate(ring, 2, seed=5)
    assert simulate(AWKWARD["periodic"], 1, trials=250_001).prediction_success == 1


def test_raising_beta_only_removes_links():
    dense, sparse = (ring_network(20, beta, seed=3).matrix > 0 for beta in (0.2, 0.9))
    assert (dense >= sparse).all()
    assert dense.sum() > sparse.sum()
    assert ring_network(2).matrix.tolist() == [[0, 1], [1, 0]]
    assert np.count_nonzero(ring_network(5, 0).matrix) == 20
    assert np.count_nonzero(ring_network(5, 1e308).matrix) == 10


@pytest.mark.parametrize(
    "arguments",
    [{"n": 1}, {"n": 10**6 + 1}, {"beta": 0, "n": 10**6}, {"beta": -1}, {"beta": np.nan}, {"seed": -1}],
)
def test_ring_arguments_are_checked(arguments):
    with pytest.raises(InputError, match=f"^{next(iter(arguments))} must"):
        ring_network(**arguments)


@pytest.mark.parametrize(("build", "states", "ties"), [(karate_club, 34, 78), (les_miserables, 77, 254)])
def test_real_networks_have_their_published_size(build, states, ties):
    assert (len(build()), np.count_nonzero(build().matrix)) == (states, 2 * ties)


def test_a_ring_keeps_one_draw_for_each_pair_and_goes_on_past_that():
    def chances(n, beta):
        return np.exp(-beta * n / np.pi * np.sin(np.pi * np.arange(n) / n))

    apart = np.subtract.outer(np.arange(700), np.arange(700)) % 700
    drawn = np.random.default_rng(5).random((700, 700)) < chances(700, 0.5)[apart]
    assert np.array_equal(
        ring_network(700, seed=5).matrix > 0, (drawn | np.isin(apart, (1, 699))) & (apart > 0)
    )

    n = 20_000
    many, few = (ring_network(n, beta).sparse.tocoo() for beta in (0.5, 0.9))
    shares = np.bincount((many.col - many.row) % n, minlength=n) / n
    assert shares[[0, 1, -1]].tolist() == [0, 1, 1]
    assert shares[2:-1] == pytest.approx(chances(n, 0.5)[2:-1], abs=0.012)
    assert (many * few).nnz == few.nnz < many.nnz
