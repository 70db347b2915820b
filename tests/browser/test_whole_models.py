"""The browser's share of each move in tests/test_whole_models.py."""

import re
from pathlib import Path

from tests.browser.importing import IMPORTER, import_file

TICKETS = Path(__file__).parents[2] / "docs" / "tickets.csv"


def chance(tab):
    tab.shows("#headline", "reach")
    return float(re.match(r"[\d.]+", tab["#headline"].text_content())[0])


def type_in_grid(tab, label, text):
    before, cell = tab.link(), tab.page.get_by_label(label, exact=True)
    cell.fill(text)
    cell.press("Tab")
    if label.startswith("From"):
        tab.press("Rescale to add up to 1")
    tab.page.wait_for_function("(before) => location.href !== before", arg=before)
    return tab.settle()


def test_a_model_with_memory_stays_whole(visit, tmp_path):
    tab = import_file(visit("analyse?ask=reach"), TICKETS)
    tab.shows("#headline-detail", "remembers the path")
    whole = chance(tab.settle())
    assert abs(whole - 32.1) < 0.5, "257 of the 800 tickets were dropped"
    assert "Prior" not in tab["#chain-about"].text_content()

    other = visit(tab.link())
    other.shows("#headline-detail", "remembers the path")
    assert chance(other) == whole
    other.open(re.sub("&substates=[^&]*", "", tab.link()).replace("?", "?units=bits&"))
    other.shows("#headline-findings", "the link asks for memory")

    (saved := tmp_path / "work.json").write_bytes(tab.download("[data-action=save-work]"))
    other.upload("Open", saved)
    other.shows("#chain-about", "800 sequences")
    assert chance(other.settle()) == whole

    type_in_grid(tab.press(IMPORTER), "Name of state 1", "fresh").shows("#chain-about", "800 sequences")
    assert chance(tab) == whole and tab["#headline-findings"].text_content() == ""
    names = tab["#grid th[scope=row] input"].evaluate_all("(boxes) => boxes.map((box) => box.value)")
    link = f"From state {names.index('waiting') + 1} to state {names.index('dropped') + 1}"
    type_in_grid(tab, link, "0.01").shows("#headline-findings", "Changed from the data")
    assert chance(tab) < whole - 5
    tab.shows("#headline-detail", "remembers the path")
    assert chance(tab.press("Back to the data")) == whole

    tab["nav a:text('Improve')"].click()
    tab.shows("#moves", "Of 100")
    tab.settle()["#to-network"].click()
    tab.shows("#headline-findings", "Changed from the data")
    tab.shows("#memory-choice", "In use")
    tab.press("Back to the data").shows("#chain-about", "800 sequences")
