import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inference_core import Chain, compare, improve, ring_network
from tests.inference_core.plans.cases import check_plan, held, problems
from tests.inference_core.plans.oracles import AIMS, aim_name, exhaustive_gain, random_chain, walk_gain


@pytest.mark.slow
@settings(max_examples=70, derandomize=True, deadline=None)
@given(problems(), st.sampled_from([0.3, 1e-9, 0.01, 1, 1e300]))
def test_plans_are_valid_and_inside_the_budget(problem, budget):
    chain, t, aim, limits = problem
    plan = improve(chain, t, budget=budget, **aim, **limits)
    check_plan(plan, chain, t, aim, limits)
    assert compare(chain, plan.chain).l2 <= budget
    amounts = [edit.amount for edit in plan.edits]
    assert amounts == sorted(amounts, reverse=True)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(problems(), st.sampled_from([0.3, 0.05, 0.8]))
def test_the_walk_is_matched_even_if_the_search_finds_nothing(problem, budget):
    chain, t, aim, limits = problem
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("inference_core.plans.budget.search.search", lambda *_: chain.matrix)
        plan = improve(chain, t, budget=budget, **aim, **limits)
    assert plan.gain >= walk_gain(chain, t, budget, aim, held(chain, limits)) - 1e-9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("goal", "budget", "factor"),
    [
        ("prediction", 0.54, 1.5),
        ("prediction", 0.91, 1.7),
        ("retrodiction", 1.03, 1.35),
        ("retrodiction", 1.63, 1.28),
    ],
)
def test_rings_gain_far_more_than_the_walk(goal, budget, factor):
    rings, aim = (
        [ring_network(seed=s) for s in range(10)],
        {"goal": goal, "target": "success", "harder": False},
    )
    ours = sum(improve(ring, 3, goal, budget=budget).gain for ring in rings)
    assert ours >= factor * sum(walk_gain(ring, 3, budget, aim) for ring in rings)


@pytest.mark.parametrize(("budget", "points"), [(0.54, 5.7), (0.91, 10.5)])
def test_rings_gain_lift(budget, points):
    plans = [improve(ring_network(seed=s), 3, "prediction", budget=budget, target="lift") for s in range(5)]
    assert 100 * np.mean([plan.gain for plan in plans]) >= points


def test_lift_and_success_are_one_search_for_retrodiction():
    chain = random_chain(5, 1)
    lift, success = (improve(chain, 3, "retrodiction", budget=0.3, target=t) for t in ("lift", "success"))
    assert lift.gain == pytest.approx(success.gain, abs=1e-7)
    assert lift.blind_gain == 0


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
@pytest.mark.parametrize(
    ("chain", "t", "budget"),
    [
        (random_chain(2, 1), 3, 0.3),
        (random_chain(3, 2), 2, 0.25),
        (random_chain(3, 3), 5, 0.6),
        (Chain(np.full((3, 3), 1 / 3)), 3, 0.5),
        (Chain(np.roll(np.eye(3), 1, axis=1), [0.7, 0.3, 0]), 4, 0.3),
        (Chain([[1, 0, 0], [0.5, 0, 0.5], [0, 0, 1]]), 1000, 0.2),
    ],
    ids=["two", "three", "prior", "uniform", "periodic", "absorbing"],
)
def test_small_chains_match_exhaustive_search(chain, t, budget, aim):
    best = exhaustive_gain(chain, t, budget, aim, polished=2)
    assert improve(chain, t, budget=budget, **aim).gain >= best - 1e-3


@pytest.mark.parametrize("n", [2, 5, 30])
def test_one_step_of_a_uniform_chain_has_a_closed_form(n):
    # Each row spends r/√n on raising one entry at the others' equal expense.
    plan = improve(Chain(np.full((n, n), 1 / n)), 1, "prediction", budget=0.4)
    assert plan.gain == pytest.approx(0.4 * math.sqrt(n - 1) / n, abs=1e-7)


def test_hiding_a_cycle_has_a_closed_form():
    # Each row spreads r/√n evenly from its one link over the other entries.
    plan = improve(Chain(np.roll(np.eye(12), 1, axis=1)), 1, "retrodiction", budget=0.5, harder=True)
    assert plan.gain == pytest.approx(0.5 * math.sqrt(11) / 12, abs=1e-7)


def test_a_locked_row_leaves_the_budget_to_the_other():
    chain = Chain([[0.6, 0.4], [0.3, 0.7]], [0.25, 0.75], ["a", "b"])
    plan = improve(chain, 1, "prediction", budget=0.1 * math.sqrt(2), locked=[[0, 0], [1, 0]])
    np.testing.assert_allclose(plan.chain.matrix, [[0.7, 0.3], [0.3, 0.7]], atol=1e-8)
    (edit,) = plan.edits
    assert (edit.row, edit.source, edit.destination) == (0, 1, 0)
    assert (edit.amount, edit.gain) == pytest.approx((0.1, 0.025))
    assert (plan.status, plan.chain.labels) == ("budget spent", ("a", "b"))


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
@pytest.mark.parametrize("t", [1, 4])
def test_a_huge_budget_reaches_the_limit(aim, t):
    plan = improve(ring_network(10), t, budget=1e6, **aim)
    least = plan.after.blind_success(aim["goal"]) if aim["target"] == "lift" else 0.1
    assert plan.after.success(aim["goal"]) == pytest.approx(least if aim["harder"] else 1, abs=1e-5)
    assert plan.status == "limit reached"


def test_states_that_no_run_leaves_are_not_changed():
    chain = Chain(random_chain(4, 0, zeros=0).matrix, [0.5, 0.5, 0, 0])
    plan = improve(chain, 1, "retrodiction", budget=10)
    assert {edit.row for edit in plan.edits} == {0, 1}


def test_the_long_tail_shares_the_remaining_gain_by_amount():
    chain, aim = ring_network(), {"goal": "prediction", "target": "success", "harder": True}
    plan = improve(chain, 3, budget=0.5, **aim)
    check_plan(plan, chain, 3, aim, {"locked": np.zeros((30, 30), dtype=bool), "new_links": True})
    rates = [edit.gain / edit.amount for edit in plan.edits[plan.exact_edits :]]
    assert len(rates) > 100
    assert rates == pytest.approx([rates[0]] * len(rates))


def test_results_repeat():
    first, second = (improve(ring_network(12), 3, "retrodiction", budget=0.7) for _ in range(2))
    assert first == second
