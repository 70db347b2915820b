"""From a dropped log to a right result, and where its evidence goes afterwards."""

import json
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

from callbacks.packing import unpack_chain
from tests.browser.driver import percent
from tests.browser.importing import ACCEPT, IMPORTER, drop
from tests.cases import by_definition

# The column called "event" tells only how each row was logged; the process is in "remark".
CASES = {"u1": "open fix fix done", "u2": "open done", "u3": "open fix done", "u4": "fix fix done"}
LOG = "user_id,remark,timestamp,event\n" + "".join(
    f"{case},{step},2024-03-{day + 1:02},{('click', 'tap')[day % 2]}\n"
    for case, steps in CASES.items()
    for day, step in enumerate(steps.split())
)
COUNTS = {"open": [0, 2, 1], "fix": [0, 2, 3], "done": [0, 0, 0]}
MATRIX, OBSERVED = [[0, 2 / 3, 1 / 3], [0, 0.4, 0.6], [0, 0, 1]], [3 / 8, 5 / 8, 0]


def menu(tab, name):
    return tab.page.get_by_label(name, exact=True)


def chain_in(link):
    return unpack_chain(parse_qs(urlsplit(link).fragment)["chain"][0])


def test_a_misleading_log_is_put_right_and_its_sequences_stay_out_of_links(visit, tmp_path):
    tab = visit("?n=5")
    drop(tab, "log.csv", LOG)
    tab.shows(".preview tbody", "2024-03-01")
    assert menu(tab, "Role of remark").input_value() == ""
    menu(tab, "Role of remark").select_option(label="State")
    tab.shows("#reading", "4 cases, 3 states, 8 steps; the first: open → fix → fix → done")
    assert menu(tab, "Role of event").input_value() == ""
    tab.shows("#chain-about", "5 states")
    tab.press(ACCEPT).shows("#headline", percent(by_definition(MATRIX, OBSERVED, 1)["prediction_success"]))
    assert not tab["#importer"].is_visible()
    assert 0 < tab["#headline"].bounding_box()["y"] < 200
    tab.shows("#chain-about", "Estimated from 8 steps in 4 sequences. Prior: as observed.")

    link = tab.link()
    linked = chain_in(link)
    assert dict(zip(linked.labels, linked.counts.tolist(), strict=True)) == COUNTS
    assert linked.sequences is None
    tab.reload()["nav a:text('Improve')"].click()
    tab.shows("#chain-about", "in 4 sequences")
    assert "count=4" in tab.link() and "t=1" in tab.link() and "prior=observed" in tab.link()
    saved = tab.download("[data-action=save-work]")
    kept = unpack_chain(json.loads(saved)["settings"]["chain"]).sequences
    assert np.diff(kept.bounds).tolist() == [4, 2, 3, 3]

    stranger = visit(link)
    stranger.shows("#chain-about", "Estimated from 8 steps. A link holds no sequences")
    drop(stranger, "log.csv", LOG)
    menu(stranger, "Role of remark").select_option(label="State")
    stranger.shows("#reading", "8 steps; the first: open")
    stranger.page.get_by_role("button", name=ACCEPT).click()
    stranger.shows("#chain-about", "in 4 sequences")
    assert "prior=" not in stranger.settle().choose("source", "Weather").link()

    stranger.press(IMPORTER).page.get_by_text("This browser keeps 1 chain").click()
    stranger.page.once("dialog", lambda question: question.dismiss())
    stranger.press("Remove log.csv").shows("#stored-chains", "log.csv")
    stranger.page.once("dialog", lambda question: question.accept())
    stranger.press("Remove log.csv")["#stored-chains"].wait_for(state="hidden")
    stranger.open(link).shows("#chain-about", "A link holds no sequences")


def test_an_ambiguous_file_opens_with_its_choices_and_its_states_can_be_ordered(visit):
    tab = visit("?t=1&n=5")
    rows = zip(["BBB", "BB", "B", "BB", "A", "AA", "A", "BBB"], "xxyxyyxz", strict=True)
    drop(tab, "firm.csv", "id,first,second\n" + "".join(f"1,{grade},{other}\n" for grade, other in rows))
    tab.shows(".choices", "Choose a reading")
    assert tab.page.get_by_role("button", name=ACCEPT).is_disabled()
    tab[".choices label"].filter(has_text="first").filter(has_not_text="second").first.click()
    tab.shows("#reading", "5 states, 7 steps")
    states = tab.page.get_by_role("listbox", name="States in order")
    assert states.get_by_role("option").all_text_contents() == ["AA", "A", "BBB", "BB", "B"]
    for key in ("ArrowRight", "Shift+ArrowLeft", "End", "Shift+ArrowLeft"):
        states.press(key)
    assert menu(tab, "Order of states").input_value() == "hand"
    tab.press(ACCEPT).shows("#chain-about", "7 steps")
    chain = chain_in(tab.link())
    assert chain.labels == ("A", "AA", "BBB", "B", "BB")
    assert chain.counts[0].tolist() == [0, 1, 1, 0, 0]


