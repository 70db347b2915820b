import math
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.linalg import expm

from callbacks.packing import pack_chain
from inference_core import Chain, read_chain, ring_network, walk
from inference_core.examples import gallery
from tests.browser.driver import percent, pictures_differ, rows_of
from tests.browser.importing import find_state
from tests.browser.networks import drawn_links, node_places, point_at_link
from tests.cases import by_definition

RING = ring_network(seed=71)


def success_at(lam, chain=RING, goal="prediction"):
    matrix = walk(chain, 3, goal, span=(min(lam, 0), max(lam, 0))).at(lam).matrix
    return by_definition(matrix, chain.prior, 3)[f"{goal}_success"]


def test_it_opens_on_a_network_like_the_papers(visit):
    tab = visit()
    tab.shows("#headline", "right 15.1% of the time")
    assert len(drawn_links(tab, "network")) == 125
    assert tab.plotted("entropy", 2) == pytest.approx([math.log(30)] * 2)
    tab.choose("goal", "Retrodict").shows("#headline", "right 13.6% of the time")


def test_every_control_changes_the_result_and_is_in_the_link(visit):
    tab = visit("?n=8&lam=-0.5").unfold()

    def picture(of):
        drawn = ("#headline", "#headline-detail", "#network-summary", "#entropy-summary", "#costs .current")
        return [drawn_links(of, "network"), of[", ".join(drawn)].all_text_contents()]

    changes = [
        lambda: tab.drag("beta", 0.25, 0.12),
        lambda: tab.type("n", 7),
        lambda: tab.type("t", 2),
        lambda: tab.type("seed", 5),
        lambda: tab.choose("goal", "Retrodict"),
        lambda: tab.choose("prior", "Stationary"),
        lambda: tab.choose("prior", "Near one state"),
        lambda: find_state(tab, "Start near", "4"),
        lambda: tab.type("step", 0.2),
        lambda: tab.choose("method", "Paper's"),
        lambda: tab.type("threshold", 0.15),
        lambda: tab.choose("units", "Bits"),
        lambda: tab.choose("view", "What changed"),
        lambda: tab.node("network", 3).click(),
        lambda: tab.choose("shade", "Came from"),
        lambda: tab.press("Step: harder"),
    ]
    last = pictures_differ(changes, lambda: picture(tab))
    assert picture(visit(tab.link())) == last
    tab.choose("method", "Exact")  # the paper's takes seconds on the larger chain below
    assert picture(tab.press("New network")) != picture(tab.choose("source", "Zachary's karate club"))
    tab.shows("#chain-about", "34 states, 156 links")


def test_scrubbing_playing_and_restyling_ask_the_server_nothing(visit):
    tab = visit().unfold()
    places = node_places(tab, "network")
    with tab.asking_nothing():
        tab.drag("lam", 0.78, 0.4)
        lam = float(tab.box("lam").input_value())
        assert -5 < lam < -4
        tab.shows("#headline", f"now {percent(success_at(lam))}")
        tab.press("Play")
        tab.page.wait_for_function("() => Number(new URLSearchParams(location.search).get('lam')) < -5.5")
        tab.press("Pause").press("Reset λ to 0").press("Step: easier to guess")
        assert tab.box("lam").input_value() == "-0.1"
        tab.click_at("entropy", -2, 1).shows("#headline", f"now {percent(success_at(-2))}")
        tab.choose("units", "Bits").choose("view", "What changed").type("threshold", 0.1)
        tab.node("network", 4).click()
        tab.figure("backward-map")
    np.testing.assert_array_equal(node_places(tab, "network"), places)


@pytest.mark.parametrize(("n", "lam"), [(30, -1), (30, -0.556), (60, -2)])
def test_numbers_maps_and_shading_are_exact_at_any_lambda(visit, n, lam):
    ring = ring_network(n, seed=71)
    step = walk(ring, 3, "prediction").at(lam).matrix
    power = np.linalg.matrix_power(step, 3)
    tab = visit(f"?n={n}&lam={lam}&focus=7")
    tab.shows("#headline", f"now {percent(power.max(axis=1).mean())}")
    tab.shows("#network-summary", f"is {power[7].argmax()} ({percent(power[7].max())})")
    for name, expected in {"step": step, "forward": power, "backward": (power / power.sum(axis=0)).T}.items():
        np.testing.assert_allclose(tab.plotted(f"{name}-map", 0, "z"), expected, atol=1e-6)


