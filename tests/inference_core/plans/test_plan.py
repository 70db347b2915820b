import pickle

import numpy as np
import pytest

from inference_core import Chain, InputError, Plan, best_edits, improve, ring_network
from inference_core.chains.estimation import estimate_chain

COUNTED = estimate_chain([[6, 4], [15, 35]], ["dry", "<wet>"], prior=[0.75, 0.25])


@pytest.mark.parametrize("target", ["success", "lift", "entropy"])
@pytest.mark.parametrize("harder", [False, True])
def test_the_gain_in_success_splits_into_blind_guess_and_lift(target, harder):
    chain = ring_network(6)
    plan = best_edits(chain, 2, "prediction", count=2, size=0.2, target=target, harder=harder)
    powers = np.array([each.matrix @ each.matrix for each in (chain, plan.chain)])
    success, blind = (
        np.diff(figure)[0] * (-1 if harder else 1)
        for figure in (powers.max(axis=2).mean(axis=1), powers.mean(axis=1).max(axis=1))
    )
    assert (plan.success_gain, plan.blind_gain) == pytest.approx((success, blind), abs=1e-12)
    assert plan.lift_gain == pytest.approx(success - blind, abs=1e-12)


def test_sending_everyone_to_one_state_is_flagged_and_lift_avoids_it():
    chain = Chain([[0.2, 0.1, 0.7], [0.1, 0.2, 0.7], [0, 0, 1]])
    success, lift = (improve(chain, 1, "prediction", budget=0.6, target=t) for t in ("success", "lift"))
    assert (success.blind_gain, success.mostly_blind) == (pytest.approx(success.gain), True)
    assert "the blind guess's: it goes from 80.0% to 100.0%" in str(success)
    assert lift.lift_gain == pytest.approx(lift.gain)
    assert (lift.gain > 0.02, lift.mostly_blind) == (True, False)


@pytest.mark.parametrize(("likeliest", "flagged"), [(0.72, False), (0.78, True)])
def test_mostly_means_more_than_half(likeliest, flagged):
    # Both rows gain 0.1. The first raises the likeliest end, and the second lowers it.
    chain = Chain([[0.9, 0.1], [0.1, 0.9]], [likeliest, 1 - likeliest])
    plan = best_edits(chain, 1, "prediction", count=2, size=0.1)
    assert (plan.gain, plan.blind_gain) == pytest.approx((0.1, 0.1 * (2 * likeliest - 1)))
    assert plan.mostly_blind is flagged


def test_edits_come_with_their_names_and_observations():
    plan = best_edits(COUNTED, 1, "prediction", count=2, size=0.4)
    assert (plan.observations, plan.row_observations) == ((4, 15), (10, 50))
    assert plan.to_frame().to_dict("list") == {
        "row": ["dry", "<wet>"],
        "source": ["<wet>", "dry"],
        "destination": ["dry", "<wet>"],
        "amount": [0.4, 0.3],
        "gain": pytest.approx([0.3, 0.075]),
        "measured": [True, True],
        "observations": [4, 15],
        "row_observations": [10, 50],
        "raised_observations": [6, 35],
    }
    title, _, first, *_ = str(plan).splitlines()
    assert title == "Prediction across 1 step: success goes from 62.5% to 100.0%"
    assert first.split() == ["dry", "<wet>", "dry", "0.4", "30", "4", "and", "6", "of", "10"]
    assert "<wet>" not in plan._repr_html_()


def test_a_long_plan_prints_its_first_edits():
    plan = improve(ring_network(), 3, "prediction", budget=0.5, target="entropy", harder=True)
    assert plan.observations is None
    assert f"... and {len(plan.edits) - 10} more edits." in str(plan).splitlines()[12]
    assert plan.to_frame().measured.sum() == plan.exact_edits < len(plan.edits)


def test_an_empty_plan_prints_and_has_an_empty_table():
    plan = improve(COUNTED, 1, "prediction", budget=0, target="lift")
    assert str(plan).splitlines() == ["Prediction across 1 step: lift stays at 10.0 points", plan.message]
    assert plan.to_frame().shape == (0, 9)


def test_a_plan_keeps_its_search_through_pickling():
    locked = np.array([[False, False], [True, True]])
    plan = best_edits(COUNTED, 1, "prediction", count=2, size=0.1, locked=locked)
    locked[:] = False
    copy = pickle.loads(pickle.dumps(plan))
    assert (copy, copy.original, copy.settings.count) == (plan, COUNTED, 2)
    assert copy.settings.locked[1].all()


def test_a_plan_made_by_hand_says_that_it_has_no_search():
    made = best_edits(COUNTED, 1, "prediction", count=1, size=0.1)
    plan = Plan(made.chain, made.before, made.after, made.gain, made.edits, 1, made.status, made.message)
    assert (plan, str(plan), len(plan.to_frame())) == (made, repr(made), 1)
    with pytest.raises(InputError, match="not made by improve or best_edits"):
        _ = plan.original
