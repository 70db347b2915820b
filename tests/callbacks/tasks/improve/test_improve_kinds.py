"""Rates, schedules, and what a change costs."""

import base64
from functools import reduce

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.sparse import issparse
from scipy.special import rel_entr

from callbacks.packing import unpack_chain
from callbacks.tasks.task import SettingError
from inference_core import ring_network
from inference_core.chains import price_matrix
from inference_core.examples import gallery
from tests.cases import by_definition

GLASS = gallery.glass_mobility()


def new_matrix(ask, **question):
    return unpack_chain(ask("improved_chain", format="packed", **question)["packed"]).matrix


def success(power, prior):
    return by_definition(power, prior, 1)["prediction_success"]


@pytest.mark.parametrize("options", [{"count": 1, "rate_size": 0.3}, {"limit": "budget"}], ids=str)
def test_a_plan_for_rates_changes_rates_within_its_allowance(ask, options):
    question, before = {"source": "channel", "duration": 1.5, **options}, gallery.ion_channel()
    plan, after = ask("plan", **question), new_matrix(ask, **question)
    change = (after - before.matrix)[~np.eye(len(before), dtype=bool)]
    size = np.abs(change).max() if "count" in options else np.linalg.norm(change)
    assert 0 < size <= options.get("rate_size", plan["question"]["allowance"]) + 1e-9
    old, new = (success(expm(1.5 * rates), before.prior) for rates in (before.matrix, after))
    assert plan["outcome"]["gain"] == pytest.approx(new - old)
    horizons = ask("plan_checks", **question)["horizons"]
    assert horizons["after"][-1] == pytest.approx(success(expm(horizons["t"][-1] * after), before.prior))


def test_a_schedule_agrees_with_its_steps_and_beats_one_change(ask):
    question = {"source": "glass", "t": 2, "limit": "budget", "budget": 0.3}
    fixed_gain = ask("plan", **question)["outcome"]["gain"]
    question["schedule"] = True
    plan = ask("plan", **question)
    steps = [new_matrix(ask, schedule_step=step, **question) for step in (1, 2)]
    gain = success(steps[0] @ steps[1], GLASS.prior) - success(GLASS.matrix @ GLASS.matrix, GLASS.prior)
    assert plan["outcome"]["gain"] == pytest.approx(gain) and gain > fixed_gain
    contrast = plan["outcome"]["schedule"]
    assert contrast["fixed_gain"] == pytest.approx(fixed_gain)
    link = tuple(GLASS.labels.index(contrast[end]) for end in ("origin", "destination"))
    assert contrast["changes"] == pytest.approx([step[link] - GLASS.matrix[link] for step in steps])
    assert set(plan["edits"]["step"]) == {0, 1}
    repeated = reduce(np.matmul, [*steps, steps[0]])
    assert ask("plan_checks", **question)["horizons"]["after"][2] == pytest.approx(
        success(repeated, GLASS.prior)
    )


def test_a_schedule_that_is_too_large_is_refused_beside_its_switch(ask):
    with pytest.raises(SettingError, match="up to 100 steps") as refusal:
        ask("plan", limit="budget", schedule=True, t=150)
    assert refusal.value.setting == "schedule"


def test_each_cost_spends_its_own_budget_and_ignores_the_other_settings(ask):
    question = {
        "source": "glass",
        "limit": "budget",
        "budget": 0.2,
        "divergence": 0.03,
        "prices": "0*4_0-1*0.25",
    }
    weights = np.ones_like(GLASS.matrix)
    weights[0], weights[0, 1] = 4, 0.25
    assert np.sqrt((weights * (new_matrix(ask, **question) - GLASS.matrix) ** 2).sum()) == pytest.approx(0.2)
    relative = new_matrix(ask, cost="relative", new_links=True, **question)
    assert rel_entr(relative, GLASS.matrix).sum(axis=1).mean() == pytest.approx(0.03, rel=1e-3)


def test_a_large_chain_is_priced_on_its_links():
    ring = ring_network(600)
    prices = price_matrix({(5, 6): 2, (5,): 3, (0, 300): 9}, ring, new_links=False)
    expected = np.ones((600, 600))
    expected[5], expected[5, 6] = 3, 2
    assert issparse(prices)
    assert (prices.toarray() == expected * (ring.matrix > 0)).all()


def test_prices_load_by_name_and_faults_are_shown_beside_them(ask):
    def loaded(text):
        content = base64.b64encode(text.encode()).decode()
        return ask("read_prices", source="glass", name="prices.csv", content=content)["prices"]

    first, second = GLASS.labels[:2]
    table = f"from,to,price\n{first},,4\n{first},{second},1\n{second},{first},0.00002\n{second},{second},1\n"
    assert loaded(table) == "0*4_0-1*1_1-0*0.00002"
    for fault, words in ((f"{first},Nobody,2", "Nobody"), (f"{first},{second},1e9", "must be from")):
        with pytest.raises(SettingError, match=words) as refusal:
            loaded(f"from,to,price\n{fault}\n")
        assert refusal.value.setting == "prices"
