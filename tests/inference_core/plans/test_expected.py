import math

import numpy as np
import pytest

from benchmarks.expected_gain import FAMILIES, trial
from inference_core import InputError, best_edits, improve, ring_network
from inference_core.chains.estimation import estimate_chain
from inference_core.plans.expected import expected_gain

COUNTS = np.array([[5, 3, 0, 2], [2, 4, 4, 1], [1, 0, 6, 3], [0, 0, 0, 0]])


@pytest.mark.slow
def test_the_correction_halves_the_bias_and_the_interval_covers():
    random = np.random.default_rng(0)
    trials = [
        trial(FAMILIES[family](4, random), 40, goal, best_edits, random, count=1, size=0.15)
        for family in ("noise", "Dirichlet")
        for goal in ("prediction", "retrodiction")
        for _ in range(6)
    ]
    real, shown, expected, low, high = np.transpose(trials)
    assert abs((expected - real).mean()) <= (shown - real).mean() / 2
    assert ((low <= real) & (real <= high)).mean() >= 0.8


@pytest.mark.parametrize("search", [best_edits, improve])
def test_the_correction_vanishes_with_many_observations(search):
    limit = {"count": 1, "size": 0.1} if search is best_edits else {"budget": 0.1}
    plan = search(estimate_chain([[7e30, 3e30], [2e9, 8e9]], None), 2, "prediction", **limit)
    expected = expected_gain(plan)
    assert (expected.gain, *expected.interval) == pytest.approx([plan.gain] * 3, abs=1e-4)


def test_a_lead_that_is_a_coin_toss_is_corrected_as_the_binomial_says():
    # Raising the leader of row 0 gains 0.05. Where a redraw has the other ahead, that edit loses 0.05.
    chain = estimate_chain([[3, 2], [0, 9]], None)
    plan = best_edits(chain, 1, "prediction", count=1, size=0.1, new_links=False)
    behind = sum(math.comb(5, k) * 0.6**k * 0.4 ** (5 - k) for k in (1, 2))
    found = np.mean([expected_gain(plan, seed=seed).gain for seed in range(8)])
    assert (plan.gain, found) == (pytest.approx(0.05), pytest.approx(0.05 - 0.1 * behind, abs=0.009))


def test_results_repeat_for_a_seed_and_progress_rises_to_one():
    plan, shares = best_edits(estimate_chain(COUNTS / 3, None), 2, "retrodiction", count=1, size=0.2), []
    assert expected_gain(plan, progress=shares.append) == expected_gain(plan) != expected_gain(plan, seed=1)
    assert (np.diff([0, *shares]) > -1e-12).all()
    assert shares[-1] == 1


def test_a_plan_without_edits_gains_nothing():
    expected = expected_gain(improve(estimate_chain(COUNTS, None), 2, "prediction", budget=0))
    assert (expected.gain, expected.interval) == (0, (0, 0))


def test_bad_input_is_named():
    with pytest.raises(InputError, match="no counts"):
        expected_gain(best_edits(ring_network(4), 1, "prediction", count=1, size=0.1))
    with pytest.raises(InputError, match=r"^plan must"):
        expected_gain(ring_network(4))
    with pytest.raises(InputError, match=r"^seed must"):
        expected_gain(improve(estimate_chain(COUNTS, None), 2, "prediction", budget=0), seed=-1)
