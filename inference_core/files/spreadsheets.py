"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import repeat
from typing import Any

from inference_core.basics import InputError
from inference_core.files.exports import is_export, read_export
from inference_core.files.grid import Grid, cell_text
from inference_core.files.interpretation import Reading, interpret
from inference_core.files.limits import check_extent, parsing
from inference_core.files.recognition import read_grid
from inference_core.files.request import Request, listed, quoted

_UNSAVED_FORMULA = re.compile(rb"(?:</f>|<f [^<>]*/>)\s*(?:<v ?/>|<v></v>|</c>)")
_EXCEL_ROWS = 2**20


def read_workbook(members: dict[str, bytes], request: Request) -> Reading:
    """The first sheet that holds a table or a list of links, or else the first that holds sequences."""
    found: list[Reading] = []
    failures: list[tuple[int, str, InputError]] = []
    sheets = _sheets(members)
    for title, rows in sheets.items():
        attempt = replace(request, notes=list(request.notes))
        if len(sheets) > 1:
            others = listed(other for other in sheets if other != title)
            attempt.note(f"The sheet {quoted(title)} was read, and not {others}.")
        try:
            reading = _read_sheet(rows, attempt)
        except InputError as error:
            failures.append((sum(len(cells) for _, cells in rows), title, error))
            # A faulty table must not give way to whatever stands on a later sheet.
            if sum(cell[:1].isdigit() for _, cells in rows[:50] for cell in cells[:50]) >= 4:
                failures, found = failures[-1:], []
                break
            continue
        if reading.kind != "sequences":
            return reading
        found.append(reading)
    if found:
        return found[0]
    if not failures:
        raise InputError("The workbook holds no data. Check that it was saved in full.")
    _, title, failure = max(failures, key=lambda entry: entry[0])
    raise InputError(f"Sheet {quoted(title)}: {failure}")


def _read_sheet(rows: list[tuple[int, list[str]]], request: Request) -> Reading:
    width = max(len(cells) for _, cells in rows)
    check_extent(len(rows), len(rows) * width)

    def padded() -> Iterator[list[str]]:
        return (cells + [""] * (width - len(cells)) for _, cells in rows)

    weights = read_export(padded(), request, guarded=False) if is_export(rows[0][1][0]) else None
    if weights is None:
        grid = Grid("\t")  # numbers stored as text are judged as if pasted
        for (line, _), cells in zip(rows, padded(), strict=True):
            grid.add(line, cells)
        weights = read_grid(grid, request)
    return interpret(weights, request)


def _sheets(members: dict[str, bytes]) -> dict[str, list[tuple[int, list[str]]]]:
    """The numbered rows of each visible sheet that holds anything."""
    from openpyxl import load_workbook

    # Repacked from what has been measured, so that openpyxl cannot unpack more than that.
    packed = io.BytesIO()
    sheets = {}
    lines = cells = 0
    with parsing("an Excel workbook"), warnings.catch_warnings(action="ignore", category=UserWarning):
        with zipfile.ZipFile(packed, "w") as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        book = load_workbook(packed, read_only=True, data_only=True, keep_links=False)
        unsaved = any(map(_UNSAVED_FORMULA.search, members.values()))
        formulas = load_workbook(packed, read_only=True, keep_links=False) if unsaved else None
        for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
            rows = []
            typed = _rows(formulas[sheet.title]) if formulas else repeat(None)
            for line, (values, sources) in enumerate(zip(_rows(sheet), typed, strict=False), 1):
                lines, cells = lines + 1, cells + len(values)
                check_extent(lines, cells)
                if line > _EXCEL_ROWS:
                    raise ValueError("a sheet has more rows than Excel allows")
                if sources:
                    values = [b if a is None else a for a, b in zip(values, sources, strict=True)]
                texts = ["" if value is None else _text(value) for value in values]
                while texts and not texts[-1]:
                    texts.pop()
                if texts:
                    rows.append((line, texts))
            if rows:
                sheets[sheet.title] = rows
    return sheets


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # the declared size is often wrong, and may be huge
    yield from sheet.iter_rows(values_only=True)


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, str):
        return re.sub("_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), value)
    text = cell_text(value)
    # A number such as 1.125 must not pass for thousands.
    return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
