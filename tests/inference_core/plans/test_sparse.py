"""The searches on links, against the same searches on all n² entries and against SciPy's products."""

import tracemalloc
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.sparse import csr_array

from inference_core import Chain, best_edits, compare, improve, ring_network
from inference_core.plans.afterwards.curve import budget_curve, edits_curve
from inference_core.plans.afterwards.expected import expected_gain
from inference_core.plans.afterwards.influence import influence
from inference_core.plans.problem.comparison import gain_between, sampled_selection
from inference_core.plans.problem.problem import Problem
from inference_core.work_limits import Workload, edit_effort
from tests.inference_core.plans.cases import check_plan, near_counts, on_links, problems
from tests.inference_core.plans.oracles import AIMS, aim_name, best_single_edit, random_chain


def success(chain, goal):
    joint = chain.sparse @ chain.sparse @ chain.sparse / len(chain)
    return joint.max(axis=1 if goal == "prediction" else 0).sum()


@pytest.mark.slow
@settings(max_examples=15, derandomize=True, deadline=None)
@given(problems().filter(lambda problem: problem[1] < 50 and len(problem[0]) > 8))
def test_plans_on_links_are_valid(problem):
    chain, t, aim, limits = problem
    limits["new_links"] = False
    plan = on_links(improve, chain, t, budget=0.4, **aim, **limits)
    check_plan(plan, chain, t, aim, limits)
    assert compare(chain, plan.chain).l2 <= 0.4
    check_plan(on_links(best_edits, chain, t, count=2, size=0.2, **aim, **limits), chain, t, aim, limits)


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
def test_links_and_dense_products_agree(aim):
    links = ring_network(14, 1).matrix > 0
    weights = random_chain(14, 1, zeros=0).matrix * links
    chain = Chain(weights / weights.sum(axis=1, keepdims=True), random_chain(14, 1).prior)
    edit = on_links(best_edits, chain, 3, count=1, size=0.1, **aim)
    assert edit.gain >= best_single_edit(chain, 3, 0.1, aim, links, amounts=1) - 1e-10
    dense = improve(chain, 3, budget=0.3, new_links=False, **aim)
    assert on_links(improve, chain, 3, budget=0.3, **aim).gain >= 0.99 * dense.gain
    found, wanted = on_links(influence, chain, 3, **aim), influence(chain, 3, new_links=False, **aim)
    np.testing.assert_allclose(found.slopes, wanted.slopes, atol=1e-10)
    assert (found.exact, found.fixed.tolist()) == (True, wanted.fixed.tolist())


def test_ties_on_links_are_averaged_and_flagged():
    result = on_links(influence, Chain(np.full((4, 4), 0.25)), 2, goal="prediction")
    assert not result.exact
    np.testing.assert_allclose(result.slopes, 0, atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("goal", ["prediction", "retrodiction"])
def test_a_large_chain_is_searched_with_sparse_locks_and_no_square_array(goal):
    chain = near_counts(6_000)
    locked = csr_array(chain.sparse.multiply(np.arange(6_000)[:, None] % 2 == 0) != 0)
    options = {"locked": locked, "new_links": False}
    influence(chain, 3, goal, **options)
    tracemalloc.start()
    try:
        curves = (
            edits_curve(chain, 3, goal, count=1, size=0.2, **options),
            budget_curve(chain, 3, goal, budget=1, points=2, **options),
        )
        slopes = influence(chain, 3, goal, **options)
        assert tracemalloc.get_traced_memory()[1] < 6_000**2
    finally:
        tracemalloc.stop()
    for plan in (curve.plan for curve in curves):
        assert plan.gain == pytest.approx(success(plan.chain, goal) - success(chain, goal), abs=1e-12)
        assert plan.gain > 0
        assert all(edit.row % 2 and chain.sparse[edit.row, edit.destination] for edit in plan.edits[:50])
        assert (plan.chain.sparse[::2] != chain.sparse[::2]).nnz == 0
    assert slopes.slopes.nnz == slopes.fixed.nnz == chain.link_count
    assert slopes.fixed[::2].data.all()
    assert (slopes.slopes[::2].count_nonzero(), slopes.slopes[1::2].count_nonzero() > 0) == (0, True)


@pytest.mark.slow
def test_a_sparse_plan_has_an_expected_gain():
    plan = best_edits(near_counts(600), 3, "prediction", count=1, size=0.2, new_links=False)
    (edit,), expected = plan.edits, expected_gain(plan)
    assert plan.observations == (plan.original.counts[edit.row, edit.source],)
    assert expected.interval[0] < expected.gain < plan.gain


@pytest.mark.parametrize("goal", ["prediction", "retrodiction"])
def test_sampled_edits_that_touch_few_states_are_judged_exactly(goal):
    chain = near_counts(1_500)
    plan = best_edits(chain, 3, goal, count=2, size=0.2, new_links=False, samples=200)
    assert (plan.gain_error, len(plan.edits)) == (None, 2)
    assert plan.gain == pytest.approx(success(plan.chain, goal) - success(chain, goal), abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("goal", ["prediction", "retrodiction"])
def test_a_sampled_gain_is_within_its_error_of_the_true_one(goal):
    chain, errors = near_counts(800, hub=True), []
    plan = improve(chain, 3, goal, budget=2, new_links=False, samples=200)
    assert sum(edit.gain for edit in plan.edits) == pytest.approx(plan.gain)
    assert "By sampling" in str(plan)
    real = success(plan.chain, goal) - success(chain, goal)
    assert abs(plan.gain - real) < 3 * plan.gain_error < real
    problem = Problem(chain, plan.settings)
    point = problem.layout.gather(plan.chain.sparse)
    for seed in range(60):
        seen = sampled_selection(problem.scorer, problem.origin, point, 200, np.random.default_rng(seed))
        gain = gain_between(problem.scorer, problem.origin, point, seen, lambda _: None)
        errors.append((gain.value - real) / gain.error)
    assert abs(np.mean(errors)) < 0.4
    assert 0.75 < np.std(errors) < 1.3


@pytest.mark.parametrize(
    "search",
    [partial(budget_curve, budget=0.5, points=3), partial(edits_curve, count=2, size=0.1), influence],
    ids=["budget", "edits", "influence"],
)
def test_progress_on_links_rises_to_one(search):
    shares = []
    search(near_counts(600), 3, "retrodiction", new_links=False, progress=shares.append)
    assert (np.diff([0, *shares]) > -1e-12).all()
    assert (len(shares) > 3, shares[-1]) == (True, 1)


def test_the_least_effort_still_finds_an_edit(monkeypatch):
    least = edit_effort(Workload(100_000, 10, links=2_000_000, samples=100))
    monkeypatch.setattr("inference_core.plans.edits.greedy.edit_effort", lambda _: least)
    chain = near_counts(600)
    plan = best_edits(chain, 3, "prediction", count=1, size=0.2, new_links=False)
    assert plan.gain == pytest.approx(success(plan.chain, "prediction") - success(chain, "prediction"))
    assert (least.refinements, plan.status) == (0, "budget spent")
