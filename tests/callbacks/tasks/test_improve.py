import math

import numpy as np
import pytest

from callbacks.packing import unpack_chain
from callbacks.tasks.task import SettingError
from inference_core import ring_network
from inference_core.chains.gallery import gamblers_ruin
from tests.callbacks.tasks.asking import assert_figures, row_of, square
from tests.cases import AWKWARD, by_definition


def improved(ask, **question):
    return unpack_chain(ask("improved_chain", format="packed", **question)["packed"], 2000)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"goal": "retrodiction", "aim": "harder", "new_links": True},
        {"limit": "budget", "budget": 0.3},
        {"limit": "budget", "target": "entropy", "goal": "retrodiction", "t": 12},
    ],
    ids=str,
)
def test_a_plan_agrees_with_its_download_and_its_evidence(ask, options):
    question, before = {"n": 9, "t": 3, "goal": "prediction"} | options, ring_network(9, seed=71)
    t, name = question["t"], f"{question['goal']}_{options.get('target', 'success')}"
    uncached = improved(ask, **question)
    plan = ask("plan", **question)
    after = improved(ask, **question)
    assert after == uncached

    edited = before.matrix.copy()
    for edit in plan["edits"]:
        edited[edit["row"], edit["source"]] -= edit["amount"]
        edited[edit["row"], edit["destination"]] += edit["amount"]
    np.testing.assert_allclose(edited, after.matrix, atol=1e-9)
    assert plan["change"]["l2"] == pytest.approx(math.dist(before.matrix.flat, after.matrix.flat))
    old, new = (by_definition(chain.matrix, chain.prior, t)[name] for chain in (before, after))
    sign = -1 if "aim" in options or "target" in options else 1
    assert plan["gain"] == pytest.approx(sign * (new - old)) and plan["gain"] > 0
    assert plan["curve"]["gains"][plan["curve"]["chosen"]] == pytest.approx(plan["gain"])
    assert (np.diff(plan["curve"]["gains"]) >= 0).all()

    for when, chain in (("before", before), ("after", after)):
        assert_figures(plan[when], chain.matrix, chain.prior, t)
        np.testing.assert_allclose(square(plan["frames"][when]["matrix"]), chain.matrix, atol=1e-7)
        for k, horizon in enumerate(plan["horizons"]["t"]):
            assert_figures(row_of(plan["horizons"][when], k), chain.matrix, chain.prior, horizon)
        trial = plan["trials"][when]
        assert trial["prediction_success"] == pytest.approx(plan[when]["prediction_success"], abs=0.007)
    assert t in plan["horizons"]["t"]


def test_locks_absorbing_states_and_zeros_stay(ask):
    question = {"source": "ruin", "limit": "budget", "budget": 2, "aim": "harder", "locks": "4_6-7"}
    before = gamblers_ruin().matrix
    held = np.zeros((11, 11), bool)
    held[[0, 4, 10]] = held[6, 7] = True
    plan = ask("plan", new_links=True, **question)
    assert plan["absorbing"] == [0, 10]
    assert (np.isnan(square(plan["influence"]["values"])) == held).all()
    assert (improved(ask, new_links=True, **question).matrix[held] == before[held]).all()
    assert (improved(ask, **question).matrix[before == 0] == 0).all()
    assert improved(ask, new_links=True, lock_absorbing=False, **question).matrix[0, 0] < 1


def test_a_lock_on_a_missing_state_is_refused_beside_its_control(ask):
    with pytest.raises(SettingError, match="state 3") as refusal:
        ask("plan", source="weather", locks="0-3")
    assert refusal.value.setting == "locks"


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("limit", ["edits", "budget"])
def test_awkward_chains_get_a_plan_or_a_reason(ask, name, limit):
    chain = AWKWARD[name]
    plan = ask("plan", limit=limit, count=1, **ask.own(chain))
    assert_figures(plan["before"], chain.matrix, chain.prior, 3)
    assert plan["gain"] == pytest.approx(
        plan["after"]["prediction_success"] - plan["before"]["prediction_success"]
    )
    assert plan["gain"] > 0 if plan["edits"] else plan["message"].startswith("No")


@pytest.mark.parametrize("question", [{"n": 300, "count": 1}, {"n": 8, "t": 1000}], ids=str)
def test_large_plans_are_small_to_send_and_report_steadily(ask, question):
    ask("plan", **question)
    assert ask.sent < 100_000
    assert np.diff([0, *ask.shares, 1]).max() < 0.3
