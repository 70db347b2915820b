"""Transition tables in a grid: where the names are, and which rows and columns are not states."""

import re
from dataclasses import dataclass

import numpy as np

from inference_core.basics import Array, InputError, Mask
from inference_core.files.alignment import Table, square_weights
from inference_core.files.grid import Grid
from inference_core.files.names import folded, is_prior, is_total, role, skeleton
from inference_core.files.numbers import (
    BLANKS,
    decimal_mark,
    is_fractional,
    is_word,
    not_a_number,
    number,
    values_of,
)
from inference_core.files.request import Request, Weights, counted, listed, quoted
from inference_core.files.sums import ends_in_totals, is_normalised, near, rows_sum_to

_HEADER_ROWS = 12
_UNEVEN = 'Give every row the same number, or set kind to "sequences" if these are observed states.'


@dataclass(frozen=True)
class Frame:
    """Where the numbers of a table begin."""

    top: int
    left: int
    #: A heading for every column of the grid, or None. Row names stand in the column before `left`.
    header: list[str] | None


def matched_frame(grid: Grid) -> Frame | None:
    """The frame of a table whose column names come back as row names, the surest sign of one."""
    for left in (1, 2):
        for row in range(min(_HEADER_ROWS, len(grid) - 1)):
            cells = grid.cells(row)
            names = {skeleton(name) or name for name in grid.column(left - 1, row + 1, row + 6_000) if name}
            if not names or len(cells) > 3 * len(names) + 3:
                continue
            while cells and not cells[-1]:
                cells.pop()
            short = left == 1 and len(cells) < grid.width and (skeleton(cells[0]) or cells[0]) in names
            header = [""] * short + cells
            columns = {skeleton(name) or name for name in header[left:] if name}
            corner = header[:left]
            if any(number(cell) is not None for cell in corner) or 2 * len(names & columns) < len(names):
                continue
            if not any(map(is_word, header[left:][:50])):
                starts_table = all(is_word(grid.cells(above)[-1] or "x") for above in range(row))
                if "id" in map(role, corner) or not starts_table or any(map(is_fractional, header[:50])):
                    continue
                if len(grid) - row > 2 * len(names) + 2:
                    continue
            if _mostly_numbers(grid, row + 1, left):
                return Frame(row + 1, left, header + [""] * (grid.width - len(header)))
    return None


def _mostly_numbers(grid: Grid, top: int, left: int) -> bool:
    rows = [grid.padded(row)[left : left + 50] for row in range(top, min(top + 50, len(grid)))]
    rows = [cells for cells in rows if any(number(cell) is not None for cell in cells)]
    words = [sum(map(is_word, column)) for column in zip(*rows, strict=True)]
    return bool(words) and 2 * words[0] <= len(rows) and 2 * sum(words) <= len(rows) * len(words)


def plain_frame(grid: Grid) -> Frame | None:
    """The frame judged only by which cells are words, or None where words fill the body."""
    top = 0
    while top < min(_HEADER_ROWS, len(grid)) and _is_heading(grid.cells(top)):
        top += 1
    first = grid.column(0, top, top + 50)
    left = int(2 * sum(map(is_word, first)) > len(first))
    if not _mostly_numbers(grid, top, left):
        return None
    headings = [grid.cells(row) for row in range(top)] or [grid.caption]
    fitting = [cells for cells in headings if grid.width - 1 <= len(cells) <= grid.width and any(cells)]
    header = max(reversed(fitting), key=lambda cells: len(set(cells) - {""}), default=None)
    if header is None or (not top and (not _is_heading(header) or len(header) < grid.width - left)):
        return Frame(top, left, None)
    header = [""] * (grid.width - len(header)) + header
    return Frame(top, int(left or (not header[0] and grid.width > 1)), header)


def _is_heading(cells: list[str]) -> bool:
    later = [cell for cell in cells[1:50] if cell] or cells[:1]
    words = sum(map(is_word, later))
    if len(cells) > 1 and cells[0] == "" and not any(map(is_fractional, later)):
        return 2 * words > len(later)
    return 2 * words > len(later) and (number(cells[0]) is None or words == len(later) > 1)


def body_values(grid: Grid, frame: Frame, request: Request) -> Array:
    rows = range(frame.top, len(grid))
    decimal = decimal_mark((grid.cells(row)[frame.left :] for row in rows), grid.delimiter, request)
    values = np.zeros((len(rows), grid.width - frame.left))
    for k, row in enumerate(rows):
        cells = grid.cells(row)[frame.left :]
        values[k, : len(cells)] = values_of(cells, decimal)
    return values


def read_table(grid: Grid, frame: Frame, request: Request) -> Weights:
    top, left, header = frame.top, frame.left, frame.header
    size = min(len(grid) - top, grid.width - left)
    if size > request.max_states + 3:
        request.check_states(size)
    table = Table(
        body_values(grid, frame, request),
        list(range(top, len(grid))),
        list(range(left, grid.width)),
        grid.column(left - 1, top) if left else None,
        header[left:] if header else None,
    )
    if above := [" ".join(filter(None, grid.cells(row))) for row in range(top - 1)]:
        request.note(f"The table has more than one line of headings: {listed(above)}.")
    _drop_remarks(table, grid, left, request)
    _refuse_short_rows(table, grid)
    prior = _take_prior(table, request)
    _drop_totals(table, request)
    _check_cells(table, grid, request)
    weights = square_weights(table, prior, grid, request)
    if any("%" in grid.rows[row] and "%" in "".join(grid.cells(row)[left:]) for row in table.rows):
        weights.stated_kind = "percentages"
    corner = " ".join(header[:left]).lower() if header else ""
    if re.search(r"\bto\b.*\bfrom\b", corner) or corner == "to":
        weights.stated_orientation = "columns"
    elif re.match(r"from\b", corner):
        weights.stated_orientation = "rows"
    return weights


