import numpy as np
import pytest

from benchmarks.backtest import draw_paths, estimated
from callbacks.tasks.analyse import horizons as analyse_horizons
from callbacks.tasks.analyse import table as analyse_table
from callbacks.tasks.task import SettingError
from inference_core import Chain, Rates, backtest, ring_network
from inference_core.examples.gallery import credit_ratings
from tests.callbacks.tasks.asking import codes
from tests.cases import by_definition, stored_fit
from tests.inference_core.measures.test_guessing import GOALS, by_bayes
from tests.inference_core.validation.test_backtesting import observed

CREDIT = credit_ratings()


@pytest.mark.parametrize("goal", GOALS)
def test_an_exact_chain_gets_the_exact_figures(ask, goal):
    answer = ask("analysis", source="credit", t=4, goal=goal)
    power = np.linalg.matrix_power(CREDIT.matrix, 4)
    model = answer["model"]
    assert model["success"] == pytest.approx(by_definition(CREDIT.matrix, CREDIT.prior, 4)[f"{goal}_success"])
    assert model["blind"] == pytest.approx(power.mean(axis=0).max() if goal == "prediction" else 1 / 8)
    assert model["stay"] == pytest.approx(power.diagonal().mean())
    assert (answer["check"], answer["unchecked"], model["samples"]) == (None, "", None)


def test_an_estimate_is_checked_and_its_thin_rows_named(ask):
    chain = observed(["abab"] * 30 + ["caz"] * 4)
    answer = ask("analysis", **ask.own(chain) | {"prior": "observed"}, t=1)
    check = answer["check"]
    assert check["success"] == pytest.approx(94 / 98)
    assert check["interval"] == pytest.approx(backtest(chain, 1, "prediction").interval)
    assert (check["thin"], check["final"]) == ([{"state": 2, "name": "c", "observations": 4}], ["z"])
    assert answer["observed_starts"]
    assert not ask("analysis", **ask.own(chain), t=1)["observed_starts"]
    too_far = ask("analysis", **ask.own(observed(["abab"] * 30)), t=9)
    assert too_far["check"] is None
    assert "too short" in too_far["unchecked"]


@pytest.mark.parametrize("goal", GOALS)
def test_the_table_is_paged_sorted_and_searched(ask, goal):
    chances, weight = by_bayes(ring_network(250, seed=1), 3, goal)
    question = {"n": 250, "seed": 1, "goal": goal}
    first = ask("guess_table", **question)
    np.testing.assert_allclose(first["rows"]["weight"], -np.sort(-weight)[:40], rtol=1e-6)
    hardest = ask("guess_table", **question, sort="chance", page=2)["rows"]
    np.testing.assert_allclose(hardest["chance"], np.sort(chances.max(axis=1))[40:80])
    np.testing.assert_allclose(chances[hardest["state"], list(map(int, hardest["best"]))], hardest["chance"])
    found = ask("guess_table", **question, search="24", sort="state")["rows"]["name"]
    assert found == ["24", "124", "224", *map(str, range(240, 250))]
    assert len(ask("guess_table", **question, all_rows=True)["rows"]["name"]) == 250


def test_a_row_has_its_whole_distribution(ask):
    answer = ask("distribution", source="credit", t=2, goal="retrodiction", state=7)
    expected = by_bayes(CREDIT, 2, "retrodiction")[0][7]
    np.testing.assert_allclose(answer["chances"], expected[answer["states"]], atol=1e-15)
    assert answer["names"] == [CREDIT.labels[k] for k in np.argsort(-expected, kind="stable")]
    uneven = ask.own(Chain(np.eye(3), [0.2, 0.5, 0.3]))
    assert [ask("distribution", **uneven, state=state)["state"] for state in (None, 2, 99)] == [1, 2, 1]


def test_curves_of_an_exact_chain_have_a_closed_form(ask):
    points = ask("horizons", **ask.own(Chain([[0.9, 0.1], [0.1, 0.9]])), goal="retrodiction")["points"]
    for point in points:
        lift = 0.8 ** point["t"] / 2
        assert point["model"]["success"] == pytest.approx(0.5 + lift)
        assert point["model"]["beats_blind"] == (lift > 0.01)
    assert points[-1]["t"] == 50


def test_rates_are_followed_in_their_own_time(ask):
    rates = ask.own(Rates([[-50, 50], [50, -50]])) | {"source": "rates"}
    points = ask("horizons", **rates, decade=-2)["points"]
    assert (points[0]["t"], points[-1]["t"]) == (1e-4, 1)
    for point in points:
        assert point["model"]["success"] == pytest.approx((1 + np.exp(-100 * point["t"])) / 2)
    staying = (1 + np.exp(-0.7)) / 2
    assert ask("analysis", **rates, duration=0.007)["model"]["stay"] == pytest.approx(staying)
    assert ask("guess_table", **rates, duration=0.007)["rows"]["chance"] == pytest.approx([staying] * 2)
    assert ask("distribution", **rates, duration=0.007)["chances"] == pytest.approx([staying, 1 - staying])


def test_held_out_curves_end_with_the_sequences(ask):
    paths = draw_paths(np.array([[0.9, 0.1], [0.1, 0.9]]), 400, 3, np.random.default_rng(0))
    points = ask("horizons", **ask.own(estimated(paths, 2)))["points"]
    assert [point["t"] for point in points if point["held_out"]] == [1, 2, 3]
    for point in points[:3]:
        low, high = point["held_out"]["interval"]
        assert low < 0.5 + 0.8 ** point["t"] / 2 < high


@pytest.mark.slow
def test_a_costly_chain_is_sampled_and_little_is_sent(ask, monkeypatch):
    monkeypatch.setattr(analyse_table, "ANALYSIS_PASS", 1e5)
    monkeypatch.setattr(analyse_horizons, "ANALYSIS_CURVES", 1e8)
    question = {"n": 1200, "seed": 1, "goal": "retrodiction"}
    chances, weight = by_bayes(ring_network(1200, seed=1), 3, "retrodiction")
    model = ask("analysis", **question)["model"]
    assert model["samples"] == 100
    assert abs(model["success"] - weight @ chances.max(axis=1)) < 3 * model["error"] < 0.03
    last = ask("guess_table", **question, page=999)
    assert (last["worked_out"], last["paging"]["page"]) == (100, 30)
    np.testing.assert_allclose(last["rows"]["chance"], chances.max(axis=1)[last["rows"]["state"]])
    assert ask.sent < 10_000
    assert ask("horizons", n=1200)["too_costly"]
    monkeypatch.setattr(analyse_table, "MAX_ANALYSIS_PASS", 1e5)
    with pytest.raises(SettingError, match="takes too long"):
        ask("analysis", **question)


def test_fitted_rates_are_an_estimate(ask):
    fit = stored_fit()
    answer = ask("analysis", **ask.own(fit) | {"source": "rates", "prior": "observed"}, duration=0.5)
    low, high = answer["interval"]
    assert low < answer["model"]["success"] < high
    assert answer["observed_starts"]
    assert codes(answer)[: len(fit.findings)] == [finding.code for finding in fit.findings] != []
    assert ask("analysis", source="channel")["interval"] is None
