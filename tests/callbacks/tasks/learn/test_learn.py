import math

import numpy as np
import pytest

from inference_core.examples.gallery import weather
from layouts.pages.lesson import STEPS
from layouts.settings.learn import LearnSettings
from layouts.settings.links import read_link
from tests.callbacks.tasks.asking import assert_figures, row_of, square
from tests.cases import GOALS, by_definition


def test_the_lesson(ask):
    lesson, matrix, prior = ask("lesson"), weather().matrix, np.full(3, 1 / 3)
    for k in range(10):
        power = np.linalg.matrix_power(matrix, k + 1)
        np.testing.assert_allclose(square(lesson["forward"][k]), power)
        np.testing.assert_allclose(square(lesson["backward"][k]), (power / power.sum(axis=0)).T)
        assert_figures(row_of(lesson["days"], k), matrix, prior, k + 1)
    nudge = row_of(lesson["nudges"], -1)
    halfway_to_sunny = [*matrix[:2], [0.6, 0.175, 0.225]]
    assert nudge["size"] == 0.5
    np.testing.assert_allclose(square(nudge["matrices"]), halfway_to_sunny)
    assert_figures(nudge, halfway_to_sunny, prior, 1)
    for goal, descent in lesson["descents"].items():
        assert len(descent["matrices"]) == 101
        assert descent[f"{goal}_entropy"][-1] < descent[f"{goal}_entropy"][0] / 3
        assert_figures(row_of(descent, 40), square(descent["matrices"][40]), np.full(12, 1 / 12), 3, 1e-5)


@pytest.mark.parametrize("guess", GOALS)
@pytest.mark.parametrize("board", ["puzzle", "ring"])
@pytest.mark.parametrize(("n", "hops"), [(4, 1), (8, 2), (16, 6)])
def test_the_games_rounds_settle_on_the_stated_rates(ask, guess, board, n, hops):
    game = ask("game", board=board, n=n, hops=hops, guess=guess)
    for side in (game["before"], game["after"]):
        matrix, paths = square(side["matrix"]), side["paths"].reshape(1000, hops + 1)
        assert (matrix[paths[:, :-1], paths[:, 1:]] > 0).all()
        shown, hidden = paths[:, [0, -1] if guess == "prediction" else [-1, 0]].T
        assert side["success"] == pytest.approx(by_definition(matrix, [1 / n] * n, hops)[f"{guess}_success"])
        power = np.linalg.matrix_power(matrix, hops)
        chances = power if guess == "prediction" else (power / np.maximum(power.sum(axis=0), 1e-300)).T
        np.testing.assert_allclose(square(side["chances"]), chances, atol=1e-12)
        assert np.mean(side["best_guesses"][shown] == hidden) == pytest.approx(side["success"], abs=0.055)
        assert np.mean(side["blind_guess"] == hidden) == pytest.approx(side["blind_success"], abs=0.055)
    assert game["after"]["success"] > game["before"]["success"]


@pytest.mark.parametrize("seed", range(6))
def test_thinking_pays_on_the_games_network(ask, seed):
    matrix = square(ask("game", seed=seed)["before"]["matrix"])
    states = np.arange(8)
    for steps in (matrix, matrix.T):
        power, thickest = steps @ steps, steps.argmax(axis=1)
        best = power.max(axis=1).mean()
        assert (power.argmax(axis=1) != states).all()
        assert best > power.mean(axis=0).max() + 0.1
        assert best > power[states, thickest[thickest]].mean()


