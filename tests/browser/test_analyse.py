import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.linalg import expm

from benchmarks.backtest import draw_paths
from callbacks.packing import pack_chain
from inference_core import backtest, read_chain, ring_network
from inference_core.examples.gallery import credit_ratings, gamblers_ruin, ion_channel
from tests.browser.driver import percent, rows_of
from tests.browser.importing import find_state, import_file
from tests.browser.test_every_page import SIDEWAYS, draw_everything, serious_faults
from tests.inference_core.measures.test_guessing import by_bayes

CREDIT = credit_ratings()


def log_file(folder, paths, names):
    rows = (
        f"c{case},{s},{names[state]}\n" for case, path in enumerate(paths) for s, state in enumerate(path)
    )
    path = folder / "log.csv"
    path.write_text("id,time,state\n" + "".join(rows))
    return path


def trace(tab, figure, name):
    return tab.figure(figure).evaluate("(plot, name) => plot.data.find((each) => each.name === name).y", name)


def seen(tab):
    return tab["#guesses tbody th"].all_text_contents()


def test_an_exact_chain_its_table_and_its_link(visit):
    tab = visit("analyse?source=credit&goal=retrodiction&t=2")
    chances, weight = by_bayes(CREDIT, 2, "retrodiction")
    success = weight @ chances.max(axis=1)
    tab.shows("#headline", f"is right {percent(success)} of the time. Knowing nothing gets 12.5%.")
    assert trace(tab, "horizon", "Best guess")[1] == pytest.approx(100 * success)
    assert seen(tab) == [CREDIT.labels[k] for k in np.argsort(-weight)]

    tab.press("Chance")
    order = np.argsort(-chances.max(axis=1))
    assert seen(tab) == [CREDIT.labels[k] for k in order]
    rows = rows_of(tab.download("[data-table=guesses]"))
    assert [row["best"] for row in rows] == [CREDIT.labels[k] for k in chances.argmax(axis=1)[order]]
    np.testing.assert_allclose([float(row["chance"]) for row in rows], chances.max(axis=1)[order])

    tab.page.get_by_role("searchbox").fill("bb")
    tab.settle()["#guesses tbody th"].get_by_text("BB", exact=True).press("Enter")
    for view in (tab.settle(), visit(tab.link())):
        assert sorted(seen(view)) == ["BB", "BBB"]
        view.shows("#distribution-title", "2 steps before BB")
        drawn = {
            row["state"]: float(row["chance"]) for row in rows_of(view.figure_file("distribution", "csv"))
        }
        assert drawn == pytest.approx(
            dict(zip(CREDIT.labels, chances[CREDIT.labels.index("BB")], strict=True))
        )
    assert tab.plotted("distribution", 0, "x") == pytest.approx([100 * p for p in drawn.values() if p])
    tab["nav a:text('Network')"].click()
    tab.shows("#chain-about", "8 states")


def test_noise_is_called_noise_and_names_stay_text(visit, tmp_path):
    names = ["=1+1", "<b>x</b>", *"cdefghijkl"]
    path = log_file(tmp_path, np.random.default_rng(0).integers(12, size=(20, 11)), names)
    tab = import_file(visit("analyse", color_scheme="dark", reduced_motion="reduce"), path)
    tab.type("t", 3).shows("#headline", backtest(read_chain(path), 3, "prediction").summary)
    tab.shows("#verdict", "Nothing beats the blind guess")
    tab.shows("#verdict", "Too few observations: 100% of the steps are in thin rows")
    tab.shows("#horizon-summary", "never beats the blind one")
    assert sorted(seen(tab)) == sorted(names)
    assert "'=1+1" in [row["state"] for row in rows_of(tab.download("[data-table=guesses]"))]
    draw_everything(tab)
    assert serious_faults(tab) == []
    thin = tab["#verdict button"].first
    thin.click()
    tab.shows("#distribution-title", f"after {thin.text_content()}")
    tab.page.set_viewport_size({"width": 390, "height": 844})
    assert tab.settle().page.evaluate(SIDEWAYS) == 0


def test_memory_is_used_and_shown_with_a_way_back(visit, tmp_path):
    # The next state is nearly always the sum of the last two.
    rule = 0.05 + 0.85 * np.eye(3)[np.add.outer(np.arange(3), np.arange(3)) % 3]
    path = log_file(tmp_path, draw_paths(rule, 100, 8, np.random.default_rng(0)), "abc")
    tab = import_file(visit("analyse"), path)
    tab.shows("#headline-detail", re.compile(r"model with memory.* path so far: (7[5-9]|8\d|9[0-3])%"))
    tab["#guesses tbody th"].get_by_text("b").click()
    tab.figure("forecast")
    find_state(tab, "Add a state to the path", "c").shows("#forecast-summary", re.compile(r"a, [789]\d"))
    tab.shows("#histories-title", "remembered at c")
    tab.shows("#histories tr:has-text('… b → c')", re.compile(r"c\s*a\s*[89]\d%"))
    assert "substate" not in tab["main"].text_content()
    assert serious_faults(tab) == []

    tab.page.get_by_label("Remember the path so far").click()
    tab.shows("#verdict", re.compile("has memory that a chain cannot hold.* guessed (8[7-9]|9[0-3])%"))
    assert not tab["#remembered"].is_visible()
    assert len(trace(tab, "horizon", "Held out")) == 6
    tab.unfold().choose("prior", "Uniform").press("Use the observed starts")
    assert "prior=observed" in tab.link()
    tab.type("t", 20).shows("#verdict", "could not be checked: The sequences are too few or too short")
    assert serious_faults(tab) == []
    tab.type("t", 1)["nav a:text('Improve')"].click()
    tab.shows("#cautions", "The process has memory")
    assert "removes a step" not in tab["#cautions"].text_content()
    tab.unfold().type("keep", 0).type("size", 1).shows("#cautions", "removes a step")


