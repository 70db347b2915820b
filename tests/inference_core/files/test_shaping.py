import io
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from inference_core import read_chain
from inference_core.files import read_bytes
from tests.inference_core.files.samples import read, refused, steps_in, steps_of

LOG = """user,time,page,device,paid
u1,2024-05-01 10:00,a,phone,0
u1,2024-05-01 10:30,a,phone,0
u2,2024-04-01 09:00,b,desk,1
u1,2024-05-01 11:01,b,phone,0
u1,2024-05-01 11:02,c,phone,0
u2,2024-04-01 09:05,a,desk,1
u3,2024-06-01 09:00,c,phone,1
u3,2024-06-01 09:01,b,phone,1
"""
ROLES = {"id": "user", "time": "time", "state": "page"}
PATHS = (
    "path;total_conversions;total_conversion_value;total_null\na > b;1;0.5;3\nb > b > a;0;0;2\nb;4;2.5;0\n"
)


@pytest.mark.parametrize(
    ("options", "sequences"),
    [
        ({"where": {"device": "phone"}}, ["aabc", "cb"]),
        ({"where": {3: "PHONE", "paid": True}}, ["cb"]),
        ({"where": {"page": ["a", "c"], "paid": 0.0}}, ["aac"]),
        ({"repeats": "merge"}, ["abc", "ba", "cb"]),
        ({"end": "x"}, ["aabcx", "bax", "cbx"]),
        ({"end": "c"}, ["aabc", "bac", "cbc"]),
        ({"end": {"x": "paid"}}, ["aabc", "bax", "cbx"]),
        ({"session_gap": "30min"}, ["aa", "bc", "ba", "cb"]),
        ({"session_gap": timedelta(hours=1)}, ["aabc", "ba", "cb"]),
        ({"session_gap": "30 minutes", "repeats": "merge", "end": "x"}, ["ax", "bcx", "bax", "cbx"]),
    ],
)
def test_a_log_is_filtered_and_shaped(options, sequences):
    assert steps_of(read(LOG, columns=ROLES, **options).chain) == steps_in(*sequences)
    frame = pd.read_csv(io.StringIO(LOG), parse_dates=["time"])
    assert steps_of(read_chain(frame, columns=ROLES, **options)) == steps_in(*sequences)


@pytest.mark.parametrize(("start", "unit", "gap"), [(0, 1, 60), (1_700_000_000_000, 1_000, "1min")])
def test_a_pause_is_measured_in_the_unit_of_the_times(start, unit, gap):
    log = {"time": [start + unit * t for t in (0, 60, 121, 130)], "state": list("abab")}
    assert steps_of(read_chain(log, session_gap=gap)) == {("a", "b"): 2}


def test_sessions_keep_their_group_and_their_order_in_time():
    sequences = read(LOG, columns=ROLES | {"group": "device"}, session_gap="30min").chain.sequences
    assert [sequences.group_names[k] for k in sequences.groups] == ["phone", "phone", "desk", "phone"]
    assert sequences.time_ranks.tolist() == [1, 2, 0, 3]
    assert read("id,wave,state\n1,1,a\n1,2,b\n2,1,b\n2,2,b").chain.sequences.time_ranks is None


def test_groups_of_panels_and_of_links():
    for text in ("sex,w1,w2\nm,a,b\nf,b,b\nNA,a,a\nm,b,a", "sex,from,to\nm,a,b\nf,b,b\nNA,a,a\nm,b,a"):
        sequences = read(text, columns={"group": "sex"}).chain.sequences
        assert (sequences.group_names, sequences.groups.tolist()) == (("f", "m"), [1, 0, -1, 1])


def test_paths_come_to_the_ends_that_their_columns_count():
    ends = read(PATHS).offers().ends
    assert ends == {"conversion": 1, "no conversion": 3}
    chain = read(PATHS, end=ends).chain
    assert not chain.sequences.survey
    assert steps_of(chain) == {
        ("a", "b"): 4,
        ("b", "b"): 2,
        ("b", "a"): 2,
        ("b", "conversion"): 5,
        ("b", "no conversion"): 3,
        ("a", "no conversion"): 2,
    }


