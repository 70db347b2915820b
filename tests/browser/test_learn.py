import math
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from inference_core import ring_network
from tests.cases import by_definition

GAME = ring_network(8, seed=1)


def test_the_lesson_from_first_step_to_last(visit):
    tab = visit("learn")
    tab.press("Next day").shows("#lesson-says", "Day 2 is")
    tab.press("100 days").shows("#lesson-says", "Day 102 is")
    tab.press("Next").node("lesson-chain", 2).click()
    tab.shows("#lesson-says", "Today is Rainy. Best guess in 1 day: Rainy, 45%")
    expect(tab["#formula-2 math msup"]).to_be_visible()
    tab.press("Next").shows("#lesson-says", f"Rainy, {0.45 / (0.1 + 0.3 + 0.45):.0%}")
    weather = [[0.7, 0.2, 0.1], [0.3, 0.4, 0.3], [0.2, 0.35, 0.45]]
    doubt = by_definition(weather, [1 / 3] * 3, 2)["retrodiction_entropy"]
    tab.press("Next").type("days", 2).shows("#lesson-says", f"About the start: {doubt:.3f}")
    tab.press("Next").drag("nudge", 0, 1.1).shows("#lesson-says", "Rainy → Sunny is 0.60")
    tab.press("Next").drag("walked", 0, 1.1).shows("#lesson-says", "100% of the time in one; the start 100%")
    assert tab[".formula math"].count() == 5
    assert "\\" not in "".join(tab[".formula"].all_text_contents())
    tab.press("Play").shows("#game-says", "It starts at")
    tab.choose("part", "Lesson").page.get_by_role("link", name="Walk this network yourself").click()
    tab.shows("#chain-about", "12 states")
    tab.settle()


def play(tab, click):
    """Guess state 1, and return the run that the page reveals."""
    click()
    tab.shows("#game-says", "It went")
    return [int(state) for state in re.findall(r"\d+", tab["#game-says"].text_content())]


@pytest.mark.parametrize("guess", ["prediction", "retrodiction"])
def test_rounds_by_mouse_and_by_keyboard_are_the_same_for_everyone(visit, guess):
    link = f"learn?part=game&guess={guess}"
    mouse, keys = visit(link), visit(link, reduced_motion="reduce")
    keys.node("game", 0).focus()
    keys.page.keyboard.press("ArrowRight")
    right = 0
    for played in range(1, 4):
        seen = int(mouse["#game-says strong"].text_content())
        run = play(mouse, mouse.node("game", 1).click)
        assert run == play(keys, lambda: keys.page.keyboard.press("Enter"))
        assert all(GAME.matrix[run[k], run[k + 1]] > 0 for k in range(2))
        shown, hidden = (run[0], run[-1]) if guess == "prediction" else (run[-1], run[0])
        right += hidden == 1
        assert seen == shown
        mouse.shows("#scores tbody tr >> nth=0 >> td >> nth=0", f"{right} of {played}")
        mouse.press("Next round")
        keys.page.keyboard.press("Space")
    mouse.reload().shows("#game-says-detail", "Round 4")
    visit(mouse.link()).shows("#game-says-detail", "Round 1")


def test_a_thousand_rounds_settle_on_the_exact_rate_and_the_walk_helps(visit):
    tab = visit("learn?part=game").press("Play 1,000 rounds")
    exact = by_definition(GAME.matrix, GAME.prior, 2)["prediction_success"]
    rates = tab.plotted("rounds", 1)
    assert len(rates) == 1000
    assert rates[-1] / 100 == pytest.approx(exact, abs=3 * math.sqrt(exact * (1 - exact) / 1000))
    tab.choose("network", "Tuned").press("Play 1,000 rounds")
    assert tab.plotted("rounds", 1)[-1] > rates[-1] + 20


def test_dropping_a_point_on_the_landscape(visit):
    tab = visit("learn?part=landscape&t=1")
    a = np.linspace(0, 1, 101)[1:-1]
    coin = -a * np.log(a) - (1 - a) * np.log(1 - a)
    surface = np.array(tab.plotted("contours", 0, "z"))
    np.testing.assert_allclose(surface[1:-1, 1:-1], (coin + coin[:, None]) / 2, atol=1e-6)
    tab.click_at("contours", 0.8, 0.3)
    tab.shows("#landscape-says", f"from {(coin[79] + coin[29]) / 2:.2f} down to 0.00 or up to 0.69")
    assert "a=0.8&b=0.3&earlier=0.2-0.1" in tab.link()
    assert tab.plotted("contours", 4, "x") == pytest.approx([0, 1])
    assert tab["#surface canvas"].count() > 0
    assert len(tab.figure_file("surface", "png")) > 100_000
