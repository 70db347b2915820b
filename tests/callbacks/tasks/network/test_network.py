import io
import math

import numpy as np
import pytest

from callbacks.tasks.network import points as walk_points
from callbacks.tasks.shared import limits
from callbacks.tasks.task import SettingError
from inference_core import Chain, read_chain, ring_network, walk
from tests.callbacks.tasks.asking import assert_figures, row_of, square
from tests.cases import AWKWARD, GOALS, by_definition, random_chain

RING = ring_network(seed=71)


def assert_sound(survey):
    goal, stops, zero = survey["goal"], survey["stops"], survey["zero"]
    for table in (survey["curve"], stops, survey["trials"]):
        assert all(np.isfinite(values).all() for values in table.values())
        assert (np.diff(table["lam"]) > 0).all()
        assert 0 in table["lam"]
    assert (np.diff(survey["curve"][f"{goal}_entropy"]) >= 0).all()
    assert stops["lam"][zero] == stops["l2"][zero] == 0
    assert (stops["l2"] <= np.abs(stops["lam"]) + 1e-9).all()
    assert list(stops["lam"][[0, -1]]) == list(survey["curve"]["lam"][[0, -1]])
    assert len(survey["frames"]) == len(stops["lam"])
    for name in ("prediction_success", "retrodiction_success"):
        exact = np.interp(survey["trials"]["lam"], stops["lam"], stops[name]).clip(0, 1)
        assert (
            np.abs(survey["trials"][name] - exact) <= 4.5 * np.sqrt(exact * (1 - exact) / 1e4) + 2e-4
        ).all()


def exported(ask, **question):
    return read_chain(io.BytesIO(ask("walked_chain", format="json", **question)["file"].tobytes()))


def test_the_opening_network_is_like_the_papers(ask):
    survey = ask("walk")
    start = row_of(survey["stops"], survey["zero"])
    assert survey["chain"]["links"] == pytest.approx(126, abs=1)
    assert [round(100 * start[f"{goal}_success"], 1) for goal in GOALS] == [15.1, 13.6]
    assert survey["stops"]["prediction_entropy"][[0, -1]] == pytest.approx([0, math.log(30)], abs=1e-4)
    assert np.diff([0, *ask.shares, 1]).max() < 0.2


@pytest.mark.parametrize("goal", GOALS)
def test_each_stop_has_the_figures_of_its_own_frame(ask, goal):
    survey = ask("walk", goal=goal)
    assert_sound(survey)
    for k in range(0, len(survey["frames"]), 9):
        matrix, stop = square(survey["frames"][k]["matrix"]), row_of(survey["stops"], k)
        assert_figures(stop, matrix, RING.prior, 3, 1e-5)
        moves = np.abs(matrix - RING.matrix)
        expected = [math.hypot(*moves.flat), moves.sum(), moves.max()]
        assert [stop["l2"], stop["l1"], stop["largest"]] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("goal", GOALS)
def test_milestones_are_where_success_first_changes_by_so_much(ask, goal):
    survey, name = ask("walk", goal=goal), f"{goal}_success"
    start = by_definition(RING.matrix, RING.prior, 3)[name]
    assert [milestone["gain"] for milestone in survey["milestones"]] == [-0.05, 0.05, 0.1]
    for milestone in survey["milestones"]:
        lam, gain = milestone["point"]["lam"], milestone["gain"]
        there = exported(ask, goal=goal, lam=lam)
        assert by_definition(there.matrix, there.prior, 3)[name] - start == pytest.approx(gain, abs=1e-9)
        assert_figures(milestone["point"], there.matrix, there.prior, 3)
        sooner = (survey["curve"]["lam"] / lam >= 0) & (survey["curve"]["lam"] / lam < 1)
        assert ((survey["curve"][name][sooner] - start) / gain < 1).all()


def test_the_published_figures_come_only_with_the_papers_settings(ask):
    rows = {(row["goal"], row["gain"]): row["figures"] for row in ask("walk", seed=3)["published"]}
    assert len(rows) == 6 and rows["prediction", 0.05] == ["-0.556", "+4.92", "0.54", "4.34", "8", "0.165"]
    for other in ({"n": 8}, {"t": 1}, {"beta": 1}, {"prior": "near"}, {"source": "weather"}):
        assert ask("walk", step=0.5, **other)["published"] == []


def test_a_milestone_out_of_reach_says_so(ask):
    # Right 93% of the time, so there is room for 5 more points and not for 10.
    survey = ask("walk", t=1, **ask.own(Chain([[0.93, 0.07], [0.07, 0.93]])))
    loss, gain, too_much = (milestone["point"] for milestone in survey["milestones"])
    assert (loss["lam"], gain["lam"], too_much) == (pytest.approx(0.1), pytest.approx(-0.1), None)


