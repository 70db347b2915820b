"""The numbers of a transition table, without the rows and columns that are not states."""

import re

import numpy as np

from inference_core.basics import InputError, Mask
from inference_core.display import counted
from inference_core.files.counting.alignment import Block, square_weights
from inference_core.files.counting.totals import drop_totals
from inference_core.files.errors import AdviceError
from inference_core.files.headings import axis_orientation
from inference_core.files.names import folded, is_prior
from inference_core.files.numbers import BLANKS, not_a_number, values_of
from inference_core.files.proposal.frames import Frame, body_values
from inference_core.files.request import Request, Weights, listed, quoted
from inference_core.files.sums import is_normalised, near
from inference_core.files.table import Table

_NAMES_HEADING = re.compile(r"^(|states?|names?|origin|source|start)$|\bfrom\b")
_UNEVEN = "Give every row the same number, or choose the columns that hold observed states."


def read_matrix(table: Table, frame: Frame, request: Request) -> Weights:
    top, left, header = frame.top, frame.left, frame.header
    size = min(len(table) - top, table.width - left)
    if size > request.options.max_states + 3:
        request.check_states(size)
    block = Block(
        body_values(table, frame, request),
        list(range(top, len(table))),
        list(range(left, table.width)),
        table.column(left - 1, top) if left else None,
        header[left:] if header else None,
    )
    if above := [" ".join(filter(None, table.cells(row))) for row in range(top - 1)]:
        note = "The table has more than one line of headings"
        request.note(f"{note}.", f"{note}: {listed(above)}.")
    _refuse_states_left_of_names(block, table, frame)
    _take_names_on_the_right(block, table, request)
    _drop_remarks(block, table, left, request)
    _refuse_short_rows(block, table)
    _take_prior(block, request)
    drop_totals(block, request)
    _check_cells(block, table, request)
    weights = square_weights(block, table, request)
    if any("%" in "".join(table.cells(row)[left:]) for row in block.rows[:200]):
        request.stated.kind = "percentages"
    corner = " ".join(header[:left]).lower() if header else ""
    if len(sides := re.split(r"[\\/]", corner)) == 2 and (told := axis_orientation(*sides)):
        request.stated.orientation = told
    elif re.search(r"\bto\b.*\bfrom\b", corner):
        request.stated.orientation = "columns"
    elif re.match(r"from\b", corner):
        request.stated.orientation = "rows"
    return weights


def _take_names_on_the_right(block: Block, table: Table, request: Request) -> None:
    """Row names that follow the numbers still say which row is which."""
    written = block.column_names or []
    headings = list(map(folded, written))
    states = set(headings) - {""}
    if not states or states & set(map(folded, block.row_names or ())):
        return
    for k in np.flatnonzero(2 * np.isinf(block.values).sum(axis=0) > len(block.rows)).tolist():
        names = [table.padded(row)[block.columns[k]] for row in block.rows]
        keys = list(map(folded, names))
        if len(set(keys)) < len(keys) or 2 * len(states.intersection(keys)) <= len(keys):
            continue
        if _NAMES_HEADING.search(written[k].strip().lower()):
            block.drop([k], columns=True)
            block.row_names = names
            request.note("The rows were named from a column to the right of their numbers.")
            return
        if keys != headings[: len(keys)]:
            raise InputError(
                f"The column {quoted(written[k])} lists the states in another order than the headings. "
                'Head it "from" if it names the rows, or else remove it.'
            )


def _refuse_states_left_of_names(block: Block, table: Table, frame: Frame) -> None:
    lacking = set(map(folded, block.row_names or ())) - set(map(folded, block.column_names or ())) - {""}
    for column, heading in enumerate((frame.header or [])[: max(frame.left - 1, 0)]):
        if folded(heading) in lacking and np.isfinite(values_of(table.column(column, frame.top), ".")).any():
            raise InputError(
                f"The column {quoted(heading)} stands to the left of the row names. Put the names first."
            )


def _drop_remarks(block: Block, table: Table, left: int, request: Request) -> None:
    """Drop rows and columns that hold no number and are not named on the other side."""
    for side, places in ((block, block.rows), (block.transposed(), None)):
        others = set(map(folded, side.column_names or ()))
        unreadable = np.isinf(side.values)
        numberless = ~(np.isfinite(side.values) & (side.values != 0)).any(axis=1)
        dropped = []
        for k in np.flatnonzero(numberless).tolist():
            name = side.row_names[k] if side.row_names else ""
            if name and folded(name) in others:
                continue
            bare = places is not None and bool(others) and not any(table.cells(places[k])[left:])
            spare = bool(others) or len(side.values) > side.values.shape[1]
            if bare or (spare and unreadable[k].any()):
                dropped.append(k)
        if dropped and len(dropped) < len(side.values):
            places_named = (side.row_names[k] if side.row_names else side.rows[k] + 1 for k in dropped)
            what = "rows" if places is not None else "columns"
            note = f"Skipped {what} that hold no numbers"
            request.note(f"{note} ({len(dropped):,}).", f"{note}: {listed(places_named)}.")
            block.drop(dropped, columns=places is None)


def _refuse_short_rows(block: Block, table: Table) -> None:
    """A row cut short is safe only where cells keep their places and its sum shows nothing is lost."""
    lengths = [len(table.cells(row)) for row in block.rows]
    full = block.columns[-1] + 1
    if (
        min(lengths) < full
        and 2 * sum(length >= full for length in lengths) <= len(lengths)
        and not any((block.column_names or [""])[-1:])
    ):
        row = block.rows[lengths.index(max(lengths))]
        raise InputError(f"{table.place(row)} has more cells than the other rows. {_UNEVEN}")
    for row, length, total in zip(block.rows, lengths, block.values.sum(axis=1), strict=True):
        whole = table.delimiter not in (" ", None) and bool(near(total, 1) or near(total, 100))
        if length < full and not whole:
            raise InputError(
                f"{table.place(row)} has {counted(length, 'cell')} where {full} are needed. {_UNEVEN}"
            )


def _take_prior(block: Block, request: Request) -> None:
    for side, columns in ((block.transposed(), True), (block, False)):
        for k, name in enumerate(side.row_names or ()):
            if (
                is_prior(name)
                and len(side.rows) > 1
                and side.column_names
                and folded(name) not in map(folded, side.column_names)
            ):
                request.stated.prior = dict(zip(side.column_names, side.values[k].tolist(), strict=True))
                block.drop([k], columns=columns)
                request.note(f"The {'column' if columns else 'row'} {quoted(name)} was read as the prior.")
                return


def _check_cells(block: Block, table: Table, request: Request) -> None:
    def cell_at(faults: Mask) -> tuple[str, str]:
        j, i = np.argwhere(faults)[0]
        return table.place(block.rows[j], block.columns[i]), table.padded(block.rows[j])[block.columns[i]]

    if (unreadable := np.isinf(block.values)).any():
        raise not_a_number(*cell_at(unreadable))
    if (missing := np.isnan(block.values)).any():
        block.values[missing] = 0
        if request.options.kind is None and not is_normalised(block.values):
            place, cell = cell_at(missing)
            remedies = [({"kind": kind}, "to read it as 0") for kind in ("counts", "rates")]
            raise AdviceError(f"{place} holds {quoted(cell)}. Fill it in.", remedies)
        request.note(f"Read {counted(int(missing.sum()), 'missing value')} as 0.")
    first, last = block.columns[0], block.columns[-1] + 1
    if any(not BLANKS.isdisjoint(table.padded(row)[first:last]) for row in block.rows[:200]):
        request.note("Empty cells and dashes were read as 0.")
