import numpy as np
import pytest

from callbacks.tasks.analyse import outcome
from callbacks.tasks.task import SettingError
from inference_core import Chain, Rates

STEPS = [[0, 0.4, 0, 0.6], [0.25, 0, 0.5, 0.25], [0, 0, 1, 0], [0, 0, 0, 1]]
SHOP = Chain(STEPS, {"home": 1}, ["home", "cart", "order", "gone"])


def passed(answer):
    return {way["name"]: way["chance"] for way in answer["passed"]}


def test_a_shop_in_closed_form_and_its_table_costs_no_second_solution(ask, monkeypatch):
    answer = ask("outcome", **ask.own(SHOP))
    assert [target["name"] for target in answer["targets"]] == ["order"]
    assert (answer["overall"], answer["time"]) == pytest.approx((2 / 9, 2 / 0.9))
    assert answer["milestone"] == {"state": 1, "name": "cart", "chance": pytest.approx(5 / 9)}
    assert passed(answer) == pytest.approx({"cart": 1})  # and not home, where all begin
    monkeypatch.delattr(outcome, "reach")
    rows = ask("outcome_table", **ask.own(SHOP), sort="chance")["rows"]
    assert rows["name"] == ["gone", "home", "cart", "order"]
    assert rows["chance"] == pytest.approx([0, 2 / 9, 5 / 9, 1])
    assert rows["through"] == pytest.approx([0, 1, 1, 1])


def test_several_targets_and_a_time_limit(ask):
    assert ask("outcome", **ask.own(SHOP), targets="2-3-99", within=2)["overall"] == pytest.approx(0.9)
    with pytest.raises(SettingError, match="whole number"):
        ask("outcome", **ask.own(SHOP), within=1.5)
    decay = ask.own(Rates([[-2, 2], [0, 0]], [1, 0])) | {"source": "rates"}
    assert ask("outcome", **decay, within=0.5)["overall"] == pytest.approx(1 - np.exp(-1))


def test_a_target_out_of_reach_has_no_routes(ask):
    answer = ask("outcome", **ask.own(SHOP.with_prior({"gone": 1})), targets="2")
    assert (answer["overall"], answer["time"], answer["milestone"]) == (0, None, None)
    assert passed(answer) == {}


def test_what_is_passed_is_a_share_of_those_who_get_there(ask):
    """Of the 7 in 9 who go, 0.6 never see the cart."""
    found = passed(ask("outcome", **ask.own(SHOP), targets="3"))
    assert found == pytest.approx({"cart": 1 - 0.6 / (7 / 9)})
