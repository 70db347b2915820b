import numpy as np
import pytest

from inference_core import Quench, apply_field, extremal_potential
from tests.browser.driver import percent, rows_of
from tests.cases import by_definition, reference


def case(initial, goal, t, prior_shift):
    wanted = (initial, goal, t, prior_shift)
    return next(
        c
        for c in reference("oscillator")
        if (c["initial_temperature"], c["goal"], c["t"], c["prior_shift"]) == wanted
    )


def test_reference_values_with_no_request_while_scrubbing(visit):
    tab = visit("quantum")
    lower, start, higher = map(percent, case(10, "prediction", 3, True)["success"])
    tab.shows("#headline", f"right {start} of the time; with the field, {higher}")
    tab.shows("#headline-detail", "matching the whole gain, as more runs end in one state")
    tab.shows("#facts", f"{case(10, 'prediction', 3, True)['spacing_change']:.2f}")
    asked = len(tab.callbacks())
    tab.drag("lam", 0.75, 0.1).press("Play")
    tab.page.wait_for_function("() => Number(new URLSearchParams(location.search).get('lam')) > -1.2")
    tab.press("Pause").click_at("entropy", -1, 0).shows("#headline", f"field, {lower}")
    assert len(tab.callbacks()) == asked


def test_a_typed_strength_is_solved_exactly(visit):
    quench = Quench(1, 10)
    chain = apply_field(quench, extremal_potential(quench, 3, "retrodiction"), 0.777).chain
    expected = by_definition(chain.matrix, chain.prior, 3)["retrodiction_success"]
    tab = visit("quantum?goal=retrodiction").press("⇅ Swap temperatures").type("lam", 0.777)
    tab.shows("#headline", f"field, {percent(expected)}")
    tab.shows("#headline-detail", "deepens the ground state")


def test_every_control_changes_the_result_and_is_in_the_link(visit):
    tab = visit("quantum").unfold()

    def picture(of):
        traces = of.figure("potential").evaluate("plot => plot.data.map((trace) => Array.from(trace.y))")
        return [traces, of.plotted("entropy", 0), of["#headline"].text_content()]

    changes = [
        lambda: tab.drag("initial", 0.6, 0.5),
        lambda: tab.type("final", 2),
        lambda: tab.type("t", 5),
        lambda: tab.choose("goal", "Retrodict"),
        lambda: tab.choose("well", "Double well"),
        lambda: tab.type("levels", 12),
        lambda: tab.choose("prior", "Held fixed"),
        lambda: tab.choose("both", "Show both potentials"),
        lambda: tab.choose("units", "Bits"),
        lambda: tab.press("Reset λ to 0"),
    ]
    for number, change in enumerate(changes):
        before = picture(tab)
        change()
        assert picture(tab) != before, f"change {number} had no effect"
    assert picture(visit(tab.link())) == picture(tab)


def test_hovering_a_level_shows_its_density(visit):
    tab = visit("quantum?lam=0")
    tab.point_at("well", 0, 1.5)
    tab.page.wait_for_function("() => document.querySelector('#well').data.at(-1).name === '|ψ|²'")
    last = tab["#well"].evaluate("plot => plot.data.length") - 1
    x, height = (np.array(tab.plotted("well", last, axis)) for axis in "xy")
    shape = (height - 1.5) / (height.max() - 1.5)
    np.testing.assert_allclose(shape, x**2 * np.exp(1 - x**2), atol=0.01)


def test_cautions_and_their_remedies(visit):
    tab = visit("quantum?initial=20").unfold()
    tab.shows("#cautions", f"miss {percent(np.exp(-30 / 20))}")
    tab.press("Keep 60 levels")
    assert tab["#cautions"].text_content() == ""
    tab.type("levels", 100).choose("well", "Morse").shows("#notices", "binds only 60")
    tab.shows("#well-summary", "60 levels")
    tab.open("quantum?initial=1&final=10&levels=2&t=1000&goal=retrodiction&prior=held")
    tab.shows("#headline-detail", "No potential is extremal")


def test_figure_4_in_one_click(visit):
    tab = visit("quantum?prior=held").press("Show Figure 4")
    rows = [(10, "retrodiction"), (1, "retrodiction"), (10, "prediction")]
    for k, ((initial, goal), t) in enumerate((row, t) for row in rows for t in (1, 3, 7)):
        _, start, higher = case(initial, goal, t, False)["success"]
        assert tab.plotted(f"panel-{k}", 1)[-1] == pytest.approx(100 * (higher - start), abs=1e-4)
    assert float(rows_of(tab.figure_file("panel-8", "csv"))[0]["lambda"]) == -1
