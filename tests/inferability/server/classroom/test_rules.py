"""The class through its routes, as the pages use them."""

import csv
import io
import itertools
import shutil
import time

import numpy as np
import pytest
from flask import Flask

from callbacks.cache.store import Store
from callbacks.classroom import rules
from callbacks.classroom.game import ROUNDS
from callbacks.classroom.names import name_for
from inferability.server.classroom import invitation, routes
from inference_core import Quench, apply_field
from inference_core.quantum import drawn_potential
from layouts.pages.lesson import STEPS
from tests.cases import by_definition
from tests.servers import local_config, unwritable

ANN, BOB = "a" * 32, "b" * 32


def new_client(folder, **settings):
    server, config = Flask(__name__), local_config(folder, **settings)
    routes.register(server, config, Store(config), "assets")
    return server.test_client()


class Room:
    def __init__(self, client, **game):
        started = client.post("/_class", json=game).json
        self.client, self.code, self.key = client, started["code"], started["key"]

    def call(self, path, key, body=None):
        options = {"method": "GET" if body is None else "POST", "json": body, "headers": {"X-Class-Key": key}}
        return self.client.open(f"/_class/{self.code}/{path}", **options)

    def view(self, key=None):
        return (self.call("student", key) if key else self.call("teacher", self.key)).json["view"]

    def steer(self, **wish):
        return self.call("teacher", self.key, {"turn": self.view()["turn"]} | wish).json["view"]

    def join(self, key):
        return self.call("players", key, {})

    def answer(self, key, given, **others):
        view = self.view(key)
        sent = {"stage": view["stage"], "attempt": view["attempt"] or 0, "given": given}
        return self.call("student", key, sent | others)

    def rows(self):
        return list(csv.DictReader(io.StringIO(self.call("answers.csv", self.key).data.decode("utf-8-sig"))))


@pytest.fixture
def room(tmp_path):
    room = Room(new_client(tmp_path))
    for key in (ANN, BOB):
        room.join(key)
    return room


def test_a_tally_and_an_answer_are_told_to_no_one_until_they_are_shown(room):
    room.steer(stage="question-2")
    before = room.view(ANN)
    wrong = room.answer(ANN, "Rainy").json["view"]
    room.answer(BOB, "Sunny")
    assert wrong == room.view(ANN)
    vote = {"attempt": 0, "given": "Rainy", "score": None, "run": []}
    assert wrong == before | {"answers": [vote], "stamp": wrong["stamp"]}
    assert set(wrong["poll"]) == set(room.view()["poll"]) == {"text", "choices"}
    assert (room.view()["answered"], room.view()["tallies"]) == (2, [])
    assert room.steer(way="forward")["tallies"] == [[1, 0, 1]]
    assert room.answer(ANN, "Sunny").status_code == 409
    room.steer(way="back")
    room.answer(ANN, "Cloudy")
    room.answer(ANN, "Sunny")
    assert (room.view()["answered"], room.view()["tallies"]) == (1, [[1, 0, 1]])
    assert room.steer(way="forward")["tallies"] == [[1, 0, 1], [0, 0, 1]]
    assert "right" not in room.view(ANN)["poll"]
    room.steer(way="forward")
    assert room.view(ANN)["poll"]["right"] == "Sunny"


def test_a_student_cannot_steer_or_read_the_room_or_answer_for_another(room):
    room.steer(stage="question-1")
    before = room.view()
    for key in (ANN, ""):
        assert room.call("teacher", key, {"turn": before["turn"], "way": "forward"}).status_code == 403
        assert {room.call(path, key).status_code for path in ("teacher", "answers.csv")} == {403}
    assert room.answer(ANN, "Sunny", name=room.view(BOB)["name"]).status_code == 400
    vote = {"stage": "question-1", "attempt": 0, "given": "Sunny"}
    for key in ("room", room.view(BOB)["name"], room.key):
        assert room.call("student", key, vote).status_code == 403
    assert room.answer(ANN, "Sunny", stage="question-2").status_code == 409
    assert room.answer(ANN, "Sunny", attempt=1).status_code == 409
    assert room.view() == before


