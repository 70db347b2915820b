import pytest

from tests.client import decode

LAMS = [-0.2, 0.1, -0.6, 0]


@pytest.mark.parametrize(
    ("task", "question", "place"),
    [("point", {"source": "channel"}, "point"), ("levels", {"levels": 4, "well": "quartic"}, "place")],
)
def test_a_recording_holds_the_first_answers_that_fit(ask, task, question, place):
    payloads = ask(f"{task}_at_stops", **question, lams=LAMS, room=10**6)["payloads"]
    for lam, payload in zip(LAMS, payloads, strict=True):
        assert decode(payload)[place] == pytest.approx(ask(task, **question, lam=lam)[place], abs=1e-8)
    room = round(2.5 * len(payloads[0]))
    fewer = ask(f"{task}_at_stops", **question, lams=LAMS, room=room)["payloads"]
    assert [decode(payload)[place]["lam"] for payload in fewer] == LAMS[:2]
    assert ask(f"{task}_at_stops", **question, lams=LAMS, room=10)["payloads"] == []
