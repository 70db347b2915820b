"""Fitted rates with groups, from the dropped log to the report and a link."""

import pandas as pd

from tests.browser.importing import ACCEPT, drop
from tests.inference_core.fitting.test_rate_groups import FRAIL, trial


def falling_ill(log):
    """Jumps from 0 to 1 over the time spent in 0, as the table words it."""
    stays = log.assign(stay=-log.years.diff(-1), then=log.state.shift(-1))[log.id.diff(-1) == 0]
    well = stays[stays.state == 0]
    return f"0 → 1{(well.then == 1).sum() / well.stay.sum():.3g} ("


def test_rates_keep_their_intervals_groups_and_ruled_out_jumps(visit):
    log = pd.DataFrame(trial(0, second=FRAIL))
    tab = drop(visit("analyse?n=5"), "trial.csv", log.to_csv(index=False))
    named = lambda name: tab.page.get_by_label(name, exact=True)  # noqa: E731
    tab.press("Fit rates instead").shows("#reading", "4 rates")
    named("Allow 2 to 0").check()
    tab.shows(".allowed-rates", "Allow every jump")
    named("Filter rows").select_option(label="By arm")
    named("placebo").uncheck()
    tab.shows("#reading", "100 cases")
    assert named("Allow 2 to 0").is_checked()
    named("placebo").check()
    named("Role of arm").select_option(label="Group")
    tab.settle().shows("#reading", "200 cases")
    assert named("Allow 2 to 0").is_checked()

    tab.press(ACCEPT).shows("#rate-table", falling_ill(log))
    tab["#groups"].scroll_into_view_if_needed()
    tab.shows("#groups-lead", "differ by more than chance")
    report = tab.download("[data-action=report]").decode()
    assert "(95% interval)" in report and "Differ most" in report
    named("Cases").select_option(label="treated")
    tab.shows("#rate-table", falling_ill(log[log.arm == "treated"]))
    assert named("Cases").locator("option").count() == 3

    other = visit(tab.link())
    other.shows("#rate-table", falling_ill(log))
    other.shows("#headline-findings", "asks for one group")
    other.choose("ask", "Ever reaches").shows("#headline", "By the model, ")
