import pickle

import numpy as np
import pytest
from scipy.special import ai_zeros

from inference_core import InputError, Quench, apply_field, best_potential, extremal_potential, measure, sweep
from inference_core.quantum import drawn_potential, truncation
from inference_core.quantum.formula import parsed
from tests.inference_core.quantum.oracles import POTENTIALS, SPANS, galerkin

X = np.linspace(0.1, 2, 7)
LEVELS = np.arange(30) + 0.5


@pytest.mark.parametrize(
    ("well", "expected"),
    [
        ("x²/2 + x⁴/10", [0.55914633, 1.76950264, 3.13862431, 63.63963869]),
        ("(x² − 8)²/16 + x/4", [0.28665248, 1.62631844, 2.14570412, 40.12048901]),
        (lambda x: x**2 / 8 + np.cos(2 * x), [0.09800452, 0.24400470, 1.42521671, 14.64514397]),
    ],
)
def test_energies_are_those_of_a_sinc_basis(well, expected):
    assert Quench(1, 1, well=well).energies[[0, 1, 2, 29]] == pytest.approx(expected, abs=6e-9)


@pytest.mark.parametrize("seed", range(6))
def test_an_oscillator_of_any_stiffness_place_and_depth(seed):
    omega, centre, floor = np.random.default_rng(seed).uniform([-1.2, -60, -500], [2.3, 60, 500])
    quench = Quench(1, 1, well=np.polynomial.Polynomial.fromroots([centre] * 2) * 100**omega / 2 + floor)
    assert quench.energies == pytest.approx(floor + 10**omega * LEVELS, abs=1e-7)


def test_a_moved_oscillator_has_the_papers_potentials_and_gains():
    usual, moved = Quench(1, 10), Quench(1, 10, well="(x - 3)^2/2 - 40")
    ours, theirs = (extremal_potential(each, 3, "retrodiction") for each in (moved, usual))
    assert ours(X + 3) == pytest.approx(theirs(X), abs=1e-8)
    assert truncation(moved).final_share == pytest.approx(np.exp(-3), abs=1e-6)
    assert sweep(moved, "retrodiction", t=3, lam=1).gain == pytest.approx(0.1034, abs=5e-5)
    heights = [0, 1, 0, 0, -3, 0, 2, 0, 0]
    ours, theirs = (apply_field(q, drawn_potential(q.well, heights), 1).energies for q in (moved, usual))
    assert ours + 40 == pytest.approx(theirs, abs=1e-4)
    best = pickle.loads(pickle.dumps(best_potential(moved, 3, "retrodiction")))
    before, after = (measure(apply_field(moved, best, lam).chain, 3).retrodiction_success for lam in (0, 1))
    assert after - before == pytest.approx(0.1117, abs=5e-4)


def test_a_corner_or_a_spike_is_owned_up_to():
    odd, even = ai_zeros(3)[:2]
    corner = apply_field(Quench(1, 1, levels=6, well="|x|"), "0", 0)
    missed = np.abs(corner.energies + np.column_stack([even, odd]).ravel() / 2 ** (1 / 3)).max()
    assert missed < corner.error < 1e-3 and "corner" in corner.chain.notes[0]
    # To first order, the spike raises the ground state by its area over √π.
    spike = apply_field(Quench(1, 1, levels=2, well="x^2/2 + exp(-(300x)^2)"), "0", 0)
    assert abs(spike.energies[0] - 0.5 - 1 / 300) < spike.error and spike.chain.notes


def test_a_function_that_has_changed_is_solved_again():
    stiffness = [1]

    def well(x):
        return stiffness[0] * x**2 / 2

    assert Quench(1, 1, well=well).energies[0] == pytest.approx(0.5)
    stiffness[0] = 4
    assert Quench(1, 1, well=well).energies[0] == pytest.approx(1)


def test_a_field_of_ones_own_is_taken_as_it_is():
    quench = Quench(10, 1)
    assert apply_field(quench, "x", 20).energies == pytest.approx(LEVELS - 200, abs=1e-8)
    stiffer = apply_field(quench, lambda x: 3 * x**2, 0.5)
    assert stiffer.energies == pytest.approx(
        2 * LEVELS, abs=1e-8
    ) and stiffer.spacing_change == pytest.approx(29)
    with pytest.raises(InputError, match=r"strength -1.*does not confine"):
        apply_field(quench, "x^4", -1)
    with pytest.raises(InputError, match="field must be a function of x or a formula"):
        apply_field(quench, [1, 2], 1)


@pytest.mark.parametrize("well", POTENTIALS)
@pytest.mark.parametrize("field", ["3exp(-(x-1)^2)", "x^2/9 + x/2"])
def test_a_field_of_ones_own_in_every_well(well, field):
    expected = galerkin(lambda x: POTENTIALS[well](x) + 0.7 * parsed(field)(x), SPANS[well])[:10]
    assert apply_field(Quench(10, 1, levels=10, well=well), field, 0.7).energies == pytest.approx(
        expected, abs=1e-7
    )


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-x^2 + 2^-x^2", -(X**2) + 2 ** -(X**2)),
        ("V(x) = 2x²(x − 1)/3/.5e1", 2 * X**2 * (X - 1) / 15),
        ("|x - 1| SIN(πx) + ln(e**x)", abs(X - 1) * np.sin(np.pi * X) + X),
        ("x/2 + 3x/(2x) × x⁻²", X / 2 + 1.5 / X**2),
        ("+".join(["x"] * 100), 100 * X),
    ],
)
def test_a_formula_means_what_it_does_on_paper(formula, expected):
    assert parsed(formula)(X) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("well", "words"),
    [
        ("x+" * 10**5 + "x", "too long"),
        ("(" * 13 + "x^2" + ")" * 13, "nested too deeply"),
        ("x" + "^x" * 40, "nested too deeply"),
        ("-" * 100 + "x^2", "nested too deeply"),
        ("print(x)", "cannot hold 'print'"),
        ("x.real", "cannot hold '.'"),
        ("k x^2", "cannot hold 'k'"),
        ("0,5x^2", "cannot hold ','"),
        ("1/2x^2", "two ways"),
        ("x^2/-2x", "two ways"),
        ("cos 2x", "needs brackets"),
        ("(x^2", "do not pair"),
        *((text, "nothing to act on") for text in ("x^", "x//2", "()", "sin()", "sin(*x)", "x 2")),
        (" ", "empty"),
        ("x^3", "does not confine.*left"),
        ("(1 - exp(-x))^2", "does not confine.*right"),
        *((text, "does not confine") for text in ("x^2/(1 + x^2)", "x^2 - x^4/1e6", "7")),
        ("9^9^9^9 + x^2", "not a finite number"),
        ("x^2 + sqrt(x)", "not a finite number at x = -0.00"),
        ("x^2 + 1/(x - 0.31)", "near x = 0.31"),
        ("x^2/1e9", "too wide"),
        ("1e12 x^2", "too narrow"),
        (lambda x: float(x) ** 2, "must take an array"),
        (lambda x: 1j * x, "real number"),
        (3, "not int"),
    ],
    ids=lambda value: str(value)[:20] if isinstance(value, str) else "",
)
def test_a_bad_well_is_refused_by_name(well, words):
    with pytest.raises(InputError, match=words):
        Quench(1, 1, well=well)