def test_hovering_a_link_gives_its_value(visit):
    tab = visit("?source=weather")
    point_at_link(tab, "network", 0, 0)
    tab.shows(".tooltip", "Sunny → Sunny: 0.700")


def test_table_1_and_figure_2(visit):
    tab = visit().reveal("#costs")
    row = tab["#costs tbody tr:not(.published)"].nth(4).locator("td")
    lam = float(row.nth(2).text_content().replace("−", "-"))
    start = success_at(0, goal="retrodiction")
    assert success_at(lam, goal="retrodiction") - start == pytest.approx(0.05, abs=1e-4)
    row.nth(2).locator("button").click()
    tab.shows("#headline", f"13.6% of the time, now {percent(start + 0.05)}")
    tab.shows("#costs tr.current", "+5.00")
    tab.figure("retrodiction-highest")
    tab.shows("#prediction-lowest-summary", "right 100.0%")
    tab.shows("#retrodiction-highest-summary", "right 3.3%")
    tab.open("?t=2").type("t", 3).figure("retrodiction-lowest")
    tab.shows("#retrodiction-initial-summary", "right 13.6%")
    tab.open("?n=2").shows("#costs", "not reached")


def test_table_1_stands_beside_the_papers_and_downloads_as_csv_and_latex(visit):
    tab = visit("?lam=-1")
    tab.shows("#costs tr.published >> nth=1", "−0.556+4.920.544.3480.165")
    rows = rows_of(tab.download("[data-table=costs]"))
    assert [row["Network"] for row in rows] == ["This one", "The paper's"] * 6 + ["This one"]
    ours, papers, current = rows[2], rows[3], rows[-1]
    assert success_at(float(ours["λ"])) - success_at(0) == pytest.approx(0.05, abs=1e-9)
    assert [papers[name] for name in ("Aim (points)", "λ", "L¹ distance")] == ["5", "-0.556", "4.34"]
    assert float(current["Success (points)"]) == pytest.approx(100 * (success_at(-1) - success_at(0)))
    latex = tab.download("[data-action=download-latex]").decode("ascii")
    assert r"Prediction & $+$5 & The paper's & $-$0.556 & $+$4.92 & 0.54 & 4.34 & 8 & 0.165 \\" in latex
    assert r"ring with $n$ = 30, $\beta$ = 0.5, seed 71, uniform prior, $t$ = 3" in latex
    assert r"current $\lambda$ & This one & $-$1.000" in latex
    assert {line.count("&") for line in latex.splitlines() if line.endswith(r"\\")} == {8}

    tab.press("Reset λ to 0").type("n", 2).shows("#costs", "not reached")
    assert tab["#costs tr.published"].count() == 0
    latex = tab.download("[data-action=download-latex]").decode("ascii")
    assert r"\multicolumn{6}{c}{not reached}" in latex
    assert "current" not in latex and "$n$ = 2," in latex
    assert "" in [row["λ"] for row in rows_of(tab.download("[data-table=costs]"))]


def test_an_estimate_is_marked_and_gets_no_error_bars_from_the_simulation(visit):
    tab = visit("?source=weather")
    has_bars = "plot => plot.querySelectorAll('.errorbar path').length > 0"
    assert tab.figure("success").evaluate(has_bars) and tab[".estimate-mark"].count() == 0
    estimate = read_chain([["dry", "dry", "wet", "dry", "wet", "wet", "dry"]])
    tab.open(f"?source=own#chain={pack_chain(estimate)}")
    tab.shows("#walk-notes", "Takes the estimate as exact")
    assert "analyse" in tab["#costs-notes a"].get_attribute("href")
    assert not tab.figure("success").evaluate(has_bars)
    assert b"estimate taken as exact" in tab.figure_file("success", "svg")


