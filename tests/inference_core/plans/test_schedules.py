from functools import reduce

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inference_core import Chain, InputError, expected_gain, improve, measure, ring_network
from inference_core.chains.estimation import estimate_chain
from inference_core.examples.gallery import ion_channel, weather
from inference_core.plans import budget_curve
from tests.inference_core.plans.cases import held, near_counts, problems
from tests.inference_core.plans.oracles import cost_of, score


@pytest.mark.slow
@settings(max_examples=20, derandomize=True, deadline=None)
@given(
    problems().filter(lambda problem: problem[1] < 50),
    st.sampled_from([0.2, 1e-9, 1e300]),
    st.sampled_from(["plain", "prices", "relative"]),
)
def test_schedules_are_valid_inside_the_budget_and_no_worse_than_a_fixed_change(problem, budget, kind):
    chain, t, aim, limits = problem
    prices = np.random.default_rng(0).uniform(0.5, 9, chain.matrix.shape)
    costs = {"plain": {}, "prices": {"prices": prices}, "relative": {"cost": "relative"}}[kind]
    plan = improve(chain, t, budget=budget, schedule=True, **aim, **limits, **costs)
    steps = np.array([step.matrix for step in plan.schedule.steps])
    kept = held(chain, limits | {"new_links": limits["new_links"] and kind != "relative"})
    assert (len(steps), steps.min() >= 0) == (t, True)
    assert np.abs(steps.sum(axis=2) - 1).max() < 1e-13
    assert (steps[:, kept] == chain.matrix[kept]).all()
    each = cost_of(steps, chain.matrix, **costs)
    assert (each.mean() if kind == "relative" else np.sqrt((each**2).mean())) <= budget + 1e-15

    before = score(chain.matrix, chain.prior, t, **aim)
    assert plan.gain == pytest.approx(
        score(reduce(np.matmul, steps), chain.prior, 1, **aim) - before, abs=1e-10
    )
    assert plan.gain >= plan.fixed.gain
    assert plan.after.success(aim["goal"]) == pytest.approx(measure(plan.schedule, t).success(aim["goal"]))
    assert sum(edit.gain for edit in plan.edits) == pytest.approx(plan.gain, abs=1e-10)
    for edit in plan.edits:
        steps[edit.step, edit.row, [edit.source, edit.destination]] += edit.amount, -edit.amount
    np.testing.assert_allclose(steps - chain.matrix, 0, atol=1e-13)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("goal", "budget", "factor"), [("prediction", 0.54, 1.6), ("retrodiction", 1.03, 1.1)]
)
def test_rings_gain_more_from_a_schedule(goal, budget, factor):
    plans = [improve(ring_network(seed=seed), 3, goal, budget=budget, schedule=True) for seed in range(10)]
    assert sum(plan.gain for plan in plans) >= factor * sum(plan.fixed.gain for plan in plans)


def test_a_chain_that_forgets_spends_all_on_its_last_step():
    # Only the last step matters, and it gets √4 times the budget to move both rows towards one state.
    chain = Chain([[0.6, 0.4], [0.6, 0.4]])
    plan = improve(chain, 4, "prediction", budget=0.01, schedule=True)
    assert plan.gain == pytest.approx(0.02 * np.sqrt((0.6**2 + 0.4**2) / 2), rel=1e-3)
    assert plan.fixed == improve(chain, 4, "prediction", budget=0.01)
    assert plan.to_frame().step[:2].tolist() == [3, 3]
    assert "step 4: 0" in str(plan)
    np.testing.assert_allclose(plan.chain.matrix, np.mean([s.matrix for s in plan.schedule.steps], axis=0))


def test_rows_that_no_run_is_in_at_a_step_are_not_changed():
    chain = Chain(weather().matrix, [1, 0, 0])
    plan = improve(chain, 2, "prediction", budget=5, schedule=True, harder=True)
    assert {edit.row for edit in plan.edits if edit.step == 0} <= {0}
    assert plan.status == "limit reached"


def test_the_curve_of_a_schedule_lies_above_the_fixed_one():
    options = {"budget": 0.1, "points": 3}
    curve = budget_curve(weather(), 3, "prediction", schedule=True, **options)
    np.testing.assert_array_equal(
        curve.fixed_gains, budget_curve(weather(), 3, "prediction", **options).gains
    )
    assert (curve.gains[1:] > 1.05 * curve.fixed_gains[1:]).all()
    assert curve.gains[1] == curve.plan.gain


def test_a_schedule_has_an_expected_gain(monkeypatch):
    monkeypatch.setattr("inference_core.plans.afterwards.expected.redraw_count", lambda _: 3)
    plan = improve(estimate_chain([[7e9, 3e9], [2e9, 8e9]], None), 2, "prediction", budget=0.1, schedule=True)
    assert expected_gain(plan).gain == pytest.approx(plan.gain, abs=1e-4)


@pytest.mark.parametrize(
    ("chain", "t", "options", "message"),
    [
        (ion_channel(), 2, {}, "no steps"),
        (weather(), 101, {}, "up to 100 steps"),
        (ring_network(1_000), 5, {}, "up to 4 steps"),
        (near_counts(2_001), 2, {"new_links": False}, "too many"),
        (weather(), 2, {"new_links": False, "samples": 10}, "with samples"),
        (weather(), 2, {"schedule": "yes"}, "True or False"),
    ],
)
def test_senseless_schedules_are_refused(chain, t, options, message):
    with pytest.raises(InputError, match=f"^schedule .*{message}"):
        improve(chain, t, "prediction", budget=0.1, **{"schedule": True} | options)
