import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from inference_core import read_chain
from tests.browser.driver import percent, rows_of
from tests.browser.importing import ACCEPT, IMPORTER, drop, find_state, import_file
from tests.cases import by_definition

FIXTURES = Path(__file__).parents[1] / "fixtures"
MATRIX = [[0.5, 0.25, 0.25], [0.4, 0.1, 0.5], [0.2, 0.3, 0.5]]


def right(matrix, prior=None, t=3):
    prior = prior or [1 / len(matrix)] * len(matrix)
    return f"right {percent(by_definition(matrix, prior, t)['prediction_success'])}"


def paste(tab, text):
    tab.page.get_by_label("Paste a table").fill(text)


def test_upload_walk_share_and_open_elsewhere(visit, tmp_path):
    path = tmp_path / "towns.csv"
    path.write_text(";Köln;Genève;Wien\nKöln;50%;25%;25%\nGenève;40%;10%;50%\nWien;20%;30%;50%\n", "utf-16")
    tab = visit("?n=5", permissions=["clipboard-read", "clipboard-write"]).press(IMPORTER)
    tab.upload("Choose a file", path)
    tab.shows("#reading", "3 states, percentages, rows as origins")
    tab.press(ACCEPT).shows("#headline", right(MATRIX, t=1))
    tab.drag("lam", 0.7, 0.3).press("Share").shows("#share", "The link is copied.")
    tab.shows("#share", "works only on this computer")
    assert tab["#share img"].evaluate("image => image.naturalWidth") > 0
    elsewhere = visit(tab.page.evaluate("navigator.clipboard.readText()"))
    elsewhere.shows("#network", "Genève")
    assert "now" in elsewhere["#headline"].text_content()
    assert elsewhere["#costs .current"].text_content() == tab["#costs .current"].text_content()


def test_paste_overrule_and_fail(visit):
    tab = visit("?t=1&n=5").press(IMPORTER)
    paste(tab, "8\t2\n5\t15")
    tab.press(ACCEPT).shows("#headline", right([[0.8, 0.2], [0.25, 0.75]], [10 / 30, 20 / 30], t=1))
    transposed = right([[8 / 13, 5 / 13], [2 / 17, 15 / 17]], [13 / 30, 17 / 30], t=1)
    tab.press(IMPORTER).press("Back to the pasted table")
    tab.page.get_by_label("Orientation").select_option("Columns")
    tab.press(ACCEPT).shows("#headline", transposed)
    tab.press(IMPORTER)
    paste(tab, "a,b\n0.5,oops\n0.5,0.5")
    tab.shows("#reading", "Not read.")
    tab.shows("#reading", "oops")
    tab.reload().shows("#headline", transposed)


def test_a_dropped_file_is_read_and_an_oversized_one_refused(visit):
    tab = visit("?n=5")
    drop(tab, "links.txt", "A B 1\nB A 0.5\nB B 0.5\n").press(ACCEPT)
    tab.shows("#headline", right([[0, 1], [0.5, 0.5]], t=1))
    with tab.asking_nothing():
        drop(tab, "links.txt", "A B 1\n", 51 * 2**20).shows("#import-fault", "the limit is 50 MB")


def test_editing_a_chain_and_its_prior_in_the_grid(visit):
    tab = visit("?source=weather&t=1").press(IMPORTER)

    def enter(label, text):
        tab.page.get_by_label(label, exact=True).fill(text)
        tab.page.keyboard.press("Tab")
        tab.settle()

    enter("From state 1 to state 1", "0,6")
    tab.shows("#grid", "The row of Sunny adds up to 0.9000")
    enter("From state 1 to state 2", "3/10")
    matrix = [[0.6, 0.3, 0.1], [0.3, 0.4, 0.3], [0.2, 0.35, 0.45]]
    tab.shows("#headline", right(matrix, t=1))
    enter("Prior of state 1", "4/3")
    tab.press("Rescale to add up to 1").shows("#headline", right(matrix, [2 / 3, 1 / 6, 1 / 6], t=1))
    tab.press("Add a state").shows("#chain-about", "4 states")
    tab.reload().shows("#chain-about", "4 states")


def test_an_edit_that_looks_right_is_taken_and_keeps_the_locks(visit):
    tab = visit("improve?source=glass#locks=0").press(IMPORTER)
    for to, change in ((1, 0.01), (2, -0.01)):
        cell = tab.page.get_by_label(f"From state 2 to state {to}")
        cell.fill(f"{float(cell.input_value()) + change:.4f}")
        cell.press("Tab")
    tab.page.wait_for_url("**source=own*")
    assert tab.settle().link().endswith("&locks=0")


def test_an_unused_chain_leaves_the_link_but_can_be_chosen_again(visit):
    tab = visit("?n=6").press(IMPORTER)
    paste(tab, "A B 1\nB A 1")
    tab.press(ACCEPT)
    tab.shows("#chain-about", "2 states")
    assert "chain=" not in tab.choose("source", "Weather").link()
    tab.open("?n=5").choose("source", "Your own chain").shows("#chain-about", "2 states")