def test_a_guess_that_only_stays_put_is_called_that(visit, tmp_path):
    # Two of every ten steps change the state.
    paths = [[k % 3] * 4 + [(k + 1) % 3] * 4 + [(k + 2) % 3] * 3 for k in range(60)]
    tab = import_file(visit("analyse?t=1&n=5"), log_file(tmp_path, paths, "abc"))
    tab.shows("#verdict", "Guessing that nothing changes does as well: it gets 80")


def test_a_long_table_is_paged_and_downloads_whole(visit):
    tab = visit("analyse?n=300&seed=1&t=1")
    tab.press("Next page").shows("#guesses-pages", "41–80 of 300")
    assert seen(tab) == list(map(str, range(40, 80)))
    chances = [float(row["chance"]) for row in rows_of(tab.download("[data-table=guesses]"))]
    np.testing.assert_allclose(chances, ring_network(300, seed=1).matrix.max(axis=1))
    assert "Doubt" not in tab["main"].inner_text()
    tab.figure("other-horizon")  # it is asked for once in view, and reaching a setting may scroll the page
    with tab.unfold().asking_nothing():
        tab.choose("doubt", "Show the doubt left").choose("units", "Bits").shows(
            "#guesses thead", "Doubt (bits)"
        )


def test_rates_have_a_length_of_time(visit):
    tab = visit("analyse?source=channel").type("duration", 0.5)
    power = expm(0.5 * ion_channel().matrix)
    tab.shows("#headline", f"is right {percent(power.max(axis=1).mean())}")
    tab.shows("#headline-detail", "after 0.5 ms")
    tab.shows("#distribution-title", "0.5 ms after")
    tab.shows("#horizon-summary", "ms ahead")


def test_ever_reaches_and_nothing_stays_of_the_last_chain(visit):
    tab = visit("analyse?source=ruin").choose("ask", "Ever reaches")
    ruin = gamblers_ruin()
    top, odds = len(ruin) - 1, ruin.matrix[1, 0] / ruin.matrix[1, 2]
    wins = np.cumsum([0, *odds ** np.arange(top)])
    wins /= wins[-1]
    find_state(tab, "State to reach", ruin.labels[top]).shows("#headline", f"{percent(wins.mean())} of runs")
    rows = {row["state"]: float(row["chance"]) for row in rows_of(tab.download("[data-table=guesses]"))}
    assert rows == pytest.approx(dict(zip(ruin.labels, wins, strict=True)))
    tab["#guesses tbody th"].get_by_text(ruin.labels[2], exact=True).click()
    tab.shows("#headline", f"from “{ruin.labels[2]}”, {percent(wins[2])}")
    assert rows_of(tab.figure_file("routes", "csv"))[0]["state"] == ruin.labels[top - 1]
    assert not tab.control("t").is_visible()
    assert serious_faults(tab) == []

    held = []
    tab.page.route("**/_dash-update-component*", lambda route: held.append(route))
    tab.control("source").locator(".dash-dropdown").click()
    tab[".dash-dropdown-content"].get_by_text("Weather").click()
    for part in ("#headline", "#guesses", "#routes-summary", "#targets button"):
        expect(tab[part]).to_be_hidden()
    for route in held:
        route.continue_()
    tab.page.unroute("**/_dash-update-component*")
    tab.shows("#verdict", "Every run gets there")


def test_groups_are_compared_once_they_come_into_view(visit, tmp_path):
    random = np.random.default_rng(0)
    lines = ["path,team"]
    for team, stay, cases in (("<b>calm", 0.95, 60), ("restless", 0.5, 20)):
        paths = draw_paths(np.array([[stay, 1 - stay], [1 - stay, stay]]), cases, 10, random)
        lines += [f"{' > '.join('ab'[k] for k in path)},{team}" for path in paths]
    (tmp_path / "teams.csv").write_text("\n".join(lines))
    chain = read_chain(tmp_path / "teams.csv", columns={"path": "path", "group": "team"})
    tab = visit(f"analyse?source=own&prior=observed&t=1#chain={pack_chain(chain)}")
    assert tab["#groups-lead"].text_content() == ""
    tab["#groups"].scroll_into_view_if_needed()
    tab.figure("group-network")
    tab.shows("#groups-lead", "differ by more than chance")
    tab.shows("#groups-verdict", re.compile("“<b>calm” is easier to guess.*Too few cases in restless"))
    for row in rows_of(tab.download("[data-table=group-links]")):
        stay = 0.5 if row["group"] == "restless" else 0.95
        assert float(row["low"]) < (stay if row["from"] == row["to"] else 1 - stay) < float(row["high"])
    assert serious_faults(tab) == []
    figure = tab["#group-guesses tr:has-text('restless') td"].nth(1).text_content().split()
    tab.page.get_by_label("Cases").select_option(label="restless")
    tab.shows("#headline", f"{figure[0]} of the time {' '.join(figure[1:])}")
    tab["#groups"].scroll_into_view_if_needed()
    assert tab.settle()["#groups-lead"].is_visible() and tab["#group-network svg"].first.is_visible()
