import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inference_core.basics import GOALS, InputError
from inference_core.quantum.derivative import gap_slopes
from inference_core.quantum.field import VanishingDerivativeError, entropy_slopes, extremal_potential
from inference_core.quantum.quench import Quench
from inference_core.quantum.response import response_curve
from inference_core.quantum.wells import WELLS
from tests.inference_core.quantum.oracles import SPANS, hermite_densities, precise_gap_slopes

TEMPERATURES = st.sampled_from([0.01, 0.05, 0.3, 1, 10, 1000])


def assert_precise(quench, t, goal, prior_shift):
    expected = precise_gap_slopes(quench, t, goal, prior_shift)
    found = gap_slopes(quench, t, goal, prior_shift=prior_shift).values
    assert np.abs(found - expected).max() <= 1e-7 * np.abs(expected).max() + 1e-298


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=80)
@given(
    st.builds(
        Quench, TEMPERATURES, TEMPERATURES, levels=st.integers(2, 6), well=st.sampled_from(list(WELLS))
    ),
    st.sampled_from([1, 2, 3, 7, 40, 300, 1000]),
    st.sampled_from(GOALS),
    st.booleans(),
)
def test_the_derivative_against_400_digits(quench, t, goal, prior_shift):
    assert_precise(quench, t, goal, prior_shift)


@pytest.mark.parametrize(
    ("quench", "t"),
    [
        (Quench(10, 1, levels=2), 40),
        (Quench(10, 1, levels=8), 1000),
        (Quench(10, 0.01, levels=5), 300),
        (Quench(0.01, 10, levels=5, well="double"), 600),
    ],
)
def test_retrodiction_keeps_its_direction_long_after_the_start_is_forgotten(quench, t):
    assert_precise(quench, t, "retrodiction", False)
    assert extremal_potential(quench, t, "retrodiction", prior_shift=False).error < 1e-7


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("t", [1, 7, 1000])
def test_in_the_cold_the_field_only_widens_the_first_gap(goal, t):
    x = np.linspace(-8, 8, 801)
    ground, excited = hermite_densities(2, x)
    expected = (excited - ground) / np.sqrt(np.trapezoid((excited - ground) ** 2, x))
    quench = Quench(0.01, 0.01)
    field = extremal_potential(quench, t, goal)
    assert field(x) == pytest.approx(expected, abs=1e-12)
    assert -1e-38 < entropy_slopes(quench, field, t)[goal] < -1e-43


def test_a_doublet_gives_an_even_field_whatever_the_levels_above_it():
    """The field is the difference of two densities that agree to three digits, found here on two grids."""
    x = np.linspace(-8, 8, 801)
    few, many = (
        extremal_potential(Quench(0.01, 0.01, levels=n, well="double"), 3, "prediction") for n in (2, 200)
    )
    assert few(x) == pytest.approx(many(-x), abs=1e-9)
    assert np.trapezoid(few(x) ** 2, x) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("well", WELLS)
@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize(("initial", "final", "prior_shift"), [(10, 1, True), (1, 10, False)])
def test_predicted_slopes_match_the_exact_ones(well, goal, initial, final, prior_shift):
    quench = Quench(initial, final, well=well)
    field = extremal_potential(quench, 3, goal, prior_shift=prior_shift)
    step = 1e-4
    measures = response_curve(quench, field, 3, step * np.array([-2, -1, 1, 2])).measures
    for measured, slope in entropy_slopes(quench, field, 3).items():
        exact = np.dot([1, -8, 8, -1], [m.entropy(measured) for m in measures]) / (12 * step)
        assert slope == pytest.approx(exact, abs=1e-7)
    x = np.linspace(*SPANS[well], 2001)
    assert np.trapezoid(field(x) ** 2, x) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("well", WELLS)
def test_no_other_field_lowers_the_entropy_faster(well):
    quench = Quench(1, 10, well=well)
    best = entropy_slopes(quench, extremal_potential(quench, 3, "retrodiction"), 3)["retrodiction"]
    rivals = [
        extremal_potential(quench, 3, "retrodiction", prior_shift=False),
        extremal_potential(quench, 3, "prediction"),
        extremal_potential(Quench(10, 1, levels=40, well=well), 3, "retrodiction"),
    ]
    assert all(best < -abs(entropy_slopes(quench, rival, 3)["retrodiction"]) for rival in rivals)


def test_a_derivative_lost_in_rounding_has_no_direction():
    # So hot that both levels end up equally likely: the slope is 1e-16 of the terms that make it.
    quench = Quench(1, 1e15, levels=2)
    assert precise_gap_slopes(quench, 100, "prediction", False) == pytest.approx(-0.25e-30, rel=1e-6, abs=0)
    with pytest.raises(VanishingDerivativeError):
        extremal_potential(quench, 100, "prediction", prior_shift=False)


@pytest.mark.parametrize(
    ("quench", "t", "goal"),
    [(Quench(1e-4, 1e-4), 3, "prediction"), (Quench(1, 10, levels=2), 1000, "retrodiction")],
)
def test_a_derivative_too_small_for_a_float_has_no_direction(quench, t, goal):
    with pytest.raises(VanishingDerivativeError, match="No potential is extremal"):
        extremal_potential(quench, t, goal, prior_shift=False)
    assert response_curve(quench, None, t, [0]).energies[0] == pytest.approx(np.arange(quench.levels) + 0.5)


def test_a_field_keeps_the_shape_of_x_and_is_zero_far_away():
    field = extremal_potential(Quench(10, 1, well="box"), 3, "prediction")
    assert field(np.zeros((3, 1000))) == pytest.approx(np.full((3, 1000), field(0)))
    assert field([]).shape == (0,)
    assert not field([-np.inf, -6, 6, 7, 1e308]).any()
    with pytest.raises(InputError, match="x holds NaN"):
        field([np.nan])


def test_bad_arguments():
    quench = Quench(10, 1)
    for arguments, words in [
        (((10, 1), 3, "prediction"), "must be a Quench"),
        ((quench, 0, "prediction"), "t must"),
        ((quench, 10**400, "prediction"), "t must"),
        ((quench, 3, "both"), "goal must"),
    ]:
        with pytest.raises(InputError, match=words):
            extremal_potential(*arguments)
    with pytest.raises(InputError, match="prior_shift"):
        extremal_potential(quench, 3, "prediction", prior_shift="no")
