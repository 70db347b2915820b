import re

import numpy as np
import pytest

from inference_core import read_chain
from inference_core.examples.gallery import glass_mobility
from tests.browser.driver import percent, pictures_differ, rows_of
from tests.browser.importing import import_file
from tests.cases import by_definition
from tests.made_up import peer_links, shop_chain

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
    tab.shows("#headline", f"to {by_definition(matrix, GLASS.prior, 2)['prediction_success']:.0%}")
    state, less = edits[0]["state"], edits[0]["less_to"]
    assert matrix[GLASS.labels.index(state), GLASS.labels.index(less)] == pytest.approx(0, abs=1e-15)
    tab.shows("#moves li >> nth=0", f"cases in {state},")
    tab.shows("#cautions", f"removes a step altogether: {state} → {less}")
    tab.page.get_by_role("button", name="Take it to the Network page").click()
    tab.shows("#headline", f"after 2 steps: right {after} of the time")
    tab.settle()


def test_clicked_locks_hold_and_travel_in_the_link(visit, tmp_path):
    tab = visit("improve?source=glass&limit=budget")
    tab.node("after", 3).click()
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
    changes = [
        lambda: tab.choose("goal", "Retrodict"),
        lambda: tab.type("t", 5),
        lambda: tab.type("count", 5),
        lambda: tab.type("size", 0.2),
        lambda: tab.type("keep", 0.9),
        lambda: tab.choose("limit", "A budget"),
        lambda: tab.type("budget", 0.3),
        lambda: tab.choose("aim", "Harder"),
        lambda: tab.choose("new_links", "Allow new links"),
        lambda: tab.choose("lock_absorbing", "Lock absorbing states"),
        lambda: tab.choose("target", "Entropy"),
        lambda: tab.type("growth", 2),
        lambda: tab.type("drift", "0.1%"),
    ]
    pictures_differ(changes, tab["#check"].text_content)


def test_the_table_sorts_and_searches_and_its_download_follows(visit):
    tab = visit("improve?limit=budget").reveal("#edits")
    tab.press("Effect (points)")
    effects = tab["#edits tbody td:last-child"].all_text_contents()
    values = [float(text.replace("−", "-").replace("≈", "")) for text in effects[:20]]
    assert values == sorted(values, reverse=True)
    assert values[0] > values[-1]
    tab["#edits-search input"].fill("17")
    tab.shows("#edits-pages", "found in")
    saved = rows_of(tab.settle().download("[data-action=download-edits]"))
    assert [edit["edit"] for edit in saved] == tab["#edits tbody th"].all_text_contents()
    assert all("17" in (edit["state"], edit["less_to"], edit["more_to"]) for edit in saved)


def test_it_says_why_nothing_can_be_done(visit):
    tab = visit("improve?source=weather#locks=0_1_2")
    tab.shows("#headline-detail", "every transition is locked")
    tab.open("improve?n=2&aim=harder").shows("#headline-detail", "new links are off")
    tab.open("improve?source=weather#locks=7").shows("#locks-error", "state 7")
    tab.press("Clear").shows("#moves", "Of 100 cases")


def test_a_download_is_the_plan_on_the_screen_and_not_one_that_was_refused(visit, tmp_path):
    tab = visit("improve?n=9&beta=0").unfold()
    shown = new_matrix(tab, tmp_path)
    lead = tab["#headline"].text_content()
    tab.type("n", 50_000).shows("#n-error", "the limit is")
    tab.type("count", 9)
    tab.shows("#headline", lead)
    assert (new_matrix(tab, tmp_path) == shown).all()
    assert len(rows_of(tab.download("[data-action=download-edits]"))) == 3


def test_a_blind_gain_is_called_one(visit, tmp_path):
    shop, path = shop_chain(60), tmp_path / "shop.csv"
    links = zip(*np.nonzero(shop.counts), strict=True)
    lines = (f"{shop.labels[j]},{shop.labels[i]},{shop.counts[j, i]:.0f}\n" for j, i in links)
    path.write_text("from,to,clicks\n" + "".join(lines))
    tab = import_file(visit("improve"), path).type("t", 3).type("count", 3).type("drift", "")
    tab.unfold().choose("limits_at", "At t")
    tab.shows("#cautions", "Most of the gain is the blind guess's")
    tab.shows("#moves li >> nth=0", "These steps were seen")
    expected = rows_of(tab.download("[data-table=check]"))[0]
    assert float(expected["change_low"]) < float(expected["change"]) < float(expected["change_high"])
    tab.shows("#headline-detail", f"expect {float(expected['change']):+.1f} points (")
    assert tab.plotted("gain", 0, "x") == tab.plotted("gain", 1, "x") == [0, 1, 2, 3]
    assert tab["#cautions button"].count() == 1
    tab.press("Hold the outcomes").shows(
        "#headline", re.compile(r"(only [\d.]+% of cases are elsewhere|as before) after 3 steps")
    )


