import io
import shutil
from urllib.parse import urlsplit

import numpy as np
from playwright.sync_api import expect

from inference_core import read_chain, ring_network, walk
from tests.browser.driver import PATIENCE_MS, rows_of
from tests.browser.importing import import_file
from tests.hosting.proxy import prefix_proxy
from tests.servers import dashboard, wait_for


def downloaded_chain(tab):
    return read_chain(io.BytesIO(tab.download("[data-action=download-chain][data-format=json]")))


def test_long_work_shows_progress_and_can_be_cancelled(visit, server_folder):
    log = server_folder / "server.log"
    tab = visit("?t=1000&n=4&seed=11")
    cancelled = log.read_text().count("cancelled walk")
    tab.type("n", 300, wait=False)
    tab.shows("#chain-about", "300 states")
    tab.page.wait_for_function("() => document.querySelector('.toast progress')?.value > 0")
    tab.press("Cancel").shows(".toast", "Cancelled. The figures show the part that was finished.")
    tab.shows("#headline-detail", "The walk is unfinished")
    wait_for(lambda: log.read_text().count("cancelled walk") > cancelled)


def test_the_slider_and_downloads_work_on_the_part_of_a_walk_that_is_there(visit):
    tab = visit("?n=4&t=40&step=0.005&seed=15")
    tab.type("n", 300, wait=False).shows("#chain-about", "300 states")
    tab.page.wait_for_function("() => document.querySelector('#entropy').data[0].x[0] < 0")
    tab.page.get_by_role("button", name="Step: easier to guess").click()
    tab.shows("#headline", "of the time, now")
    tab.shows("#headline-detail", "The curves grow")
    tab.press("Cancel")
    lam = float(rows_of(tab.download("[data-table=costs]"))[-1]["λ"])
    expected = walk(ring_network(300, seed=15), 40, "prediction", step=0.005, span=(lam, 0)).at(lam)
    assert lam < 0
    np.testing.assert_allclose(downloaded_chain(tab).matrix, expected.matrix, atol=1e-9)


def test_after_a_cancel_a_download_is_the_chain_on_the_screen(visit):
    tab, held = visit("?n=5&seed=16"), []
    tab.page.route("**/_dash-update-component*", lambda route: held.append(route), times=1)
    tab.type("n", 300, wait=False)
    expect(tab["#headline"].locator("..")).to_have_css("opacity", "0.45")
    tab.press("Cancel").shows(".toast", "Cancelled. The figures still show the earlier settings.")
    held[0].continue_()
    tab.shows("#chain-about", "5 states")
    assert downloaded_chain(tab) == ring_network(5, seed=16)


def test_an_outdated_result_never_replaces_a_newer_one(visit):
    tab = visit("?n=5&seed=12")
    tab.type("n", 200, wait=False)
    expect(tab[".toast progress"].first).to_be_visible(timeout=PATIENCE_MS)
    tab.type("n", 6)
    # Another visitor waits for the abandoned walk, so it does finish.
    visit("?n=200&seed=12").shows("#chain-about", "200 states")
    tab.settle().shows("#chain-about", "6 states")
    assert tab["#network [data-node]"].count() == 6


def test_a_late_reply_is_not_shown(visit):
    tab = visit("?n=5&seed=13")
    held = []
    tab.page.route("**/_dash-update-component*", lambda route: held.append(route), times=1)
    tab.page.evaluate(
        """() => {
            const about = document.querySelector('#chain-about');
            window.seen = [];
            const record = () => seen.push(parseInt(about.textContent));
            new MutationObserver(record).observe(about, {childList: true});
        }"""
    )
    tab.type("n", 7, wait=False)
    wait_for(lambda: tab.page.wait_for_timeout(20) or held)
    tab.type("n", 8, wait=False).page.wait_for_url("**n=8*")
    held[0].continue_()
    tab.shows("#chain-about", "8 states")
    assert tab.page.evaluate("seen") == [8]


def test_a_slow_reply_is_awaited_only_while_the_server_is_there(visit):
    tab, held = visit("?n=5&seed=14"), []
    tab.page.clock.install()
    tab.page.route("**/_dash-update-component*", lambda route: held.append(route))

    def hold_the_reply_to(n):
        held.clear()
        tab.type("n", n, wait=False)
        wait_for(lambda: tab.page.wait_for_timeout(20) or held)

    hold_the_reply_to(7)
    for _ in range(8):  # over a minute in all
        with tab.page.expect_response("**/healthz", timeout=15_000):
            tab.page.clock.fast_forward(8000)
        tab.page.wait_for_timeout(50)
    assert "cannot be reached" not in tab["#toasts"].text_content()
    held[0].continue_()
    tab.shows("#chain-about", "7 states")

    tab.page.route("**/healthz", lambda route: route.abort())
    hold_the_reply_to(8)
    tab.page.clock.fast_forward(2000)
    expect(tab["#toasts"]).to_contain_text("cannot be reached", timeout=10_000)
    tab.page.close()
    tab.errors.clear()  # the browser logged the check that found no server


def test_a_large_chain_outlives_a_restart_with_an_empty_cache(visit, tmp_path, large_chain_file):
    with dashboard(tmp_path, INFERABILITY_WARM=0) as address:
        tab = visit("?n=5&step=1", server=address)
        import_file(tab, large_chain_file)
        tab.shows("#chain-about", "80 states")
        tab.settle()
    tab.type("t", 2, wait=False).shows(".toast:has-text('Try again')", "cannot be reached")
    shutil.rmtree(tmp_path / "cache")
    with dashboard(tmp_path, port=urlsplit(address).port, INFERABILITY_WARM=0):
        tab.shows("#headline", "after 2 steps")  # with no press of that button
        tab.reload().shows("#chain-about", "80 states")
        tab.page.close()
    tab.errors.clear()  # the browser logged the request that found no server


def test_pages_links_and_uploads_work_behind_a_proxy(visit, tmp_path, large_chain_file):
    with (
        dashboard(tmp_path, INFERABILITY_WARM=0, INFERABILITY_PATH_PREFIX="/lab/") as address,
        prefix_proxy(address, "/lab/", strip=True) as proxy,
    ):
        tab = visit("learn", server=f"{proxy}/lab/")
        tab.page.get_by_role("link", name="Edit this chain on the Network page").click()
        tab.shows("#chain-about", "3 states")
        import_file(tab.settle().unfold().type("step", 1), large_chain_file)
        tab.shows("#chain-about", "80 states")
        tab.settle()["nav a:text('Improve')"].click()
        tab.shows("#ends", "In the long run")
        assert tab.link().startswith(f"{proxy}/lab/improve?v=4")
        tab.page.close()