@pytest.mark.parametrize(
    "question",
    [
        {"n": 2},
        {"n": 50},
        {"n": 51},
        {"n": 8, "t": 1000, "goal": "retrodiction"},
        {"n": 8, "method": "finite-difference"},
        {"n": 8, "step": 0.005},
        {"n": 8, "step": 1},
        {"beta": 0, "t": 1},
        {"beta": 10, "prior": "near"},
    ],
    ids=str,
)
def test_extreme_settings(ask, question):
    survey = ask("walk", **question)
    assert_sound(survey)
    assert ("matrix" in survey["frames"][0]) == (survey["chain"]["n"] <= 50)
    assert ask.sent < 600_000
    end = survey["stops"]["lam"][-1]
    assert ask("point", lam=end, **question)["point"] == pytest.approx(row_of(survey["stops"], -1), abs=1e-9)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_chains(ask, name):
    chain = AWKWARD[name]
    survey = ask("walk", goal="retrodiction", **ask.own(chain))
    assert_sound(survey)
    assert_figures(row_of(survey["stops"], survey["zero"]), chain.matrix, chain.prior, 3)


def test_a_walk_that_goes_nowhere_has_one_stop(ask):
    question = ask.own(Chain([[1]]))
    survey = ask("walk", **question)
    assert survey["stops"]["lam"].tolist() == [0]
    assert [milestone["point"] for milestone in survey["milestones"]] == [None] * 3
    assert ask("point", lam=-2, **question)["point"]["lam"] == 0


def test_a_points_maps_follow_bayes_rule_and_leave_unreached_states_blank(ask):
    chain = AWKWARD["unreachable"]
    maps = {name: square(m["values"]) for name, m in ask("point", t=2, **ask.own(chain))["maps"].items()}
    power = chain.matrix @ chain.matrix
    np.testing.assert_allclose(maps["step"], chain.matrix, atol=1e-7)
    np.testing.assert_allclose(maps["forward"], power, atol=1e-7)
    np.testing.assert_allclose(maps["backward"][1:], (power[:, 1:] / power[:, 1:].sum(axis=0)).T, atol=1e-7)
    assert np.isnan(maps["backward"][0]).all()


@pytest.mark.parametrize("limit", [2000, 20], ids=["converged", "step limit"])
@pytest.mark.parametrize("checkpoints", ["none", "all", "few", "lost"])
def test_points_lie_on_the_surveyed_walk_whatever_is_cached(ask, monkeypatch, checkpoints, limit):
    monkeypatch.setattr(limits, "walk_step_limit", lambda *_: limit)
    monkeypatch.setattr(walk_points, "_FEWEST_OPERATIONS", math.inf if checkpoints == "none" else 0)
    if checkpoints == "few":
        monkeypatch.setattr(walk_points, "_CHECKPOINT_BYTES", 8_000)
    question, kept, keep = {"n": 12, "goal": "retrodiction"}, {}, ask.store.set
    monkeypatch.setattr(
        ask.store, "set", lambda key, value: (kept.update({key: len(value)}), keep(key, value))
    )
    survey = ask("walk", **question)
    assert not kept if checkpoints == "none" else len(kept) > 3
    assert sum(list(kept.values())[:-1]) <= walk_points._CHECKPOINT_BYTES
    assert ("step limit" in survey["ends"]) == (limit == 20)
    if checkpoints == "lost":
        for key in list(kept)[:-1]:
            ask.store.delete(key)

    path = walk(ring_network(12, seed=71), 3, "retrodiction", max_steps=limit)
    lowest, highest = path.lambdas[[0, -1]]
    for lam in (-99, lowest, 0.77 * lowest, path.lambdas[5], -1e-9, 0, 0.4 * highest, highest, 99):
        reached = min(max(lam, lowest), highest)
        chain = path.at(reached)
        point = ask("point", lam=lam, **question)["point"]
        assert point["lam"] == pytest.approx(reached, abs=1e-12)
        assert_figures(point, chain.matrix, chain.prior, 3)
        np.testing.assert_allclose(exported(ask, lam=lam, **question).matrix, chain.matrix, atol=1e-12)


@pytest.mark.parametrize("extension", ["csv", "xlsx", "json"])
def test_downloads_read_back_as_the_walked_chain(ask, extension):
    start = random_chain(4, 5)
    file = ask("walked_chain", lam=-0.2, format=extension, **ask.own(start))["file"]
    assert read_chain(io.BytesIO(file.tobytes())) == walk(start, 3, "prediction").at(-0.2)


def test_a_walk_with_memory_shows_the_models_figures_and_opens_no_link(ask):
    question = {"source": "shop", "memory": True, "prior": "observed", "t": 3}
    walked, figure = ask("walk", **question), ask("analysis", **question)["model"]["success"]
    assert abs(figure - ask("analysis", **question | {"memory": False})["model"]["success"]) > 0.005
    assert walked["stops"]["prediction_success"][walked["zero"]] == pytest.approx(figure)
    start = walked["frames"][walked["zero"]]["matrix"]
    assert not walked["frames"][-1]["matrix"][start == 0].any()
    with pytest.raises(SettingError, match="plain chain"):
        ask("walk", method="finite-difference", **question)
