import numpy as np
import pytest

from callbacks.tasks.task import SettingError
from tests.callbacks.tasks.asking import assert_figures, row_of

WELLS = ("harmonic", "box", "quartic", "double", "morse")


def hops(energies, temperature):
    ups = 0.5 * np.exp(-np.diff(energies) / temperature)
    matrix = np.diag(ups, 1) + np.diag(np.full(len(ups), 0.5), -1)
    return matrix + np.diag(1 - matrix.sum(axis=1))


def boltzmann(energies, temperature):
    weights = np.exp((energies[0] - energies) / temperature)
    return weights / weights.sum()


def test_the_oscillator_with_no_field_is_the_closed_form(ask):
    result, energies = ask("quench"), np.arange(30) + 0.5
    matrix, prior, frame = hops(energies, 1), boltzmann(energies, 10), result["frames"][result["zero"]]
    assert_figures(row_of(result["stops"], result["zero"]), matrix, prior, 3, 1e-8)
    final = prior @ np.linalg.matrix_power(matrix, 3)
    expected = {"energies": energies, "initial": prior, "final": final, "equilibrium": boltzmann(energies, 1)}
    for name, values in expected.items():
        np.testing.assert_allclose(frame[name], values, atol=1e-6)
    np.testing.assert_allclose(result["well"], result["x"] ** 2 / 2)
    assert np.trapezoid(result["field"] ** 2, result["x"]) == pytest.approx(1, abs=1e-3)
    assert result["truncation"]["initial_share"] == pytest.approx(np.exp(-3))


@pytest.mark.parametrize("well", WELLS)
def test_one_strength_agrees_with_the_curve_and_with_its_own_levels(ask, well):
    question = {"well": well, "levels": 6, "initial": 3, "goal": "retrodiction"}
    result, detail = ask("quench", **question), ask("levels", lam=0.5, **question)
    stops, zero = result["stops"], result["zero"]
    assert detail["place"] == pytest.approx(row_of(stops, stops["lam"].tolist().index(0.5)), abs=1e-6)
    energies = detail["frame"]["energies"].astype(float)
    assert_figures(detail["place"], hops(energies, 1), boltzmann(energies, 3), 3, 1e-5)
    assert [(len(shape), shape.max()) for shape in detail["densities"]] == [(len(result["x"]), 255)] * 6
    assert stops["retrodiction_entropy"][zero + 1] < stops["retrodiction_entropy"][zero - 1]


@pytest.mark.parametrize("well", WELLS)
@pytest.mark.parametrize(
    ("initial", "final", "levels", "t"),
    [(0.01, 0.01, 2, 1), (0.01, 1000, 8, 1000), (1000, 0.01, 8, 3), (1000, 1000, 2, 1000)],
)
def test_extreme_temperatures_give_finite_curves_or_say_why_there_is_no_field(
    ask, well, initial, final, levels, t
):
    question = {"well": well, "initial": initial, "final": final, "levels": levels, "t": t}
    result = ask("quench", **question)
    assert all(np.isfinite(values).all() for values in (*result["stops"].values(), result["field"]))
    assert len(result["frames"]) == (1 if result["no_field"] else 81)
    assert result["stops"]["lam"][result["zero"]] == 0
    assert ask("levels", lam=-2, **question)["frame"]["final"].sum() == pytest.approx(1, abs=1e-6)


def test_the_most_levels(ask):
    result = ask("quench", well="box", levels=200)
    energies = result["frames"][result["zero"]]["energies"]
    np.testing.assert_allclose(energies / energies[0], np.arange(1, 201) ** 2, rtol=1e-6)
    assert ask.sent < 500_000
    with pytest.raises(SettingError, match="binds only") as refusal:
        ask.cost("quench", well="morse", levels=200)
    assert refusal.value.setting == "levels"


@pytest.mark.parametrize(
    ("prior", "points"), [("held", [-0.38, 0.74, 3.23]), ("follows", [6.58, 10.34, 10.76])]
)
def test_figure_4(ask, prior, points):
    panels = ask("figure_4", prior=prior)["panels"]
    rows = [(10, ["retrodiction"]), (1, ["retrodiction", "prediction"]), (10, ["prediction"])]
    layout = [
        (panel["initial"], [curve["goal"] for curve in panel["curves"]], panel["t"]) for panel in panels
    ]
    assert layout == [(*row, t) for row in rows for t in (1, 3, 7)]
    assert [100 * panel["curves"][0]["gain"][-1] for panel in panels[3:6]] == pytest.approx(points, abs=0.005)


@pytest.mark.parametrize("shape", ["extremal", "best", "drawn"])
def test_a_typed_oscillator_gives_the_built_in_ones_figures(ask, shape):
    usual = {"levels": 8, "shape": shape}
    typed = usual | {"well": "own", "formula": "(x-2)^2/2 - 7"}
    ours, theirs = ask("quench", **typed), ask("quench", **usual)
    assert (ours["title"], ours["gains"]) == ("Well V = (x-2)^2/2 - 7", None)
    np.testing.assert_allclose(ours["well"], (ours["x"] - 2) ** 2 / 2 - 7, atol=1e-9)
    np.testing.assert_allclose(ours["frames"][ours["zero"]]["energies"], np.arange(8) - 6.5, atol=1e-6)
    at_one = [row_of(each["stops"], each["zero"] + 20)["prediction_success"] for each in (ours, theirs)]
    assert at_one[0] == pytest.approx(at_one[1], abs=2e-4)
    assert ask("levels", **typed)["place"]["prediction_success"] == pytest.approx(at_one[0], abs=1e-8)


@pytest.mark.parametrize(
    ("formula", "setting", "words"),
    [
        ("x^3", "formula", "confine"),
        ("parabola", "formula", "cannot hold 'parabola'"),
        ("x+" * 150 + "x", "formula", "too long"),
        ("x^2 + 99sin(99x)", "formula", "cannot be found"),
        ("log(1 + x^2)/2", "levels", "so wide"),
    ],
)
def test_a_bad_formula_is_blamed_on_its_control(ask, formula, setting, words):
    with pytest.raises(SettingError, match=words) as error:
        ask("quench", well="own", formula=formula)
    assert error.value.setting == setting


def test_the_published_potential_is_scored_in_the_case_at_hand(ask):
    gains = ask("quench", initial=0.5, final=10, goal="retrodiction")["gains"]
    assert gains == pytest.approx({"held": 0.0059, "follows": 0.0804}, abs=5e-5)