def _drop_remarks(table: Table, grid: Grid, left: int, request: Request) -> None:
    """Drop rows and columns that hold no number and are not named on the other side."""
    for side, places in ((table, table.rows), (table.transposed(), None)):
        others = set(map(folded, side.column_names or ()))
        unreadable = np.isinf(side.values)
        numberless = ~(np.isfinite(side.values) & (side.values != 0)).any(axis=1)
        dropped = []
        for k in np.flatnonzero(numberless).tolist():
            name = side.row_names[k] if side.row_names else ""
            if name and folded(name) in others:
                continue
            bare = places is not None and bool(others) and not any(grid.cells(places[k])[left:])
            spare = bool(others) or len(side.values) > side.values.shape[1]
            if bare or (spare and unreadable[k].any()):
                dropped.append(k)
        if dropped and len(dropped) < len(side.values):
            places_named = (side.row_names[k] if side.row_names else side.rows[k] + 1 for k in dropped)
            what = "rows" if places is not None else "columns"
            request.note(f"Skipped {what} that hold no numbers: {listed(places_named)}.")
            table.drop(dropped, columns=places is None)


def _refuse_short_rows(table: Table, grid: Grid) -> None:
    """A row cut short is safe only where cells keep their places and its sum shows nothing is lost."""
    lengths = [len(grid.cells(row)) for row in table.rows]
    full = table.columns[-1] + 1
    if 2 * sum(length >= full for length in lengths) < len(lengths) and not any(
        (table.column_names or [""])[-1:]
    ):
        row = table.rows[lengths.index(max(lengths))]
        raise InputError(f"{grid.place(row)} has more cells than the other rows. {_UNEVEN}")
    for row, length, total in zip(table.rows, lengths, table.values.sum(axis=1), strict=True):
        whole = grid.delimiter not in (" ", None) and bool(near(total, 1) or near(total, 100))
        if length < full and not whole:
            raise InputError(
                f"{grid.place(row)} has {counted(length, 'cell')} where {full} are needed. {_UNEVEN}"
            )


def _take_prior(table: Table, request: Request) -> dict[str, float] | None:
    for side, columns in ((table.transposed(), True), (table, False)):
        for k, name in enumerate(side.row_names or ()):
            if is_prior(name) and side.column_names and folded(name) not in map(folded, side.column_names):
                prior = dict(zip(map(folded, side.column_names), side.values[k].tolist(), strict=True))
                table.drop([k], columns=columns)
                request.note(f"The {'column' if columns else 'row'} {quoted(name)} was read as the prior.")
                return prior
    return None


def _drop_totals(table: Table, request: Request) -> None:
    def drop(k: int, columns: bool) -> None:
        names = table.column_names if columns else table.row_names
        name = quoted(names[k]) if names and names[k] else "at the end"
        request.note(f"The {'column' if columns else 'row'} {name} was left out, as totals and not a state.")
        table.drop([k], columns=columns)

    values = table.values
    if min(values.shape) > 1 and not (values.shape[0] == values.shape[1] and is_normalised(values)):
        across, down = ends_in_totals(values), ends_in_totals(values.T)
        named = all(names and is_total(names[-1]) for names in (table.row_names, table.column_names))
        unknown = not np.isfinite(values[-1]).all() or not np.isfinite(values[:, -1]).all()
        if (across and down and min(values.shape) > 2) or (named and (across or down or unknown)):
            drop(values.shape[1] - 1, True)
            drop(values.shape[0] - 1, False)
        elif named:
            request.note("The last row and column are named like totals but are not sums: kept as a state.")
    for columns in (True, False):
        for k in reversed(range(table.values.shape[columns])):
            side = table.transposed() if columns else table
            count, breadth = side.values.shape
            name = side.row_names[k] if side.row_names else ""
            paired = bool(side.row_names and side.column_names)
            if count < 2 or (k < count - 3 and not is_total(name)) or (not paired and count <= breadth):
                continue
            if paired and skeleton(name) in map(skeleton, side.column_names or ()):
                continue
            summed = k == count - 1 > 1 and ends_in_totals(side.values.T) and not is_normalised(side.values)
            if is_total(name) or (summed and (count > breadth or not name)):
                drop(k, columns)
            elif paired and count > breadth and _spoils_sums(side.values, k):
                request.note(f"{quoted(name)} was left out: the table adds up only without it.")
                table.drop([k], columns=columns)


def _spoils_sums(values: Array, row: int) -> bool:
    rest = np.delete(values, row, axis=0).T
    return not is_normalised(values) and (rows_sum_to(rest, 1) or rows_sum_to(rest, 100))


def _check_cells(table: Table, grid: Grid, request: Request) -> None:
    def cell_at(faults: Mask) -> tuple[str, str]:
        j, i = np.argwhere(faults)[0]
        return grid.place(table.rows[j], table.columns[i]), grid.padded(table.rows[j])[table.columns[i]]

    if (unreadable := np.isinf(table.values)).any():
        raise not_a_number(*cell_at(unreadable))
    if (missing := np.isnan(table.values)).any():
        table.values[missing] = 0
        if request.kind is None and not is_normalised(table.values):
            place, cell = cell_at(missing)
            raise InputError(
                f"{place} holds {quoted(cell)}. Fill it in, "
                'or set kind to "counts" or "rates" to read it as 0.'
            )
        request.note(f"Read {counted(int(missing.sum()), 'missing value')} as 0.")
    first, last = table.columns[0], table.columns[-1] + 1
    if any(not BLANKS.isdisjoint(grid.padded(row)[first:last]) for row in table.rows):
        request.note("Empty cells and dashes were read as 0.")
