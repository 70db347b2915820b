import numpy as np
import pytest
from scipy.special import entr

from callbacks.packing import unpack_chain
from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.task import SettingError
from inference_core import ring_network
from inference_core.chains.estimation import estimate_chain
from inference_core.examples.gallery import gamblers_ruin
from tests.callbacks.tasks.asking import assert_figures, codes, square
from tests.cases import AWKWARD, by_definition
from tests.made_up import shop_chain


def improved(ask, **question):
    return unpack_chain(ask("improved_chain", format="packed", **question)["packed"])


def applied(matrix, edits):
    edited = matrix.copy()
    np.add.at(edited, (edits["row"], edits["source"]), -edits["amount"])
    np.add.at(edited, (edits["row"], edits["destination"]), edits["amount"])
    return edited


def blind(chain, t, goal):
    return (chain.prior @ np.linalg.matrix_power(chain.matrix, t * (goal == "prediction"))).max()


def score(chain, t, goal, target):
    figures = by_definition(chain.matrix, chain.prior, t)
    if target == "lift":
        return figures[f"{goal}_success"] - blind(chain, t, goal)
    return figures[f"{goal}_{target}"]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"goal": "retrodiction", "aim": "harder", "new_links": True},
        {"limit": "budget", "budget": 0.3},
        {"target": "lift"},
        {"limit": "budget", "target": "entropy", "goal": "retrodiction", "t": 12},
    ],
    ids=str,
)
def test_a_plan_agrees_with_its_download_and_its_evidence(ask, options):
    question, before = {"n": 9, "t": 3, "goal": "prediction"} | options, ring_network(9, seed=71)
    t, goal, target = question["t"], question["goal"], options.get("target", "success")
    uncached = improved(ask, **question)
    plan = ask("plan", **question)
    after = improved(ask, **question)
    assert after == uncached

    edits = ask("plan_edits", all_rows=True, **question)
    np.testing.assert_allclose(applied(before.matrix, edits), after.matrix, atol=1e-9)
    outcome = plan["outcome"]
    assert outcome["largest_change"] == pytest.approx(np.abs(before.matrix - after.matrix).max())
    old, new = (score(chain, t, goal, target) for chain in (before, after))
    sign = -1 if "aim" in options or target == "entropy" else 1
    assert outcome["gain"] == pytest.approx(sign * (new - old)) and outcome["gain"] > 0
    assert plan["curve"]["gains"][plan["curve"]["chosen"]] == pytest.approx(outcome["gain"])
    assert (np.diff(plan["curve"]["gains"]) >= 0).all()

    checks = ask("plan_checks", **question)
    horizons, frames = checks["horizons"], plan["frames"] | {"after": plan["frames"]["after"][0]}
    for when, chain in (("before", before), ("after", after)):
        assert_figures(plan[when], chain.matrix, chain.prior, t)
        np.testing.assert_allclose(square(frames[when]["matrix"]), chain.matrix, atol=1e-7)
        for k, horizon in enumerate(horizons["t"].astype(int)):
            figures = by_definition(chain.matrix, chain.prior, horizon)
            assert horizons[when][k] == pytest.approx(figures[f"{goal}_success"], abs=1e-10)
            assert horizons[f"blind_{when}"][k] == pytest.approx(blind(chain, horizon, goal), abs=1e-10)
    assert t in horizons["t"]


def test_locks_absorbing_states_and_zeros_stay(ask):
    question = {"source": "ruin", "limit": "budget", "budget": 2, "aim": "harder", "locks": "4_6-7"}
    before = gamblers_ruin().matrix
    held = np.zeros((11, 11), bool)
    held[[0, 4, 10]] = held[6, 7] = True
    plan = ask("plan", new_links=True, **question)
    assert plan["absorbing"] == [0, 10]
    slopes = ask("plan_checks", new_links=True, **question)["influence"]["map"]
    assert (np.isnan(square(slopes["values"])) == held).all()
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
    outcome = plan["outcome"]
    assert outcome["gain"] == pytest.approx(
        plan["after"]["prediction_success"] - plan["before"]["prediction_success"]
    )
    assert outcome["gain"] > 0 if outcome["edit_count"] else outcome["message"].startswith("No")
    assert len(ask("plan_checks", limit=limit, count=1, **ask.own(chain))["horizons"]["t"]) == 10


