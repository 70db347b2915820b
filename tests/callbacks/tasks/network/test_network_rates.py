"""The Network page's tasks on rates in continuous time."""

import io

import numpy as np
import pytest
from scipy.linalg import expm

from callbacks.tasks.network import points as walk_points
from callbacks.tasks.shared import limits
from inference_core import Rates, read_rates
from tests.callbacks.tasks.asking import assert_figures, row_of, square
from tests.callbacks.tasks.network.test_network import assert_sound

Q = np.array([[-3, 2, 1], [0.5, -0.5, 0], [0, 4, -4]])


@pytest.fixture(autouse=True)
def short_walks(monkeypatch):
    monkeypatch.setattr(limits, "walk_step_limit", lambda *_: 25)
    monkeypatch.setattr(walk_points, "_FEWEST_OPERATIONS", 0)


def choosing(ask, matrix, duration):
    return ask.own(Rates(matrix)) | {"source": "rates", "duration": duration}


def test_the_walk_is_the_same_in_any_unit_of_time(ask):
    slow, fast = (ask("walk", **choosing(ask, Q * speed, 0.4 / speed)) for speed in (2.0**-20, 2.0**20))
    assert_sound(slow)
    assert [slow["rate_unit"], fast["rate_unit"]] == [2.5 * 2.0**-20, 2.5 * 2.0**20]
    np.testing.assert_equal(slow["stops"], fast["stops"])
    assert_figures(row_of(slow["stops"], slow["zero"]), expm(0.4 * Q), [1 / 3] * 3, 1)


def test_a_point_its_maps_and_its_file_are_rates_in_the_users_unit(ask):
    question = choosing(ask, Q, 0.4) | {"method": "finite-difference"}  # which has no effect on rates
    stop = row_of(ask("walk", **question)["stops"], 3)
    file = ask("walked_chain", lam=stop["lam"], format="json", **question)["file"]
    walked = read_rates(io.BytesIO(file.tobytes())).matrix
    assert_figures(stop, expm(0.4 * walked), [1 / 3] * 3, 1)
    between = ~np.eye(3, dtype=bool)
    assert 2.5 * stop["l2"] == pytest.approx(np.linalg.norm((walked - Q)[between])) and stop["l2"] > 0.1
    maps = ask("point", lam=stop["lam"], **question)["maps"]
    np.testing.assert_allclose(square(maps["step"]["values"])[between], walked[between], atol=1e-6)
    np.testing.assert_allclose(square(maps["forward"]["values"]), expm(0.4 * walked), atol=1e-6)


def test_rates_that_would_grow_without_end_are_cut_off(ask, monkeypatch):
    monkeypatch.setattr(limits, "walk_step_limit", lambda *_: 2000)
    question = choosing(ask, Q, 0.01) | {"step": 0.5}
    beyond = ask("point", lam=99, **question)["point"]
    survey = ask("walk", **question)
    assert survey["ends"][1] == "span" and beyond["lam"] == pytest.approx(2.5 * 3**0.5)
    assert beyond == pytest.approx(row_of(survey["stops"], -1))


def test_stiff_rates_are_walked_but_not_simulated(ask):
    stiff = np.array([[-1e6, 1e6, 0], [1e6, -1e6 - 1, 1], [0, 1e-6, -1e-6]])
    survey = ask("walk", **choosing(ask, stiff, 1))
    assert survey["trials"] is None
    assert_figures(row_of(survey["stops"], survey["zero"]), expm(stiff), [1 / 3] * 3, 1, 1e-8)


@pytest.mark.parametrize("lock", [False, True])
def test_an_absorbing_state_can_be_kept_so(ask, lock):
    question = choosing(ask, [[-3, 2, 1], [0.5, -1, 0.5], [0, 0, 0]], 0.4) | {"lock_absorbing": lock}
    lam = row_of(ask("walk", **question)["stops"], -1)["lam"]
    file = ask("walked_chain", lam=lam, format="json", **question)["file"]
    assert read_rates(io.BytesIO(file.tobytes())).matrix[2].any() != lock
