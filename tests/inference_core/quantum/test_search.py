import pickle

import numpy as np
import pytest

from inference_core import InputError, Quench, apply_field, extremal_potential
from inference_core.quantum import best_potential, drawn_positions, drawn_potential, level_densities
from inference_core.quantum.objective import smooth_score
from tests.cases import by_definition
from tests.inference_core.quantum.oracles import POTENTIALS, SPANS, galerkin


def solved_apart(quench, field, strength):
    """The levels of V + λu, by a solver that shares no code with the library's."""
    well = POTENTIALS[quench.well]
    return galerkin(lambda x: well(x) + strength * field(x), SPANS[quench.well], 250)[: quench.levels]


def judged(energies, quench, t, goal, target):
    up = np.exp(-np.diff(energies) / quench.final_temperature) / 2
    matrix = np.diag(up, 1) + np.diag(np.full(len(up), 0.5), -1)
    prior = np.exp(-energies / quench.initial_temperature)
    matrix, prior = matrix + np.diag(1 - matrix.sum(axis=1)), prior / prior.sum()
    figures = by_definition(matrix, prior, t)
    blind = (prior @ np.linalg.matrix_power(matrix, t) if goal == "prediction" else prior).max()
    if target == "entropy":
        return -figures[f"{goal}_entropy"]
    return figures[f"{goal}_success"] - (target == "lift") * blind


def norm(field):
    x = np.linspace(*SPANS[field.well], 4001)
    return np.sqrt(np.trapezoid(field(x) ** 2, x))


@pytest.mark.parametrize(
    ("temperatures", "goal", "target", "points"),
    [
        ((10, 1), "prediction", "success", 2.04),
        ((10, 1), "prediction", "lift", 0.28),
        ((10, 1), "retrodiction", "success", 1.24),
        ((10, 1), "retrodiction", "lift", 0.82),
        ((1, 10), "prediction", "success", 2.27),
        ((1, 10), "prediction", "lift", 1.37),
        ((1, 10), "retrodiction", "success", 11.17),
        ((1, 10), "retrodiction", "lift", 3.50),
    ],
)
def test_the_oscillators_best_known_gains_are_reached(temperatures, goal, target, points):
    quench = Quench(*temperatures)
    field = best_potential(quench, 3, goal, target=target)
    before, after = (judged(solved_apart(quench, field, lam), quench, 3, goal, target) for lam in (0, 1))
    assert 100 * (after - before) >= 0.97 * points
    assert norm(field) <= 1 + 1e-6


@pytest.mark.parametrize(
    ("well", "target", "strength"),
    [("box", "lift", 2), ("quartic", "entropy", 0.01), ("double", "success", 1), ("morse", "entropy", 0.5)],
)
def test_every_well_beats_its_extremal_potential(well, target, strength):
    quench, goal, shares = Quench(1, 10, well=well, levels=12), "retrodiction", []
    best = best_potential(quench, 2, goal, strength=strength, target=target, progress=shares.append)
    ours, extremal = (solved_apart(quench, f, strength) for f in (best, extremal_potential(quench, 2, goal)))
    assert judged(ours, quench, 2, goal, target) >= judged(extremal, quench, 2, goal, target) - 1e-9
    np.testing.assert_allclose(apply_field(quench, best, strength).energies, ours, atol=1e-6)
    assert norm(best) <= 1 + 1e-6
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_tilting_the_double_well_splits_its_ground_state():
    field = best_potential(Quench(1, 10, well="double", levels=8), 3, "retrodiction")
    assert abs(field(2.8) - field(-2.8)) > 0.5


@pytest.mark.parametrize("goal", ["prediction", "retrodiction"])
@pytest.mark.parametrize("target", ["success", "lift", "entropy"])
def test_slopes_agree_with_finite_differences(goal, target):
    quench, energies = Quench(2, 3, levels=6), np.cumsum(np.random.default_rng(0).uniform(0.3, 1.5, 6))

    def value(at, sharpness=12):
        return smooth_score(at, quench, 5, goal, target, sharpness)[0]

    numerical = [(value(energies + step) - value(energies - step)) / 2e-6 for step in 1e-6 * np.eye(6)]
    np.testing.assert_allclose(smooth_score(energies, quench, 5, goal, target, 12)[1], numerical, atol=1e-8)
    assert value(energies, 1e6) == pytest.approx(judged(energies, quench, 5, goal, target), abs=1e-6)


@pytest.mark.parametrize("well", POTENTIALS)
def test_a_drawn_potential_passes_through_its_points_at_norm_1(well):
    heights, quench = np.array([30, 0, -20, 50, -100, 10, 0, 0, -40]), Quench(1, 10, well=well, levels=10)
    field = drawn_potential(well, heights)
    values = field(drawn_positions(well))
    np.testing.assert_allclose(values / values[0], heights / 30, atol=1e-8)
    assert values[0] > 0
    assert norm(field) == pytest.approx(1, abs=1e-6)
    np.testing.assert_allclose(
        apply_field(quench, field, 2).energies, solved_apart(quench, field, 2), atol=1e-7
    )
    x = np.linspace(*SPANS[well], 801)
    np.testing.assert_allclose(np.trapezoid(level_densities(quench, field, [2], x)[0], x), 1, atol=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strength": 0}, "strength must be"),
        ({"strength": 101}, "strength must be"),
        ({"target": "x"}, "target"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(InputError, match=message):
        best_potential(Quench(1, 10), 3, "prediction", **options)


@pytest.mark.parametrize("heights", [[0] * 9, [1] * 8, [np.nan] * 9])
def test_a_drawing_needs_nine_heights(heights):
    with pytest.raises(InputError, match="needs 9 finite heights"):
        drawn_potential("box", heights)


def test_the_drawn_points_are_the_middles_of_nine_equal_parts_of_the_oscillator():
    np.testing.assert_allclose(drawn_positions("harmonic"), np.arange(-4, 5), atol=0.03)


@pytest.mark.parametrize("well", POTENTIALS)
def test_a_field_of_any_shape_can_be_pickled(well):
    field, x = drawn_potential(well, [0, 20, -40, 0, 100, 0, 0, 10, 0]), np.linspace(-3, 3, 7)
    assert pickle.loads(pickle.dumps(field))(x).tolist() == field(x).tolist()
