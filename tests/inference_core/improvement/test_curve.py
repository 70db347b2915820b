import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inference_core import Chain, ring_network
from inference_core.improvement.budget import improve
from inference_core.improvement.curve import budget_curve, edits_curve
from inference_core.improvement.edits import best_edits
from tests.inference_core.improvement.cases import problems
from tests.inference_core.improvement.oracles import AIMS, aim_name, gain, replayed, walk_gain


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
    assert (curve.gains >= curve.walk_gains - 1e-9).all()


def test_the_curve_of_a_uniform_chain_is_a_known_line():
    curve = budget_curve(Chain(np.full((5, 5), 0.2)), 1, "prediction", budget=0.4)
    np.testing.assert_allclose(curve.distances, np.linspace(0, 0.8, 9))
    np.testing.assert_allclose(curve.gains, curve.distances * 2 / 5, atol=1e-7)


@pytest.mark.parametrize("aim", AIMS, ids=aim_name)
def test_the_edits_curve_follows_the_plan_and_the_public_walk(aim):
    chain, options = ring_network(9), {"count": 3, "size": 0.15, "new_links": False, **aim}
    curve = edits_curve(chain, 2, **options)
    assert curve.plan == best_edits(chain, 2, **options)
    stages = replayed(chain, curve.plan.edits)
    np.testing.assert_allclose(curve.distances, np.linalg.norm(stages - chain.matrix, axis=(1, 2)))
    np.testing.assert_allclose(curve.gains, gain(chain, stages, 2, aim), atol=1e-12)
    walked = [walk_gain(chain, 2, distance, aim, chain.matrix == 0) for distance in curve.distances]
    np.testing.assert_allclose(curve.walk_gains, walked, atol=1e-10)


def test_past_its_end_the_walk_keeps_its_last_gain():
    chain, aim = ring_network(6), {"goal": "retrodiction", "target": "entropy", "harder": True}
    curve = budget_curve(chain, 2, budget=50, points=2, **aim)
    assert curve.walk_gains[-1] == pytest.approx(walk_gain(chain, 2, 50, aim), abs=1e-12)
