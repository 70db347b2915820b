import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inference_core import Chain, ring_network
from inference_core.improvement.edits import best_edits
from tests.inference_core.improvement.cases import check_plan, problems
from tests.inference_core.improvement.oracles import AIMS, aim_name, best_single_edit, random_chain


@settings(max_examples=60, derandomize=True, deadline=None)
@given(problems(), st.integers(1, 3), st.sampled_from([0.1, 1e-6, 0.5, 7]))
def test_plans_are_valid_and_every_edit_gains(problem, count, size):
    chain, t, aim, limits = problem
    plan = best_edits(chain, t, count=count, size=size, **aim, **limits)
    check_plan(plan, chain, t, aim, limits)
    assert plan.exact_edits == len(plan.edits) <= count
    assert all(edit.amount <= size and edit.gain > 1e-12 for edit in plan.edits)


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