@pytest.mark.parametrize(
    ("heading", "told", "survey"),
    [("weight", None, True), ("pw", None, True), ("count", None, False), ("Freq", None, False),
     ("weight", "copies", False), ("n", "survey", True)],
)  # fmt: skip
def test_a_weight_is_a_surveys_unless_it_is_said_to_count(heading, told, survey):
    reading = read(
        f"w1,w2,{heading}\na,b,900\nb,b,1100", columns={"weight": heading, "states": [0, 1]}, weights=told
    )
    assert reading.chain.sequences.survey == survey
    assert reading.summary.startswith("2 cases, 2 states, 2 steps" if survey else "2,000 cases")
    np.testing.assert_array_equal(reading.chain.sequences.weights, [900, 1100])


def test_only_what_applies_is_offered():
    offers = read(LOG, columns=ROLES, where={"device": "phone"}).offers()
    assert offers.filters == {3: ("desk", "phone"), 4: ("0", "1")}
    assert (offers.groups, offers.open_ended, offers.repeats, offers.session_gap) == ((4,), True, True, True)
    plain = read("id,step,state\n1,1,a\n1,2,z\n2,1,b\n2,2,a\n2,3,z").offers()
    assert plain == type(plain)() == read("0.5,0.5\n0.1,0.9").offers()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (LOG, {"where": {"device": "tv"}}, "No row is left with 'tv'.*'phone', 'desk'"),
        (LOG, {"where": {"nope": 1}}, "no column 'nope'"),
        (LOG, {"where": "phone"}, "where must be like"),
        (LOG, {"end": " "}, "end must name"),
        (LOG, {"repeats": "drop"}, "merge"),
        (LOG, {"columns": ROLES, "session_gap": 30}, "needs a unit"),
        (LOG, {"columns": ROLES, "session_gap": "soon"}, "length of time"),
        (LOG, {"columns": ROLES, "session_gap": "-1h"}, "length of time"),
        (LOG, {"columns": ROLES | {"time": None}, "session_gap": "1h"}, "needs the time"),
        (LOG, {"columns": {"id": "user", "state": "device", "group": "page"}}, "group changes within a case"),
        ("0.5,0.5\n0.1,0.9", {"end": "x"}, "end is for observed sequences"),
        ("path,n\na > b,0.5\nb > a,2", {"columns": {"weight": 1}, "weights": "copies"}, "fractions"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(content, options, message):
    refused(content, message, **options)


@pytest.mark.parametrize("start", [0, 1_700_000_000])
def test_times_that_are_exactly_the_gap_apart_stay_together(start):
    rows = "".join(f"1,{start + k / 10:.1f},{'ab'[k % 2]}\n" for k in [*range(30), 31, 32])
    assert read(
        "user,time,page\n" + rows, columns=ROLES, session_gap=0.1
    ).chain.sequences.bounds.tolist() == [
        0,
        30,
        32,
    ]


def tickets(first_cell, teams=("billing", "sales")):
    moves = np.random.default_rng(0).choice(["new", "open", "held"], 240)
    cells = [first_cell, *(teams[k // 6 % 2] for k in range(1, 240))]
    return (
        "ticket_id,time,where,desk\n" + "".join(f"t{k // 6},{k},{moves[k]},{cells[k]}\n" for k in range(240))
    ).encode()


@pytest.mark.parametrize("cell", ["Billing", "", "sales", "biling"])
def test_one_stray_cell_brings_no_question_and_leaves_the_group_on_offer(cell):
    reading = read_bytes(tickets(cell))
    assert set(reading.chain.labels) == {"new", "open", "held"} and reading.offers().groups == (3,)


def test_groups_are_spelled_as_states_are_and_a_stray_cell_is_named():
    columns = {"group": "desk"}
    assert list(read(tickets("Billing"), columns=columns).chain.groups) == ["Billing", "sales"]
    numbered = read(tickets("0", "01"), columns=columns).chain.groups
    assert list(numbered) == ["desk = 0", "desk = 1"] and numbered["1"] is numbered["desk = 1"]
    refused(tickets("sales"), "changes within a case .line 2", columns=columns)
