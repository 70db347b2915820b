"""A class on the teacher's own chain and questions, through its routes."""

import json

import numpy as np
import pytest

from callbacks.packing import pack_chain
from inference_core import Chain, Rates
from tests.cases import by_definition
from tests.inferability.server.classroom.test_rules import ANN, Room, new_client

VIEW = "https://elsewhere.example/lab/quantum?v=4&initial=2#lam=1"
ASKED = {
    "text": "=Which?",
    "choices": ["<b>A</b>", "", " B "],
    "right": 2,
    "reason": "Because.",
    "view": VIEW,
}
OPINION = {"text": "Fun?", "choices": ["Yes", "No"]}


def test_a_teachers_questions_are_asked_and_no_phone_learns_an_answer_early(tmp_path):
    dropped = [*(f"question-{k}" for k in range(2, 8)), "game", "potential"]
    room = Room(new_client(tmp_path), material={"dropped": dropped, "questions": [ASKED, OPINION]})
    room.join(ANN)
    assert list(room.view()["stages"]) == ["lobby", "question-1", "own-1", "own-2", "edits", "end"]
    assert list(room.view()["stages"].values())[1:4] == ["1. A chain", "2. =Which?", "3. Fun?"]
    assert room.call("teacher", room.key, {"turn": 0, "stage": "game"}).status_code == 400
    assert room.steer(stage="own-1")["beside"] == "quantum?v=4&initial=2#lam=1"
    wrong, right = (room.answer(ANN, given).json["view"] for given in ("<b>A</b>", "B"))
    for view in (wrong, right):
        del view["stamp"], view["answers"][0]["given"]
    assert wrong == right
    room.steer(way="forward")
    for told in (wrong, room.view(ANN)):
        assert told["poll"] == {"text": "=Which?", "choices": ["<b>A</b>", "B"]}
        assert not any(secret in json.dumps(told) for secret in ("Because", "quantum", "Fun?"))
    assert room.steer(way="forward")["moves"]["forward"] == "Question 3"
    assert (room.view(ANN)["poll"]["right"], room.view(ANN)["poll"]["reasons"]) == ("B", ["", "Because."])
    room.steer(way="forward")
    room.answer(ANN, "No")
    assert room.steer(way="forward")["moves"]["forward"] == "Make three edits", "an opinion has no answer"
    rows = [(row["question"], row["answer"], row["right"]) for row in room.rows()]
    assert rows == [("'=Which?", "B", "1"), ("Fun?", "No", "")]


@pytest.mark.parametrize(
    ("guess", "prior", "told"),
    [
        ("retrodiction", [0.9, 0.1], ["Runs start at A (90%), B (10%)."]),
        ("retrodiction", [0.5, 0.5], []),
        ("prediction", [0.9, 0.1], []),
    ],
)
def test_players_are_told_the_prior_that_the_best_guess_uses(tmp_path, guess, prior, told):
    chain = pack_chain(Chain([[0.6, 0.4], [0.3, 0.7]], prior, ["A", "B"]))
    room = Room(new_client(tmp_path), chain=chain, guess=guess)
    room.join(ANN)
    room.steer(stage="game")
    assert room.view(ANN)["game"]["starts"] == told


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"text": " "}, "no text"),
        ({"text": "é" * 201}, "200 characters, and this one has 201"),
        ({"text": "a\x00"}, "not text"),
        ({"choices": ["A", "", "B" * 61]}, "60 characters"),
        ({"choices": ["", "", "A"]}, "2 to 5 choices"),
        ({"choices": list("ABCDEF")}, "2 to 5 choices"),
        ({"choices": ["A", "B", "A "]}, "are the same"),
        *(({"right": k}, "right is empty") for k in (-1, 1, 3)),
        ({"right": None}, "no choice is marked"),
        ({"reason": "x" * 301}, "300 characters"),
        *(({"view": link}, "link from Share") for link in ("/learn?v=4", "https://a.example/", "a picture")),
        ({"view": "/?v=4&t=0"}, "would not open whole"),
    ],
)
def test_a_faulty_question_is_named_with_its_fault(tmp_path, change, said):
    client, material = new_client(tmp_path), {"questions": [OPINION, ASKED | change]}
    response = client.post("/_class", json={"material": material})
    assert (response.status_code, response.json) == (400, client.post("/_class/material", json=material).json)
    assert response.json["message"].startswith("Your question 2: ")
    assert said in response.json["message"]


@pytest.mark.parametrize(
    ("sent", "said"),
    [
        ({"material": {"questions": [OPINION] * 21}}, "up to 20 questions"),
        ({"material": {"questions": [OPINION | {"view": f"/?v=4#chain={'a' * 5900}"}] * 9}}, "50,000"),
        ({"chain": pack_chain(Chain(np.eye(13)))}, "the limit is 12"),
        ({"chain": pack_chain(Rates([[-1, 1], [1, -1]]))}, "chain of steps"),
        ({"chain": "3.cut"}, "damaged"),
    ],
)
def test_material_past_a_limit_starts_no_class(tmp_path, sent, said):
    assert said in new_client(tmp_path).post("/_class", json=sent).json["message"]


def test_the_game_and_the_edits_are_played_on_the_teachers_chain(tmp_path):
    matrix, prior, labels = (
        [[0.5, 0.3, 0.2], [0, 0.1, 0.9], [0, 0, 1]],
        [0.7, 0.3, 0],
        ["New", "Open", "=Done"],
    )
    room = Room(
        new_client(tmp_path), chain=pack_chain(Chain(matrix, prior, labels)), hops=1, guess="retrodiction"
    )
    room.join(ANN)
    view = room.steer(stage="game")
    assert (view["game"]["matrix"], view["game"]["labels"]) == (matrix, labels)
    assert view["scores"]["networks"][0]["best"] == pytest.approx(0.35 + 0.21 + 0.27)
    assert [room.answer(ANN, state).status_code for state in (3, 2)] == [400, 200]
    assert room.steer(stage="tuned-game")["game"]["matrix"][2] == [0, 0, 1]
    room.steer(stage="edits")
    edited = [[0.7, 0.18, 0.12], *matrix[1:]]
    gain = by_definition(edited, prior, 1)["retrodiction_success"] - 0.83
    assert room.answer(ANN, [0]).json["view"]["answers"][0]["score"] == pytest.approx(gain)
    assert [row["answer"] for row in room.rows()] == ["'=Done", "New→New"]
