import csv
import io
from pathlib import Path

from tests.inferability.cli.cases import as_json

FLAGS = "--id id --time day --state state --end won=paid --end lost=gone --outcome lost"


def write(name, *still_open):
    rows = [
        f"{k},{k + day},{state},{k % 4 > 0},{k % 4 == 0}" for k in range(80) for day, state in enumerate("ab")
    ]
    rows += [f"{case},80,{state},," for case, state in still_open]
    Path(name).write_text("\n".join(["id,day,state,paid,gone", *rows]))


def test_open_cases_in_each_form(run):
    write("log.csv", ("007", "a"), ("=1+1", "b"))
    write("today.csv", ("x", "a"), ("y", "new"))
    found = as_json(run, f"forecast-cases log.csv {FLAGS}")
    assert [(row["id"], row["next"], row["chance"]) for row in found["table"]] == [
        ("007", "b", 0.25),
        ("=1+1", "won", 0.25),
    ]
    rows = list(csv.DictReader(io.StringIO(run(f"forecast-cases log.csv {FLAGS} --csv")[1])))
    assert [row["id"] for row in rows] == ["007", "'=1+1"]
    text = run(f"forecast-cases log.csv {FLAGS} --cases today.csv")[1]
    assert (
        "Of 2 open cases, under 1 will end in “lost”, not counting 1" in text
        and "never saw this state" in text
    )


def test_an_end_without_a_column_takes_the_rest(run):
    write("log.csv", ("007", "a"))
    found = as_json(run, f"forecast-cases log.csv {FLAGS.replace('=gone', '')}")
    assert found["table"] == [] and "lost" in found["labels"]
