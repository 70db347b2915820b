"""Telling a matrix from a list of links and from observed sequences."""

from dataclasses import replace

import numpy as np

from inference_core.basics import Array, InputError
from inference_core.files.errors import AdviceError, UntriedChoicesError
from inference_core.files.headings import WEIGHT_ROLES
from inference_core.files.names import is_serial, is_total
from inference_core.files.numbers import is_fractional
from inference_core.files.proposal.frames import Frame, body_values, matched_frame, plain_frame
from inference_core.files.proposal.links import (
    LINKS,
    continuing_ends,
    is_list,
    likely_ends,
    link_roles,
    named_ends,
)
from inference_core.files.proposal.logs import log_roles, signal_roles
from inference_core.files.proposal.records import Records
from inference_core.files.proposal.roles import Roles, end_fields, stated_roles
from inference_core.files.proposal.sequences import headed_waves, path_field, path_roles, sequence_roles
from inference_core.files.request import Request
from inference_core.files.sums import ends_in_totals, is_normalised, rows_sum_to
from inference_core.files.table import Table

_TABLE_OR_LINKS = [({"kind": "counts"}, "A table of counts or weights."), LINKS]


def propose(records: Records, request: Request) -> Frame | Roles:
    """Where a matrix begins, or else the roles of the columns."""
    table, kind = records.table, request.options.kind
    given = stated_roles(request.options.columns or {}, records)
    given = replace(given, outcome=list(end_fields(records, request).values()))
    if given.ends:
        return link_roles(records, given, request)
    if given.path:
        return path_roles(records, given, request)
    if given.state or given.states:
        return given if given.states else log_roles(records, given, [])
    if request.options.bins is not None and (signal := signal_roles(records, given, told=True)):
        return signal
    may_be_matrix = kind not in ("edges", "sequences") and records.kept is None
    may_be_matrix = may_be_matrix and not (given.used or given.outcome)
    if may_be_matrix and (frame := matched_frame(table)):
        return frame
    if kind != "sequences" and (ends := named_ends(records, request) or continuing_ends(records)):
        return link_roles(records, given.having(origin=ends[:1], target=ends[1:]), request)
    if kind == "edges":
        if table.width < 2:
            raise AdviceError(
                "A list of links needs two columns. Add one.", [({"kind": "sequences"}, "for states")]
            )
        a, b = likely_ends(records) or records.fields[:2]
        return link_roles(records, given.having(origin=[a], target=[b]), request)
    is_log = bool(given.time or (records.with_role("id") and records.with_role("state", "time")))
    frame = plain_frame(table) if may_be_matrix else None
    path = path_field(records) if kind in (None, "sequences") and records.header and table.width < 9 else None
    if frame and not (is_log or path) and (square := _square_frame(table, frame, records, request)):
        return square
    if kind in (None, "sequences") and (path := path or path_field(records)):
        return path_roles(records, given.having(path=[path]), request)
    ends = None if is_log or kind == "sequences" or (len(table) == 1 and frame) else likely_ends(records)
    if ends and is_list(records, ends, request):
        return link_roles(records, given.having(origin=ends[:1], target=ends[1:]), request)
    if kind is None and (signal := signal_roles(records, given, told=False)):
        return signal
    if frame and (kind or (not is_log and _is_broken_table(table, frame, records))):
        return frame
    if kind not in (None, "sequences"):
        raise InputError(f"The file holds no table of {kind}. Leave kind to be detected.")
    return sequence_roles(records, given, request)


def _square_frame(table: Table, frame: Frame, records: Records, request: Request) -> Frame | None:
    """The frame that makes the numbers square, allowing for totals and for names that are numbers."""
    height, width = len(table) - frame.top, table.width - frame.left
    if abs(height - width) > 1 or (width == 1 and height > 1) or (height == 1 and width > 1):
        return None
    if min(height, width) > request.options.max_states + 3:
        request.check_states(min(height, width))
    values = body_values(table, frame, request.fork())
    if height == width:
        return _frame_of_a_square(table, frame, values, records, request)
    tall = height > width
    if tall:
        names, numbers, inner = table.padded(frame.top)[frame.left :], values[0], values[1:]
        named = Frame(frame.top + 1, frame.left, table.padded(frame.top))
    else:
        names, numbers, inner = table.column(frame.left, frame.top), values[:, 0], values[:, 1:]
        named = Frame(frame.top, 1, frame.header)
    possible = (frame.header is None if tall else not frame.left) and _are_names(names)
    if possible and _adds_up_without(names, numbers, inner):
        return named
    last_name = table.cells(-1)[0] if tall else (frame.header or [""])[-1]
    if is_total(last_name) or (min(height, width) > 1 and ends_in_totals(values.T if tall else values)):
        return frame
    if possible and _may_number_states(names, numbers, request) and not _heads_records(records):
        if width > 3 or request.options.kind or frame.header or frame.left or (inner[:, :-1] % 1).any():
            request.note(f"The first {'row' if tall else 'column'} was read as the states' numbers.")
            return named
        if not (values % 1).any():
            raise UntriedChoicesError("This could be a numbered table or links. Set kind.", _TABLE_OR_LINKS)
    return None