def test_long_names_stay_apart_and_downloads_are_whole_and_light(visit):
    names = [f"Inpatient ward, general {kind}" for kind in ("medicine", "surgery", "nursing")]
    tab = visit("improve?n=5", color_scheme="dark").press(IMPORTER)
    rows = ["\t".join([name, *map(str, row)]) for name, row in zip(names, MATRIX, strict=True)]
    paste(tab, "\n".join(["\t".join(["", *names]), *rows]))
    tab.press(ACCEPT)
    tab.shows("#chain-about", "3 states")
    assert len(set(tab.figure("influence").locator(".ytick text").all_text_contents())) == 3
    tab.figure("after")
    drawing = ElementTree.fromstring(tab.figure_file("after", "svg"))
    words = " ".join(drawing.itertext())
    assert all(name in words for name in names)
    assert "Solid green: raised" in words
    assert drawing[0].get("fill") == "rgb(255, 255, 255)"


def test_names_stay_text_everywhere(visit, tmp_path):
    names = ["<b>x</b>", "=1+1", "$a$ & %{y}"]
    path = tmp_path / "odd.json"
    path.write_text(
        json.dumps({a: dict(zip(names, row, strict=True)) for a, row in zip(names, MATRIX, strict=True)})
    )
    tab = visit("improve?n=5&count=9&size=0.3")
    import_file(tab, path)
    tab.shows("#chain-about", "3 states")
    for figure in ("after", "influence"):
        assert set(names) <= set(tab.figure(figure).locator("text").all_text_contents())
    assert tab["main b"].count() == 0
    cells = {cell for row in rows_of(tab.download("[data-action=download-edits]")) for cell in row.values()}
    assert "'=1+1" in cells
    assert "=1+1" not in cells


def test_a_large_chain_stays_private_and_travels_as_a_saved_file(visit, large_chain_file, tmp_path):
    tab = visit("?t=1&n=5&step=1")
    import_file(tab, large_chain_file).shows("#chain-about", "kept in this browser")
    expected = right(np.loadtxt(large_chain_file, delimiter=","), t=1)
    tab.settle().reload().shows("#headline", expected)
    stranger = visit(tab.link())
    stranger.shows("#notices", "Ask for the saved file")
    stranger.shows("#chain-about", "5 states")
    saved = tmp_path / "work.json"
    saved.write_bytes(tab.download("[data-action=save-work]"))
    stranger.upload("Open", saved)
    stranger.shows("#headline", expected)
    stranger.settle()


def test_version_1_saved_work_opens_whole(visit, tmp_path):
    tab = visit("quantum")
    tab.upload("Open", FIXTURES / "work-v1.json")
    tab.shows("#locks", "Cloudy → Rainy")
    tab.shows("#headline-detail", "Guess the start from 2 steps later")
    saved = json.loads(tab.settle().download("[data-action=save-work]"))
    stored = json.loads((FIXTURES / "work-v1.json").read_text())
    assert (saved["version"], saved["page"]) == (4, "improve")
    assert saved["settings"].items() >= stored["settings"].items()
    newer = tmp_path / "newer.json"
    newer.write_text('{"format": "inferability-work", "version": 5}')
    tab.upload("Open", newer)
    tab.shows("#notices", "needs a newer Inferability Lab")


def test_version_2_saved_work_opens_whole_and_offers_the_priors_that_apply(visit):
    tab = visit("?n=5").unfold()
    tab.control("prior").locator(".dash-dropdown").click()
    assert "As observed" not in tab[".dash-dropdown-content"].text_content()
    tab.page.keyboard.press("Escape")
    tab.upload("Open", FIXTURES / "work-v2.json")
    tab.shows("#chain-about", "Estimated from 9 steps in 3 sequences")
    saved = json.loads(tab.settle().download("[data-action=save-work]"))
    assert (
        saved["settings"].items() >= json.loads((FIXTURES / "work-v2.json").read_text())["settings"].items()
    )
    tab.press("as observed").choose("prior", "Stationary").shows("#prior-caveat", "not unique")
    tab.choose("prior", "Near one state")
    assert "node=1" in find_state(tab, "Start near", "CLOSE").link()
    assert tab.page.get_by_role("combobox", name="Start near").input_value() == "closed"
    assert "prior=observed" in tab.choose("prior", "As observed").link()


@pytest.mark.parametrize(("name", "states"), [("Gambler's ruin", 11), ("Les Misérables", 77)])
def test_the_chosen_chain_carries_over_and_exports(visit, tmp_path, name, states):
    tab = visit("?n=5&step=1").choose("source", name)
    tab["nav a:text('Improve')"].click()
    tab.shows("#moves", "Of 100 cases")
    (tmp_path / "chain.csv").write_bytes(tab.download("[data-action=download-chain][data-format=csv]"))
    assert len(read_chain(tmp_path / "chain.csv")) == states


def test_version_3_saved_work_keeps_its_groups_out_of_the_link(visit):
    stored = json.loads((FIXTURES / "work-v3.json").read_text())["settings"]
    tab = visit("?n=5")
    tab.upload("Open", FIXTURES / "work-v3.json")
    tab.shows("#chain-about", "2 states")
    assert json.loads(tab.settle().download("[data-action=save-work]"))["settings"].items() >= stored.items()
    linked, _, sequences = stored["chain"].rpartition(".")
    assert linked in tab.link() and sequences not in tab.link()


def test_version_4_saved_work_opens_with_its_memory(visit):
    tab = visit("analyse?n=5")
    tab.upload("Open", FIXTURES / "work-v4.json")
    tab.shows("main", "69.2%")  # worked out in tests/callbacks/test_version_4.py
    assert "substates=" in tab.settle().link()
