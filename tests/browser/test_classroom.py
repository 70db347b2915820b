"""A teacher and three students, with a restart of the server in the middle."""

import re
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.driver import PATIENCE_MS, Tab, rows_of
from tests.browser.test_every_page import BELOW_THE_FOLD, SIDEWAYS, serious_faults
from tests.browser.test_learn import SMALL_TEXT
from tests.servers import dashboard, gunicorn, redis_server

WEIGHED = """() => ["navigation", "resource"].flatMap((kind) => performance.getEntriesByType(kind))
    .reduce((sum, entry) => sum + entry.decodedBodySize, 0)"""


@contextmanager
def laptop(folder, port, _redis):
    with dashboard(folder, port, INFERABILITY_WARM=0, INFERABILITY_PATH_PREFIX="/lab/") as address:
        yield address


@contextmanager
def two_processes(folder, port, redis):
    settings = {"WEB_CONCURRENCY": 2, "REDIS_URL": redis, "INFERABILITY_WARM": 0}
    with gunicorn(folder, PORT=port, **settings) as server:
        yield server.address


def click(teacher, label, key="PageDown"):
    """Press the clicker once the bar says that it does `label`."""
    teacher.shows("#class-back" if key == "PageUp" else "#class-forward", label)
    teacher.page.wait_for_timeout(450)  # any sooner is a double press
    teacher.page.keyboard.press(key)


def check_projector(teacher):
    assert teacher.settle().page.evaluate(SMALL_TEXT) == []
    assert teacher[".learn :is(.card, .lead, .button):visible"].evaluate_all(BELOW_THE_FOLD) == []


def vote(students, *choices):
    for student, choice in zip(students, choices, strict=True):
        student.page.get_by_role("button", name=choice, exact=True).tap()
        student.shows("[role=status]", "Counted")


def ask_a_question(teacher, students):
    click(teacher, "Question 1")
    vote(students, "Sunny", "All alike", "All alike")
    teacher.shows("#class-poll", "3 of 3 have voted")
    assert "%" not in teacher["#class-poll"].text_content()
    click(teacher, "Show the tally")
    click(teacher, "Vote again", "PageUp")
    for student in students:
        student.shows("[role=status]", "Vote again")
    vote(students, "Sunny", "Sunny", "Sunny")
    click(teacher, "Show both tallies")
    teacher.shows(".votes", "Sunny33% (1)100% (3)All alike67% (2)0% (0)")
    click(teacher, "Show the answer")
    teacher.shows("#lesson-says", "Day 1,001")
    students[0].shows("[role=status]", "Right. Sun tends to stay")
    check_projector(teacher)


def outcome(student):
    """Whether the guess of state 2 was right."""
    student.shows("h1", "It went")
    said = student["h1"].text_content()
    assert said.startswith("Right") == said.endswith("2.")
    return said.startswith("Right")


def make_edits(teacher, students):
    teacher["#class-stage"].select_option("edits")
    for student, arrows in zip(students, (["0-1"], ["0-2", "0-2", "2-3"], ["0-2"]), strict=True):
        for arrow in arrows:
            student[f"#arrow-{arrow}"].tap()
        student["#send"].tap()
        student.shows("[role=status]", "gained")
    teacher.shows("#class-says", "3 of 3")
    click(teacher, "Show the best")
    gain = re.search(r"gained (\S+)", students[1]["[role=status]"].text_content())[1]
    teacher.shows("#class-says", f"{students[1]['#name'].text_content()} gained {gain} points")
    teacher.shows("#class-leaders", "0→2 ×2, 2→3")
    check_projector(teacher)


def draw_a_potential(teacher, student):
    click(teacher, "Draw a potential")
    pad = student[".sketch"].bounding_box()
    student[".sketch"].tap(position={"x": pad["width"] / 2, "y": 0.9 * pad["height"]})
    student["#send"].tap()
    student.shows("[role=status]", "gained +1.9")
    click(teacher, "Show the best")
    teacher.shows("#class-chart", "The paper's")
    check_projector(teacher)


@pytest.mark.parametrize("serve", [laptop, two_processes])
def test_a_class_through_a_restart(browser, tmp_path, serve):
    with ExitStack() as lasting, ExitStack() as running:
        redis = lasting.enter_context(redis_server(tmp_path)).address if serve is two_processes else None
        address = running.enter_context(serve(tmp_path, 0, redis))

        def new_tab(**device):
            return Tab(lasting.enter_context(browser.new_context(**device)).new_page(), address)

        teacher = new_tab(viewport={"width": 1024, "height": 768}, reduced_motion="reduce")
        teacher.open("learn").press("Start a class").shows("#class-welcome", "--host 0.0.0.0")
        link = teacher["#class-welcome a"].text_content()
        phone = {"viewport": {"width": 390, "height": 750}, "has_touch": True, "is_mobile": True}
        students = [new_tab(**phone) for _ in range(3)]
        for student in students:
            student.page.goto(link)
            student.shows("h1", "You are in")
        assert 20_000 < students[0].page.evaluate(WEIGHED) < 150_000
        names = [student["#name"].text_content() for student in students]
        teacher.shows("#class-arrivals", "3 joined")
        key = teacher.page.evaluate("JSON.parse(localStorage['inferability:class:teacher']).key")
        assert key not in teacher.page.content() + teacher.page.url
        check_projector(teacher)
        ask_a_question(teacher, students)

        teacher["#class-stage"].select_option("game")
        for student in students:
            student["#state-2"].wait_for()
        students[0]["#state-2"].tap()
        right = outcome(students[0])
        assert [tab.errors for tab in (teacher, *students)] == [[]] * 4

        running.close()
        students[1]["#state-2"].tap()
        students[1].shows("#trouble", "keeps trying")
        teacher.shows("#toasts", "keeps trying")
        running.enter_context(serve(tmp_path, urlsplit(address).port, redis))
        students[2].page.reload()
        students[2]["#state-2"].tap()
        right += outcome(students[1]) + outcome(students[2])
        assert [student["#name"].text_content() for student in students] == names
        teacher.reload().shows("#class-says-detail", f"{right} of 3 guesses")
        assert teacher.plotted("class-chart", 1) == pytest.approx([100 * right / 3])
        check_projector(teacher)

        make_edits(teacher, students)
        if serve is laptop:
            assert serious_faults(teacher) == serious_faults(students[0]) == []
            assert students[0].page.evaluate(SIDEWAYS) == 0
            draw_a_potential(teacher, students[0])
        teacher.page.keyboard.press("b")
        students[0].shows("h1", "Paused")
        teacher.press("Manage").press(f"Remove {names[2]}").press("End the class")
        students[2].shows("#screen", "removed you")
        students[0].shows("h1", "has ended")
        rows = rows_of(teacher.download("#class-end .primary"))
        assert [row["stage"] for row in rows if row["player"] == names[1]] == [
            *("question-1", "question-1", "game", "edits")
        ]
        teacher.press("Back to Learn")
        expect(teacher["#lesson-next"]).to_be_visible(timeout=PATIENCE_MS)
        faults = [error for tab in (teacher, *students) for error in tab.errors]
        assert [fault for fault in faults if not fault.startswith("Failed to load resource")] == []
