"""Loaders keep a file's shape, the names of its sides, its members and its times."""

import gzip
import json
from datetime import timedelta

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
import xlwt

from inference_core import read_chain
from tests.inference_core.files.samples import (
    THREE,
    TWO,
    asked,
    check,
    read,
    saved,
    steps_in,
    steps_of,
    workbook,
    zipped,
)
from tests.inference_core.files.test_data_files import LABELS, LOG, rds, serialised

CASES = ["ABBCA", "BCCAB", "CABAC"]
EVENTS = [[{"t": k, "page": {"name": state}} for k, state in enumerate(case)][::-1] for case in CASES]


@pytest.mark.parametrize(
    "document",
    [
        [{"user": c, "log": {"events": events}} for c, events in enumerate(EVENTS)],
        {"version": 2, "visits": [{"steps": list(case), "at": [0.5, 1.5]} for case in CASES]},
        dict(zip("xyz", EVENTS, strict=True)),
        {name: {"sex": "f", "steps": list(case)} for name, case in zip("xyz", CASES, strict=True)},
        EVENTS,
        [[[state] for state in case] for case in CASES],
    ],
)
def test_nested_json(document):
    assert steps_of(read(json.dumps(document)).chain) == steps_in(*CASES)


def test_a_record_with_a_state_of_its_own_is_not_silently_opened():
    records = [{"state": state, "seen by": [{"page": "x"}, {"page": "y"}]} for state in "ABBAB"]
    assert steps_of(asked(json.dumps(records))[1][0]) == steps_in("ABBAB")


@pytest.mark.parametrize(
    ("early", "late"), [("father", "son"), ("wave1", "wave2"), ("t-1", "t"), ("from", "now")]
)
def test_the_names_of_a_tables_sides_tell_its_direction(early, late):
    moves = pd.DataFrame(
        [step for step, n in steps_in(*CASES).items() for _ in range(n)], columns=[early, late]
    )
    table = pd.crosstab(moves[early], moves[late])
    for turned in (table, table.T):
        assert steps_of(read_chain(turned)) == steps_in(*CASES)
        assert steps_of(
            read(turned.to_csv(index_label=f"{turned.index.name}\\{turned.columns.name}")).chain
        ) == steps_in(*CASES)


def test_r_text_matrices_and_arrays():
    cells = [case[k] for k in range(5) for case in CASES]
    names = [serialised(["p1", "p2", "p3"]), serialised([f"w{k}" for k in range(5)])]
    for sides in ({}, {"dimnames": names}):
        assert steps_of(read(rds(serialised(cells, dim=[3, 5], **sides))).chain) == steps_in(*CASES)
    stack = np.stack([TWO, np.eye(2)[::-1]], axis=2).ravel("F").tolist()
    check(rds(serialised(stack, dim=[2, 2, 2])), TWO, sheet="[,,1]")


def test_a_member_of_a_list_in_a_workspace_in_an_archive(tmp_path):
    rdata.write_rda(path := tmp_path / "a", {"fit": {"a": np.array(TWO), "b": np.array(THREE), "n": 5}})
    question, chains = asked(zipped({"w.rda": path.read_bytes(), "x.gz": gzip.compress(b"just a note")}))
    assert question.choices == [{"sheet": "w.rda/fit$a"}, {"sheet": "w.rda/fit$b"}]
    assert [chain.matrix.tolist() for chain in chains] == [TWO, THREE]


@pytest.mark.parametrize("write", [pyreadstat.write_dta, pyreadstat.write_sav])
def test_a_code_with_a_label_can_be_named_as_missing(write, tmp_path):
    labels = {"status": LABELS["status"] | {-9: "no reply"}}
    write(
        LOG.replace({"status": {3: -9}}).astype("int32"), path := tmp_path / "a", variable_value_labels=labels
    )
    for mark in (-9, "no reply"):
        chain = read(path.read_bytes(), missing=[mark]).chain
        assert steps_of(chain) == steps_in(["well", "well", "ill"], ["ill", "well"])


HOURS = [(50, "C"), (3, "A"), (125, "A"), (25, "B")]


def test_durations_keep_their_whole_days():
    rows = [["time", "state"], *([timedelta(hours=hours), state] for hours, state in HOURS)]
    old = xlwt.Workbook()
    sheet, style = old.add_sheet("a"), xlwt.easyxf(num_format_str="[h]:mm:ss")
    for k, (time, state) in enumerate(rows):
        sheet.write(k, 0, time / timedelta(1) if k else time, style)
        sheet.write(k, 1, state)
    for content in (
        workbook(a=rows),
        saved(old.save),
        pd.DataFrame(rows[1:], columns=rows[0]).to_csv(index=False),
    ):
        assert steps_of(read(content).chain) == steps_in("ABCA")


@pytest.mark.parametrize("form", ["{}-12-31", "31/12/{}", "{}-12-31T08:00:00Z"])
def test_dates_far_from_now(form):
    rows = [
        f"{form.format(year)},{state}" for year, state in [(9999, "A"), (1650, "A"), (2020, "C"), (1655, "B")]
    ]
    assert steps_of(read("\n".join(["date,state", *rows])).chain) == steps_in("ABCA")
