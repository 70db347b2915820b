from math import comb

import numpy as np
import pytest

from inference_core.examples import gallery


def steps_to_absorption(matrix, transient):
    inner = matrix[np.ix_(transient, transient)]
    return np.linalg.solve(np.eye(len(inner)) - inner, np.ones(len(inner)))


def test_weather_settles_on_its_balance():
    settled = np.linalg.matrix_power(gallery.weather().matrix, 200)
    # By the matrix-tree theorem, from the products of rates into each state.
    trees = np.array(
        [0.3 * 0.2 + 0.3 * 0.35 + 0.3 * 0.2, 0.2 * 0.35 + 0.2 * 0.2 + 0.1 * 0.35, 0.03 + 0.03 + 0.06]
    )
    np.testing.assert_allclose(settled[0], trees / trees.sum())


def test_urn_is_in_balance_at_the_binomial():
    flows = np.array([comb(10, k) for k in range(11)])[:, None] * gallery.ehrenfest_urn().matrix
    np.testing.assert_allclose(flows, flows.T)


def test_ruin_takes_k_times_ten_minus_k_tosses():
    coins = np.arange(1, 10)
    np.testing.assert_allclose(
        steps_to_absorption(gallery.gamblers_ruin().matrix, coins), coins * (10 - coins)
    )


def test_snakes_and_ladders_lasts_the_published_time():
    chain = gallery.snakes_and_ladders()
    assert len(chain) == 82
    assert [chain.labels[k] for k in np.flatnonzero(chain.matrix[0])] == ["2", "3", "5", "6", "14", "38"]
    # Althoen, King and Schilling, The Mathematical Gazette 77, 1993, give 39.2 throws.
    assert steps_to_absorption(chain.matrix, np.arange(81))[0] == pytest.approx(39.2, abs=0.05)


def test_published_tables_carry_their_figures_and_credit():
    glass, ratings = gallery.glass_mobility(), gallery.credit_ratings()
    fathers = np.array([129, 495, 518, 1510, 848])
    np.testing.assert_allclose(fathers @ glass.matrix, [106, 489, 459, 1429, 1017])
    np.testing.assert_allclose(
        ratings.matrix[:, -1], [0, 0, 0.0009, 0.0045, 0.0241, 0.0685, 0.2319, 1], atol=5e-5
    )
    assert "Glass" in glass.notes[0]
    assert "Jarrow" in ratings.notes[0]