@pytest.mark.parametrize("question", [{"n": 300, "count": 1}, {"n": 8, "t": 1000}], ids=str)
@pytest.mark.parametrize("task", ["plan", "plan_checks"])
def test_large_plans_are_small_to_send_and_report_steadily(ask, task, question):
    ask(task, **question)
    assert ask.sent < 100_000
    assert np.diff([0, *ask.shares, 1]).max() < 0.3


def test_a_gain_that_the_blind_guess_shares_is_flagged_and_a_search_for_lift_avoids_it(ask):
    shop = shop_chain(12)
    for_success = ask("plan", **ask.own(shop))["outcome"]
    assert "mostly blind" in codes(for_success)
    assert for_success["blind_gain"] == pytest.approx(for_success["success_gain"])
    assert "mostly blind" not in codes(ask("plan", target="lift", **ask.own(shop))["outcome"])


def test_an_estimate_gets_its_observations_and_an_expected_gain(ask):
    counts = np.random.default_rng(0).poisson(2, (8, 8)) + 1
    question = ask.own(estimate_chain(counts, "abcdefgh"))
    plan = ask("plan", **question)
    edits = plan["edits"]
    assert edits["observations"].tolist() == counts[edits["row"], edits["source"]].tolist()
    assert edits["row_observations"].tolist() == counts.sum(axis=1)[edits["row"]].tolist()
    expected = ask("expected_gain", **question)
    low, high = expected["interval"]
    assert low < expected["gain"] < min(high, plan["outcome"]["gain"])
    assert edits["raised_observations"].tolist() == counts[edits["row"], edits["destination"]].tolist()
    assert ask("plan")["edits"]["observations"] is None


def test_edits_are_paged_sorted_and_searched_without_a_second_search(ask, monkeypatch):
    question = {"limit": "budget", "aim": "harder"}
    plan = ask("plan", **question)
    monkeypatch.delattr(PlanProblem, "curve")
    every = ask("plan_edits", all_rows=True, **question)
    assert len(plan["edits"]["number"]) == 50 < len(every["number"]) == plan["outcome"]["edit_count"]
    assert ask("plan_edits", page=2, **question)["row"].tolist() == every["row"][50:100].tolist()
    # Making a guess harder, the largest gain is the lowest effect.
    assert ask("plan_edits", sort="effect", **question)["gain"][0] == every["gain"].max()
    found = ask("plan_edits", search="17", **question)
    names_17 = (every["row"] == 17) | (every["source"] == 17) | (every["destination"] == 17)
    assert found["number"].tolist() == every["number"][names_17].tolist() != []
    assert ask("plan", around=3, **question)["outcome"] == plan["outcome"]


@pytest.mark.parametrize("products", [60, pytest.param(500, marks=pytest.mark.slow)], ids=["dense", "sparse"])
def test_the_advice_names_the_best_real_link_of_the_whole_chain(ask, products):
    shop = shop_chain(products)
    best = ask("plan_checks", target="entropy", count=1, t=2, **ask.own(shop))["influence"]["best"]

    def slope(origin, destination, nudge=1e-7):
        nudged = shop.matrix.copy()
        nudged[origin] *= 1 - nudge / (1 - nudged[origin, destination])
        nudged[origin, destination] = shop.matrix[origin, destination] + nudge
        entropies = [shop.prior @ entr(m @ m).sum(axis=1) for m in (shop.matrix, nudged)]
        return (entropies[0] - entropies[1]) / nudge

    origin, destination = (shop.labels.index(best[end]) for end in ("origin", "destination"))
    assert best["weight"] == shop.matrix[origin, destination] > 0
    assert best["slope"] == pytest.approx(slope(origin, destination), rel=1e-3)
    assert all(best["slope"] > slope(0, rival) - 1e-3 for rival in np.flatnonzero(shop.matrix[0])[:3])
