"""Why nothing happened, bad input and progress: what all the searches share."""

from functools import partial

import numpy as np
import pytest
from scipy.sparse import eye_array

from inference_core import Chain, InputError, ring_network
from inference_core.plans.afterwards.curve import budget_curve, edits_curve
from inference_core.plans.afterwards.influence import influence
from inference_core.plans.budget.search import improve
from inference_core.plans.edits.search import best_edits

BUDGET, EDITS = partial(improve, budget=0.1), partial(best_edits, count=2, size=0.1)
BUDGET_CURVE = partial(budget_curve, budget=0.1, points=4)
MIXED, SWAP, UNIFORM = Chain([[0.6, 0.4], [0.3, 0.7]]), Chain([[0, 1], [1, 0]]), Chain(np.full((2, 2), 0.5))


@pytest.mark.parametrize("search", [BUDGET, EDITS], ids=["budget", "edits"])
@pytest.mark.parametrize(
    ("chain", "t", "options", "status", "reason"),
    [
        (MIXED, 2, {"locked": np.ones((2, 2))}, "nothing free", "every transition is locked"),
        (MIXED, 2, {"locked": np.eye(2)}, "nothing free", "the locks leave no state"),
        (SWAP, 2, {"new_links": False, "harder": True}, "nothing free", "new links are off"),
        (SWAP, 2, {}, "at limit", "already always right"),
        (Chain([[1]]), 2, {}, "at limit", "already always right"),
        (UNIFORM, 2, {"harder": True}, "at limit", "blind"),
        (UNIFORM, 2, {"harder": True, "target": "entropy"}, "at limit", "blind"),
        (UNIFORM, 2, {"harder": True, "target": "lift"}, "at limit", "no better than a blind one"),
        (SWAP, 2, {"target": "lift"}, "at limit", "as far ahead of a blind one"),
        (MIXED, 1000, {}, "none found", "fewer steps"),
    ],
)
def test_an_unchanged_plan_says_why(search, chain, t, options, status, reason):
    plan = search(chain, t, "retrodiction", **options)
    assert (plan.status, plan.chain, plan.gain, plan.edits) == (status, chain, 0, ())
    assert reason in plan.message


@pytest.mark.parametrize(
    ("search", "name"),
    [
        (partial(BUDGET, budget=0), "budget"),
        (partial(EDITS, count=0), "number"),
        (partial(EDITS, size=0), "size"),
    ],
)
def test_no_budget(search, name):
    plan = search(MIXED, 2, "prediction")
    assert (plan.status, plan.chain) == ("no budget", MIXED)
    assert name in plan.message


@pytest.mark.parametrize(
    ("search", "name", "value"),
    [
        (BUDGET, "chain", [[1]]),
        (BUDGET, "t", 0),
        (BUDGET, "t", 10**7),
        (BUDGET, "goal", "guess"),
        (BUDGET, "budget", -1),
        (BUDGET, "budget", np.nan),
        (BUDGET, "target", "luck"),
        (BUDGET, "harder", "no"),
        (BUDGET, "new_links", None),
        (BUDGET, "samples", 100),
        (partial(BUDGET, new_links=False), "samples", 1),
        (BUDGET, "seed", -1),
        (BUDGET, "locked", [True, False]),
        (EDITS, "count", 1.5),
        (EDITS, "count", 1001),
        (EDITS, "size", -0.1),
        (BUDGET_CURVE, "points", 1),
    ],
)
def test_bad_input_is_named(search, name, value):
    with pytest.raises(InputError, match=f"^{name} must"):
        search(**{"chain": MIXED, "t": 2, "goal": "prediction", name: value})


@pytest.mark.parametrize("search", [BUDGET, EDITS, BUDGET_CURVE, influence])
def test_new_links_on_too_many_states_are_refused(search):
    with pytest.raises(InputError, match=r"up to 2,000.*new_links=False"):
        search(Chain(eye_array(2001)), 2, "prediction")


@pytest.mark.parametrize(
    "search", [BUDGET, EDITS, BUDGET_CURVE, partial(edits_curve, count=2, size=0.1), influence]
)
def test_progress_rises_to_one(search):
    shares = []
    search(ring_network(10), 2, "prediction", progress=shares.append)
    assert len(shares) > 2
    assert (np.diff([0, *shares]) > -1e-12).all()
    assert shares[-1] == 1
