"""Debian's own Firefox, which Playwright drives over WebDriver BiDi."""

import shutil

import pytest

from tests.browser.driver import Tab


@pytest.fixture
def firefox(playwright):
    if not (path := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("This test needs Firefox (apt install firefox-esr).")
    # With no names to look up, Firefox's own services call nobody.
    offline = {"network.dns.disabled": True}
    with playwright.firefox.launch(
        channel="moz-firefox", executable_path=path, firefox_user_prefs=offline
    ) as it:
        yield it.new_context(viewport={"width": 1366, "height": 768})


def test_every_page_a_drag_a_report_and_a_class(firefox, address, tmp_path):
    tab = Tab(firefox.new_page(), address)
    before = tab.open("?n=8")["#headline"].text_content()
    assert tab.drag("lam", 0.5, 0.2)["#headline"].text_content() != before and "lam=" in tab.link()
    for link in ("quantum?levels=8", "improve?source=weather", "analyse?source=weather"):
        assert "%" in tab.open(link)[".lead"].text_content()
        assert tab[".canvas:visible svg"].count() > 0

    (report := tmp_path / "report.html").write_bytes(tab.download("[data-action=report]"))
    lead = tab["#headline"].text_content()
    tab.page.goto(report.as_uri())
    assert tab[".headline"].first.text_content() == lead
    assert tab["img"].evaluate_all("all => all.map((each) => each.naturalWidth > 0)") == [True]

    assert tab.open("learn")[".canvas:visible svg"].count() > 0
    tab.press("Start a class")
    student = Tab(firefox.new_page(), address)
    student.page.goto(tab["#class-welcome a"].text_content())
    student.shows("h1", "You are in")
    tab.shows("#class-arrivals", "1 joined")
    assert tab.errors == student.errors == []
