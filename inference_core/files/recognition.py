"""Telling a table from a list of links and from observed sequences."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from inference_core.basics import Array, InputError
from inference_core.files.frames import Frame, matched_frame, plain_frame
from inference_core.files.grid import Grid, trim
from inference_core.files.links import likely_ends, named_ends, read_links
from inference_core.files.names import WEIGHT_ROLES, is_serial, is_total
from inference_core.files.numbers import is_fractional, number
from inference_core.files.records import Records
from inference_core.files.request import Request, Weights
from inference_core.files.sequences import read_sequences
from inference_core.files.sums import ends_in_totals, is_normalised, rows_sum_to
from inference_core.files.tables import body_values, read_table

_TABLE_OR = 'Set kind to "counts" for a table, "edges" for from-to-weight lines, or "sequences".'


def read_grid(grid: Grid, request: Request) -> Weights:
    trim(grid, request)
    if request.kind == "sequences":
        return read_sequences(Records(grid), request)
    if request.kind != "edges" and (frame := matched_frame(grid)):
        return read_table(grid, frame, request)
    records = Records(grid)
    if ends := named_ends(records):
        return read_links(records, ends, request)
    if request.kind == "edges":
        if grid.width < 2:
            raise InputError(
                'A list of links needs two columns. For one state a line, set kind to "sequences".'
            )
        return read_links(records, likely_ends(records) or (0, 1), request)
    frame = plain_frame(grid)
    is_panel = "id" in records.roles and ("state" in records.roles or "time" in records.roles)
    if frame and not is_panel and (square := _square_frame(grid, frame, records, request)):
        return read_table(grid, square, request)
    ends = None if is_panel or (len(grid) == 1 and (grid.width != 3 or frame)) else likely_ends(records)
    if ends and _is_list(records, ends, request):
        return read_links(records, ends, request)
    if frame and (request.kind or (not is_panel and _is_broken_table(grid, frame, records))):
        return read_table(grid, frame, request)
    if request.kind:
        raise InputError(f'The file holds no table of {request.kind}. Set kind to "edges" or "sequences".')
    return read_sequences(records, request)


def _square_frame(grid: Grid, frame: Frame, records: Records, request: Request) -> Frame | None:
    """The frame that makes the numbers square, allowing for totals and for names that are numbers."""
    height, width = len(grid) - frame.top, grid.width - frame.left
    if abs(height - width) > 1 or (width == 1 and height > 1) or (height == 1 and width > 1):
        return None
    if min(height, width) > request.max_states + 3:
        request.check_states(min(height, width))
    values = body_values(grid, frame, replace(request, notes=[]))
    first_row, first_column = grid.padded(frame.top)[frame.left :], grid.column(frame.left, frame.top)
    may_head, may_name = (
        frame.header is None and _are_names(first_row),
        not frame.left and _are_names(first_column),
    )
    with_header = Frame(frame.top + 1, frame.left, grid.padded(frame.top))
    with_names = replace(frame, left=1)
    if height == width:
        if is_normalised(values):
            return frame
        mirrored = frame.header is None and not frame.left and width > 2 and first_row[1:] == first_column[1:]
        if mirrored and _are_names(first_row[1:]) and is_normalised(values[1:, 1:]) and (values % 1).any():
            return replace(with_header, left=1)
        if not request.kind and _heads_records(records):
            return None
        return frame if request.kind or frame.left or _is_table_not_list(values, frame, request) else None
    tall = height > width
    candidate, possible = (with_header, may_head) if tall else (with_names, may_name)
    inner = values[1:] if tall else values[:, 1:]
    names = first_row if tall else first_column
    numbers = values[0] if tall else values[:, 0]
    foreign = bool((np.diff(numbers) > 0).all()) and not np.isin(numbers, inner).any()
    exact = any(set(inner.sum(axis=axis)) <= {0, total} for axis in (0, 1) for total in (1, 100))
    if possible and is_normalised(inner) and ((inner % 1).any() or (exact and (is_serial(names) or foreign))):
        return candidate
    last_name = grid.cells(-1)[0] if tall else (frame.header or [""])[-1]
    if is_total(last_name) or (min(height, width) > 1 and ends_in_totals(values.T if tall else values)):
        return frame
    evenly_spaced = len(names) > 3 and len(set(np.diff(numbers))) == 1
    told = request.kind is not None and not any(map(is_fractional, names))
    if possible and (is_serial(names) or told or evenly_spaced) and not _heads_records(records):
        if width > 3 or request.kind or frame.header or frame.left or (inner[:, :-1] % 1).any():
            request.note(f"The first {'row' if tall else 'column'} was read as the states' numbers.")
            return candidate
        if not (values % 1).any():
            raise InputError(f"These numbers could be a numbered table or a list of links. {_TABLE_OR}")
    return None


def _are_names(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and "" not in cells


def _heads_records(records: Records) -> bool:
    """Whether the headings speak of ids, times or weights rather than of states."""
    roles = records.roles
    numbered = roles[0] == "id" and ("id" in records.header[0].lower() or is_serial(records.samples[0]))
    return numbered or roles[-1] in WEIGHT_ROLES or set(roles) == {"time"}


def _is_table_not_list(values: Array, frame: Frame, request: Request) -> bool:
    """Three links with their weights also make a square."""
    if len(values) != 3 or not np.isfinite(values).all() or (values[:, :2] % 1).any():
        return True
    if (values[:, 2] % 1).any():
        leaving = np.array([[values[values[:, 0] == origin, 2].sum()] for origin in values[:, 0]])
        if rows_sum_to(leaving, 1):
            return False
        raise InputError(f"These three lines could be a table or a list of links. {_TABLE_OR}")
    if frame.header is None or set(values[:, 0]) == set(values[:, 1]):
        request.note('The three lines were read as a table. If they are links, set kind to "edges".')
    return True


def _is_list(records: Records, ends: tuple[int, int], request: Request) -> bool:
    grid = records.grid
    lengths = [len(grid.cells(row)) for row in range(records.top, min(records.stop, 200))]
    if 2 * lengths.count(grid.width) <= len(lengths) or "state" in (
        records.roles[k] for k in range(grid.width) if k not in ends
    ):
        return False
    origins, destinations = (records.samples[k] for k in ends)
    if grid.width == 3 and records.roles[0] == "time" and ends == (1, 2) and origins[1:] != destinations[:-1]:
        return len(records.values(0)) < len(origins)  # with one row for each time, the columns are sequences
    if not records.is_numeric(ends[0]):
        return True
    if (
        records.header
        and any(records.roles[k] == "time" for k in ends)
        and len({records.roles[k] for k in ends}) > 1
    ):
        return False
    others = [k for k in range(len(records.samples)) if k not in ends]
    if any(records.roles[k] in WEIGHT_ROLES for k in others):
        return True
    if len(others) > 1 and not records.header:
        return False
    if any(map(records.is_fractional, others)) or request.kind:
        return True
    if records.overlap(*ends) == 0 or (records.is_row_number(ends[0]) and records.overlap(*ends) < 0.5):
        return False
    if records.header and len({heading.rstrip("0123456789") for heading in records.header[-3:]}) == 1:
        return grid.width == 2
    pairs = list(zip(origins, destinations, strict=True))
    repeated = len(set(pairs)) < len(pairs)
    like_states = any(min(records.overlap(k, end) for end in ends) > 0.6 for k in others)
    if others:  # id, time, state: each id counts through the same times, and there are few states
        counting = all(a != c or number(d) == (number(b) or 0) + 1 for (a, b), (c, d) in pairwise(pairs))
        like_panel = (
            counting and records.overlap(*ends) < 1 and 2 * len(records.values(others[0])) <= len(pairs)
        )
    else:  # id, state
        like_panel = repeated and pairs != sorted(pairs)
    like_panel = like_panel and records.is_grouped(ends[0]) and 2 * len(set(origins)) <= len(origins)
    if records.overlap(*ends) < 0.3 or (like_states and repeated) or like_panel:
        raise InputError(
            "These whole numbers could be links (from, to, weight) or observations. "
            'Set kind to "edges" or "sequences".'
        )
    request.note('If these are observations rather than links, set kind to "sequences".')
    return True


def _is_broken_table(grid: Grid, frame: Frame, records: Records) -> bool:
    """Numbers that are not square are sequences only if they look like states."""
    height, width = len(grid) - frame.top, grid.width - frame.left
    if (
        min(height, width) < 2
        or "state" in records.roles[1:]
        or "time" in records.roles
        or _heads_records(records)
    ):
        return False
    rows = [grid.cells(row)[frame.left : 200] for row in range(frame.top, min(len(grid), frame.top + 200))]
    cells = [cell for row in rows for cell in (row[1:] if width == 2 else row) if cell]
    if any(map(is_fractional, set(cells))):
        return True
    if width <= 3 and height > 4:
        return False
    usual = sorted(map(len, rows))[len(rows) // 2]
    regular = 2 * sum(len(row) == usual for row in rows) > len(rows)
    later = [cell for row in rows for cell in row[1:]]
    return (regular and abs(height - usual) <= 1) or 2 * len(set(later)) > len(later)
