"""Rates, schedules and costs on the Improve page."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.special import rel_entr

from inference_core.examples import gallery
from tests.browser.driver import rows_of
from tests.browser.test_improve import GLASS, new_matrix
from tests.browser.test_report import opened_report
from tests.cases import by_definition


def success(power, prior):
    return f"{by_definition(power, prior, 1)['prediction_success']:.0%}"


def test_advice_on_rates_is_in_rates_and_their_unit(visit):
    tab, channel = visit("improve?source=channel&duration=1.5"), gallery.ion_channel()
    rates = channel.matrix.copy()
    for edit in rows_of(tab.download("[data-action=download-edits]")):
        row, less, more = (
            channel.labels.index(edit[name] or edit["state"]) for name in ("state", "less_to", "more_to")
        )
        rates[row, [less, more]] += np.array([-1, 1]) * float(edit["amount_per_ms"])
    after = success(expm(1.5 * rates), channel.prior)
    tab.shows("#headline-detail", "after 1.5 ms")
    tab.shows("#headline", f"to {after}")
    tab.shows("#moves", "per ms")


def test_a_schedule_adds_its_curve_and_steps_through_its_networks(visit, tmp_path):
    tab = visit("improve?source=glass&t=2&limit=budget&budget=0.3")
    fixed = tab.plotted("gain", 0)
    tab.choose("schedule", "A change for each step")
    assert tab.plotted("gain", 1) == pytest.approx(fixed)
    assert tab.plotted("gain", 0)[-1] > fixed[-1]
    tab.shows("#moves", "at step 2")
    first = new_matrix(tab, tmp_path)
    tab.press("Later step").shows("#after-summary", "Step 2 of 2")
    tab.shows("#headline strong >> nth=1", success(first @ new_matrix(tab, tmp_path), GLASS.prior))
    assert not tab["#to-network"].is_visible()
    with tab.page.expect_download() as saved:
        tab["[data-action=download-chain][data-format=csv]"].click()
    assert saved.value.suggested_filename == "inferability-chain-step-2.csv"
    listed = len(rows_of(tab.type("t", 3).download("[data-action=download-edits]")))
    page = opened_report(tab, tmp_path, "schedule.html")
    steps = page.locator("table:has-text('At step') td:nth-child(2)").all_text_contents()
    assert steps == sorted(steps) and len(steps) == listed > 50
    page.close()


def test_prices_come_from_a_table_or_a_click_and_the_relative_cost_replaces_them(visit, tmp_path):
    tab, path = visit("improve?source=glass&limit=budget&budget=0.2&click=price"), tmp_path / "prices.csv"
    path.write_text(f"from,to,price\n{GLASS.labels[0]},{GLASS.labels[1]},0.25\n")
    tab.upload("Load prices", path)
    tab.shows("#locks", "at 0.25")
    tab.settle().node("after", 3).click()
    weights = np.ones_like(GLASS.matrix)
    weights[0, 1], weights[3] = 0.25, 10
    moved = new_matrix(tab.settle(), tmp_path) - GLASS.matrix
    assert np.sqrt((weights * moved**2).sum()) == pytest.approx(0.2)
    assert "prices=0-1*0.25_3*10" in tab.link()
    tab.unfold().choose("cost", "Relative").shows("#gain-summary", "0.05 nats")
    assert rel_entr(new_matrix(tab, tmp_path), GLASS.matrix).sum(axis=1).mean() == pytest.approx(
        0.05, rel=1e-3
    )
