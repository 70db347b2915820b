import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.sparse import csr_array

from benchmarks.improve import slsqp_gain
from inference_core import Chain, InputError, improve, ring_network
from inference_core.plans import budget_curve
from tests.inference_core.plans.cases import check_plan, near_counts, on_links, problems
from tests.inference_core.plans.oracles import AIMS, aim_name, cost_of, exhaustive_gain, random_chain

PRICES = {2: ((1, 9), (0.5, 2)), 3: ((1, 9, 3), (0.5, 2, 20), (4, 4, 1))}
MIXED = Chain([[0.6, 0.4], [0.3, 0.7]], labels=["a", "b"])


@pytest.mark.slow
@settings(max_examples=30, derandomize=True, deadline=None)
@given(problems(), st.sampled_from([0.1, 1e-9, 0.003, 2, 1e300]), st.sampled_from([None, 1, 12]))
def test_plans_are_valid_and_inside_the_budget(problem, budget, spread):
    chain, t, aim, limits = problem
    costs = {"cost": "relative"}
    if spread:
        costs = {"prices": np.exp(np.random.default_rng(0).uniform(-spread, spread, chain.matrix.shape))}
    plan = improve(chain, t, budget=budget, **aim, **limits, **costs)
    check_plan(plan, chain, t, aim, limits | {"new_links": limits["new_links"] and bool(spread)})
    spent = cost_of(plan.chain.matrix, chain.matrix, **costs)
    assert plan.spent == pytest.approx(spent, abs=1e-15)
    assert spent <= budget + 1e-15


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
@pytest.mark.parametrize(("cost", "budget"), [("l2", 0.5), ("relative", 0.06)])
@pytest.mark.parametrize("n", [2, 3])
def test_small_chains_match_exhaustive_search(n, cost, budget, aim):
    chain, costs = random_chain(n, 3, zeros=0), {"prices": PRICES[n]} if cost == "l2" else {"cost": cost}
    best = exhaustive_gain(chain, 2, budget, aim, polished=2, **costs)
    assert improve(chain, 2, budget=budget, **aim, **costs).gain >= best - 1e-3


@pytest.mark.parametrize(
    ("budget", "costs"),
    [(0.5, {"prices": np.arange(1, 101).reshape(10, 10) % 7 + 1}), (0.05, {"cost": "relative"})],
)
def test_ten_states_gain_as_much_as_slsqp(budget, costs):
    cases = [(ring_network(10, seed=0), "prediction"), (ring_network(10, seed=1), "retrodiction")]
    ours = sum(improve(chain, 3, goal, budget=budget, **costs).gain for chain, goal in cases)
    assert ours >= sum(slsqp_gain(chain, goal, budget, **costs) for chain, goal in cases) - 1e-6 > 0.05


def test_prices_have_a_closed_form():
    # Row j moves a_j at a cost of (w_j0 + w_j1) a_j², and gains a_j / 2. Cauchy and Schwarz do the rest.
    plan = improve(MIXED, 1, "prediction", budget=0.2, prices=PRICES[2])
    assert plan.gain == pytest.approx(0.2 * math.sqrt(1 / 10 + 1 / 2.5) / 2, abs=1e-8)


def test_the_relative_cost_has_a_closed_form():
    reached = brentq(lambda x: x * math.log(x / 0.6) + (1 - x) * math.log((1 - x) / 0.4) - 0.05, 0.6, 0.99)
    plan = improve(Chain([[0.6, 0.4], [0.4, 0.6]]), 1, "prediction", budget=0.05, cost="relative")
    np.testing.assert_allclose(plan.chain.matrix.diagonal(), reached, atol=1e-6)


@pytest.mark.parametrize("price", [1, 4])
def test_equal_prices_give_the_plan_without_prices(price):
    chain, options = ring_network(10), {"t": 3, "goal": "retrodiction"}
    priced = improve(chain, budget=0.5 * math.sqrt(price), prices=np.full((10, 10), price), **options)
    assert priced.chain == improve(chain, budget=0.5, **options).chain


def test_prices_come_by_row_by_name_or_sparse():
    def chain_for(prices):
        return improve(MIXED, 1, "prediction", budget=0.2, prices=prices).chain

    wanted = chain_for([[5, 5], [1, 1]])
    assert wanted.matrix[0, 0] - 0.6 == pytest.approx((wanted.matrix[1, 1] - 0.7) / 5, abs=1e-6)
    assert chain_for([5, 1]) == chain_for(csr_array([[5, 5], [0, 0]])) == wanted
    assert chain_for(pd.DataFrame([[1, 1], [5, 5]], ["b", "a"], ["b", "a"])) == wanted
    assert chain_for(pd.Series({"b": 1, "a": 5})) == chain_for({"a": 5}) == wanted


@pytest.mark.parametrize(
    ("budget", "costs"), [(0.5, {"prices": np.arange(1, 13)}), (0.05, {"cost": "relative"})]
)
def test_links_and_dense_products_agree(budget, costs):
    options = {"goal": "retrodiction", "budget": budget, "new_links": False, **costs}
    dense = improve(ring_network(12), 2, **options)
    assert on_links(improve, ring_network(12), 2, **options).gain == pytest.approx(dense.gain, rel=0.01)


def test_the_relative_cost_needs_no_new_links_on_a_large_chain():
    chain = near_counts(2_001)
    plan = improve(chain, 2, "prediction", budget=0.01, cost="relative", samples=500)
    assert (plan.status, plan.chain.link_count <= chain.link_count) == ("budget spent", True)


@pytest.mark.parametrize(("budget", "costs"), [(0.2, {"prices": PRICES[2]}), (0.02, {"cost": "relative"})])
def test_the_curve_is_drawn_in_the_cost(budget, costs):
    curve = budget_curve(MIXED, 2, "retrodiction", budget=budget, points=3, **costs)
    doubled = improve(MIXED, 2, "retrodiction", budget=2 * budget, **costs)
    assert curve.gains[2] == pytest.approx(doubled.gain, abs=1e-6)
    assert (curve.paper_gains[1:] > curve.gains[1:] / 2).all()
    assert (curve.paper_gains <= curve.gains).all()


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ({"cost": "l1"}, "cost must be"),
        ({"cost": "relative", "prices": [1, 2]}, 'prices must go with cost="l2"'),
        ({"prices": [1, 2, 3]}, "prices must have shape"),
        ({"prices": [[1, 0], [1, 1]]}, "prices must be positive and finite, not 0"),
        ({"prices": [1, np.inf]}, "lock it"),
        ({"prices": csr_array([[0, -2], [0, 0]])}, "not -2"),
        ({"prices": csr_array([[0, 1e13], [0, 0]])}, "within a factor"),
        ({"prices": ["a", "b"]}, "prices must hold real numbers"),
    ],
)
def test_bad_costs_are_named(costs, message):
    with pytest.raises(InputError, match=message):
        improve(MIXED, 1, "prediction", budget=0.1, **costs)
