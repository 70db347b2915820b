import numpy as np
import pytest

from callbacks.tasks.quantum.well_picture import plotting_grid
from inference_core.basics import InputError
from inference_core.quantum import level_densities
from inference_core.quantum.cost import response_operations
from inference_core.quantum.field import extremal_potential
from inference_core.quantum.quench import Quench
from inference_core.quantum.response import response_curve
from inference_core.quantum.truncation import truncation
from inference_core.quantum.wells import WELLS
from tests.inference_core.quantum.oracles import POTENTIALS, SPECTRA, hermite_densities, morse_density


@pytest.mark.parametrize("well", SPECTRA)
def test_closed_form_spectra(well):
    most = WELLS[well].max_levels
    for levels in (2, 3, 7, 30, most - 1, most):
        expected = SPECTRA[well](np.arange(levels))
        assert Quench(1, 1, levels=levels, well=well).energies == pytest.approx(expected, abs=1e-10)


def test_the_quartic_ground_state_is_the_known_constant():
    # 1.0603620904841829 for p² + x⁴, rescaled to p²/2 + x⁴/64.
    expected = 1.0603620904841829 * (1 / 256) ** (1 / 3)
    assert Quench(1, 1, well="quartic").energies[0] == pytest.approx(expected, abs=1e-12)


def test_densities_of_the_oscillator_and_the_box():
    x = np.linspace(-25, 25, 333)
    found = level_densities(Quench(1, 1, levels=200), None, [0], x)[0]
    assert np.abs(found - hermite_densities(200, x)).max() < 1e-6
    found = level_densities(Quench(1, 1, well="box"), None, [0], x)[0]
    expected = np.sin(np.outer(np.arange(1, 31), np.pi * (x + 6) / 12)) ** 2 / 6 * (np.abs(x) < 6)
    assert np.abs(found - expected).max() < 1e-12


def test_the_last_morse_level_has_its_long_tail():
    x = [-3.0, 0.0, 10.0, 40.0, 70.0, 150.0]
    found = level_densities(Quench(1, 1, levels=60, well="morse"), None, [0], x)[0, -1]
    assert found == pytest.approx([morse_density(59, point) for point in x], rel=1e-6)


@pytest.mark.parametrize("well", WELLS)
@pytest.mark.parametrize("levels", [2, 30])
def test_perturbed_densities_give_the_slope_of_each_energy(well, levels):
    """The Hellmann–Feynman theorem, integrated over the plotting grid."""
    quench = Quench(10, 1, levels=levels, well=well)
    field, x = extremal_potential(quench, 3, "prediction"), plotting_grid(quench)
    densities = level_densities(quench, field, [-0.5, 1.5], x)
    energies = response_curve(quench, field, 3, [-0.501, -0.499, 1.499, 1.501]).energies
    assert np.trapezoid(densities, x) == pytest.approx(1, abs=2e-3)
    assert np.trapezoid(densities * field(x), x) == pytest.approx(
        np.diff(energies, axis=0)[::2] / 2e-3, abs=1e-4
    )
    assert WELLS[well].potential(x) == pytest.approx(POTENTIALS[well](x))


@pytest.mark.parametrize("temperature", [0.01, 1, 10, 60, 1000])
@pytest.mark.parametrize("well", SPECTRA)
def test_missed_share_against_a_direct_sum(well, temperature):
    energies = SPECTRA[well](np.arange(60 if well == "morse" else 60_000))
    weights = np.exp((energies[0] - energies) / temperature)
    found = truncation(Quench(temperature, 0.01, well=well))
    assert found.initial_share == pytest.approx(weights[30:].sum() / weights.sum(), abs=2e-6)
    assert found.final_share == 0


@pytest.mark.parametrize("well", ["quartic", "double"])
def test_a_hot_share_follows_the_classical_partition_function(well):
    x = np.linspace(-60, 60, 20_001)
    whole = np.sqrt(1000 / (2 * np.pi)) * np.trapezoid(np.exp(-POTENTIALS[well](x) / 1000), x)
    quench = Quench(1, 1000, levels=200, well=well)
    assert truncation(quench).final_share == pytest.approx(
        1 - np.exp(-quench.energies / 1000).sum() / whole, abs=1e-5
    )


def test_enough_levels():
    # The oscillator misses exp(−levels/T), which is under 5% from T ln 20 levels on.
    assert truncation(Quench(1, 20)).enough_levels == 60
    assert truncation(Quench(1, 20)).note == (
        "The 30 levels kept miss 22.3% of the final thermal distribution. 60 levels would miss under 5%."
    )
    assert truncation(Quench(0.01, 0.01)).enough_levels == 2
    for quench, words in (
        (Quench(67, 1), "Even 200"),
        (Quench(1, 100, levels=60, well="morse"), "the 60 levels"),
    ):
        assert truncation(quench).enough_levels is None
        assert words in truncation(quench).note


@pytest.mark.parametrize("well", WELLS)
def test_the_default_levels_suffice_at_the_papers_temperatures(well):
    assert truncation(Quench(10, 1, well=well)).note == ""


def test_the_estimated_cost_grows_with_the_work():
    default = response_operations(Quench(10, 1), 3)
    assert (
        0
        < default
        < response_operations(Quench(10, 1), 3, 81)
        < response_operations(Quench(10, 1, levels=200), 3)
    )


@pytest.mark.parametrize("temperature", [0, -1, np.inf, np.nan, "10", None, True])
def test_bad_temperatures(temperature):
    with pytest.raises(InputError, match="initial_temperature"):
        Quench(temperature, 1)
    with pytest.raises(InputError, match="final_temperature"):
        Quench(1, temperature)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"levels": 1}, "from 2 to 200"),
        ({"levels": 201}, "from 2 to 200"),
        ({"levels": 2.5}, "whole number"),
        ({"well": "square"}, "'morse'"),
        ({"levels": 61, "well": "morse"}, "binds only 60"),
    ],
)
def test_bad_wells(options, words):
    with pytest.raises(InputError, match=words):
        Quench(1, 1, **options)