def test_uneven_times_lead_to_rates_that_carry_over_and_are_saved(visit):
    # One of four dies within 2 days, so exp(−2q) = 3/4; no one is seen to recover.
    visits = [(k, 1, "well") for k in range(4)] + [(k, 3, "well" if k else "dead") for k in range(4)]
    rows = "".join(f"p{k},2024-01-{day:02},{state}\n" for k, day, state in [*visits, (0, 20, "dead")])
    tab = drop(visit("analyse?n=5"), "visits.csv", f"id,date,state\n{rows}")
    tab.shows("#import .notice", "The times are uneven")
    tab.press("Fit rates instead")
    menu(tab, "Rates per").select_option("day")
    tab.shows(".allowed-rates", f"{np.log(4 / 3) / 2:.3f}")
    menu(tab, "Allow well to dead").uncheck()
    tab.shows("#reading", "Not read.")
    menu(tab, "Allow well to dead").check()
    tab.press(ACCEPT).shows("#chain-about", "2 states, 1 rate")
    assert not tab.control("t").is_visible()
    # After 2 days the living are rightly guessed to live 3 times in 4, and the dead always stay so.
    # Four of the five observed pairs start with the living.
    tab.type("duration", 2).shows("#headline", "80.0%")
    tab.shows(".stage", "2 days")
    tab.choose("source", "Weather").choose("source", "Your own rates").shows("#headline", "80.0%")
    saved = json.loads(tab.download("[data-action=save-work]"))["settings"]
    assert (saved["source"], saved["time_unit"]) == ("rates", "day")
    assert unpack_chain(saved["chain"]).matrix[0, 1] == pytest.approx(np.log(4 / 3) / 2, rel=1e-5)
    assert "source=rates" in tab["nav a:text('Improve')"].get_attribute("href")


def test_the_importer_asks_what_a_log_cannot_tell_and_remembers_how_it_was_read(visit):
    paths = {"1,m": "aab", "2,f": "ab", "3,m": "ba", "4,f": "abxb"}
    rows = (
        f"{who},{k},{state},{'bot' if state == 'x' else 'user'}"
        for who, path in paths.items()
        for k, state in enumerate(path)
    )
    tab = drop(visit("analyse?n=5"), "visits.csv", "\n".join(["id,sex,time,state,agent", *rows]))
    tab.shows("#reading", "3 states, 7 steps")
    assert not menu(tab, "Split at pauses").is_visible()
    assert menu(tab, "Role of agent").locator("[value=group]").is_disabled()
    menu(tab, "Filter rows").select_option(label="By agent")
    menu(tab, "bot").uncheck()
    tab.shows("#reading", "2 states, 6 steps")
    menu(tab, "They ended: add that as a state").check()
    tab.shows("#reading", "3 states, 10 steps")
    menu(tab, "Repeated states").select_option(label="Are one visit")
    tab.shows("#reading", "3 states, 8 steps")
    menu(tab, "Role of sex").select_option(label="Group")
    tab.settle()
    tab.press(ACCEPT).shows("#group-menu", "All cases")
    assert "visits" not in tab.link()
    origin = tab.reload().page.evaluate(
        """async () => {
            const bridge = document.querySelector("script[src*='bridge.js']").src;
            const { originOf } = await import(new URL("js/core/shelf.js", bridge));
            const { settings } = await import(new URL("js/core/settings.js", bridge));
            sessionStorage.clear();
            return originOf(settings.chain);
        }"""
    )
    assert origin["file"] == "visits.csv" and "Only rows with 'user'" in " ".join(origin["read"])


def test_a_signal_is_cut_into_bins_and_leads_with_its_lift_after_a_link_too(visit):
    values = np.sin(np.arange(600) / 20) + np.random.default_rng(0).normal(0, 0.1, 600)
    tab = visit("analyse")
    drop(tab, "trace.csv", "t,x\n" + "".join(f"{k},{x:.5f}\n" for k, x in enumerate(values)))
    tab[".choices label"].filter(has_text="5 equally filled bins").click()
    tab.shows("#reading", "1 case, 5 states, 599 steps")
    for name, text in {"Bins, or cuts": "-0.5 0.5", "Lag": "10"}.items():
        menu(tab, name).fill(text)
        menu(tab, name).press("Enter")
    tab.shows("#reading", "3 states, 590 steps; the first: -0.5 to 0.5")
    assert tab[".histogram i"].count() == 2
    tab.press(ACCEPT).shows("#headline", "points over a blind guess")
    visit(tab.link().replace("/analyse", "/")).shows("#headline", "points over a blind guess")
    tab.open(tab.link().replace("/analyse", "/improve")).shows("#headline", "right guesses")
    assert tab.page.get_by_text("Fewer bins are always easier").count() == 1