@pytest.mark.parametrize(
    ("stage", "given"),
    [("question-1", "Sunny"), ("game", 3), ("edits", [1, 2]), ("potential", [-5] + 8 * [0])],
)
def test_what_is_sent_twice_counts_once_even_after_its_stage(room, stage, given):
    room.join(ANN)
    wish = {"turn": room.steer(stage=stage)["turn"], "way": "forward"}
    sent = {"stage": stage, "attempt": 0, "given": given}
    for _ in range(2):
        assert room.call("student", ANN, sent).status_code == 200
        assert room.call("student", ANN, sent).status_code == 200
        view = room.call("teacher", room.key, wish).json["view"]
    assert (view["stage"], view["phase"], len(view["players"]), view["answered"]) == (stage, "shown", 2, 1)
    (row,) = room.rows()
    assert not row["answer"].startswith("-"), "a spreadsheet would take it for a formula"


@pytest.mark.parametrize(
    ("stage", "wrongs"),
    [
        ("question-1", ["=1+1", 0, [0], None]),
        ("game", [-1, 8, "3", True, 1.5, [3]]),
        ("edits", [[], [0], [1, 1, 1, 1], [10**30], [-1], 1]),
        ("potential", [9 * [0], 8 * [5], [101] + 8 * [0], [], "high"]),
    ],
)
def test_an_impossible_answer_is_refused(room, stage, wrongs):
    room.steer(stage=stage)
    assert [room.answer(ANN, given).status_code for given in wrongs] == [400] * len(wrongs)
    assert room.rows() == []


def test_the_clicker_alone_reaches_every_question_and_the_end(room):
    views = [room.view()]
    while views[-1]["moves"]["forward"]:
        views.append(room.steer(way="forward"))
    solved = [view["poll"]["right"] for view in views if view["phase"] == "solved"]
    assert solved == [step.question.right for step in STEPS]
    assert list(dict.fromkeys(view["stage"] for view in views)) == list(views[0]["stages"])
    assert "has ended" in room.join("c" * 32).json["message"]


@pytest.mark.parametrize("guess", ["prediction", "retrodiction"])
def test_the_best_strategy_meets_the_best_possible_and_sees_its_gain(tmp_path, guess):
    room, keys = Room(new_client(tmp_path), guess=guess), [f"{k:032}" for k in range(20)]
    for stage in ("game", "tuned-game"):
        power = np.linalg.matrix_power(room.steer(stage=stage)["game"]["matrix"], 2)
        best = power.argmax(axis=1 if guess == "prediction" else 0)
        for key in keys:
            room.join(key)
            view = room.view(key)
            for attempt in range(ROUNDS):
                sent = {"stage": stage, "attempt": attempt, "given": int(best[view["seen"]])}
                view = room.call("student", key, sent).json["view"]
            assert room.call("student", key, sent | {"attempt": ROUNDS}).status_code == 409
        score = room.view()["scores"]["networks"][stage == "tuned-game"]
        exact = by_definition(room.view()["game"]["matrix"], [1 / 8] * 8, 2)[f"{guess}_success"]
        assert score["best"] == pytest.approx(exact, abs=1e-3)
        # Five standard errors, since each class draws rounds of its own.
        assert score["right"] / score["guesses"] == pytest.approx(exact, abs=5 * 0.5 / np.sqrt(20 * ROUNDS))
        rows = [row for row in room.rows() if row["stage"] == stage]
        assert sum(row["answer"] == row["hidden"] for row in rows) == score["right"]
    assert len({tuple(row["seen"] for row in rows[k : k + ROUNDS]) for k in range(0, 300, ROUNDS)}) == 20
    before, after = (score["right"] / 300 for score in room.view()["scores"]["networks"])
    low, high = room.view()["scores"]["gain"]
    assert low < after - before < high < low + 0.17


