import math

import numpy as np
import pandas
import pytest

from benchmarks.expected_gain import FAMILIES, WITH_MEMORY, trial, trial_with_memory
from inference_core import InputError, best_edits, improve, read_rates, ring_network
from inference_core.chains.estimation import estimate_chain
from inference_core.plans.afterwards.expected import expected_gain
from tests.cases import stored_fit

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


@pytest.mark.slow
def test_a_model_with_memory_expects_what_the_process_gives():
    random = np.random.default_rng(0)
    real, _, expected, low, high = trial_with_memory(
        WITH_MEMORY["movers and stayers"](random, 3), 500, "prediction", random
    )
    assert low < real < high < 1.5 * real
    assert expected == pytest.approx(real, rel=0.25)


def test_where_searches_are_dear_two_are_enough_if_the_plan_is_in_no_doubt(monkeypatch):
    monkeypatch.setattr("inference_core.work_limits._REDRAWING", 1)
    sure, toss = (
        expected_gain(
            best_edits(estimate_chain(counts, None), 2, "prediction", count=1, size=0.1, new_links=False)
        )
        for counts in ([[800, 200], [0, 9]], [[3, 3, 3], [3, 3, 3], [3, 3, 3]])
    )
    assert (sure.redraws, toss.redraws) == (2, 6)
    # Staying twice goes from p² to (p + 0.1)² in half of the cases, and p is 0.8 ± 0.0126.
    assert sure.gain == pytest.approx(0.085, abs=0.002)
    assert sure.interval[1] - sure.gain == pytest.approx(2.26 * 0.00126, rel=0.5)


def test_fitted_rates_give_an_interval_that_narrows_with_the_cases():
    widths = []
    for cases in (600, 9_600):
        stays = np.random.default_rng(0).exponential([1, 2, 1, 2], (cases, 4))
        log = pandas.DataFrame(
            {
                "id": np.repeat(range(cases), 4),
                "time": stays.cumsum(axis=1).ravel(),
                "state": list("abab") * cases,
            }
        )
        plan = best_edits(read_rates(log, exact=True), 1.0, "prediction", count=1, size=0.2)
        low, high = expected_gain(plan).interval
        widths.append(high - low)
    assert 2 < widths[0] / widths[1] < 8
    assert low < plan.gain < high


def test_what_stands_against_fitted_rates_stands_against_their_plan():
    plan = best_edits(stored_fit(), 1, "prediction", count=1, size=0.1)
    assert expected_gain(plan).findings[0].text == "Made up: é."
