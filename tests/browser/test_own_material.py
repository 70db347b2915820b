"""A teacher's chain and questions: from another page to a game alone, to a file, and to a class."""

import json

import pytest

from callbacks.packing import pack_chain, unpack_chain
from inference_core import Chain
from tests.browser.test_classroom import check_projector, click
from tests.browser.test_every_page import SIDEWAYS, serious_faults
from tests.servers import ROOT

SAVED = ROOT / "tests/fixtures/class-work-v4.json"
NAMES = ["<b>Dry</b>", "Wet & cold"]
TEXT, REASON = "Is <i>this</i> text?", "<u>Secret</u> reason"


def play_alone(tab):
    tab.unfold().page.get_by_role("button", name="Teach with this chain").click()
    tab.shows("#game-about", "dull game: naming the state that you see is right 65% of the time")
    assert any(f"It starts at {name}." in tab["#game-says"].text_content() for name in NAMES)
    tab.press("Three edits")["#arrow-0-0"].click()
    tab["#send"].click()
    # Half of the runs start in that state, and its best guess gains 0.2.
    tab.shows("#own-edits", "gained +10.00 points")
    tab.press("Show the best").shows("#own-edits", "The search gains +30.00 points")


def prepare(tab, view):
    tab.press("Prepare a class")
    for name in ("1. A chain", "The game, tuned"):
        tab["#class-preparation"].get_by_label(name, exact=True).uncheck()
    tab.press("Add a question")
    for label, typed in (
        ("Question", TEXT),
        ("Choice 1", "<s>No</s>"),
        ("Its reason", REASON),
        ("Link to a view", view),
    ):
        tab.page.get_by_label(label, exact=True).fill(typed)
    tab.press("Start a new class").shows("#class-preparation", "Your question 1: it needs 2 to 5 choices")
    tab.page.get_by_label("Choice 2", exact=True).fill("Yes")
    tab["#class-preparation select"].select_option("Choice 2")
    assert serious_faults(tab, "#class-preparation") == []
    saved = tab.download("#class-preparation .foot button:text-is('Save')")
    shared = tab.press("Close").press("Share")["#share input.field"].first.input_value()
    assert "chain=" in shared
    assert "Secret" not in shared + tab.link()
    return saved


def test_a_teachers_chain_and_question_reach_a_class_through_a_saved_file(visit, tmp_path):
    chain = pack_chain(Chain([[0.6, 0.4], [0.3, 0.7]], labels=NAMES))
    author = visit(f"?v=4&source=own&t=1#chain={chain}")
    kept = json.loads(SAVED.read_bytes())
    play_alone(author)
    saved, file = json.loads(prepare(author, kept["class"]["questions"][0]["view"])), tmp_path / "class.json"
    assert saved["class"] == kept["class"]
    assert unpack_chain(saved["settings"]["chain"]) == unpack_chain(kept["settings"]["chain"])

    teacher = visit("learn")
    assert teacher["#prepare-class"].bounding_box()["y"] > 768, "the first screen has no more controls"
    teacher.page.set_viewport_size({"width": 1024, "height": 768})
    file.write_text(json.dumps(saved | {"class": {"questions": [7], "dropped": []}}))
    teacher.upload("Open", file)
    teacher.shows("#notices", "The class that it holds is damaged.")
    teacher.upload("Open", SAVED)
    teacher.page.wait_for_url("**/*chain=*")
    teacher.shows("#toasts", "the file's stages and questions")
    link = teacher.settle().press("Start a class")["#class-welcome a"].text_content()
    assert teacher["#class-stage option"].all_text_contents()[1:2] == ["1. Guessing forward"]
    teacher.press("Share").shows("dialog[open]", link)
    teacher.press("Done")["#class-stage"].select_option("own-1")

    phone, heard = visit(None, width=390), []
    phone.page.on("response", hear := lambda reply: "/student" in reply.url and heard.append(reply.text()))
    phone.page.goto(link)
    phone.page.get_by_role("button", name="<s>No</s>").click()
    phone.shows("#screen", f"{TEXT}<s>No</s>YesCounted.")
    phone.page.remove_listener("response", hear)
    assert (TEXT in "".join(heard), "Secret" in "".join(heard) + teacher.page.content()) == (True, False)
    teacher.page.frame_locator("#class-beside iframe").locator(
        "[data-embed] #network [data-node='0']"
    ).click()
    click(teacher, "Show the tally")
    click(teacher, "Show the answer")
    teacher.shows("#class-own-poll", f"{TEXT}<s>No</s>100% (1)✓ Yes0% (0){REASON}")
    phone.shows("[role=status]", f"The answer: Yes. {REASON}")
    check_projector(teacher)
    # With too little room, the type shrinks and the reason stays on the screen.
    teacher["#class-own-poll > p"].evaluate("(reason) => (reason.textContent = 'A long reason. '.repeat(45))")
    teacher.page.set_viewport_size({"width": 1024, "height": 720})
    assert teacher.settle()["#class-own-poll"].evaluate("(it) => it.scrollHeight - it.clientHeight") == 0

    click(teacher, "The game")
    phone["#name-1"].click()
    teacher.shows("#class-says-detail", "of 1 guesses")
    assert teacher.plotted("class-chart", 2) == pytest.approx([65])
    teacher["#class-stage"].select_option("edits")
    for pressed in ("#name-1", "#arrow-1-1", "#send"):
        phone[pressed].click()
    phone.shows("[role=status]", "gained +10.00 points")
    assert phone.page.evaluate(SIDEWAYS) == 0
    click(teacher, "Show the best")
    teacher.shows("#class-leaders", "Wet & cold → Wet & cold+10.00")