def test_edits_are_scored_by_the_definition_and_the_earlier_of_two_leads(room):
    start = np.array(room.steer(stage="edits")["edits"]["matrix"])

    def gain(arrows):
        matrix = start.copy()
        for row, column in (divmod(arrow, 6) for arrow in arrows):
            raised = min(1, matrix[row, column] + 0.2)
            matrix[row] = (start[row] > 0) * (1 - raised)
            matrix[row, column] = raised
        return (matrix @ matrix).max(axis=1).mean() - (start @ start).max(axis=1).mean()

    best = max(itertools.product(np.flatnonzero(start).tolist(), repeat=3), key=gain)
    for key, arrows in ((ANN, [1]), (BOB, best), (ANN, best), (BOB, [1, 1, 1])):
        assert room.answer(key, arrows).json["view"]["answers"][-1]["score"] == pytest.approx(gain(arrows))
    view = room.view()
    assert [leader["name"] for leader in view["leaders"]] == view["players"][::-1]
    assert 0 < view["rivals"][1]["gain"] <= gain(best) + 1e-9
    assert not any("shape" in entry for entry in view["leaders"] + view["rivals"])
    assert [room.answer(ANN, [2]).status_code for _ in range(4)] == [200, 200, 200, 409]
    view = room.steer(way="forward")
    for entry in view["leaders"] + view["rivals"]:
        after = np.linalg.matrix_power(np.reshape(entry["shape"], (6, 6)), 2).max(axis=1).mean()
        assert after - view["edits"]["success"] == pytest.approx(entry["gain"], abs=3e-4)


def test_a_potential_gains_what_the_library_says_whatever_its_height(room):
    room.steer(stage="potential")
    heights = np.array([0, 0, 5, 0, -20, 0, 0, 0, 0])
    chains = [apply_field(Quench(10, 1), drawn_potential("harmonic", heights), lam).chain for lam in (0, 1)]
    before, after = (by_definition(c.matrix, c.prior, 3)["prediction_success"] for c in chains)
    for key, scale in ((ANN, 1), (BOB, 5)):
        room.answer(key, (scale * heights).tolist())
    papers, searched = (rival["gain"] for rival in room.view()["rivals"])
    assert [leader["gain"] for leader in room.view()["leaders"]] == pytest.approx([after - before] * 2)
    assert searched > max(papers, after - before) > 0


def test_a_vote_that_arrives_in_a_pause_counts_and_joining_can_be_closed(room):
    room.steer(stage="question-1")
    room.steer(paused=True, joining=False)
    assert room.answer(ANN, "Sunny").status_code == 200
    assert room.steer(way="forward")["tallies"] == [[0, 1, 0]]
    assert "closed" in room.join("c" * 32).json["message"]
    assert room.join(ANN).status_code == 200


def test_a_removed_player_keeps_their_rows_frees_a_seat_and_can_be_brought_back(room, monkeypatch):
    monkeypatch.setattr(rules, "MOST_PLAYERS", 2)
    ann, bob = room.steer(stage="question-1")["players"]
    room.answer(BOB, "Sunny")
    for _ in range(2):
        view = room.steer(remove=bob)
    assert (view["players"], view["removed"], view["answered"]) == ([ann], [bob], 0)
    assert [(row["player"], row["removed"]) for row in room.rows()] == [(bob, "1")]
    room.join(BOB)
    assert "removed you" in room.call("student", BOB).json["message"]
    assert room.join("c" * 32).status_code == 200
    wish = {"turn": room.view()["turn"], "restore": bob}
    assert "is full" in room.call("teacher", room.key, wish).json["message"]
    room.steer(remove=ann)
    assert room.steer(restore=bob)["answered"] == 1
    assert room.view(BOB)["answers"][0]["given"] == "Sunny"
    assert [row["removed"] for row in room.rows()] == ["0"]


