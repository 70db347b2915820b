"""Sweeps, pins and other random networks, as a visitor meets them."""

import json
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from inference_core import Quench, measure, ring_network, small_world_network, sweep, walk
from tests.browser.driver import percent, rows_of
from tests.browser.test_every_page import BELOW_THE_FOLD, SIDEWAYS, serious_faults

GHOSTS = "plot => plot.data.filter((trace) => trace.mode === 'lines+text').map(({name, y}) => [name, y[0]])"
LEADS = """async (curves) => {
    const from = (path) => import(new URL(path, document.querySelector("script[src*='bridge.js']").src));
    const { drawLead } = await from("js/explore/lead.js");
    const { measureOf } = await from("js/explore/measures.js");
    const spread = (values) => {
        const mean = Float64Array.from(values, (value) => (value ?? NaN) / 100);
        return { mean, low: mean, high: mean, rose: [0], fell: [0] };
    };
    return curves.map((values) => {
        const spreads = { prediction: { gain: spread(values), lift: spread([20, 20, 20, 2]) } };
        const answer = { spreads, findings: [], networks: 3, whole: true };
        const axes = [["t", [1, 2, 3, 4]]];
        drawLead({ answer, axes, measure: measureOf(answer, "gain"), row: 0, held: [], unitOf: () => "" });
        return ["", "-detail"].map((end) => document.getElementById(`sweep-headline${end}`).textContent);
    });
}"""
COURSES = [
    ([20, 50, 40, 30], "runs from 20.0 to 30.0 points, with a peak of 50.0 at t = 2"),
    ([20, 10, -10, 30], "runs from 20.0 to 30.0 points, with a dip of −10.0 at t = 3"),
    ([20, 30, 10, 20], "wavers between 10.0 and 30.0 points"),
    ([20, 20, 20.01, 20], "stays at 20.0 points"),
    ([None, 10, 20, None], "rises from 10.0 at t = 2 to 20.0 points at t = 3"),
    ([None] * 4, "has no answer"),
]


def linked(tab):
    return dict(parse_qsl(urlsplit(tab.link()).query))


def left_end(chain, t):
    return 100 * walk(chain, t, "prediction").measures[0].prediction_success


def test_a_sweep_of_rings_leads_with_its_numbers_and_opens_a_cell(visit):
    tab = visit("?n=12&networks=5&lam=-0.3&step=0.15").choose("mode", "Sweep")
    betas = np.arange(2, 11) / 10
    found = sweep(
        ring_network,
        "retrodiction",
        repeats=5,
        beta=betas,
        t=range(2, 13),
        n=12,
        lam=-0.3,
        options={"step": 0.15},
    )
    gains = 100 * found.gain.mean(axis=-1)
    assert np.array(tab.plotted("sweep-retrodiction", 0, "z")) == pytest.approx(gains)
    tab.shows("#sweep-headline", f"retrodiction's falls from {gains[3, 0]:.1f} to {gains[3, -1]:.1f} points")
    fell = (found.gain[3, -1] < found.gain[3, 0]).sum()
    tab.shows(
        "#sweep-headline-detail", f"retrodiction ends lower in {'all' if fell == 5 else f'{fell} of them'}."
    )
    row = rows_of(tab.figure_file("sweep-curve", "csv"))[12]
    assert (row["t"], row["beta"]) == ("3", "0.3")
    assert float(row["retrodiction_gain_points"]) == pytest.approx(gains[1, 1])
    assert tab[".stage:visible figure:visible, .control:visible"].evaluate_all(BELOW_THE_FOLD) == []
    assert serious_faults(tab) == []

    with tab.asking_nothing():
        tab.choose("measure", "Success")
    means = 100 * found.success.mean(axis=-1)
    assert tab.plotted("sweep-curve", 3) == pytest.approx(means[3])
    tab.point_at("sweep-retrodiction", 2, 6)
    assert tab.plotted("sweep-curve", 3) == pytest.approx(means[6])

    tab.page.mouse.down()
    assert tab.plotted("sweep-curve", 3) == pytest.approx(means[6]), "a redrawn map would lose the click"
    tab.page.mouse.up()
    assert linked(tab).items() >= {"t": "4", "beta": "0.8", "goal": "retrodiction", "lam": "-0.3"}.items()
    ring = ring_network(12, 0.8, seed=71)
    there = measure(walk(ring, 4, "retrodiction", step=0.15).at(-0.3), 4)
    tab.shows("#headline", f"now {percent(there.retrodiction_success)}")
    tab.page.go_back()
    expect(tab["#sweep-retrodiction"]).to_be_visible()

    # A chain with no β is swept over t and λ, and the scale then diverges.
    tab.choose("measure", "Gain").choose("source", "Weather")
    assert linked(tab)["against"] == "lam"
    low, high = tab.figure("sweep-prediction").evaluate("plot => [plot.data[0].zmin, plot.data[0].zmax]")
    assert -low == high > 0
    assert "networks" not in tab["#sweep-headline-detail"].text_content()
    tab.page.set_viewport_size({"width": 390, "height": 844})
    assert tab.settle().page.evaluate(SIDEWAYS) == 0


