"""Stata, SPSS, R and archives."""

import bz2
import gzip
import lzma
import struct
import sys

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata

from tests.inference_core.files.samples import (
    THREE,
    TWO,
    asked,
    check,
    read,
    refused,
    saved,
    steps_in,
    steps_of,
    workbook,
    zipped,
)

LOG = pd.DataFrame({"id": [1.0, 1, 1, 2, 2, 2], "wave": [3.0, 1, 2, 1, 2, 3], "status": [2.0, 1, 1, 3, 2, 1]})
LABELS = {"status": {1: "well", 2: "ill"}, "wave": {1: "first", 2: "second", 3: "final"}}
STEPS = steps_in(["well", "well", "ill"], ["3", "ill", "well"])


@pytest.mark.parametrize("write", [pyreadstat.write_dta, pyreadstat.write_sav])
def test_labels_name_the_states_and_codes_order_the_times(write, tmp_path):
    write(LOG.astype("int32"), path := tmp_path / "a", variable_value_labels=LABELS)
    assert steps_of(read(path.read_bytes()).chain) == STEPS
    assert steps_of(read(zipped({"a.bin": path.read_bytes()})).chain) == STEPS
    refused(path.read_bytes()[:200], "cannot be read as")


def test_spss_missing_codes_and_shared_labels(tmp_path):
    labels = {"status": {1: "x", 2: "x", 3: "refused"}}
    pyreadstat.write_sav(
        LOG, path := tmp_path / "a", variable_value_labels=labels, missing_ranges={"status": [3]}
    )
    chain = read(path.read_bytes(), columns={"state": "status"}).chain
    assert steps_of(chain) == steps_in(["x (1)", "x (1)", "x (2)"], ["x (2)", "x (1)"])


@pytest.mark.parametrize("version", [114, 118])
def test_a_panel_from_stata(version):
    waves = {f"wave{k}": pd.Categorical(list(states)) for k, states in enumerate(["ABB", "AAB", "BAB"], 1)}
    data = saved(pd.DataFrame({"id": [1, 2, 3], **waves}).to_stata, write_index=False, version=version)
    assert steps_of(read(data).chain) == steps_in("AAB", "BAA", "BBB")


def test_the_refusal_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    refused(saved(LOG.to_stata), r"inferability\[stats\]")


@pytest.mark.parametrize("compression", ["gzip", "bzip2", "xz", None])
def test_r_factors(compression, tmp_path):
    log = LOG.assign(
        wave=pd.Categorical.from_codes(LOG.wave.astype(int) - 1, ["first", "second", "final"]),
        status=pd.Categorical.from_codes(LOG.status.astype(int) - 1, ["well", "ill", "3"]),
    )
    log["remark"] = pd.Categorical(["x", None, "y", "x", "y", None])
    rdata.write_rds(path := tmp_path / "a", log, compression=compression)
    assert steps_of(read(path.read_bytes(), columns={"state": "status"}).chain) == STEPS


def test_a_workspace_asks_which_object(tmp_path):
    rdata.write_rda(path := tmp_path / "a", {"two": np.array(TWO), "three": np.array(THREE), "seed": 1j})
    question, chains = asked(path.read_bytes())
    assert question.choices == [{"sheet": "two"}, {"sheet": "three"}]
    assert [chain.matrix.tolist() for chain in chains] == [TWO, THREE]


def serialised(values, **attributes):
    """A vector or a list as R saves it. rdata cannot write attributes."""

    def word(text):
        return struct.pack(">ii", 9 | 64 << 12, len(text)) + text.encode()

    kind, pack = {
        str: (16, word),
        bytes: (19, bytes),
        bool: (10, struct.Struct(">i").pack),
        int: (13, struct.Struct(">i").pack),
        float: (14, struct.Struct(">d").pack),
    }[type(values[0])]
    flags = kind | bool(attributes) << 9 | ("class" in attributes) << 8
    pairs = b"".join(
        struct.pack(">ii", 2 | 1 << 10, 1)
        + word(name)
        + (value if isinstance(value, bytes) else serialised(value))
        for name, value in attributes.items()
    )
    return (
        struct.pack(">ii", flags, len(values))
        + b"".join(map(pack, values))
        + (pairs and pairs + struct.pack(">i", 254))
    )


