"""Debian's own Firefox, through Mozilla's driver. Playwright drives only a build of its own."""

import gc
import shutil

import pytest
from marionette_driver import By, Wait
from marionette_driver.marionette import Marionette

DRAWN = """document.body.dataset.asking === "" && document.querySelector(".canvas svg")
    && document.querySelector(".headline:not(:empty)").textContent"""


@pytest.fixture
def firefox(tmp_path):
    if not (path := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("This test needs Firefox (apt install firefox-esr).")
    preferences = {
        # With no names to look up, Firefox's own services call nobody.
        "network.dns.disabled": True,
        "browser.download.folderList": 2,
        "browser.download.dir": str(tmp_path),
    }
    places = {"workspace": str(tmp_path), "gecko_log": str(tmp_path / "firefox.log")}
    driver = Marionette(bin=path, port=0, headless=True, prefs=preferences, **places)
    try:
        driver.start_session()
        driver.set_window_rect(width=1366, height=850)
        yield driver
    finally:
        driver.cleanup()
        driver.instance = None
        gc.collect()  # its profile cannot tidy up once Python is shutting down


def once(firefox, expression):
    """Its value, as soon as it has one."""
    script = f"try {{ return {expression} }} catch {{ return null }}"
    return Wait(firefox, timeout=90).until(lambda _: firefox.execute_script(script), message=expression)


def opened(firefox, link):
    firefox.navigate(link)
    return once(firefox, DRAWN)


def test_every_page_a_drag_a_report_and_a_class(firefox, address, tmp_path):
    before = opened(firefox, f"{address}?n=8")
    slider = firefox.find_element(By.CSS_SELECTOR, "[data-setting=lam] [type=range]")
    mouse = firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
    mouse.pointer_move(0, 0, origin=slider).pointer_down().pointer_move(
        -60, 0, 200, slider
    ).pointer_up().perform()
    once(firefox, "location.search.includes('lam=')")
    assert once(firefox, DRAWN) != before

    for link in ("quantum?levels=8", "improve?source=weather", "analyse?source=weather"):
        assert "%" in (lead := opened(firefox, address + link))
    firefox.find_element(By.CSS_SELECTOR, "[data-action=report]").click()
    Wait(firefox, timeout=90).until(
        lambda _: any("</html>" in f.read_text() for f in tmp_path.glob("*.html"))
    )
    firefox.navigate(next(tmp_path.glob("*.html")).as_uri())
    assert (
        once(firefox, "document.images[0].naturalWidth && document.querySelector('.headline').textContent")
        == lead
    )

    opened(firefox, f"{address}learn")
    firefox.find_element(By.XPATH, "//button[text()='Start a class']").click()
    invitation = once(firefox, "document.querySelector('#class-welcome a').textContent")
    firefox.navigate(invitation)
    once(firefox, "document.querySelector('h1').textContent.includes('You are in')")
