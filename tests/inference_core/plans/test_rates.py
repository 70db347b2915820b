import math
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from inference_core import InputError, Rates, best_edits, compare, expected_gain, improve
from inference_core.examples.gallery import ion_channel
from inference_core.plans import budget_curve, edits_curve, influence
from tests.inference_core.plans.oracles import AIMS, aim_name, cost_of, replayed, score


def generator(rates):
    rates = rates * ~np.eye(rates.shape[-1], dtype=bool)
    return rates - rates.sum(axis=-1, keepdims=True) * np.eye(rates.shape[-1])


def random_rates(n, seed, decades=1):
    random = np.random.default_rng(seed)
    rates = 10 ** random.uniform(-decades, decades, (n, n)) * (random.random((n, n)) < 0.7)
    return Rates(generator(rates), random.dirichlet(np.full(n, 3)))


def gain(rates, matrices, t, aim):
    before, after = (score(expm(t * each), rates.prior, 1, **aim) for each in (rates.matrix, matrices))
    return after - before


@pytest.mark.slow
@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.builds(random_rates, st.sampled_from([3, 2, 9]), st.integers(0, 999), st.sampled_from([1, 6])),
    st.sampled_from([0.4, 1e-3, 1, 30]),
    st.sampled_from(AIMS),
    st.sampled_from([0.3, 1e-6, 1e300]),
    st.sampled_from(["plain", "prices", "relative", "edits"]),
    st.booleans(),
)
def test_plans_are_valid_rates_inside_the_budget(rates, t, aim, budget, kind, new_links):
    n, random = len(rates), np.random.default_rng(0)
    off = ~np.eye(n, dtype=bool)
    costs = {"prices": {"prices": random.uniform(1, 9, (n, n))}, "relative": {"cost": "relative"}}.get(
        kind, {}
    )
    options = {"locked": random.random((n, n)) < 0.2, "new_links": new_links, **aim}
    if kind == "edits":
        plan = best_edits(rates, t, count=2, size=budget, **options)
        assert all(edit.amount <= budget for edit in plan.edits)
    else:
        plan = improve(rates, t, budget=budget, **options, **costs)
        rounding = 1e-15 * np.abs(rates.matrix).max() * (kind == "relative")
        assert cost_of(plan.chain.matrix * off, rates.matrix * off, **costs) <= budget + rounding
    matrix = plan.chain.matrix
    kept = off & (options["locked"] | ((rates.matrix == 0) & (kind == "relative" or not new_links)))
    assert Rates(matrix, rates.prior) == plan.chain
    assert (matrix[kept] == rates.matrix[kept]).all()
    # SciPy's exponential loses a digit for every factor of ten in t Q.
    size = max(np.abs(matrix).max(), np.abs(rates.matrix).max())
    assert plan.gain == pytest.approx(gain(rates, matrix, t, aim), abs=1e-10 + 1e-14 * t * size)
    assert sum(edit.gain for edit in plan.edits) == pytest.approx(plan.gain, abs=1e-10)
    np.testing.assert_allclose(replayed(rates, plan.edits)[-1], matrix, rtol=0, atol=1e-14 * size)


def test_two_states_have_a_closed_form():
    # With both rates q, success is (1 + e^(−2qt)) / 2, and the budget lowers each by b / √2.
    plan = improve(Rates([[-1, 1], [1, -1]]), 0.5, "retrodiction", budget=0.2)
    lowered = 1 - 0.2 / math.sqrt(2)
    assert plan.gain == pytest.approx((math.exp(-lowered) - math.exp(-1)) / 2, abs=1e-8)
    assert {(edit.row, edit.source, edit.destination) for edit in plan.edits} == {(0, 1, 0), (1, 0, 1)}
    assert str(plan).startswith("Retrodiction across a time of 0.5")


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
@pytest.mark.parametrize("costs", [{"prices": np.array([[0, 4], [1, 0]])}, {"cost": "relative"}], ids=str)
def test_two_states_match_exhaustive_search(costs, aim):
    rates = Rates([[-0.4, 0.4], [1.5, -1.5]], [0.3, 0.7])
    up, down = (grid.ravel() + 1e-9 for grid in np.meshgrid(np.linspace(0, 1.5, 250), np.linspace(0, 3, 250)))
    off = np.moveaxis([[0 * up, up], [down, 0 * up]], -1, 0)
    powers = np.eye(2) + generator(off) * (-np.expm1(-0.7 * (up + down)) / (up + down))[:, None, None]
    scores = score(powers, rates.prior, 1, **aim)[cost_of(off, np.maximum(rates.matrix, 0), **costs) <= 0.2]
    best = scores.max() - score(expm(0.7 * rates.matrix), rates.prior, 1, **aim)
    assert improve(rates, 0.7, budget=0.2, **aim, **costs).gain >= best - 1e-3