def rds(content):
    return b"X\n" + struct.pack(">iii", 2, 0x40300, 0x20300) + content


def test_r_matrices_dates_and_labelled_vectors():
    names = [serialised(["A", "B"])] * 2
    matrix = serialised([0.9, 0.4, 0.1, 0.6], dim=[2, 2], dimnames=names)
    check(rds(matrix), TWO, "AB")
    tabled = serialised(
        [9, 4, 1, 6], dim=[2, 2], dimnames=serialised(names, names=["", ""]), **{"class": ["table"]}
    )
    check(rds(tabled), TWO, "AB")
    by_column = serialised([0.9, 0.1, 0.4, 0.6], dim=[2, 2], dimnames=names)
    check(
        rds(
            serialised([1], transitionMatrix=by_column, byrow=[False], **{"class": ["markovchain"]}).replace(
                struct.pack(">iii", 13 | 3 << 8, 1, 1), struct.pack(">i", 25 | 3 << 8), 1
            )
        ),
        TWO,
        "AB",
    )
    dates = serialised([18_264.0, 18_262.0, 18_263.0, 18_265.0], **{"class": ["Date"]})
    labels = serialised([1.0, 2.0], names=["well", "ill"])
    states = serialised([2.0, 1.0, 1.0, 1.0], labels=labels, **{"class": ["haven_labelled", "double"]})
    kinds = {"class": ["tbl_df", "data.frame"], "row.names": [-(2**31), -4]}
    reading = read(rds(serialised([dates, states], names=["date", "state"], **kinds)))
    assert steps_of(reading.chain) == steps_in(["well", "well", "ill", "well"])
    assert reading.preview.rows[0] == ("2020-01-03", "ill")
    paths = [serialised(list("AAB")), serialised(list("BA"))]
    assert steps_of(read(rds(serialised(paths))).chain) == steps_in("AAB", "BA")


def test_r_vectors_keep_their_names_and_their_gaps():
    def factor(codes, levels):
        return serialised(codes, levels=list(levels), **{"class": ["factor"]})

    both = serialised([factor([2, 2, 1], "BA"), factor([2, 1], "AB")])
    assert steps_of(read(rds(both)).chain) == steps_in("AAB", "BA")
    assert steps_of(read(rds(serialised([1, 2, -(2**31), 2, 1, 1]))).chain) == steps_in("12", "211")
    kinds = {"labels": serialised([1, 2], names=["A", "B"]), "na_values": [9], "class": ["haven_labelled"]}
    assert steps_of(read(rds(serialised([1, 2, 9, 2, 1, 1], **kinds))).chain) == steps_in("AB", "BAA")


def test_archives():
    text = b"0.9,0.1\n0.4,0.6\n"
    for library in (gzip, bz2, lzma):
        check(library.compress(text), TWO)
        refused(library.compress(text * 1_000), "once unpacked", max_bytes=1_000)
    check(zipped({"README.txt": "a b a b", "x/.DS_Store": "", "x/moves.csv.gz": gzip.compress(text)}), TWO)
    check(zipped({"moves.xlsx": workbook(a=THREE, b=TWO)}), TWO, sheet="b")
    question, chains = asked(zipped({"a.csv": text, "b.xlsx": workbook(a=THREE)}))
    assert question.choices == [{"sheet": "a.csv"}, {"sheet": "b.xlsx"}]
    assert [chain.matrix.tolist() for chain in chains] == [TWO, THREE]
    refused(zipped({"a.zip": zipped({"a.csv": text})}), "another archive")
