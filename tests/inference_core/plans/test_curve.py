import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inference_core import Chain, entropy_gradient, ring_network
from inference_core.plans.afterwards.curve import budget_curve, edits_curve
from inference_core.plans.budget.search import improve
from inference_core.plans.edits.search import best_edits
from tests.inference_core.plans.cases import problems
from tests.inference_core.plans.oracles import AIMS, aim_name, gain, random_chain, replayed, walk_gain


@pytest.mark.slow
@settings(max_examples=15, derandomize=True, deadline=None)
@given(problems(), st.sampled_from([0.3, 0, 1.5, 1e308]), st.integers(2, 5))
def test_the_curve_never_falls_and_passes_through_the_plan(problem, budget, points):
    chain, t, aim, limits = problem
    curve = budget_curve(chain, t, budget=budget, points=points, **aim, **limits)
    assert curve.plan == improve(chain, t, budget=budget, **aim, **limits)
    assert (curve.distances[curve.chosen], curve.gains[curve.chosen]) == (budget, curve.plan.gain)
    assert (len(curve.gains), curve.distances[0], curve.gains[0]) == (points, 0, 0)
    assert (np.diff(curve.distances) > 0).all()
    assert (np.diff(curve.gains) >= 0).all()
    assert (curve.gains >= curve.paper_gains - 1e-9).all()


def test_the_curve_of_a_uniform_chain_is_a_known_line():
    curve = budget_curve(Chain(np.full((5, 5), 0.2)), 1, "prediction", budget=0.4)
    np.testing.assert_allclose(curve.distances, np.linspace(0, 0.8, 9))
    np.testing.assert_allclose(curve.gains, curve.distances * 2 / 5, atol=1e-7)


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
def test_the_edits_curve_follows_the_plan(aim):
    chain, options = ring_network(9), {"count": 3, "size": 0.15, "new_links": False, **aim}
    curve = edits_curve(chain, 2, **options)
    assert curve.plan == best_edits(chain, 2, **options)
    stages = replayed(chain, curve.plan.edits)
    np.testing.assert_allclose(curve.distances, np.linalg.norm(stages - chain.matrix, axis=(1, 2)))
    np.testing.assert_allclose(curve.gains, gain(chain, stages, 2, aim), atol=1e-12)
    blind = (chain.prior @ (stages @ stages)).max(axis=1) * (aim["goal"] == "prediction")
    np.testing.assert_allclose(curve.blind_gains, (blind - blind[0]) * (-1) ** aim["harder"], atol=1e-12)


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
def test_the_budget_curve_follows_the_public_walk(aim):
    chain = ring_network(9)
    curve = budget_curve(chain, 2, budget=0.2, points=3, new_links=False, **aim)
    walked = [walk_gain(chain, 2, distance, aim, chain.matrix == 0) for distance in curve.distances]
    np.testing.assert_allclose(curve.paper_gains, walked, atol=1e-10)
    assert curve.blind_gains[:2] == pytest.approx([0, curve.plan.blind_gain], abs=1e-12)


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
def test_edits_are_compared_with_those_of_the_steepest_entropy(aim):
    chain, locked = random_chain(5, 1, zeros=0), np.eye(5, dtype=bool)
    stages = [chain.matrix]
    for _ in range(3):
        slopes = entropy_gradient(Chain(stages[-1], chain.prior), 2, aim["goal"]) * (
            1 if aim["harder"] else -1
        )
        amounts = np.minimum(stages[-1], 0.1)
        predicted = amounts[:, :, None] * (slopes[:, None, :] - slopes[:, :, None])
        predicted *= ~locked[:, :, None] & ~locked[:, None, :]
        row, source, destination = np.unravel_index(predicted.argmax(), predicted.shape)
        stages.append(stages[-1].copy())
        stages[-1][row, [source, destination]] += amounts[row, source] * np.array([-1, 1])
    curve = edits_curve(chain, 2, count=3, size=0.1, locked=locked, **aim)
    wanted = gain(chain, np.array(stages[: len(curve.plan.edits) + 1]), 2, aim)
    np.testing.assert_allclose(curve.paper_gains, wanted, atol=1e-12)


def test_past_its_end_the_walk_keeps_its_last_gain():
    chain, aim = ring_network(6), {"goal": "retrodiction", "target": "entropy", "harder": True}
    curve = budget_curve(chain, 2, budget=50, points=2, **aim)
    assert curve.paper_gains[-1] == pytest.approx(walk_gain(chain, 2, 50, aim), abs=1e-12)


def test_a_budget_past_any_change_is_the_curves_last_point():
    curve = budget_curve(Chain([[0.6, 0.4], [0.3, 0.7]]), 1, "prediction", budget=50, points=4)
    assert (curve.chosen, curve.distances[-1]) == (3, 50)
    assert curve.plan.gain == pytest.approx(0.35)