@pytest.mark.parametrize("aim", AIMS[::3], ids=aim_name)
def test_one_edit_matches_trying_all_pairs_with_the_diagonal(aim):
    rates, edited = random_rates(4, 1), []
    for row in range(4):
        for source, destination in permutations(range(4), 2):
            amount = 0.3 if source == row else min(0.3, rates.matrix[row, source])
            edited.append(rates.matrix.copy())
            edited[-1][row, [source, destination]] += -amount, amount
    plan = best_edits(rates, 0.3, count=1, size=0.3, **aim)
    assert plan.gain >= gain(rates, np.array(edited), 0.3, aim).max() - 1e-10


@pytest.mark.parametrize("unit", [1e-15, 1e15])
@pytest.mark.parametrize(
    "limit", [{"budget": 0.3}, {"budget": 0.03, "cost": "relative"}, {"size": 0.3}], ids=str
)
def test_the_unit_of_time_does_not_matter(limit, unit):
    def gain_in(unit):
        rates, scaled = (
            Rates(ion_channel().matrix * unit),
            {k: v if k == "cost" else v * unit for k, v in limit.items()},
        )
        search = (
            improve if "budget" in limit else lambda *problem, size: best_edits(*problem, count=2, size=size)
        )
        return search(rates, 2 / unit, "retrodiction", **scaled).gain

    assert gain_in(unit) == pytest.approx(gain_in(1), rel=1e-5)


def test_a_slow_rate_is_changed_beside_quick_ones():
    # States 0 and 1 mix at once, and leave for state 2 slowly.
    rates = Rates(generator(np.array([[0, 1e6, 2e-6], [1e6, 0, 2e-6], [0, 0, 0]])))
    plan = improve(rates, 5e5, "retrodiction", budget=1e-6, new_links=False)
    assert plan.gain == pytest.approx((math.exp(-1 + 0.5 / math.sqrt(2)) - math.exp(-1)) / 3, rel=1e-5)


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
def test_influence_is_the_slope_in_each_rate(aim):
    rates = random_rates(4, 2)
    nudged = generator(rates.matrix + 1e-7 * np.eye(16).reshape(4, 4, 4, 4))
    result = influence(rates, 1, **aim)
    np.testing.assert_allclose(result.slopes, gain(rates, nudged, 1, aim) / 1e-7, atol=1e-5)
    assert (result.fixed == np.eye(4)).all()


def test_the_curves_of_rates_are_in_rates():
    rates = ion_channel()
    edits = edits_curve(rates, 2, "prediction", count=2, size=0.2)
    assert edits.distances[-1] == pytest.approx(compare(rates, edits.plan.chain).l2)
    assert 0 < edits.paper_gains[1] <= edits.gains[1] + 1e-12
    curve = budget_curve(rates, 2, "prediction", budget=0.2, points=3)
    assert (curve.gains[1:] > curve.paper_gains[1:]).all()
    assert (np.diff(curve.paper_gains) > 0).all()


def test_a_curve_with_no_budget_does_not_depend_on_the_unit_of_time():
    switch = np.array([[-1.0, 1], [3, -3]])
    hourly, daily = (
        budget_curve(Rates(unit * switch), 0.5 / unit, "retrodiction", budget=0, points=3) for unit in (1, 24)
    )
    np.testing.assert_allclose(daily.distances, 24 * hourly.distances)
    np.testing.assert_allclose(daily.gains, hourly.gains, atol=1e-6)
    assert hourly.gains[-1] > 0.01


def test_rates_that_cannot_change_or_be_sampled_say_why():
    still = Rates([[0, 0], [0, 0]])
    assert (
        "every rate is locked"
        in improve(ion_channel(), 2, "prediction", budget=1, locked=np.ones((5, 5))).message
    )
    assert "opens no link" in improve(still, 2, "prediction", budget=1, cost="relative", harder=True).message
    assert "shorter time" in improve(ion_channel(), 1e4, "retrodiction", budget=1e-3).message
    with pytest.raises(InputError, match=r"^samples must be left out"):
        improve(still, 2, "prediction", budget=1, new_links=False, samples=10)
    with pytest.raises(InputError, match="no counts"):
        expected_gain(best_edits(ion_channel(), 2, "prediction", count=1, size=0.1))
