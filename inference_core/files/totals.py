"""Telling the totals and sample sizes at the edges of a table from its states."""

import re

import numpy as np

from inference_core.basics import Array
from inference_core.files.alignment import Table
from inference_core.files.names import is_total, skeleton
from inference_core.files.request import Request, quoted
from inference_core.files.sums import ends_in_totals, is_normalised, rows_sum_to


def drop_totals(table: Table, request: Request) -> None:
    def drop(k: int, columns: bool) -> None:
        names = table.column_names if columns else table.row_names
        name = quoted(names[k]) if names and names[k] else "at the end"
        request.note(f"The {'column' if columns else 'row'} {name} was left out, as totals and not a state.")
        table.drop([k], columns=columns)

    if inner := _inner_totals(table):
        drop(inner[1], True)
        drop(inner[0], False)
    values = table.values
    if min(values.shape) > 1 and not (values.shape[0] == values.shape[1] and is_normalised(values)):
        across, down = ends_in_totals(values), ends_in_totals(values.T)
        named = all(names and is_total(names[-1]) for names in (table.row_names, table.column_names))
        unknown = not np.isfinite(values[-1]).all() or not np.isfinite(values[:, -1]).all()
        summed = across and down and min(values.shape) > 2
        if summed and request.kind and not table.row_names and not table.column_names:
            request.note("The last row and column equal the sums of the others, but were kept as a state.")
        elif (summed and not _ends_in_a_state(table.column_names or table.row_names)) or (
            named and (across or down or unknown or _roughly_totals(values))
        ):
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
            if is_total(name) or (
                summed and (count > breadth or not name) and not _ends_in_a_state(side.row_names)
            ):
                drop(k, columns)
            elif paired and count > breadth and _spoils_sums(side.values, k):
                request.note(f"{quoted(name)} was left out: the table adds up only without it.")
                table.drop([k], columns=columns)


def _inner_totals(table: Table) -> tuple[int, int] | None:
    """The row and the column that are named as totals and add up, where they are not both the last."""
    rows, columns = (
        [k for k, name in enumerate(names or ()) if is_total(name)]
        for names in (table.row_names, table.column_names)
    )
    if len(rows) != 1 or len(columns) != 1 or min(table.values.shape) < 3 or is_normalised(table.values):
        return None
    place = rows[0], columns[0]
    moved = np.roll(table.values, (-1 - place[0], -1 - place[1]), axis=(0, 1))
    inner = (place[0] + 1, place[1] + 1) != moved.shape
    return place if inner and ends_in_totals(moved) and ends_in_totals(moved.T) else None


def _ends_in_a_state(names: list[str] | None) -> bool:
    """Whether the last name continues a series, such as A, B, C, whatever its numbers add up to."""
    if not names or not names[-1] or is_total(names[-1]):
        return False
    stems = {re.sub(r"\d+|\b[^\W\d]\b", "#", name) for name in names}
    return len(stems) == 1


def _roughly_totals(values: Array) -> bool:
    """Totals of rounded or since corrected figures."""
    return bool(np.isclose(values[:, :-1].sum(axis=1), values[:, -1], rtol=0.15).all())


def _spoils_sums(values: Array, row: int) -> bool:
    rest = np.delete(values, row, axis=0).T
    return not is_normalised(values) and (rows_sum_to(rest, 1) or rows_sum_to(rest, 100))