def _frame_of_a_square(
    table: Table, frame: Frame, values: Array, records: Records, request: Request
) -> Frame | None:
    if is_normalised(values):
        return frame
    header = table.padded(frame.top)
    mirrored = (
        frame.header is None
        and not frame.left
        and len(values) > 2
        and header[1:] == table.column(0, frame.top + 1)
    )
    if mirrored and _are_names(header[1:]) and is_normalised(values[1:, 1:]) and (values % 1).any():
        return Frame(frame.top + 1, 1, header)
    if request.options.kind:
        return frame
    return (
        frame
        if not _heads_records(records) and (frame.left or _is_table_not_list(values, frame, request))
        else None
    )


def _adds_up_without(names: list[str], numbers: Array, inner: Array) -> bool:
    """Whether the rest has the sums of a chain, and not by the chance that small whole numbers give."""
    foreign = bool((np.diff(numbers) > 0).all()) and not np.isin(numbers, inner).any()
    exact = any(set(inner.sum(axis=axis)) <= {0, total} for axis in (0, 1) for total in (1, 100))
    return is_normalised(inner) and bool((inner % 1).any() or (exact and (is_serial(names) or foreign)))


def _may_number_states(names: list[str], numbers: Array, request: Request) -> bool:
    evenly_spaced = len(names) > 3 and len(set(np.diff(numbers))) == 1
    told = request.options.kind is not None and not any(map(is_fractional, names))
    return is_serial(names) or told or evenly_spaced


def _are_names(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and "" not in cells


def _heads_records(records: Records) -> bool:
    """Whether the headings speak of ids, times or weights rather than of states."""
    roles = [field.role for field in records.fields]
    numbered = roles[0] == "id" and ("id" in records.header[0].lower() or is_serial(records.fields[0].sample))
    return numbered or roles[-1] in WEIGHT_ROLES or set(roles) == {"time"}


def _is_table_not_list(values: Array, frame: Frame, request: Request) -> bool:
    """Three links with their weights also make a square."""
    if len(values) != 3 or not np.isfinite(values).all() or (values[:, :2] % 1).any():
        return True
    if (values[:, 2] % 1).any():
        leaving = np.array([[values[values[:, 0] == origin, 2].sum()] for origin in values[:, 0]])
        if rows_sum_to(leaving, 1):
            return False
        raise UntriedChoicesError("These three lines could be a table or links. Set kind.", _TABLE_OR_LINKS)
    if frame.header is None or set(values[:, 0]) == set(values[:, 1]):
        request.note('The three lines were read as a table. If they are links, set kind to "edges".')
    return True


def _is_broken_table(table: Table, frame: Frame, records: Records) -> bool:
    """Numbers that are not square are sequences only if they look like states."""
    height, width = len(table) - frame.top, table.width - frame.left
    fields = records.fields
    others = [field for field in fields if not field.is_fractional]
    if min(height, width) < 2 or any(
        field.is_dates or (field.role == "state" and field.position) for field in others
    ):
        return False
    tall = bool(records.header) and height > width + 1
    tall = tall and (any(not field.is_numeric for field in fields[1:]) or bool(headed_waves(fields)))
    if tall and height > 5 * width:
        return False
    if 4 * len(others) > len(fields) and (tall or records.with_role("time") or _heads_records(records)):
        return False
    rows = [table.cells(row)[frame.left : 200] for row in range(frame.top, min(len(table), frame.top + 200))]
    cells = [cell for row in rows for cell in (row[1:] if width == 2 else row) if cell]
    if any(map(is_fractional, set(cells))):
        return True
    if width <= 3 and height > 4:
        return False
    usual = sorted(map(len, rows))[len(rows) // 2]
    regular = 2 * sum(len(row) == usual for row in rows) > len(rows)
    later = [cell for row in rows for cell in row[1:]]
    return (regular and abs(height - usual) <= 1) or 2 * len(set(later)) > len(later)
