import math

import numpy as np
import pytest

from inference_core.chains.gallery import weather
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
@pytest.mark.parametrize(("n", "hops"), [(4, 1), (8, 2), (16, 6)])
def test_the_games_rounds_settle_on_the_stated_rates(ask, guess, n, hops):
    game = ask("game", n=n, hops=hops, guess=guess)
    for side in (game["before"], game["after"]):
        matrix, paths = square(side["matrix"]), side["paths"].reshape(1000, hops + 1)
        assert (matrix[paths[:, :-1], paths[:, 1:]] > 0).all()
        shown, hidden = paths[:, [0, -1] if guess == "prediction" else [-1, 0]].T
        assert side["success"] == pytest.approx(by_definition(matrix, [1 / n] * n, hops)[f"{guess}_success"])
        assert np.mean(side["best_guesses"][shown] == hidden) == pytest.approx(side["success"], abs=0.055)
        assert np.mean(side["blind_guess"] == hidden) == pytest.approx(side["blind_success"], abs=0.055)
    assert game["after"]["success"] > game["before"]["success"]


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
