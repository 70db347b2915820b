import re
import subprocess
import sys

import pandas as pd
import pytest

from inference_core.files.formats.archives import unzip
from tests.inference_core.files.samples import TWO, check, read, refused, saved, steps_in, steps_of, zipped
from tests.inference_core.files.workbooks import cells_of, ods, xls, xlsb, xlsx

TABLE = [[None, "A", "B"], ["A", *TWO[0]], ["B", *TWO[1]]]
LAST_CELL = (1_048_575, 16_383), "XFD1048576"
FAR = {xlsx: LAST_CELL, xlsb: LAST_CELL, ods: LAST_CELL, xls: ((65_535, 255), "IV65536")}
each_format = pytest.mark.parametrize("write", FAR)


@each_format
def test_a_far_cell_is_left_out_by_name(write):
    place, name = FAR[write]
    for stray in ("x", 7):
        check(write({"a": cells_of(TABLE) | {place: stray}}), TWO, "AB", note=name)
    check(write({"far": {(0, 0): "x", place: "y"}, "a": cells_of(TABLE)}), TWO, "AB")
    check(write({"a": cells_of(TABLE, place[0] - 2, place[1] - 2)}), TWO, "AB")


@each_format
def test_a_fault_keeps_its_place_beside_a_far_cell(write):
    cells = cells_of(TABLE, 4, 2) | {(6, 4): "oops", FAR[write][0]: 1}
    refused(write({"a": cells}), "Sheet 'a'.*Row 7, column 5")


@pytest.mark.skipif(sys.platform != "linux", reason="Needs a cap on memory")
def test_far_cells_take_no_memory(tmp_path):
    for write, (place, _) in FAR.items():
        (tmp_path / write.__name__).write_bytes(write({"a": cells_of(TABLE) | {place: "x"}}))
    script = (
        "import pathlib, resource, sys, openpyxl, python_calamine, inference_core\n"
        "size = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (size + 300 * 2**20,) * 2)\n"
        "print(*(len(inference_core.read_chain(path)) for path in pathlib.Path(sys.argv[1]).iterdir()))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path]).split() == [b"2"] * 4


@pytest.mark.parametrize("write", [xlsb, ods])
def test_a_sheet_that_is_too_large_is_refused_by_name_and_the_others_are_read(write):
    book = write({"wide": {(k, k): 1 for k in range(6_000)}, "a": cells_of(TABLE)})
    refused(book, "Sheet 'wide'.* HVT6000")
    check(book, TWO, "AB", sheet="a")


def test_a_cell_that_is_repeated_without_end_is_refused():
    content = unzip(ods({"a": cells_of(TABLE)}))["content.xml"]
    endless = content.replace(
        b"<table:table-row>", b'<table:table-row table:number-rows-repeated="999999999">'
    )
    refused(zipped({"content.xml": endless}), "Sheet 'a': the cell B1 is repeated")


def test_cells_that_do_not_state_their_place():
    members = unzip(xlsx({"a": cells_of(TWO) | {(900_000, 0): "x"}}))
    sheet = "xl/worksheets/sheet1.xml"
    check(zipped(members | {sheet: re.sub(rb'<c r="\w+"', b"<c", members[sheet])}), TWO, note="A900001")


@each_format
def test_merged_cells_hold_their_value(write):
    log = [["id", "time", "state"], [1, 1, "A"], [None, 2, None], [None, 3, "B"], [2, 1, "B"], [None, 2, "A"]]
    merged = write({"a": cells_of(log)}, [(1, 3, 0, 0), (4, 5, 0, 0), (1, 2, 2, 2)])
    assert steps_of(read(merged).chain) == steps_in("AAB", "BA")
    panel = [["id", "wave1", "wave2", "wave3"], [1, "A", None, "B"], [2, "B", "A", "B"], [3, "B", None, None]]
    merged = write({"a": cells_of(panel)}, [(1, 1, 1, 2), (3, 3, 1, 3)])
    assert steps_of(read(merged).chain) == steps_in("AAB", "BAB", "BBB")


@each_format
def test_merged_titles_stay_titles(write):
    cells = cells_of(TABLE, 2) | {(0, 0): "Moves in 2020", (1, 1): "To", (6, 0): "Source: a survey"}
    check(write({"a": cells}, [(0, 0, 0, 2), (1, 1, 1, 2), (6, 6, 0, 2)]), TWO, "AB")


def test_what_pandas_merges():
    log = pd.DataFrame({"id": [1, 1, 1, 2, 2], "time": [1, 2, 3, 1, 2], "state": list("AABBA")})
    assert steps_of(read(saved(log.set_index(["id", "time"]).to_excel)).chain) == steps_in("AAB", "BA")
    links = pd.DataFrame({"from": list("AABB"), "to": list("ABAB"), "count": [9, 1, 4, 6]})
    check(saved(links.set_index(["from", "to"]).to_excel), TWO, "AB")
    # In ods it writes a merged cell's last row and column where their numbers belong.
    rows = [["id", "state"], [1, "A"], [None, "B"], [2, "B"], [None, "A"], [3, "A"], [None, "A"]]
    overlong = ods({"a": cells_of(rows)}, [(1, 2, 0, -1), (3, 6, 0, -1), (5, 10, 0, -1)])
    assert steps_of(read(overlong).chain) == steps_in("AB", "BA", "AA")
