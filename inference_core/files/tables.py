"""The numbers of a transition table in a grid, without the rows and columns that are not states."""

import re

import numpy as np

from inference_core.basics import Array, InputError, Mask
from inference_core.files.alignment import Table, square_weights
from inference_core.files.frames import Frame
from inference_core.files.grid import Grid
from inference_core.files.names import folded, is_prior
from inference_core.files.numbers import (
    BLANKS,
    decimal_mark,
    not_a_number,
    values_of,
)
from inference_core.files.request import Request, Weights, counted, listed, quoted
from inference_core.files.sums import is_normalised, near
from inference_core.files.totals import drop_totals

_NAMES_HEADING = re.compile(r"^(|states?|names?|origin|source|start)$|\bfrom\b")
_UNEVEN = 'Give every row the same number, or set kind to "sequences" if these are observed states.'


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
    _refuse_states_left_of_names(table, grid, frame)
    _take_names_on_the_right(table, grid, request)
    _drop_remarks(table, grid, left, request)
    _refuse_short_rows(table, grid)
    prior = _take_prior(table, request)
    drop_totals(table, request)
    _check_cells(table, grid, request)
    weights = square_weights(table, prior, grid, request)
    if any("%" in grid.rows[row] and "%" in "".join(grid.cells(row)[left:]) for row in table.rows):
        weights.stated_kind = "percentages"
    corner = " ".join(header[:left]).lower() if header else ""
    if re.search(r"\bto\b.*\bfrom\b", corner):
        weights.stated_orientation = "columns"
    elif re.match(r"from\b", corner):
        weights.stated_orientation = "rows"
    return weights


def _take_names_on_the_right(table: Table, grid: Grid, request: Request) -> None:
    """Row names that follow the numbers still say which row is which."""
    written = table.column_names or []
    headings = list(map(folded, written))
    states = set(headings) - {""}
    if not states or states & set(map(folded, table.row_names or ())):
        return
    for k in np.flatnonzero(2 * np.isinf(table.values).sum(axis=0) > len(table.rows)).tolist():
        names = [grid.padded(row)[table.columns[k]] for row in table.rows]
        keys = list(map(folded, names))
        if len(set(keys)) < len(keys) or 2 * len(states.intersection(keys)) <= len(keys):
            continue
        if _NAMES_HEADING.search(written[k].strip().lower()):
            table.drop([k], columns=True)
            table.row_names = names
            request.note("The rows were named from a column to the right of their numbers.")
            return
        if keys != headings[: len(keys)]:
            raise InputError(
                f"The column {quoted(written[k])} lists the states in another order than the headings. "
                'Head it "from" if it names the rows, or else remove it.'
            )


def _refuse_states_left_of_names(table: Table, grid: Grid, frame: Frame) -> None:
    lacking = set(map(folded, table.row_names or ())) - set(map(folded, table.column_names or ())) - {""}
    for column, heading in enumerate((frame.header or [])[: max(frame.left - 1, 0)]):
        if folded(heading) in lacking and np.isfinite(values_of(grid.column(column, frame.top), ".")).any():
            raise InputError(
                f"The column {quoted(heading)} stands to the left of the row names. Put the names first."
            )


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
    if (
        min(lengths) < full
        and 2 * sum(length >= full for length in lengths) <= len(lengths)
        and not any((table.column_names or [""])[-1:])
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
            if (
                is_prior(name)
                and len(side.rows) > 1
                and side.column_names
                and folded(name) not in map(folded, side.column_names)
            ):
                prior = dict(zip(map(folded, side.column_names), side.values[k].tolist(), strict=True))
                table.drop([k], columns=columns)
                request.note(f"The {'column' if columns else 'row'} {quoted(name)} was read as the prior.")
                return prior
    return None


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
