import math
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from inference_core import ring_network
from layouts.pages.exercises import EXERCISES
from layouts.pages.lesson import STEPS
from layouts.settings.presets import link_to
from tests.browser.driver import rows_of
from tests.browser.networks import drawn_links, names, unreadable_names
from tests.browser.test_every_page import BELOW_THE_FOLD, NO_WEBGL, SIDEWAYS
from tests.cases import by_definition

GAME = ring_network(8, seed=1)
PHONE = {"width": 390, "height": 844, "has_touch": True, "is_mobile": True, "reduced_motion": "reduce"}
#: Text under 18 px that can be seen.
SMALL_TEXT = """() => [...document.querySelectorAll("#page *")].filter((e) =>
    [...e.childNodes].some((node) => node.nodeValue?.trim())
    && e.checkVisibility({ visibilityProperty: true })
    && parseFloat(getComputedStyle(e).fontSize || 18) < 17.99 && e.getBoundingClientRect().width > 1
).map((e) => e.textContent)"""
REVEALED = [
    "Day 1,001",
    "in 3 days: Sunny, 40%",
    "10 days ago: any, 33% each",
    "About the start: 1.099",
    "is 0.52",
    "100%",
    "2,000",
]


def test_the_lesson_from_first_step_to_last(visit):
    tab = visit("learn")
    tab.press("Next day").shows("#lesson-says", "Day 2 is")
    tab.press("100 days").shows("#lesson-says", "Day 102 is")
    tab.press("Next").node("lesson-chain", 0).click()
    tab.shows("#lesson-says", "Today is Sunny. Best guess in 1 day: Sunny, 70%")
    tab.node("lesson-chain", 2).click()
    tab.shows("#lesson-says", "Today is Rainy. Best guess in 1 day: Rainy, 45%")
    expect(tab["#formula-2 math msup"]).to_be_visible()
    tab.type("days", 10).press("Next").shows("#lesson-says", f"Rainy, {0.45 / (0.1 + 0.3 + 0.45):.0%}")
    weather = [[0.7, 0.2, 0.1], [0.3, 0.4, 0.3], [0.2, 0.35, 0.45]]
    doubt = by_definition(weather, [1 / 3] * 3, 2)["retrodiction_entropy"]
    tab.press("Next").type("days", 2).shows("#lesson-says", f"About the start: {doubt:.3f}")
    tab.press("Next").drag("nudge", 0, 1.1).shows("#lesson-says", "Rainy → Sunny is 0.60")
    tab.press("Next").drag("walked", 0, 1.1).shows("#lesson-says", "100% of the time in one; the start 100%")
    tab.shows(".onward[data-open]", "∇S, the gradient")
    tab.press("Next").shows("#lesson-says", "From 20 days")
    tab.type("record", 2000)
    promised, real = (tab.plotted("lesson-chart", trace) for trace in (0, 1))
    assert promised[0] > real[0] + 10
    tab.shows("#lesson-says", f"promises {promised[-1]:.0f}% and gets 55%")
    assert tab.press("Another").plotted("lesson-chart", 0) != promised
    assert tab[".lesson .formula math"].count() == 5
    assert "\\" not in "".join(tab[".formula"].all_text_contents())
    tab.press("Play").shows("#game-says", "It starts at")
    tab.choose("part", "Lesson").press("Back").page.get_by_role(
        "link", name="Walk this network yourself"
    ).click()
    tab.shows("#chain-about", "12 states")
    tab.settle()


def test_each_step_asks_first_and_a_clicker_turns_the_page(visit):
    tab = visit("learn")
    for step, shown in zip(STEPS, REVEALED, strict=True):
        question = step.question
        tab.shows(".question [data-open]", question.text)
        assert tab["#lesson-reason"].text_content() == ""
        for choice in sorted(question.choices, key=lambda choice: choice == question.right):
            assert shown not in tab["#lesson-says"].text_content()
            tab[".question [data-open]"].get_by_role("button", name=choice, exact=True).click()
            tab.shows("#lesson-reason", question.choices[choice])
        tab.shows("#lesson-says", shown)
        tab.page.keyboard.press("PageDown")
        tab.settle()
    tab.shows("#game-says", "It starts at")


