"""Taking a page elsewhere: onto a slide, into one file, into Python and into a paper."""

import html
import re
import struct
from contextlib import contextmanager
from urllib.parse import urlencode
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

import inference_core as core
from callbacks.packing import pack_chain
from tests.browser.driver import Tab, percent

NAMES = ["</script><script>alert(1)</script>", "<img src=x onerror=alert(1)> <!--", "$x$ & `${y}`"]
RATES = core.Rates([[-3, 2, 1], [1, -1.5, 0.5], [2, 0, -2]], labels=NAMES)
CHAIN = core.Chain([[0.6, 0.3, 0.1], [0.2, 0.5, 0.3], [0.4, 0, 0.6]], labels=NAMES)


def share(tab, part):
    tab.press("Share").page.get_by_text(part, exact=True).click()
    return tab


@contextmanager
def opened_file(tab, tmp_path):
    """In a browser that has never seen the server. It may ask for the file, and for nothing else."""
    (path := tmp_path / "slide.html").write_bytes(
        share(tab, "On a slide").download("text=Download this page")
    )
    assert path.stat().st_size <= 6_000_000
    tab.press("Close")
    context = tab.page.context.browser.new_context(viewport={"width": 800, "height": 450}, offline=True)
    file, requests = Tab(context.new_page(), ""), []
    context.on("request", lambda request: requests.append(request.url))
    yield file.open(path.as_uri())
    assert (requests, file.errors, file[".toast, [onerror]"].count()) == ([path.as_uri()], [], 0)
    context.close()


def switch_goal(tab, name):
    tab.page.get_by_role("radio", name=name, exact=True).click()
    return tab.settle()


def assert_fills_the_frame(tab, figures):
    size = tab.page.viewport_size
    assert tab[".canvas:visible"].evaluate_all("all => all.map((each) => each.id)") == figures
    assert tab.page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]") == list(size.values())
    boxes = [tab.figure(name).bounding_box() for name in figures]
    assert sum(box["width"] * box["height"] for box in boxes) > 0.45 * size["width"] * size["height"]
    assert tab["nav a:visible, [data-setting=goal]:visible"].count() == 0


def test_the_frames_code_gives_a_slide_with_the_chosen_figures(visit):
    tab = share(visit("?n=8&lam=-0.5"), "On a slide")
    tab.shows("#share", "INFERABILITY_FRAME_ANCESTORS")
    tab["#share input[value=entropy]"].check()
    tab["#share input[value=success]"].uncheck()
    lead, code = tab["#headline"].text_content(), tab.page.get_by_label("Code for a frame").input_value()
    tab.page.set_viewport_size({"width": 600, "height": 340})
    tab.open(html.unescape(re.fullmatch(r'<iframe src="([^"]+)".*></iframe>', code)[1]))
    assert tab["#headline"].text_content() == lead
    assert_fills_the_frame(tab, ["network", "entropy"])
    assert tab.drag("lam", 0.5, 0.2)["#headline"].text_content() != lead
    whole = switch_goal(tab, "Retrodict").page.get_by_role("link", name="Whole page").get_attribute("href")
    assert "goal=retrodiction" in whole and "embed" not in whole
    assert "embed" not in tab.page.evaluate("JSON.stringify(sessionStorage)").replace('embed\\":false', "")


def test_a_file_shows_what_the_live_page_does(visit, tmp_path):
    pin = urlencode({"source": "own", "chain": pack_chain(CHAIN), "goal": "prediction"})
    tab = visit("?v=4&source=rates&step=0.25#" + urlencode({"chain": pack_chain(RATES), "pins": pin}))
    with opened_file(tab, tmp_path) as file:
        assert file["#pins"].inner_text() == tab["#pins .pin button"].first.inner_text()
        for goal, share_of_track in (("Predict", 0.3), ("Retrodict", 0.45)):
            switch_goal(file, goal).drag("lam", 0.6, share_of_track)
            switch_goal(tab, goal).type("lam", file.box("lam").input_value())
            for each in (file, tab):
                each.node("network", int(goal == "Predict")).click()
                each.settle().shows("#network-summary", f"From {NAMES[goal == 'Predict']}, the likeliest")
            for part in ("#headline", "#network-summary"):
                expect(file[part]).to_have_text(tab[part].text_content())
            assert file.plotted("success", 0) == tab.plotted("success", 0)
        before = file.type("lam", -0.12345).box("lam").input_value()
        assert before != "-0.12345"
        file.node("network", 0).click()
        for key, returns in (("PageUp", False), ("ArrowRight", True)):
            file.settle().page.keyboard.press(key)
            assert (file.settle().box("lam").input_value() == before) == returns
        expect(file.press("Play").box("lam")).not_to_have_value(before)


def test_a_sweep_on_a_slide_and_in_a_file(visit, tmp_path):
    link = "quantum?mode=sweep&across=lam&against=none&levels=4"
    tab = visit(link)

    def hover(each):
        each.point_at("sweep-curve", 0.5, 0)
        return each["#sweep-curve .hoverlayer"].text_content()

    with opened_file(tab, tmp_path) as file:
        assert_fills_the_frame(file, ["sweep-curve"])
        assert hover(file) == hover(tab) != ""
        assert file.click_at("sweep-curve", 0.5, 0)["#sweep-headline"].is_visible()
    script = tab.press("Share").press("Copy as Python").page.get_by_label("Python script").input_value()
    exec(script, ran := {})
    tab.shows("#sweep-headline", f"{100 * ran['prediction'].gain.max():.1f}")
    tab.open(link + "&embed=1").click_at("sweep-curve", 0.5, 0)
    assert_fills_the_frame(tab, ["potential", "well"])
    assert_fills_the_frame(tab.press("← Sweep"), ["sweep-curve"])


def test_a_script_reads_the_file_that_comes_with_it_and_a_figure_comes_plain(visit, tmp_path, monkeypatch):
    chain = core.read_chain([NAMES[k % 7 % 3] for k in range(60)])
    tab = visit(f"?v=4&source=own&lam=-0.2#chain={'.'.join(pack_chain(chain).split('.')[:2])}")
    script = tab.press("Share").press("Copy as Python").page.get_by_label("Python script").input_value()
    with tab.page.expect_download() as started:
        tab.press("Download that file")
    started.value.save_as(tmp_path / started.value.suggested_filename)
    monkeypatch.chdir(tmp_path)
    exec(script, ran := {})
    tab.shows("#headline", f"now {percent(ran['after'].prediction_success)}")

    tab.page.get_by_text("A figure for a paper").click()
    tab["#share select"].select_option("success")
    tab.page.get_by_label("Width (mm)").fill("120")
    plain = tab.download("text=Download SVG").decode()
    assert struct.unpack(">I", tab.download("text=Download PNG")[16:20])[0] == pytest.approx(
        120 / 25.4 * 600, abs=1
    )
    whole = tab.press("Close").figure_file("success", "svg").decode()
    assert ElementTree.fromstring(plain).get("width") == "120mm" and "Right (%)" in plain
    for part in ("Best guess right", "At λ", "data-index="):
        assert part in whole and part not in plain
