import json
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inference_core.basics import GOALS, InputError
from inference_core.measures.measuring import measure
from inference_core.quantum import level_densities, spectrum
from inference_core.quantum.field import VanishingDerivativeError, extremal_potential
from inference_core.quantum.quench import Quench
from inference_core.quantum.response import apply_field, response_curve
from inference_core.quantum.truncation import truncation
from inference_core.quantum.wells import WELLS
from tests.inference_core.quantum.oracles import POTENTIALS, SPANS, galerkin, shoot

CASES = json.loads((Path(__file__).parents[2] / "reference" / "oscillator.json").read_text())["cases"]
TEMPERATURES = st.floats(-2, 3).map(lambda exponent: 10**exponent)


@pytest.mark.parametrize("case", CASES)
def test_reference_oscillator(case):
    quench = Quench(case["initial_temperature"], case["final_temperature"])
    field = extremal_potential(quench, case["t"], case["goal"], prior_shift=case["prior_shift"])
    wells = [apply_field(quench, field, strength) for strength in (-1, 0, 1)]
    successes = [measure(well.chain, case["t"]).success(case["goal"]) for well in wells]
    assert field([0, 1.2, 2.4, 6]) == pytest.approx(case["field"], abs=1e-7)
    assert successes == pytest.approx(case["success"], abs=1e-7)
    assert wells[2].energies[[0, 1, 2, 29]] == pytest.approx(case["energies"], abs=1e-7)
    assert wells[2].spacing_change == pytest.approx(case["spacing_change"], abs=1e-7)


@pytest.mark.parametrize("well", WELLS)
def test_the_papers_shooting_method_agrees(well):
    quench = Quench(10, 1, well=well)
    field = extremal_potential(quench, 3, "retrodiction")
    expected = shoot(lambda x: POTENTIALS[well](x) + 2 * field(x), SPANS[well], 30, highest=48)
    assert apply_field(quench, field, 2).energies == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("well", WELLS)
@pytest.mark.parametrize(
    ("initial", "final", "levels", "reach"),
    [(1000, 1000, 30, 2), (0.01, 0.01, 2, 2), (100, 0.1, 11, 2), (3, 0.5, 8, 30)],
)
def test_accuracy_at_other_temperatures_and_strengths(well, initial, final, levels, reach):
    quench = Quench(initial, final, levels=levels, well=well)
    field = extremal_potential(quench, 1, "prediction")
    strengths = reach * np.array([-1, 0.4, 1])
    response = response_curve(quench, field, 1, strengths)
    expected = [
        galerkin(lambda x, s=s: POTENTIALS[well](x) + s * field(x), SPANS[well])[:levels] for s in strengths
    ]
    assert np.abs(response.energies - expected).max() < 2e-9
    assert response.error <= 1e-9
    assert response.notes == ()


@pytest.mark.parametrize("well", ["harmonic", "box"])
def test_accuracy_with_200_levels(well):
    quench = Quench(1000, 10, levels=200, well=well)
    field = extremal_potential(quench, 3, "prediction")
    span = (-23, 23) if well == "harmonic" else SPANS[well]
    expected = galerkin(lambda x: POTENTIALS[well](x) - 2 * field(x), span, size=1000)[:200]
    assert apply_field(quench, field, -2).energies == pytest.approx(expected, abs=1e-8)


def test_a_field_can_push_the_last_morse_level_out_of_the_well():
    quench = Quench(1000, 1000, levels=60, well="morse")
    field = extremal_potential(quench, 1, "prediction")
    response = response_curve(quench, field, 1, [-1, 0, 0.3])
    held, lost = (
        galerkin(lambda x, s=s: POTENTIALS["morse"](x) + s * field(x), (-7, 130), size=1200)[:60]
        for s in (0.3, -1)
    )
    assert response.energies[2] == pytest.approx(held, abs=1e-7)
    assert lost[58] < 50 < lost[59]
    assert response.bound_levels.tolist() == [59, 60, 60]
    assert response.energies[0, -1] == 50
    assert "as few as 59 of the 60" in response.notes[0]
    with pytest.raises(InputError, match="binds only 59 of the 60"):
        apply_field(quench, field, -1)