def test_a_teacher_with_a_clicker_and_a_small_projector(visit):
    tab = visit("learn?v=2&projector=1", width=1024, height=768)
    click = tab.page.keyboard.press
    for step, shown in zip(STEPS, REVEALED, strict=True):
        click("PageDown")
        tab.shows("#lesson-reason", step.question.choices[step.question.right])
        tab.shows("#lesson-says", shown)
        left, right = (plot.bounding_box() for plot in tab.settle()[".lesson .canvas:visible"].all())
        assert left["x"] + left["width"] < right["x"]
        assert min(box[side] for box in (left, right) for side in ("width", "height")) > 250, step.title
        assert tab[".lesson :is(.side, .stage) > :visible"].evaluate_all(BELOW_THE_FOLD) == []
        assert tab.page.evaluate(SMALL_TEXT) == []
        assert step is STEPS[5] or len(names(tab, "lesson-chain")) == 3 + 9
        assert tab[".try"].evaluate("card => card.scrollWidth <= card.clientWidth")
        click("PageDown")
    tab.shows("#game-says", "It starts at")
    assert (len(names(tab, "game")), unreadable_names(tab, "game")) == (8 + 16, [])
    assert tab.page.evaluate(SMALL_TEXT) == []
    click("PageUp")
    expect(tab["#question-7"]).to_be_visible()
    click("PageDown")
    tab.settle().node("game", 1).click()
    tab.shows("#game-says-detail", "Here it goes")
    click("PageDown")
    assert "It went" in tab.settle()["#game-says"].text_content()
    click("PageDown")
    tab.shows("#game-says-detail", "Round 2")
    # A press meant for the moving token may land just as it stops.
    tab.page.evaluate(
        """() => new MutationObserver((_, observer) => {
            if (!document.querySelector("#game-says").textContent.includes("It went")) return;
            observer.disconnect();
            document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "PageDown", bubbles: true }));
            document.body.dataset.pressed = "";
        }).observe(document.querySelector("#game-says"), { childList: true })"""
    )
    tab.node("game", 1).click()
    tab["body[data-pressed]"].wait_for()
    assert "It went" in tab.settle()["#game-says"].text_content()


def test_a_student_on_a_phone(visit):
    tab = visit("learn", **PHONE)
    chart = tab[":is(#lesson-chart, #lesson-prediction):visible"]
    for step in STEPS:
        expect(tab["#lesson-chain"] if step is STEPS[0] else chart).to_be_in_viewport(ratio=1)
        answer = tab[".question [data-open]"].get_by_role("button", name=step.question.right, exact=True)
        answer.evaluate("button => button.scrollIntoView({ block: 'center' })")
        answer.tap()
        for part in (chart, tab.settle()["#lesson-reason"], tab["#lesson-next"]):
            expect(part).to_be_in_viewport(ratio=1)
        tab["#lesson-next"].tap()
        tab.settle()
    for part in ("#game", "[data-setting=network]", "#next-round"):
        expect(tab[part]).to_be_in_viewport(ratio=1)
    assert tab["#game-says-detail"].text_content() == "Round 1 of 10. Tap a state."
    assert unreadable_names(tab, "game") == []
    assert len(drawn_links(tab, "game")) == 16
    right = best_guesses = 0
    for played in range(10):
        tab.shows("#game-says-detail", f"Round {played + 1} of 10")
        expect(tab["#chances + .empty"]).to_be_visible()
        run = play(tab, tab.node("game", 1).tap)
        tab.figure("chances")
        chances = tab["#chances"].evaluate("plot => Array.from(plot.data[0].y)")
        assert sum(chances) == pytest.approx(100)
        assert chances[run[-1]] > 0
        assert np.argmax(chances) != run[0]
        tab.shows("#game-says-detail", f"chance of {chances[1]:.0f}%")
        right, best_guesses = right + (run[-1] == 1), best_guesses + (chances[1] > max(chances) - 1e-6)
        tab["#next-round"].tap()
    tab.shows("#game-says", f"You got {right} of 10")
    tab.shows("#game-says-detail", f"a best guess in {best_guesses} of 10")
    tab.reload().shows("#game-says", f"You got {right} of 10")
    mine = rows_of(tab.download("[data-table=scores]"))[0]
    assert (mine["player"], int(mine["right"]), mine["rounds"]) == ("You", right, "10")
    tab.press("Try the tuned network").shows("#game-says-detail", "Round 1 of 10")
    assert "network=after" in tab.link()