def test_short_diaries_promise_more_than_they_deliver(ask):
    diaries, matrix = ask("lesson")["diaries"], weather().matrix
    usual = np.linalg.matrix_power(matrix, 100)[0]
    assert diaries["best"] == pytest.approx(usual @ [0.7, 0.4, 0.45])
    assert diaries["mean_promised"][0] > 0.6 > 0.5 > diaries["mean_real"][0]
    assert [diaries[name][-1] for name in ("mean_promised", "mean_real")] == pytest.approx(
        [0.55] * 2, abs=0.003
    )
    for diary in diaries["each"]:
        np.testing.assert_allclose(square(diary["matrices"][-1]), matrix, atol=0.08)
        assert 19 * diary["promised"][0] == pytest.approx(round(19 * diary["promised"][0]))
        for estimate, real in zip(map(square, diary["matrices"]), diary["real"], strict=True):
            hits = [true[row == row.max()].mean() for true, row in zip(matrix, estimate, strict=True)]
            assert real == pytest.approx(usual @ hits)


def test_the_lessons_questions_have_the_right_answers(ask):
    matrix, names = weather().matrix, ["Sunny", "Cloudy", "Rainy"]
    in_three, in_ten = (np.linalg.matrix_power(matrix, days) for days in (3, 10))
    rights, reasons = zip(
        *((s.question.right, s.question.choices[s.question.right]) for s in STEPS), strict=True
    )
    assert rights[:2] == (names[in_ten[0].argmax()], names[in_three[2].argmax()])
    assert f"{in_ten[0, 0]:.0%}" in reasons[0]
    assert f"{in_three[2, 0]:.0%}" in reasons[1]
    assert in_ten[:, 0] / in_ten[:, 0].sum() == pytest.approx([1 / 3] * 3, abs=1e-3)
    assert float(rights[4]) == pytest.approx((1 - STEPS[4].question.reveal["nudge"]) * matrix[2, 2])
    walked = row_of(ask("lesson")["descents"]["prediction"], -1)
    assert walked["prediction_success"] > 0.99 > 0.5 > walked["retrodiction_success"] > 1 / 12


@pytest.mark.parametrize(
    ("query", "board"),
    [
        ("v=1&part=game", "ring"),
        ("v=1&seed=9", "ring"),
        ("part=game&n=6", "ring"),
        ("v=1", "puzzle"),
        ("part=game", "puzzle"),
        ("v=2&part=game&seed=9", "puzzle"),
    ],
)
def test_an_earlier_link_that_names_a_game_keeps_its_ring(query, board):
    assert read_link(LearnSettings, query)[0].board == board


def test_the_ring_keeps_its_rounds(ask):
    """These are the rounds that links to the first game have always had."""
    game = ask("game", board="ring")
    assert game["before"]["paths"][:12].tolist() == [4, 5, 3, 7, 6, 0, 1, 6, 0, 7, 5, 3]
    assert game["after"]["paths"][:12].tolist() == [4, 5, 4, 7, 6, 5, 1, 6, 5, 7, 4, 5]


def test_a_seed_fixes_the_rounds(ask):
    first, again, other = (ask("game", seed=seed)["after"]["paths"].tolist() for seed in (5, 5, 6))
    assert first == again != other


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize(("t", "p"), [(1, 0.5), (3, 0.2), (1000, 1)])
def test_walks_run_on_the_landscape_from_their_points(ask, goal, t, p):
    result = ask("landscape", goal=goal, t=t, p=p, a=0.3, b=0.04, earlier="0-0_1-1_0.5-0.5")

    def entropy(a, b):
        return by_definition([[1 - a, a], [b, 1 - b]], [p, 1 - p], t)[f"{goal}_entropy"]

    surface = square(result["surface"])
    assert surface[4, 30] == pytest.approx(entropy(0.3, 0.04), abs=1e-6)
    assert 0 <= surface.min() <= surface.max() <= math.log(2) + 1e-6
    for path, point in zip(result["walks"], [(0, 0), (1, 1), (0.5, 0.5), (0.3, 0.04)], strict=True):
        assert (path["a"][path["start"]], path["b"][path["start"]]) == point
        assert path["entropy"] == sorted(path["entropy"])
        assert path["entropy"] == pytest.approx(list(map(entropy, path["a"], path["b"])), abs=1e-9)