def test_a_grid_that_may_not_grow_reports_its_error(monkeypatch):
    quench = Quench(1000, 1000)
    field = extremal_potential(quench, 1, "prediction")
    expected = galerkin(lambda x: x**2 / 2 + 2 * field(x), SPANS["harmonic"])[:30]
    monkeypatch.setattr(spectrum, "MAX_ROWS", 10)
    response = response_curve(quench, field, 1, [2])
    assert 1e-7 < np.abs(response.energies - expected).max() < response.error
    assert "may be off by" in response.notes[0]
    assert apply_field(quench, field, 2).chain.notes == response.notes


def test_two_levels_by_hand():
    response = response_curve(Quench(2, 1, levels=2), None, 1, [0])
    up, excited = np.exp(-1) / 2, 1 / (1 + np.exp(0.5))
    assert response.initial_populations[0, 1] == pytest.approx(excited)
    assert response.final_populations[0, 1] == pytest.approx((1 - excited) * up + excited / 2)
    assert response.equilibrium_populations[0, 1] == pytest.approx(1 / (1 + np.e))
    assert response.spacing_changes[0] == 0


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    st.builds(
        Quench, TEMPERATURES, TEMPERATURES, levels=st.integers(2, 35), well=st.sampled_from(list(WELLS))
    ),
    st.integers(1, 1000),
    st.sampled_from(GOALS),
    st.floats(-2, 2),
)
def test_the_curve_agrees_with_single_strengths(quench, t, goal, strength):
    field = extremal_potential(quench, t, goal)
    response, single = (
        response_curve(quench, field, t, [-2, strength, 2]),
        apply_field(quench, field, strength),
    )
    assert response.energies[1] == pytest.approx(single.energies, abs=2e-9)
    assert astuple(response.measures[1]) == pytest.approx(astuple(measure(single.chain, t)), abs=1e-7)
    assert response.equilibrium_populations[1] @ single.chain.matrix == pytest.approx(
        response.equilibrium_populations[1], abs=1e-7
    )
    assert not response.energies.flags.writeable


@pytest.mark.parametrize("well", WELLS)
@pytest.mark.parametrize("initial", [5e-324, 1, 1e308])
@pytest.mark.parametrize("final", [5e-324, 1, 1e308])
def test_absurd_temperatures_neither_overflow_nor_give_nan(well, initial, final):
    quench = Quench(initial, final, levels=5, well=well)
    try:
        field = extremal_potential(quench, 600, "retrodiction")
    except VanishingDerivativeError:
        field = None
    assert np.isfinite([astuple(m) for m in response_curve(quench, field, 600, [-2, 2]).measures]).all()
    assert 0 <= truncation(quench).final_share <= 1


def test_progress_rises_to_one():
    quench, shares = Quench(10, 1), []
    response_curve(quench, extremal_potential(quench, 3, "prediction"), 3, [-1, 0, 1], progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_bad_fields_and_strengths():
    quench = Quench(10, 1)
    field = extremal_potential(quench, 3, "prediction")
    for strength in (np.nan, "1", 101, [1]):
        with pytest.raises(InputError, match="strength"):
            apply_field(quench, field, strength)
    for strengths in ([], 1, [[1]], [np.nan], np.zeros(1002)):
        with pytest.raises(InputError, match="strength"):
            response_curve(quench, field, 3, strengths)
    with pytest.raises(InputError, match=r"must be a Field.*apply_field also takes a function"):
        response_curve(quench, np.cos, 3, [1])
    with pytest.raises(InputError, match="made for the well 'harmonic'"):
        apply_field(Quench(10, 1, well="box"), field, 1)
    with pytest.raises(InputError, match="x must list at most"):
        level_densities(quench, field, np.zeros(1000), np.zeros(2000))
