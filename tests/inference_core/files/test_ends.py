import io
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from inference_core import reach, read_chain
from tests.inference_core.files.samples import read, refused

ROLES = {"id": "user", "time": "time", "state": "page"}


def paths(chain):
    """How many cases took each path."""
    found, sequences = Counter(), chain.sequences
    for states, weight in zip(
        np.split(sequences.states, sequences.bounds[1:-1]), sequences.weights, strict=True
    ):
        found[" ".join(chain.labels[k] for k in states)] += weight
    return found


def log_of(*marks):
    rows = [
        f"u{k},2024-05-0{day},{page},{mark}" for k, mark in enumerate(marks) for day, page in ("1a", "2b")
    ]
    return "\n".join(["user,time,page,converted", *rows])


@pytest.mark.parametrize(
    ("yes", "no"),
    [("1", "0"), ("1.0", ""), ("yes", "No"), ("TRUE", "FALSE"), ("x", ""), ("2024-05-09", ""),
     ("9/5/2024 10:00", "NA"), ("20240509", "0"), ("1715248800", ""), ("2024-05-09", "9999-12-31")],
)  # fmt: skip
def test_two_conversions_in_a_hundred_stay_so(yes, no):
    text = log_of(*[no] * 98, yes, yes)
    assert paths(read(text, end={"won": "converted"}).chain) == {"a b": 98, "a b won": 2}
    chain = read(text, end={"lost": None, "won": "converted"}).chain
    assert paths(chain) == {"a b lost": 98, "a b won": 2}
    assert reach(chain, "won").overall == pytest.approx(0.02)
    assert "weighted" not in " ".join(chain.notes)


def test_a_frame_may_hold_booleans_and_dates():
    frame = pd.read_csv(io.StringIO(log_of("2024-05-09", "", "")), parse_dates=["time", "converted"])
    for column in (frame["converted"], frame["converted"].notna()):
        chain = read_chain(frame.assign(converted=column), end={"won": "converted"})
        assert paths(chain) == {"a b": 2, "a b won": 1}


def test_words_tell_how_a_case_ended():
    chain = read(log_of("paid", "", "void", "paid"), columns=ROLES, end={"closed": "converted"}).chain
    assert paths(chain) == {"a b": 1, "a b closed: paid": 2, "a b closed: void": 1}


def test_the_first_column_that_claims_a_case_has_it():
    text = "user,time,page,won,closed\n1,1,a,1,1\n1,2,b,1,1\n2,1,a,0,1\n2,2,b,0,1\n3,1,a,0,0"
    chain = read(text, columns=ROLES, end={"won": "won", "lost": "closed"}).chain
    assert paths(chain) == {"a b won": 1, "a b lost": 1, "a": 1}


@pytest.mark.parametrize(
    ("text", "won", "lost"),
    [
        ("path,total_conversions,total_null\na > b,2,90\nb > a,0,8", 2, 98),
        ("path,count,total_conversions\na > b,92,2\nb > a,8,0", 2, 98),
        ("path,count,total_conversions\na > b,2,1\nb > a,98,0", 2, 98),
        ("path,total_conversions\na > b,2\nb > a,0", 2, 1),
    ],
)
def test_counts_are_a_part_of_the_weight(text, won, lost):
    found = paths(read(text, end={"won": "total_conversions", "lost": None}).chain)
    assert (found["a b won"], found.total()) == (won, won + lost)


@pytest.mark.parametrize(
    ("marks", "bought"),
    [
        (["1"] * 6, 2),
        (["0", "0", "0", "1", "0", "0"], 1),
        (["2024-05-02"] * 6, 1),
        (["2024-05-02 09:00"] * 6, 0),
        (["2024-04-01"] * 6, 0),
    ],
)
def test_a_purchase_belongs_to_one_session(marks, bought):
    sessions = ["a b", "b c", "c a"]
    rows = [
        f"u,2024-05-0{k // 2 + 1} 10:0{k},{page},{mark}"
        for k, (page, mark) in enumerate(zip(" ".join(sessions).split(), marks, strict=True))
    ]
    text = "\n".join(["user,time,page,paid", *rows, "v,2024-05-01 10:00,a,"])
    chain = read(text, columns=ROLES, session_gap="30min", end={"won": "paid", "left": None}).chain
    expected = [f"{path} {'won' if k == bought else 'left'}" for k, path in enumerate(sessions)]
    assert paths(chain) == Counter([*expected, "a left"])
    assert chain.sequences.owners.tolist() == [0, 0, 0, 1]
    assert read(text, columns=ROLES).chain.sequences.owners is None


def test_ids_and_times_follow_the_sequences_through_every_option():
    text = """user,time,page,team,closed
007,2024-05-01,a,x,2024-05-11
007,2024-05-02,a,x,2024-05-11
007,2024-05-03,b,x,2024-05-11
8,2024-05-04,,y,
9,2024-05-05,b,y,
9,2024-05-06,a,y,"""
    chain = read(text, columns=ROLES | {"group": "team"}, repeats="merge", end={"done": "closed"}).chain
    log = chain.evidence.case_log
    assert (log.ids.tolist(), log.ended.tolist(), log.time_unit) == (["007", "9"], [True, False], "day")
    np.testing.assert_allclose((log.now - log.moments) / log.per_unit, [10, 8, 0, 6, 5], atol=1e-9)
    part = chain.groups["y"].evidence.case_log
    assert (part.ids.tolist(), part.moments.tolist()) == (["9"], log.moments[3:].tolist())


@pytest.mark.parametrize(
    ("text", "end", "message"),
    [
        (log_of("yes", "maybe"), {"won": "converted"}, "holds 'yes', 'maybe'"),
        (log_of("2", "3", "many"), {"won": "converted"}, "'many'"),
        (log_of("1", "0"), {"won": None, "lost": None}, "Only one name"),
    ],
)
def test_a_column_that_tells_no_end_is_refused(text, end, message):
    refused(text, message, columns=ROLES, end=end)


@pytest.mark.parametrize(
    ("marks", "offered"),
    [(["yes", "no"], True), (["2024-05-09", ""], True), (["paid", "void", ""], True),
     (["paid", "void"], False), (["2024-05-09", "2024-05-10"], False), (["3.5", ""], False),
     (["yes", "yes"], False)],
)  # fmt: skip
def test_a_column_is_offered_if_it_can_tell_some_cases_from_others(marks, offered):
    for end in (None, {"won": "converted"})[: 1 + offered]:
        found = read(log_of(*marks), columns=ROLES, end=end).offers().end_columns
        assert found == ({"converted": 3} if offered else {})


def test_a_day_given_as_a_number_counts_no_copies():
    text = "user,time,page,closed_on\n1,45365,a,45371\n1,45366,b,45371\n2,45367,a,\n2,45368,b,"
    chain = read(text, columns=ROLES, end={"done": "closed_on"}).chain
    assert paths(chain) == {"a b done": 1, "a b": 1} and chain.evidence.case_log.now == 45371
