import tracemalloc

import numpy as np
import pytest
from scipy.sparse import csr_array

from inference_core import Chain, InputError, Rates, guesses, measure, read_chain
from inference_core.chains.estimation import estimate_chain
from tests.cases import random_chain

GOALS = ["prediction", "retrodiction"]


def by_bayes(chain, t, goal):
    """The hidden state's distribution for each state seen, and the weights of those."""
    power = np.linalg.matrix_power(chain.matrix, t)
    if goal == "prediction":
        return power, chain.prior
    joint = (chain.prior[:, None] * power).T
    final = joint.sum(axis=1)
    return joint / np.where(final > 0, final, 1)[:, None], final


def circle(n, reach, seed=0):
    weights = np.random.default_rng(seed).integers(1, 1000, (n, reach)).astype(float)
    ends = (np.arange(n)[:, None] + np.arange(1, reach + 1)) % n
    return csr_array((weights.ravel(), ends.ravel(), np.arange(n + 1) * reach), shape=(n, n))


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize(
    "chain",
    [*(random_chain(seed, 2 + seed) for seed in range(6)), estimate_chain(circle(600, 3), None)],
    ids=len,
)
def test_guesses_follow_bayes_rule(chain, goal):
    found, (chances, weight) = guesses(chain, 3, goal), by_bayes(chain, 3, goal)
    n = len(chain)
    ranked = np.pad(-np.sort(-chances, axis=1), ((0, 0), (0, 3)))[:, :4]
    named = np.column_stack([found.best, found.runners_up])
    np.testing.assert_allclose(np.column_stack([found.chance, found.runner_up_chances]), ranked, atol=1e-12)
    np.testing.assert_allclose(np.take_along_axis(chances, named, 1) * (named >= 0), ranked, atol=1e-12)
    np.testing.assert_array_equal(named < 0, ranked == 0)
    entropy = -(chances * np.log(np.where(chances > 0, chances, 1))).sum(axis=1)
    np.testing.assert_allclose(found.entropy, entropy, atol=1e-12)
    np.testing.assert_allclose(found.weight, weight, atol=1e-14)
    np.testing.assert_allclose(found.stay, chances.diagonal(), atol=1e-12)
    np.testing.assert_allclose(found.distribution(n - 1), chances[-1], atol=1e-12)
    assert found.success == pytest.approx(measure(chain, 3).success(goal), abs=1e-12)


def test_a_state_that_is_never_reached_has_no_guess_and_equals_go_to_the_first():
    chain = estimate_chain([[0, 5, 5], [0, 0, 3], [0, 4, 0]], ["in", "a", "b"])
    back = guesses(chain, 1, "retrodiction")
    assert back.best.tolist() == [-1, 2, 1]
    assert (back.chance[0], back.entropy[0], back.weight[0]) == (0, 0, 0)
    assert not back.distribution("in").any()
    assert back.observations.tolist() == [0, 9, 8]
    forward = guesses(chain, 1, "prediction")
    assert forward.best.tolist() == [1, 2, 1]
    assert forward.observations.tolist() == [10, 3, 4]
    assert guesses(Chain(chain.matrix), 1, "prediction").observations is None
    assert not forward.best.flags.writeable


def test_rates_take_any_time():
    found = guesses(Rates([[-2, 2], [1, -1]], labels=["shut", "open"]), 0.1, "prediction")
    fading = np.exp(-0.3)
    np.testing.assert_allclose(found.chance, [(1 + 2 * fading) / 3, (2 + fading) / 3], rtol=1e-12)
    np.testing.assert_allclose(found.distribution("shut")[1], 2 * (1 - fading) / 3, rtol=1e-12)
    assert guesses(found.chain, 2.5, "prediction").best.tolist() == [1, 1]


def test_the_table_names_states():
    found = guesses(Chain([[0.9, 0.1], [0.6, 0.4]], labels=["dry", "wet"]), 1, "retrodiction")
    row = found.to_frame().set_index("state").loc["wet"]
    assert (row["best"], row["runner_up_1"]) == ("wet", "dry")
    assert [row["chance"], row["runner_up_1_chance"], row["weight"]] == pytest.approx([0.8, 0.2, 0.25])
    assert found.columns(["dry"])["runner_up_2"] == [None]
    assert "right 65.0% of the time" in str(found)
    assert str(found).splitlines()[-1].split() == ["wet", "wet", "80.0%", "0.50", "25.0%"]


def test_some_states_can_be_worked_out_alone():
    chain = random_chain(0, 6, sparse=False)
    whole, some = guesses(chain, 2, "retrodiction"), guesses(chain, 2, "retrodiction", states=[4, 1, 4])
    assert some.best.tolist() == [-1, whole.best[1], -1, -1, whole.best[4], -1]
    assert np.isnan(some.chance).tolist() == [True, False, True, True, False, True]
    np.testing.assert_allclose(some.weight, whole.weight)
    assert len(some.to_frame()) == 2
    assert len(guesses(chain, 2, "prediction", states=[]).to_frame()) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"t": 0}, "t must be"),
        ({"goal": "forecast"}, "goal must be"),
        ({"states": [2]}, "from 0 to 1"),
        ({"states": [-1]}, "from 0 to 1"),
        ({"states": [0.5]}, "from 0 to 1"),
        ({"states": ["snow"]}, "no state called 'snow'"),
        ({"chain": np.eye(2)}, "must be a Chain"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        guesses(**{"chain": Chain(np.eye(2)), "t": 1, "goal": "prediction"} | arguments)


@pytest.mark.slow
@pytest.mark.parametrize("goal", GOALS)
def test_a_sparse_chain_makes_no_square_array(goal):
    n = 20_000
    chain = estimate_chain(circle(n, 3), None)
    guesses(chain, 3, goal, states=[0])
    tracemalloc.start()
    found = guesses(chain, 3, goal)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < n * n / 8
    apart = (found.best - np.arange(n)) * (1 if goal == "prediction" else -1) % n
    assert set(apart) <= set(range(3, 10))


def test_a_state_that_is_never_left_is_not_thin_as_a_start():
    chain = read_chain([["well", "well", "dead", "dead"]] * 10)
    assert guesses(chain, 1, "prediction").thin.tolist() == [True, False]
    assert guesses(chain, 1, "retrodiction").thin.tolist() == [True, True]
