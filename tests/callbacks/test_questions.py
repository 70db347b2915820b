import json
import logging

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app import create_app
from callbacks.tasks.catalogue import TASKS
from inferability.server.warming import opening_questions
from tests.client import CALLBACK_PATH, Visitor, callback_body
from tests.servers import local_config, unwritable, wait_for
from tests.workloads import check_walk


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    return create_app(local_config(tmp_path_factory.mktemp("questions")))


def test_a_reply_is_right_and_carries_its_requests_serial(app):
    question = {"n": 12, "beta": 0.3, "t": 2, "goal": "retrodiction"}
    reply = Visitor.of_app(app).send("ask", task="walk", question=question, serial=41)
    check_walk(reply, question)
    assert reply["serial"] == 41


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("n", 100_001),
        ("n", 1),
        ("n", 2.5),
        ("t", 0),
        ("t", 10**9),
        ("beta", "nan"),
        ("goal", "<b>"),
        ("seed", []),
    ],
)
def test_a_value_past_the_browsers_limits_is_refused_by_name(app, name, value):
    reply = Visitor.of_app(app).ask("walk", {name: value})
    assert (reply["state"], reply["setting"]) == ("refused", name)
    assert "<b>" not in reply["message"]


def test_n_t_and_method_are_weighed_together(app):
    reply = Visitor.of_app(app).ask("walk", {"n": 300, "t": 1000, "method": "finite-difference"})
    assert (reply["state"], reply["setting"]) == ("refused", "method")


@pytest.mark.parametrize(
    "fields",
    [{"task": "nothing"}, {"question": {"colour": 1}}, {"question": []}, {"watcher": ""}, {"job": "slot:0"}],
)
def test_a_request_that_no_page_sends_is_refused(app, fields):
    reply = Visitor.of_app(app).send("ask", **{"task": "walk"} | fields)
    assert reply["state"] == "refused" and "Reload" in reply["message"]


_ODD_VALUES = [None, True, -1, 10**30, 1e308, float("nan"), "", "\ud800", "\0", "sha256:", [], [[]], {"a": 1}]


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.sampled_from([(t.name, f) for t in TASKS.values() for f in t.model.model_fields]),
    st.sampled_from(_ODD_VALUES),
)
def test_no_value_of_any_setting_makes_the_server_fail(app, place, value):
    task, name = place
    request = {
        "action": "ask",
        "serial": 1,
        "watcher": "visitor-one",
        "task": task,
        "question": {name: value},
    }
    body = json.dumps(callback_body(request))
    response = app.server.test_client().post(CALLBACK_PATH, data=body, content_type="application/json")
    if response.status_code != 400:
        assert response.json["response"]["main-reply"]["data"]["state"] in ("done", "refused", "missing")


def test_a_corrupt_entry_is_computed_afresh(tmp_path, caplog):
    caplog.set_level(logging.INFO, "inferability")
    visitor = Visitor.of_app(create_app(local_config(tmp_path)))
    for _ in range(2):
        visitor.outcome("walk", {"n": 10})
    assert caplog.text.count("computed walk") == 1
    for path in (tmp_path / "cache" / "entries").iterdir():
        path.write_bytes(path.read_bytes()[:-9] + b"corrupted")
    check_walk(visitor.outcome("walk", {"n": 10}), {"n": 10})
    assert caplog.text.count("computed walk") == 2


def test_results_are_right_and_still_kept_when_the_folder_is_unwritable(tmp_path, caplog):
    caplog.set_level(logging.INFO, "inferability")
    visitor = Visitor.of_app(create_app(local_config(tmp_path, cache_dir=unwritable(tmp_path))))
    for _ in range(2):
        check_walk(visitor.outcome("walk", {"n": 10}), {"n": 10})
    assert caplog.text.count("computed walk") == 1


def test_presets_are_warm(tmp_path, caplog):
    caplog.set_level(logging.INFO, "inferability")
    visitor = Visitor.of_app(create_app(local_config(tmp_path, warm=True)))
    wait_for(lambda: "presets" in caplog.text, 90)
    assert "The presets are warm" in caplog.text
    caplog.clear()
    asked = [("walk", {}), ("walk", {"goal": "retrodiction"}), ("figure_4", {"prior": "held"})]
    asked += [(name, {}) for name in ("quench", "plan", "lesson", "game", "landscape")]
    asked += [(task.name, question.in_force()) for task, question in opening_questions()]
    assert {visitor.ask(task, question)["state"] for task, question in asked} == {"done"}
    assert "computed" not in caplog.text