def test_from_wherever_answers_are_closed_one_press_back_opens_them_again(room):
    closed = 0
    while (view := room.steer(way="forward"))["kind"] != "end":
        if room.view(ANN)["attempt"] is None:
            closed += 1
            assert room.steer(way="back")["stage"] == view["stage"]
            assert room.view(ANN)["attempt"] is not None
            assert "right" not in room.view(ANN).get("poll", {})
            while room.view()["phase"] not in {"shown": ("shown", "compared")}.get(view["phase"], ["solved"]):
                room.steer(way="forward")
    assert closed == 2 * len(STEPS) + 4


def test_the_first_vote_can_be_reopened_and_hides_its_tally_again(room):
    room.steer(stage="question-1")
    for way in ("forward", "back"):
        room.steer(way=way)
    room.answer(BOB, "Sunny")
    assert (room.steer(way="back")["tallies"], room.view(ANN)["attempt"]) == ([], 0)


def test_a_class_reopens_where_it_was_ended(room):
    for stage in ("question-3", "end", "end"):
        room.steer(stage=stage)
    assert room.steer(way="back")["stage"] == "question-3"


def test_a_players_other_tab_hears_of_each_answer(room):
    room.steer(stage="game")
    poll = "student?turn={turn}&stamp={stamp}".format(**room.view(ANN))
    room.answer(BOB, 3)
    assert room.call(poll, ANN).json["view"] is None
    room.answer(ANN, 3)
    assert room.call(poll, ANN).json["view"]["attempt"] == 1


def test_limits_are_named_when_they_refuse(tmp_path, monkeypatch):
    assert len({name_for(seat, 7) for seat in range(3 * rules.MOST_PLAYERS)}) == 3000
    monkeypatch.setattr(rules, "MOST_PLAYERS", 2)
    room = Room(new_client(tmp_path, max_classes=1))
    assert [room.join(key).status_code for key in (ANN, "short", BOB, ANN)] == [200, 400, 200, 200]
    assert "holds 2 students" in room.join("c" * 32).json["message"]
    assert "limit of 1 classes" in room.client.post("/_class", json={}).json["message"]


def test_a_class_outlives_the_server_and_the_cache_but_not_its_day(room, tmp_path, monkeypatch):
    name, now = room.view(ANN)["name"], time.time()
    shutil.rmtree(tmp_path / "cache", ignore_errors=True)
    monkeypatch.setattr(time, "time", lambda: now + 23.9 * 3600)
    room.client, room.code = new_client(tmp_path), f"{room.code[:4]}-{room.code[4:]}".lower()
    assert room.view(ANN)["name"] == name
    monkeypatch.setattr(time, "time", lambda: now + 24 * 3600)
    assert room.call("student", ANN).status_code == 404
    new_client(tmp_path).get("/join")
    monkeypatch.undo()
    assert room.call("student", ANN).status_code == 404


def test_with_classes_off_or_no_store_a_visitor_is_told_so(room, tmp_path):
    room.client = new_client(tmp_path, max_classes=0)
    for response in (room.client.post("/_class", json={}), room.join(ANN)):
        assert (response.status_code, "turned off" in response.json["message"]) == (403, True)
    response = new_client(tmp_path, data_dir=unwritable(tmp_path)).post("/_class", json={})
    assert (response.status_code, "store of classes" in response.json["message"]) == (503, True)


@pytest.mark.parametrize(
    ("host", "origin", "reached", "local"),
    [
        ("127.0.0.1", "http://127.0.0.1:8050", "http://127.0.0.1:8050", True),
        ("0.0.0.0", "http://localhost:8050", "http://192.0.2.7:8050", False),
        ("127.0.0.1", "https://school.example", "https://school.example", False),
    ],
)
def test_the_link_is_one_that_phones_can_open_or_says_that_it_is_not(
    tmp_path, monkeypatch, host, origin, reached, local
):
    monkeypatch.setattr(invitation, "network_addresses", lambda: ["192.0.2.7"])
    room = Room(new_client(tmp_path, host=host, path_prefix="/lab/"))
    (found,) = room.call("invitations", room.key, {"origin": origin}).json
    assert (found["link"], found["local"]) == (f"{reached}/lab/join/{room.code}", local)
