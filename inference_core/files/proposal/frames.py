"""Finding where the names of a table end and its numbers begin."""

import re
from dataclasses import dataclass

import numpy as np

from inference_core.basics import Array
from inference_core.files.headings import role
from inference_core.files.names import is_serial, skeleton
from inference_core.files.numbers import decimal_mark, is_fractional, is_word, number, values_of
from inference_core.files.request import Request
from inference_core.files.table import Table

_HEADER_ROWS, _MORE_ROWS = 12, 1_000


@dataclass(frozen=True)
class Frame:
    """Where the numbers of a table begin."""

    top: int
    left: int
    #: A heading for every column of the table, or None. Row names stand in the column before `left`.
    header: list[str] | None


def body_values(table: Table, frame: Frame, request: Request) -> Array:
    rows = range(frame.top, len(table))
    decimal = decimal_mark((table.cells(row)[frame.left :] for row in rows), table.delimiter, request)
    values = np.zeros((len(rows), table.width - frame.left))
    for k, row in enumerate(rows):
        cells = table.cells(row)[frame.left : table.width]
        request.report(0.2 + 0.6 * k / len(rows))
        values[k, : len(cells)] = values_of(cells, decimal)
    return values


def matched_frame(table: Table) -> Frame | None:
    """The frame of a table whose column names come back as row names, the surest sign of one."""
    for left in (1, 2):
        side = [skeleton(name) or name for name in table.column(left - 1, 0, table.width + _MORE_ROWS)]
        for row in range(min(_HEADER_ROWS, len(table) - 1)):
            cells = table.cells(row)
            names = set(side[row + 1 :]) - {""}
            if not names or len(cells) > 3 * len(names) + 3:
                continue
            while len(cells) > 1 and not cells[-1]:
                cells.pop()
            short = (
                left == 1
                and len(cells) < len(table.cells(row + 1))
                and (skeleton(cells[0]) or cells[0]) in names
            )
            header = [""] * short + cells
            columns = {skeleton(name) or name for name in header[left:] if name}
            corner = header[:left]
            if any(number(cell) is not None for cell in corner) or 2 * len(names & columns) < len(names):
                continue
            if corner[-1] and skeleton(corner[-1]) in names - columns:
                continue  # a line such as A,B,1 of a list of links
            if len(side) > 2 * len(names) + row + 1 and all(
                re.fullmatch(r"X\d+", name) for name in header[left:]
            ):
                continue  # R's names for the waves of a panel whose states are numbers
            numeric = not any(map(is_word, header[left:][:50]))
            if numeric and (
                "id" in map(role, corner) or not _numbers_are_names(table, row, header[left:], left)
            ):
                continue
            if _mostly_numbers(table, row + 1, left):
                return Frame(row + 1, left, header + [""] * (table.width - len(header)))
    return None


def _numbers_are_names(table: Table, row: int, headings: list[str], left: int) -> bool:
    """Whether a row of numbers that also run down the side is a header, and not itself data."""
    names = table.column(left - 1, row + 1, table.width + _MORE_ROWS)
    if len(set(headings)) < len(headings) or len(names) > 2 * len(set(names)) + 1:
        return False
    if not all(is_word(table.cells(above)[side] or "x") for above in range(row) for side in (0, -1)):
        return False
    if any(map(is_fractional, headings[:50])) and set(headings) != set(names):
        return False
    # Symmetric weights with an empty diagonal also repeat their first row down the side.
    hollow = len(table) == table.width and not any(table.padded(k)[k] for k in range(len(table)))
    return not hollow or is_serial(headings)


def _mostly_numbers(table: Table, top: int, left: int) -> bool:
    rows = [table.padded(row)[left : left + 50] for row in range(top, min(top + 50, len(table)))]
    wordy = sum(any(map(is_word, cells)) and all(number(cell) is None for cell in cells) for cells in rows)
    rows = [cells for cells in rows if any(number(cell) is not None for cell in cells)]
    words = [sum(map(is_word, column)) for column in zip(*rows, strict=True)]
    if not words or wordy > len(rows) or 2 * sum(words) > len(rows) * len(words):
        return False
    return words[0] <= sum(number(cells[0]) is not None for cells in rows)


def plain_frame(table: Table) -> Frame | None:
    """The frame judged only by which cells are words, or None where words fill the body."""
    top = 0
    while top < min(_HEADER_ROWS, len(table)) and _is_heading(table.cells(top)):
        top += 1
    first = table.column(0, top, top + 50)
    left = int(2 * sum(map(is_word, first)) > len(first))
    if not _mostly_numbers(table, top, left):
        return None
    headings = [table.cells(row) for row in range(top)] or [table.caption]
    fitting = [cells for cells in headings if table.width - 1 <= len(cells) <= table.width and any(cells)]
    header = max(reversed(fitting), key=lambda cells: len(set(cells) - {""}), default=None)
    if header is None or (not top and (not _is_heading(header) or len(header) < table.width - left)):
        return Frame(top, left, None)
    header = [""] * (table.width - len(header)) + header
    return Frame(top, int(left or (not header[0] and table.width > 1)), header)


def _is_heading(cells: list[str]) -> bool:
    later = [cell for cell in cells[1:50] if cell] or cells[:1]
    words = sum(map(is_word, later))
    if len(cells) > 1 and cells[0] == "" and not any(map(is_fractional, later)):
        return 2 * words > len(later)
    return 2 * words > len(later) and (number(cells[0]) is None or words == len(later) > 1)