def test_an_interval_too_narrow_to_print_is_left_out(visit, tmp_path):
    # One edit of 0.1 in a state that holds 60% of the cases gains 6 points, and the counts leave no doubt.
    path = tmp_path / "links.csv"
    path.write_text("from,to,clicks\na,a,42000000\na,b,18000000\nb,a,12000000\nb,b,28000000\n")
    tab = import_file(visit("improve"), path).type("count", 1).type("drift", "")
    tab.shows("#headline-detail", "expect +6.0 points.")


def test_a_new_import_holds_outcomes_and_a_click_avoids_a_state(visit, tmp_path):
    counts = np.array([[702, 198, 40, 60], [150, 400, 250, 200], [20, 80, 500, 400], [300, 100, 100, 500]])
    path, names = tmp_path / "ward.csv", ["well", "mild", "severe", "out"]
    rows = (f"{names[j]},{names[i]},{count}\n" for (j, i), count in np.ndenumerate(counts))
    path.write_text("from,to,count\n" + "".join(rows))
    tab = import_file(visit("improve"), path)
    tab.shows("#ends thead", "In the long run")
    assert "paper" not in tab["#gain-summary"].text_content()
    tab.unfold().choose("extras", "Show schedules, prices and the paper's rule").shows(
        "#gain-summary", "paper"
    )
    tab.choose("limits_at", "At t").shows("#ends thead", "After 1 step")
    old, new = counts / 1000, new_matrix(tab, tmp_path)
    assert np.abs((new - old).mean(axis=0)).sum() / 2 <= 0.01
    assert ((new >= old / 2 - 1e-12) & (new <= 3 * old)).all()
    before, after = (f"{matrix.max(axis=1).mean():.0%}" for matrix in (old, new))
    tab.shows("#headline", f"raise right guesses from {before} to {after}, ")
    tab.type("drift", "")
    rising = (new_matrix(tab, tmp_path) - old).mean(axis=0).argmax()
    tab["#ends"].get_by_role("button", name=names[rising]).click()
    avoiding = new_matrix(visit(tab.settle().link()), tmp_path)
    assert avoiding[:, rising].mean() <= old[:, rising].mean() + 1e-12
    tab.shows(f"#ends tr:has-text('{names[rising]} avoided')", percent(avoiding[:, rising].mean()))


def test_a_plan_is_altered_and_a_change_of_ones_own_travels_in_the_link(visit, tmp_path):
    tab = visit("improve?source=glass&t=2")
    planned = new_matrix(tab, tmp_path)
    tab.press("What if…").press("Alter the proposed plan")
    np.testing.assert_allclose(new_matrix(tab, tmp_path), planned, atol=1e-14)
    tab.press("Start again")
    for label, state in (("In state", 0), ("Less to", 1), ("More to", 2)):
        # Without Enter, and without waiting for the matches.
        tab.page.get_by_role("combobox", name=f"{label}, change 1").fill(GLASS.labels[state])
    amount = tab.page.get_by_label("Amount, change 1")
    for typed, said in (("x", "above 0"), ("99", "of 100 cases can be moved"), ("10%", re.compile("^$"))):
        amount.fill(typed)
        amount.press("Enter")
        tab.settle().shows("#what_if-error", said)
    changed = GLASS.matrix.copy()
    changed[0, [1, 2]] += np.array([-0.1, 0.1]) * changed[0, 1]
    link = tab.link()
    np.testing.assert_allclose(new_matrix(tab.open("improve").open(link), tmp_path), changed, atol=1e-14)
    assert amount.input_value() == "10%"


def test_with_nothing_worth_having_it_offers_a_looser_limit(visit):
    tab = visit("improve?source=glass&t=1&count=1&drift=0")
    tab.shows("#headline", "No change worth making")
    assert tab["#cautions"].text_content() == ""
    offer = tab["#moves li"].first
    promised = offer.text_content().split("would be ")[1].split(" points")[0]
    offer.get_by_role("button").click()
    assert f"{tab.settle().plotted('gain', 0)[-1]:.1f}" == promised


def test_a_large_graph_goes_from_a_file_to_four_edits(visit, tmp_path):
    links, path = peer_links(6_000), tmp_path / "peers.txt"
    np.savetxt(path, links, fmt="%d", delimiter="\t")
    tab = import_file(visit("improve?new_links=1"), path)
    tab.unfold().shows("#links-only", "Only existing links change on a chain of over")
    assert not tab.control("new_links").is_visible()
    edits = rows_of(tab.download("[data-action=download-edits]"))
    existing = {(str(j), str(i)) for j, i in links}
    assert len(edits) == 4
    assert all((edit["state"], edit[end]) in existing for edit in edits for end in ("less_to", "more_to"))
    first = edits[0]
    tab["#edits tbody tr"].first.get_by_role("button").first.click()
    tab.settle().shows("#locks", f"{first['state']} → {first['less_to']}")
    edits = rows_of(tab.download("[data-action=download-edits]"))
    assert (first["state"], first["less_to"]) not in {(edit["state"], edit["less_to"]) for edit in edits}
    tab.figure("influence")
    tab.shows("#influence-summary", "helps most")