def test_rates_are_walked_in_their_own_unit_of_time(visit):
    channel = gallery.ion_channel()
    tab = visit("?source=channel&duration=1.5&focus=0")
    after = expm(1.5 * channel.matrix)
    tab.shows("#headline", f"after 1.5 ms: right {percent(after.max(axis=1).mean())}")
    tab.shows("#walk-notes", f"mean exit rate, {-channel.matrix.diagonal().mean():.3g} per ms")
    tab.shows(
        "#network-summary", f"1.5 ms on is {channel.labels[after[0].argmax()]} ({percent(after[0].max())})"
    )
    tab.figure("step-map")
    tab.shows("#step-map-summary", f"The largest rate is {channel.matrix.max():.3f} per ms")
    tab.press("Step: easier to guess").shows("#headline-detail", "The largest change of a rate is")
    assert not tab.control("t").is_visible()
    # Where no rate is left, every start is known for certain.
    tab.choose("goal", "Retrodict").figure("retrodiction-lowest")
    tab.shows("#retrodiction-lowest-summary", "right 100.0%. Every rate is 0, so nothing moves.")


def test_it_says_when_a_blind_guess_does_as_well(visit):
    # Whatever the start, the second state is the likelier end.
    tab = visit(f"?source=own&t=1#chain={pack_chain(Chain([[0.4, 0.6], [0.2, 0.8]]))}")
    tab.shows("#headline-detail strong", "A blind guess gets 70.0% too")


def test_a_state_too_rare_for_a_float_is_not_called_unreached(visit):
    chain = pack_chain(Chain([[0.4, 0.6], [0, 1]]))
    tab = visit(f"?source=own&t=1000&focus=0&shade=backward#chain={chain}")
    tab.shows("#network-summary", "Seen at 0, the likeliest start is 0 (100.0%)")


def test_dense_networks_and_unreached_states_are_explained(visit):
    tab = visit("?beta=0")
    tab.shows("#network-summary", "Only the 600 strongest links")
    tab.type("beta", 0.5).unfold().type("threshold", 0.9).shows(
        "#network-summary", "lower the link threshold"
    )
    tab.open("?source=snakes&step=1&focus=0&shade=backward").shows("#network-summary", "0 is never reached")


def test_downloads(visit, tmp_path):
    tab = visit("?lam=-1")
    for name in ("network", "entropy", "forward-map"):
        assert len(list(ElementTree.fromstring(tab.figure_file(name, "svg")).iter())) > 30
        assert tab.figure_file(name, "png").startswith(b"\x89PNG")
    assert "n = 30, β = 0.5, seed 71, uniform prior, t = 3" in tab.figure_file("entropy", "svg").decode()
    start = next(row for row in rows_of(tab.figure_file("success", "csv")) if float(row["lambda"]) == 0)
    expected = by_definition(RING.matrix, RING.prior, 3)
    assert float(start["prediction_entropy_nats"]) == pytest.approx(expected["prediction_entropy"], abs=1e-12)
    for kind in ("csv", "xlsx", "json"):
        path = tmp_path / f"chain.{kind}"
        path.write_bytes(tab.download(f"[data-action=download-chain][data-format={kind}]"))
        np.testing.assert_allclose(
            read_chain(path).matrix, walk(RING, 3, "prediction").at(-1).matrix, atol=1e-12
        )


def test_bad_values_fall_back_visibly(visit):
    tab = visit("?v=1&n=999999&t=2&goal=<img src=x>&lam=-500")
    tab.shows("#notices", "States n to '999999', so 30 is used")
    tab.shows("#notices", "<img src=x>")
    tab.shows("#lam-error", "beyond this walk")
    tab.type("t", 2.5).shows("#t-error", "whole number from 1 to 1,000. It is still 2")
    tab.shows("#headline", "after 2 steps")
    tab.open("?n=60&method=finite-difference").shows("#method-error", "Choose Exact")


def test_back_forward_and_reload(visit):
    tab = visit("?n=5")
    tab.type("t", 5).page.wait_for_timeout(900)
    tab.choose("goal", "Retrodict").page.go_back()
    tab.shows("#headline", "end state after 5 steps")
    tab.page.go_back()
    tab.shows("#headline", "after 3 steps")
    assert tab.box("t").input_value() == "3"
    tab.page.go_forward()
    tab.reload().shows("#headline", "end state after 5 steps")


def test_two_visitors_do_not_affect_each_other(visit):
    first, second = visit("?n=5"), visit()
    first.type("n", 12).drag("lam", 0.7, 0.3)
    second.reload().shows("#headline", "right 15.1% of the time.")
    second.type("t", 7)
    first.reload().shows("#headline", "after 3 steps")
    first.shows("#chain-about", "12 states")
