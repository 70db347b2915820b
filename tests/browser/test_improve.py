import numpy as np
import pytest

from inference_core import read_chain
from inference_core.chains.gallery import glass_mobility
from tests.browser.driver import percent, rows_of
from tests.cases import by_definition

GLASS = glass_mobility()


def new_matrix(tab, tmp_path):
    path = tmp_path / "new.json"
    path.write_bytes(tab.download("[data-action=download-chain][data-format=json]"))
    return read_chain(path).matrix


def test_the_words_the_downloads_and_the_network_page_agree(visit, tmp_path):
    tab = visit("improve?source=glass&t=2")
    matrix = GLASS.matrix.copy()
    edits = rows_of(tab.download("[data-action=download-edits]"))
    for edit in edits:
        row, less, more = (GLASS.labels.index(edit[name]) for name in ("state", "less_to", "more_to"))
        matrix[row, [less, more]] += np.array([-1, 1]) * float(edit["amount"])
    np.testing.assert_allclose(new_matrix(tab, tmp_path), matrix, atol=1e-14)
    after = percent(by_definition(matrix, GLASS.prior, 2)["prediction_success"])
    tab.shows("#headline", f"with 3 edits, {after}")
    tab.shows("#moves li >> nth=0", f"from {edits[0]['state']} → {edits[0]['less_to']} to")
    tab.page.get_by_role("button", name="Take it to the Network page").click()
    tab.shows("#headline", f"after 2 steps: right {after} of the time")
    tab.settle()


def test_clicked_locks_hold_and_travel_in_the_link(visit, tmp_path):
    tab = visit("improve?source=glass&limit=budget")
    tab.node("before", 3).locator("circle").click()
    tab.settle().click_at("influence", 1, 0)
    elsewhere = visit(tab.link())
    elsewhere.shows("#locks", "Professional → Managerial")
    moved = new_matrix(elsewhere, tmp_path) - GLASS.matrix
    assert not moved[3].any()
    assert moved[0, 1] == 0
    assert np.linalg.norm(moved) == pytest.approx(0.5)
    assert (np.diff(elsewhere.plotted("gain", 0)) >= 0).all()
    assert new_matrix(elsewhere.press("Clear"), tmp_path)[3].tolist() != GLASS.matrix[3].tolist()


def test_every_control_changes_the_result(visit):
    tab = visit("improve?source=credit").unfold()
    tab.shows("#locks", "Default")
    changes = [
        lambda: tab.choose("goal", "Retrodict"),
        lambda: tab.type("t", 5),
        lambda: tab.type("count", 5),
        lambda: tab.type("size", 0.2),
        lambda: tab.choose("limit", "A budget"),
        lambda: tab.type("budget", 0.3),
        lambda: tab.choose("aim", "Harder"),
        lambda: tab.choose("new_links", "Allow new links"),
        lambda: tab.choose("lock_absorbing", "Lock absorbing states"),
        lambda: tab.choose("target", "Entropy"),
    ]
    for number, change in enumerate(changes):
        before = tab["#check"].text_content()
        change()
        assert tab["#check"].text_content() != before, f"change {number} had no effect"


def test_the_table_sorts(visit):
    tab = visit("improve?limit=budget")
    tab.press("Effect (points)")
    effects = tab["#edits tbody td:last-child"].all_text_contents()
    values = [float(text.replace("−", "-").replace("≈", "")) for text in effects[:20]]
    assert values == sorted(values, reverse=True)
    assert values[0] > values[-1]


def test_it_says_why_nothing_can_be_done(visit):
    tab = visit("improve?source=weather#locks=0_1_2")
    tab.shows("#headline-detail", "every transition is locked")
    tab.open("improve?n=2&aim=harder").shows("#headline-detail", "new links are off")
    tab.open("improve?source=weather#locks=7").shows("#locks-error", "state 7")
    tab.press("Clear").shows("#moves", "Move")
