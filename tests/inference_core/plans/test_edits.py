import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inference_core import Chain, ring_network
from inference_core.plans.edits.search import best_edits
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.settings import checked_settings
from inference_core.plans.problem.shortlist import Shortlist
from inference_core.work_limits import EditEffort
from tests.inference_core.plans.cases import check_plan, held, problems
from tests.inference_core.plans.oracles import (
    AIMS,
    aim_name,
    best_plan_of_edits,
    best_single_edit,
    random_chain,
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(problems(), st.integers(1, 3), st.sampled_from([0.1, 1e-6, 0.5, 7]))
def test_plans_are_valid_and_no_worse_than_their_first_edit_alone(problem, count, size):
    chain, t, aim, limits = problem
    plan = best_edits(chain, t, count=count, size=size, **aim, **limits)
    check_plan(plan, chain, t, aim, limits)
    assert plan.exact_edits == len(plan.edits) <= count
    assert all(edit.amount <= size for edit in plan.edits)
    assert plan.gain >= best_single_edit(chain, t, size, aim, ~held(chain, limits), amounts=1) * 0.99 - 1e-10


def test_edits_that_pay_only_together_are_found_and_proven_best():
    matrix = [
        [0.068, 0.014, 0.002, 0.916],
        [0.193, 0.368, 0, 0.439],
        [0.649, 0, 0.153, 0.198],
        [0, 0.002, 0.025, 0.973],
    ]
    chain, aim = (
        Chain(matrix, [0.38, 0.33, 0.129, 0.161]),
        {"goal": "prediction", "target": "lift", "harder": False},
    )
    plan = best_edits(chain, 3, count=3, size=0.2, **aim)
    assert plan.gain >= best_plan_of_edits(chain, 3, 3, 0.2, aim) - 1e-12 > 0.25
    assert plan.findings[-1].code == "proven best"
    assert "proven best" not in [
        each.code for each in best_edits(chain, 3, count=6, size=0.2, **aim).findings
    ]


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
def test_two_edits_match_trying_every_plan(aim):
    chain = random_chain(4, 7)
    best = best_plan_of_edits(chain, 3, 2, 0.2, aim, shares=(1, 0.5))
    assert best_edits(chain, 3, count=2, size=0.2, **aim).gain >= 0.99 * best - 1e-12


@pytest.mark.parametrize(("count", "gains"), [(2, []), (3, [0, 0, 0.05]), (4, [0, 0, 0.05, 0.1])])
def test_repeats_cross_a_plateau_of_lift(count, gains):
    # Both states predict state 0. Row 1 must give up over 0.25 before it predicts another.
    chain, locked = Chain([[1, 0], [0.75, 0.25]]), [[1, 1], [0, 0]]
    plan = best_edits(chain, 1, "prediction", count=count, size=0.1, target="lift", locked=locked)
    assert [edit.gain for edit in plan.edits] == pytest.approx(gains, abs=1e-9)


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
@pytest.mark.parametrize(("n", "t", "size"), [(2, 1000, 0.3), (3, 1, 1), (5, 6, 0.4), (8, 3, 0.1)])
def test_one_edit_matches_trying_all_pairs(n, t, size, aim):
    chain, locked = random_chain(n, n), np.eye(n, k=2, dtype=bool)
    plan = best_edits(chain, t, count=1, size=size, locked=locked, **aim)
    assert plan.gain >= best_single_edit(chain, t, size, aim, ~locked, amounts=25) - 1e-10


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
def test_the_shortlist_holds_the_best_edit_of_a_ring(aim):
    chain = ring_network(20)
    plan = best_edits(chain, 3, count=1, size=0.1, **aim)
    assert plan.gain >= best_single_edit(chain, 3, 0.1, aim, amounts=1) - 1e-10


@pytest.mark.parametrize("aim", AIMS[::3], ids=aim_name)
def test_a_shortlist_of_half_the_steepest_transfers_holds_the_best_edit(aim):
    chain = ring_network(36)
    plan = best_edits(chain, 2, count=1, size=0.1, **aim)
    assert plan.gain >= best_single_edit(chain, 2, 0.1, aim, amounts=1) - 1e-10


@pytest.mark.parametrize(("seed", "size"), [(9, 0.5), (1, 0.5), (19, 0.01)], ids=["far", "middle", "near"])
def test_the_shortest_list_needs_slopes_at_every_distance(seed, size, monkeypatch):
    monkeypatch.setattr("inference_core.plans.edits.greedy.edit_effort", lambda _: EditEffort(9, 2, 1, 2))
    chain, aim = ring_network(16, seed=seed), {"goal": "retrodiction", "target": "success", "harder": True}
    plan = best_edits(chain, 3, count=1, size=size, **aim)
    assert plan.gain >= 0.95 * best_single_edit(chain, 3, size, aim, amounts=1)


@pytest.mark.parametrize("seed", range(3))
def test_transfers_are_ranked_by_their_gain_at_first_order(seed):
    chain, random = random_chain(5, seed), np.random.default_rng(seed)
    locked, slopes = np.eye(5, dtype=bool) | (random.random((5, 5)) < 0.2), random.standard_normal((5, 5))
    problem = Problem(chain, checked_settings(chain, 1, "prediction", locked=locked))
    predicted = {
        (5 * row + source, 5 * row + to): min(amount, 0.2) * (slopes[row, to] - slopes[row, source])
        for (row, source), amount in np.ndenumerate(chain.matrix * ~locked)
        for to in np.flatnonzero(~locked[row])
        if amount and to != source
    }
    found = Shortlist(problem, chain.matrix, 0.2).steepest(slopes, 12)
    assert list(map(tuple, found)) == sorted(predicted, key=predicted.get, reverse=True)[:12]


@pytest.mark.parametrize("target", ["success", "entropy"])
def test_a_smaller_amount_is_taken_where_it_is_best(target):
    chain = Chain([[0.73, 0.27], [0.5, 0.5]])
    plan = best_edits(chain, 1, "prediction", count=3, size=0.6, harder=True, target=target)
    (edit,) = plan.edits
    assert (edit.row, edit.source, edit.destination) == (0, 0, 1)
    assert edit.amount == pytest.approx(0.23, abs=1e-7)
    assert plan.status == "limit reached"


def test_an_edit_takes_all_that_its_source_holds():
    chain = Chain([[0.97, 0.03], [0.2, 0.8]])
    plan = best_edits(chain, 1, "prediction", count=4, size=0.1, locked=[[0, 0], [1, 1]])
    assert plan.chain.matrix[0].tolist() == [1, 0]
    assert [edit.gain for edit in plan.edits] == pytest.approx([0.015])
    assert plan.status == "budget left"


def test_a_uniform_chain_is_edited_though_it_has_no_gradient():
    plan = best_edits(Chain(np.full((20, 20), 0.05)), 1, "prediction", count=3, size=0.05)
    assert plan.gain == pytest.approx(3 * 0.05 / 20)
    assert plan.status == "budget spent"
