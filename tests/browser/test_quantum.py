import numpy as np
import pytest

from inference_core import Quench, apply_field, extremal_potential
from inference_core.quantum import drawn_potential
from tests.browser.driver import percent, pictures_differ, rows_of
from tests.browser.test_every_page import serious_faults
from tests.cases import by_definition, reference
from tests.inference_core.quantum.test_search import judged, solved_apart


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
    quench = Quench(10, 1)
    chains = [apply_field(quench, extremal_potential(quench, 3, "prediction"), lam).chain for lam in (0, 1)]
    blind = [(chain.prior @ np.linalg.matrix_power(chain.matrix, 3)).max() for chain in chains]
    assert np.diff(blind) > 1.1 * np.diff(case(10, "prediction", 3, True)["success"][1:])
    tab.shows("#headline-detail", f"{percent(blind[1])}, more than the whole gain, as more runs end in one")
    tab.shows(".transport", "← harder to guess")
    assert "← harder   Strength λ (ħω)" in tab.figure("entropy").text_content()
    tab.shows("#facts", f"{case(10, 'prediction', 3, True)['spacing_change']:.2f}")
    with tab.asking_nothing():
        tab.drag("lam", 0.75, 0.1).press("Play")
        tab.page.wait_for_function("() => Number(new URLSearchParams(location.search).get('lam')) > -1.2")
        tab.press("Pause").click_at("entropy", -1, 0).shows("#headline", f"field, {lower}")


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
        lambda: tab.press("Show the paper's"),
        lambda: tab.press("Show the complete one"),
        lambda: tab.choose("well", "Double well"),
        lambda: tab.type("levels", 12),
        lambda: tab.choose("prior", "Held fixed"),
        lambda: tab.choose("both", "Show both potentials"),
        lambda: tab.choose("units", "Bits"),
        lambda: tab.press("Reset λ to 0"),
    ]
    last = pictures_differ(changes, lambda: picture(tab))
    again = visit(tab.link())
    assert picture(again) == last
    # The paper has only the oscillator, and a double well has neither its ω nor its length.
    words = "".join(again.figure(name).text_content() for name in ("potential", "well", "entropy"))
    assert "Paper's method (prior held)" in words
    words += again["#facts"].text_content()
    assert [word for word in ("Published", "ħω", "oscillator") if word in words] == []
    assert "u: Published (prior held)" in rows_of(again.figure_file("potential", "csv"))[0]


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
    assert list(rows_of(tab.figure_file("panel-8", "csv"))[0]) == ["x", "u: Prediction"]
    insets = rows_of(tab.download("[data-table=insets]"))
    assert (float(insets[0]["lambda"]), len(insets[0])) == (-1, 13)
    titles = [tab[f"#panel-{k}-title"].text_content() for k in range(9)]
    assert len(set(titles)) == 9
    ranges = "plot => [plot.layout.yaxis.range, plot.layout.yaxis2.range]"
    for first in (0, 3, 6):
        left, middle, right = (tab[f"#panel-{first + k}"].evaluate(ranges) for k in range(3))
        assert left == middle == right
    tab.shows("#gallery-note", "0.93 at t = 1, 0.41 at t = 3, −0.10 at t = 7")
    assert all(
        tab[f"#panel-{k} .y2tick"].count() >= 2 <= tab[f"#panel-{k} .x2tick"].count() for k in range(9)
    )


def scores(tab):
    rows = rows_of(tab.download("[data-table=scores]"))
    return {
        row["potential"]: (100 * float(row["success_gain"]), 100 * float(row["lift_gain"])) for row in rows
    }


def test_a_potential_that_helps_the_blind_guess_is_bettered_in_one_click(visit):
    tab = visit("quantum?initial=1&final=10&goal=retrodiction").press("Find one that raises the lift")
    found = scores(tab)
    assert found["Complete (prior follows)"] == pytest.approx((10.34, -1.06), abs=0.006)
    assert found["Best found"][1] > 0.97 * 3.5
    tab.shows("#headline-detail", f"blind guess grows by {found['Best found'][1]:.2f} points")
    assert tab.figure("potential").evaluate("plot => plot.data.length") == 6
    assert max(tab.plotted("potential", 1)) >= found["Best found"][1] - 1e-6
    assert "t = 3, λ = 1.00" in tab.figure_file("potential", "svg").decode()
    # Only an extremal potential has a side that is known to be harder.
    assert "harder" not in tab[".transport"].inner_html() + tab.figure("entropy").text_content()
    tab.press("Step: field reversed").choose("shape", "Extremal").shows(".transport", "← harder to guess")


def test_a_drawn_potential_follows_the_keys_the_mouse_and_a_finger_and_is_in_the_link(visit):
    tab = visit("quantum?shape=drawn&heights=0_0_0_0_0_0_0_0_0&initial=1&final=10", has_touch=True)
    tab.shows("#headline-detail", "Every point is at 0")
    handles = tab[".handle"]
    handles.nth(4).press("PageDown")
    tab.settle().shows("#scores [data-kind=drawn]", "% of the best")
    assert np.trapezoid(
        np.square(tab.plotted("potential", 0)), tab.plotted("potential", 0, "x")
    ) == pytest.approx(1)
    ground = tab["#well-summary"].text_content()

    handles.nth(2).hover()
    tab.page.mouse.down()
    tab.point_at("potential", 0, 0.5)
    tab.page.mouse.up()
    box, fingers = handles.nth(7).bounding_box(), tab.page.context.new_cdp_session(tab.page)
    for event, y in (("touchStart", box["y"] + 20), ("touchMove", 760), ("touchEnd", None)):
        points = [{"x": box["x"] + 14, "y": y}] if y else []
        fingers.send("Input.dispatchTouchEvent", {"type": event, "touchPoints": points})
    heights = [0, 0, 50, 0, -25, 0, 0, -100, 0]
    assert f"heights={'_'.join(map(str, heights))}" in tab.settle().link()
    assert tab["#well-summary"].text_content() != ground

    quench = Quench(1, 10)
    field = drawn_potential("harmonic", heights)
    before, after = (
        judged(solved_apart(quench, field, lam), quench, 3, "prediction", "lift") for lam in (0, 1)
    )
    pupil = visit(tab.link()).choose("reveal", "Show the paper's and the best")
    assert scores(pupil)["Yours"][1] == pytest.approx(100 * (after - before), abs=1e-5)
    assert pupil.figure("potential").evaluate("plot => plot.data.length") == 5
    assert serious_faults(pupil) == []


def test_a_typed_well_is_solved_linked_and_checked(visit):
    held, follows = (np.diff(case(10, "prediction", 3, shift)["success"])[1] for shift in (False, True))
    tab = visit("quantum")
    tab.shows("#which-potential", f"{100 * held:+.2f} points; this: {100 * follows:+.2f}.")
    tab.choose("well", "Your own").type("formula", "x^2/2 + 5")
    success = percent(case(10, "prediction", 3, True)["success"][2])
    tab.shows("#headline-detail", "Well V = x^2/2 + 5,")
    tab.shows("#headline", f"field, {success}")
    link = tab.link()
    tab.type("formula", "x^3").shows("#formula-error", "does not confine")
    tab.open(link).shows("#headline-detail", "Well V = x^2/2 + 5,")
    assert tab.box("formula").input_value() == "x^2/2 + 5" and not tab["#formula-error"].text_content()