def test_a_quantum_curve_comes_from_its_link_and_opens_by_keyboard(visit):
    tab = visit(
        "quantum?mode=sweep&across=t&against=none&both_goals=0&levels=8&initial=1&final=2&shape=drawn"
    )
    found = sweep(
        Quench, "prediction", initial_temperature=1, final_temperature=2, levels=8, t=range(2, 13), lam=1
    )
    assert tab.plotted("sweep-curve", 0) == pytest.approx(100 * found.gain[:, 0])
    expect(tab["#sweep-prediction"]).to_be_hidden()
    tab.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert tab[".stage:visible"].evaluate_all("stages => stages.map((stage) => stage.id)") == ["sweep"]
    tab.page.evaluate("dispatchEvent(new Event('afterprint'))")
    tab["#sweep-curve"].locator("..").focus()
    for _ in range(2):
        tab.page.keyboard.press("ArrowRight")
    tab.shows("#sweep-cursor", f"t = 5: prediction {100 * found.gain[3, 0]:.1f} points")
    tab.page.keyboard.press("Enter")
    tab.shows("#headline", f"with the field, {percent(found.success[3, 0])}")

    leads, details = zip(*tab.page.evaluate(LEADS, [values for values, _ in COURSES]), strict=True)
    assert list(leads) == [f"As t goes from 1 to 4, prediction's gain {words}." for _, words in COURSES]
    assert "A blind guess matches most of prediction's highest gain" in details[1]
    # Only the first two curves peak at more than twice the lift.
    assert [k for k, detail in enumerate(details) if "blind" in detail] == [0, 1]
    assert all("Means of 3 random networks." in detail for detail in details)

    before = tab.plotted("potential", 0)
    tab.press("Pin").type("final", 0.5)
    assert tab.plotted("potential", 2) == before != tab.plotted("potential", 0)
    tab.shows("#pins", "A: T₁ = 2")


def test_pins_stay_while_settings_change_and_come_back_with_saved_work(visit, tmp_path):
    tab = visit("?n=8&t=2")
    tab["#pin"].dblclick()
    tab.choose("source", "Small world").type("rewiring", 0.5).press("Pin").type("t", 1).press("Pin")
    tab.type("n", 9).press("Pin")
    tab.shows("#notices", "Three cases are pinned already")
    ghosts = tab.press("Remove pin C").figure("success").evaluate(GHOSTS)
    assert ghosts[::2] == [
        ["A: Random ring, n = 8, t = 2", pytest.approx(left_end(ring_network(8, seed=71), 2))],
        ["B: n = 8, t = 2", pytest.approx(left_end(small_world_network(8, 4, 0.5, seed=71), 2))],
    ]
    assert b"A: Random ring" in tab.figure_file("success", "svg")

    work = json.loads(tab.download("[data-action=save-work]"))
    work["settings"]["pins"] += "|t=-4"
    (path := tmp_path / "work.json").write_text(json.dumps(work))
    with tab.page.expect_event("load"):
        tab.upload("Open", path)
    tab.shows("#pins", "C cannot be shown. Steps t")
    assert tab.figure("success").evaluate(GHOSTS) == ghosts
    tab.press("A: Random ring, n = 8, t = 2")
    tab.shows("#pins", "A: this case")

    tab.type("lam", -0.5).unfold().control("typical").locator("input").click()
    rings = [ring_network(8, seed=seed) for seed in (71, *range(20))]
    own, *others = (measure(walk(ring, 2, "prediction").at(-0.5), 2).prediction_success for ring in rings)
    tab.shows(
        "#typical", f"its {percent(own)} beats {sum(each < own for each in others)} of 20 random networks"
    )
    tab.shows("#typical", "here {} to {}".format(*map(percent, np.quantile(others, [0.1, 0.9]))))
    assert tab.figure("success").evaluate("plot => plot.data.filter((trace) => trace.fill).length") == 1
