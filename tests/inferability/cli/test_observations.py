"""The commands on logs, counts and large graphs."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pytest

from inferability.cli.reading import question_text
from inference_core import AmbiguousInputError, read_chain
from tests.inferability.cli.cases import as_json

LIGHTS = ["green", "amber", "=red"]


@pytest.fixture
def lights(run):
    """Forty cases that go round a cycle twice, so every guess is right and a blind one gets a third."""
    rows = [f"c{case},{step},{LIGHTS[(case + step) % 3]}" for case in range(40) for step in range(7)]
    Path("log.csv").write_text("\n".join(["id,time,state", *rows]))


def test_a_question_is_asked_in_flags_that_can_be_pasted(run):
    rows = [f"{k // 4},{'abab'[k % 4]},{'xxyx'[k % 4]}" for k in range(12)]
    Path("log.csv").write_text("\n".join(["id,user's mood,-place", *rows]))
    status, out, err = run("measure log.csv")
    assert (status, out) == (1, "")
    choices = re.findall(r"^  (-.*)", err, re.M)
    found = {tuple(as_json(run, f"measure log.csv {flags}")["labels"]) for flags in choices}
    assert found >= {("a", "b"), ("x", "y")}


def test_columns_are_named_by_heading_or_position(run):
    Path("log.csv").write_text("who,when,what,state\n1,2,b,x\n1,1,a,x\n1,3,-1,y\n2,1,b,y\n2,2,b,x\n")
    for flags in ("--id who --time when --state what", "--id @0 --time @1 --state @2"):
        found = as_json(run, f"guesses log.csv -t 1 {flags} --missing -1")["guesses"]
        assert [(row["state"], row["best"], row["observations"]) for row in found] == [
            ("a", "b", 1),
            ("b", "b", 1),
        ]


def test_guesses_as_csv_keep_names_as_text(run, lights):
    rows = list(csv.DictReader(io.StringIO(run("guesses log.csv -t 1 --goal retrodiction --csv")[1])))
    found = {row["state"]: (row["best"], float(row["chance"])) for row in rows}
    assert found == {"green": ("'=red", 1), "amber": ("green", 1), "'=red": ("amber", 1)}
    assert re.search(r"green +amber +100\.0% +0\.000", run("guesses log.csv -t 1")[1])


def test_backtest_in_each_form(run, lights):
    found = as_json(run, "backtest log.csv -t 2")["backtest"]
    for check in (found["prediction"], found["retrodiction"]):
        assert (check["success"], check["stay"], check["method"], check["memory"]) == (
            1,
            0,
            "sequences",
            False,
        )
        assert check["blind"] <= 0.34
    (row,) = csv.DictReader(io.StringIO(run("backtest log.csv -t 3 --goal prediction --csv")[1]))
    assert (row["goal"], float(row["success"]), float(row["stay"])) == ("prediction", 1, 1)
    assert "Prediction: On cases it had not seen, the guess was right 100" in run("backtest log.csv")[1]


def test_measure_and_improve_check_an_estimate_and_nothing_else(run):
    noise = np.random.default_rng(0).integers(12, size=(40, 6))
    Path("noise.txt").write_text("\n".join(" > ".join(f"s{k}" for k in row) for row in noise))
    found = as_json(run, "measure noise.txt -t 1 --prior observed")
    low, high = found["backtest"]["prediction"]["interval"]
    assert low < 1 / 12 < high < found["prediction_success"]
    assert "Nothing beats the blind guess" in run("measure noise.txt -t 1")[1]
    assert "could not be checked" in run("measure noise.txt -t 50")[1]

    plan, leaving = as_json(run, "improve noise.txt -t 1"), np.bincount(noise[:, :-1].ravel())
    assert plan["expected_gain"]["gain"] < plan["gain"]
    assert [e["row_observations"] for e in plan["edits"]] == [
        leaving[int(e["row"][1:])] for e in plan["edits"]
    ]
    assert "Expect the plan to gain" in run("improve noise.txt -t 1")[1]
    assert not {"backtest", "expected_gain"} & {
        *as_json(run, "improve chain.csv"),
        *as_json(run, "measure chain.csv"),
    }


@pytest.fixture
def cycle(run):
    """20,000 states, too many for a dense matrix, that each step one or two on."""
    n = 20_000
    lines = (f"{k},{(k + hop) % n},{share}" for k in range(n) for hop, share in ((1, 0.7), (2, 0.3)))
    Path("cycle.csv").write_text("\n".join(["from,to,probability", *lines]))


@pytest.mark.slow
def test_a_large_chain_is_measured_locked_and_changed_on_its_links(run, cycle):
    assert as_json(run, "measure cycle.csv -t 2")["prediction_success"] == pytest.approx(0.49)
    edits = as_json(run, "improve cycle.csv -t 1 --edits 1 --lock-state 0 --lock 1 2")["edits"]
    assert edits[0]["row"] not in ("0", "1") and edits[0]["gain"] == pytest.approx(0.1 / 20_000)
    assert "Only existing links" in run("walk cycle.csv -t 1 --max-steps 1 --lock-state 0 -o out.npz")[1]
    walked = read_chain("out.npz").sparse
    assert (walked.nnz, walked[0, 1]) == (40_000, 0.7) and walked[1, 2] > 0.7
    assert "new links" in run("improve cycle.csv --new-links")[2]


@pytest.mark.slow
def test_sampling_sets_in_by_itself_and_says_so(run, cycle, monkeypatch):
    monkeypatch.setattr("inference_core.dynamics.work.AFFORDABLE_PASS", 1)
    assert "Estimated from 100 sampled states" in run("measure cycle.csv -t 2")[1]
    assert as_json(run, "measure cycle.csv -t 2")["samples"] == 100
    assert "samples" not in as_json(run, "measure cycle.csv -t 2 --exact")
    _, out, err = run("guesses cycle.csv --csv")
    assert len(out.splitlines()) == 101 and "100 commonest" in err


def test_a_plan_names_its_unit_what_it_removes_and_the_rule_that_nothing_changes(run):
    # Each state is left on one step in ten, and an edit of 0.2 can take all of that.
    paths = ([k % 3] * 6 + [(k + 1) % 3] * 5 for k in range(60))
    Path("slow.txt").write_text("\n".join(" > ".join("abc"[state] for state in path) for path in paths))
    printed = run("improve slow.txt -t 1 --target lift --harder")[1]
    assert "Guessing that nothing changes does as well: it gets 90" in printed
    assert re.search(r"Expect the plan to gain \S+ points of lift", printed)
    assert "(removed)" in run("improve slow.txt -t 1 --edits 1 --size 0.2")[1]
    assert "(removed)" not in run("improve slow.txt -t 1 --edits 1 --size 0.05")[1]


def observations(run, flags):
    found = as_json(run, f"guesses log.csv -t 1 {flags}")["guesses"]
    return {row["state"]: (row["best"], row["observations"]) for row in found if row["observations"]}


def test_a_log_is_filtered_and_shaped(run):
    rows = ["09:00,a,x=1", "09:01,a,y", "09:02,c,z", "09:03,b,y", "12:00,a,y", "12:01,b,y"]
    Path("log.csv").write_text("id,time,state,kind\n" + "".join(f"1,2024-01-01 {row}\n" for row in rows))
    some = "--where kind=x=1 --where kind=y"
    assert observations(run, some) == {"a": ("b", 3), "b": ("a", 1)}
    assert observations(run, "--where @3=y --session-gap 30min") == {"a": ("b", 2)}
    shaped = observations(run, f"{some} --repeats merge --session-gap 1h --end left")
    assert shaped == {"a": ("b", 2), "b": ("left", 2)}
    assert "COLUMN=VALUE" in run("measure log.csv --where kind")[2]
    assert "need --rates" in run("measure log.csv --exact-times")[2]


def test_ends_that_columns_count(run):
    Path("log.csv").write_text("path,won,lost\na > b,3,1\nb > a,0,5\n")
    flags = "--path path --end sale=won --end none=@2 --weights copies"
    assert observations(run, flags) == {"a": ("none", 9), "b": ("a", 9)}
    assert "NAME=COLUMN" in run("measure log.csv --end sale --end none")[2]


def test_a_choice_that_filters_is_spelled_in_flags():
    choice = {"where": {"kind": ["x", "y"], 2: "z"}, "end": {"sale": 1}, "weights": "survey"}
    text = question_text(AmbiguousInputError("Which?", [(choice, "So.")]))
    assert "--where kind=x --where kind=y --where @2=z --end sale=@1 --weights survey" in text


def test_exact_times(run):
    # Each state is left twice, after 1 and 3 units of time, so both rates are 1/2.
    Path("log.csv").write_text("id,time,state\n1,0,a\n1,1,b\n1,4,a\n1,7,b\n1,8,a\n")
    found = as_json(run, "measure log.csv --rates -t 1 --exact --exact-times")
    assert found["prediction_success"] == pytest.approx((1 + np.exp(-1)) / 2)
