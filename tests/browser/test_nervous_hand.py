"""Presses that come too early, twice or in the wrong place, and the projector's pages."""

import re

import pytest

from tests.browser.driver import rows_of
from tests.browser.test_classroom import click

SHOWN_ANSWER = "[data-verdict], #lesson-reason > *, #class-poll .raised"
#: How far each loop's value stands from the centre, in units of the ring's radius.
LOOP_VALUES = """(plot, values) => {
    const { x, y } = plot.data[0];
    const centre = [x, y].map((each) => each.reduce((a, b) => a + b) / each.length);
    const reach = (a, b) => Math.hypot(a - centre[0], b - centre[1]);
    return values.map((value) => plot.layout.shapes.find((shape) => shape.label?.text === value))
        .map(({ x0, x1, y0, y1 }, k) => reach((x0 + x1) / 2, (y0 + y1) / 2) / reach(x[k], y[k]));
}"""


def start_before_the_scripts_have_loaded(teacher):
    held, started = [], []
    teacher.page.route("**/pages/learn/page.js", lambda route: held.append(route), times=1)
    teacher.page.on("request", lambda request: request.url.endswith("/_class") and started.append(request))
    teacher.page.goto(f"{teacher.address}learn")
    teacher["#start-class"].dblclick()
    held[0].continue_()
    link = teacher["#class-welcome a"].text_content()
    assert len(started) == 1
    return link


def lead_from_the_menu_and_from_manage(teacher):
    teacher["#class-stage"].focus()
    teacher["#class-stage"].select_option("question-2")
    click(teacher, "Show the tally", "ArrowRight")
    teacher.shows("#class-back", "Vote again")
    teacher.press("Manage").page.keyboard.press("b")
    teacher.shows("#class-joined", "Paused")
    teacher.page.keyboard.press("Escape")
    assert "projector=1" in teacher.link()
    teacher.press("Manage").page.keyboard.press("PageUp")
    teacher.shows("#class-poll", "have voted again")
    assert teacher[SHOWN_ANSWER].count() == teacher["dialog[open]"].count() == 0


def press_twice(teacher):
    teacher["#class-forward"].dblclick(delay=250)
    click(teacher, "Reopen", "PageUp")
    teacher.shows("#class-forward", "Show both tallies")
    teacher.page.evaluate(
        "[1, 2].map(() => document.body.dispatchEvent(new KeyboardEvent('keydown', { key: 'PageDown' })))"
    )
    click(teacher, "Show the answer")
    teacher.shows("#lesson-reason", "Right.")
    assert teacher["#class-stage"].input_value() == "question-2"
    click(teacher, "Vote again", "PageUp")
    teacher.shows("#class-poll", "have voted again")
    assert teacher[SHOWN_ANSWER].count() == 0


def play_in_two_tabs(teacher, phone, link):
    teacher["#class-stage"].select_option("game")
    with phone.page.context.new_page() as other:
        other.goto(link)
        other.locator("#state-2").click()
        phone.shows("#screen", "round 2 of 15")
    phone["#state-3"].click()
    phone.shows("#screen", "of 2 right")


def draw_a_slope(teacher, phone):
    """The pad is 360 units wide. A height of 100 is 105 units above its middle, which is at 135."""
    teacher["#class-stage"].select_option("potential")
    pad = phone[".sketch"].bounding_box()
    places = [float(point.get_attribute("cx")) for point in phone[".sketch circle"].all()]
    for x, act, steps in ((10, phone.page.mouse.down, 1), (350, phone.page.mouse.up, 37)):
        phone.page.mouse.move(
            *(pad[k] + v * pad["width"] / 360 for k, v in zip("xy", (x, 45 + x / 2), strict=True)),
            steps=steps,
        )
        act()
    heights = [float(point.get_attribute("aria-valuenow")) for point in phone[".sketch circle"].all()]
    assert heights == pytest.approx([(90 - x / 2) / 1.05 for x in places], abs=1.5)


def test_a_class_survives_a_nervous_hand(visit):
    teacher, phone = visit(None, reduced_motion="reduce", has_touch=False), visit(None, width=390)
    link = start_before_the_scripts_have_loaded(teacher)
    phone.page.goto(link)
    lead_from_the_menu_and_from_manage(teacher)
    press_twice(teacher)
    play_in_two_tabs(teacher, phone, link)
    draw_a_slope(teacher, phone)

    teacher.press("Manage")["#class-names button"].dblclick(delay=250)
    phone.shows("#screen", "removed you")
    teacher["#class-names .restore"].click()
    teacher.press("Done").page.get_by_text("The paper", exact=True).click()
    teacher["[data-preset='Figure 1']"].click()
    teacher.shows("#landscape-says", "entropy")
    assert teacher.settle()["#contours"].is_visible()
    teacher.press("Rejoin class").press("Manage").press("End the class")
    phone.shows("h1", "has ended")
    teacher.page.get_by_role("button", name="Start another class").dblclick()
    teacher.shows("#class-arrivals", "0 joined")
    rows = rows_of(teacher.press("Manage").download("#class-list button:has-text('Its answers')"))
    assert [(row["answer"], row["removed"]) for row in rows] == [("2", "0"), ("3", "0")]
    teacher.press("Rejoin it")
    click(teacher, "Reopen", "PageUp")
    phone.shows("h1", "Draw a potential")
    phone.errors[:] = [error for error in phone.errors if not re.search("status of 403", error)]


def test_a_projector_shows_loops_values_both_curves_and_a_slider_that_can_be_dragged(visit):
    tab = visit("learn?projector=1&step=2", width=1024)
    for size in ({"width": 1024, "height": 768}, {"width": 1280, "height": 720}):
        tab.page.set_viewport_size(size)
        tab.page.wait_for_timeout(200)
        assert min(tab.figure("lesson-chain").evaluate(LOOP_VALUES, ["0.70", "0.40", "0.45"])) > 1
    tab.page.set_viewport_size({"width": 1024, "height": 768})
    tab.open("?projector=1&source=weather")
    for name in ("entropy", "success"):
        box = tab[f"#{name} svg"].first.bounding_box()
        assert min(box["width"], box["height"]) > 280
        assert box["y"] + box["height"] < 768
    tab.open("improve?projector=1&source=weather&t=2&limit=budget&schedule=1")
    assert tab.control("budget").locator(".dash-slider-root").bounding_box()["width"] > 100