def test_exercises_hide_their_answers_and_open_their_pages(visit):
    tab = visit("learn").choose("part", "Exercises")
    assert tab[".exercises article"].count() == len(EXERCISES)
    first = tab[".exercises article"].first
    expect(first.get_by_text("51.7%")).to_be_hidden()
    expect(first.locator(".address")).to_be_hidden()
    height = first.bounding_box()["height"]
    tab.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(first.get_by_text("Answer")).to_be_hidden()
    expect(first.get_by_text(f"{tab.address}?v=4&source=weather&t=1")).to_be_visible()
    assert first.bounding_box()["height"] > height
    tab.page.evaluate("dispatchEvent(new Event('afterprint'))")
    first.get_by_text("Answer").click()
    expect(first.get_by_text("51.7%")).to_be_visible()
    first.get_by_role("link").click()
    tab.shows("#headline", "51.7%")
    tab.open(link_to(EXERCISES[4].target)[2:]).shows("#success-title", "end 70.2%, start 24.2%")
    tab.settle()


def play(tab, click):
    """Guess state 1, and return the run that the page reveals."""
    click()
    tab.shows("#game-says", "It went")
    return [int(state) for state in re.findall(r"\d+", tab["#game-says"].text_content())]


@pytest.mark.parametrize("guess", ["prediction", "retrodiction"])
def test_rounds_by_mouse_and_by_keyboard_are_the_same_for_everyone(visit, guess):
    link = f"learn?v=1&part=game&guess={guess}"
    motion = "no-preference" if guess == "prediction" else "reduce"
    mouse, keys = visit(link, reduced_motion=motion), visit(link, reduced_motion="reduce")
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
    tab = visit("learn?v=1&part=game").press("Play 1,000 rounds")
    exact = by_definition(GAME.matrix, GAME.prior, 2)["prediction_success"]
    rates = tab.plotted("rounds", 1)
    assert len(rates) == 1000
    assert rates[-1] / 100 == pytest.approx(exact, abs=3 * math.sqrt(exact * (1 - exact) / 1000))
    tab.choose("network", "Tuned").press("Play 1,000 rounds")
    assert tab.plotted("rounds", 1)[-1] > rates[-1] + 20


def test_dropping_a_point_on_the_landscape(visit):
    tab = visit("learn?part=landscape&t=1", reduced_motion="reduce")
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
    tab.page.set_viewport_size({"width": 390, "height": 844})
    assert tab.settle().page.evaluate(SIDEWAYS) == 0


def test_without_webgl_the_surface_is_drawn_in_slices(visit):
    tab = visit("learn?t=1", reduced_motion="reduce")
    tab.page.evaluate(NO_WEBGL)
    tab.choose("part", "Landscape")
    a = np.linspace(0, 1, 101)[1:-1]
    coin = -a * np.log(a) - (1 - a) * np.log(1 - a)
    np.testing.assert_allclose(tab.plotted("surface", 2)[1:-1], (coin + math.log(2)) / 2, atol=1e-6)
    assert "not supported" not in tab["#surface"].text_content()
