"""Telling the totals and sample sizes at the edges of a table from its states."""

import re
from functools import partial

import numpy as np

from inference_core.basics import Array
from inference_core.files.counting.alignment import Block
from inference_core.files.names import is_total, skeleton
from inference_core.files.request import Request, quoted
from inference_core.files.sums import ends_in_totals, is_normalised, rows_sum_to


def drop_totals(block: Block, request: Request) -> None:
    for columns, margins in ((True, _margins(block.transposed())), (False, _margins(block))):
        for k in reversed(margins):
            _drop(block, k, columns, request)
    for find in (_inner_totals, partial(_outer_totals, request=request)):
        if place := find(block):
            _drop(block, place[1], True, request)
            _drop(block, place[0], False, request)
    for columns in (True, False):
        for k in reversed(range(block.values.shape[columns])):
            side = block.transposed() if columns else block
            if _may_be_no_state(side, k) and _is_lone_total(side, k):
                _drop(block, k, columns, request)
            elif _may_be_no_state(side, k) and side.row_names and _is_sample_size(side, k):
                rest = "was left out: the table adds up only without it."
                request.note(
                    f"A {'column' if columns else 'row'} {rest}", f"{quoted(side.row_names[k])} {rest}"
                )
                block.drop([k], columns=columns)


def _drop(block: Block, k: int, columns: bool, request: Request) -> None:
    names = block.column_names if columns else block.row_names
    name = quoted(names[k]) if names and names[k] else "at the end"
    side, rest = "column" if columns else "row", "was left out, as totals and not a state."
    in_full = f"The {side} {name} {rest}"
    request.note(in_full if not names or is_total(names[k]) else f"A {side} {rest}", in_full)
    block.drop([k], columns=columns)


def _outer_totals(block: Block, request: Request) -> tuple[int, int] | None:
    """The last row and the last column, where both are totals."""
    values, names = block.values, block.column_names or block.row_names
    if min(values.shape) < 2 or (values.shape[0] == values.shape[1] and is_normalised(values)):
        return None
    across, down = ends_in_totals(values), ends_in_totals(values.T)
    named = all(side and is_total(side[-1]) for side in (block.row_names, block.column_names))
    unknown = not np.isfinite([*values[-1], *values[:, -1]]).all()
    summed = across and down and min(values.shape) > 2
    if summed and request.options.kind and not names:
        request.note("The last row and column equal the sums of the others, but were kept as a state.")
    elif (summed and not _ends_in_a_state(names)) or (
        named and (across or down or unknown or _roughly_totals(values))
    ):
        return values.shape[0] - 1, values.shape[1] - 1
    elif named:
        request.note("The last row and column are named like totals but are not sums: kept as a state.")
    return None


def _may_be_no_state(side: Block, k: int) -> bool:
    """A row at an edge that has no column of its own."""
    (count, breadth), name = side.values.shape, side.row_names[k] if side.row_names else ""
    if count < 2 or (1 < k < count - 3 and not is_total(name)):
        return False
    if side.row_names and side.column_names:
        return skeleton(name) not in map(skeleton, side.column_names)
    return count > breadth


def _is_lone_total(side: Block, k: int) -> bool:
    (count, breadth), name = side.values.shape, side.row_names[k] if side.row_names else ""
    summed = k == count - 1 > 1 and ends_in_totals(side.values.T) and not is_normalised(side.values)
    return is_total(name) or (
        summed and (count > breadth or not name) and not _ends_in_a_state(side.row_names)
    )


def _margins(block: Block) -> list[int]:
    """Rows worked out from those above, as Total, Loss and Gain are, where a plain last total is not all."""
    states = set(map(skeleton, block.column_names or ()))
    names = block.row_names or []
    size = next((k for k, name in enumerate(names) if skeleton(name) not in states or is_total(name)), 0)
    if not 1 < size < len(names) or size > len(block.columns) or is_normalised(block.values):
        return []
    inner, first = block.values[:size, :size], block.values[size, :size]
    sums = inner.sum(axis=0)
    added_up = np.allclose(first, sums, rtol=0.002) and (is_total(names[size]) or size > 2)
    moved = size > 2 and np.allclose(first, sums - inner.diagonal(), rtol=0.002) and inner.diagonal().any()
    return list(range(size, len(names))) if moved or (added_up and size + 1 < len(names)) else []


def _inner_totals(block: Block) -> tuple[int, int] | None:
    """The row and the column that are named as totals and add up, where they are not both the last."""
    rows, columns = (
        [k for k, name in enumerate(names or ()) if is_total(name)]
        for names in (block.row_names, block.column_names)
    )
    if len(rows) != 1 or len(columns) != 1 or min(block.values.shape) < 3 or is_normalised(block.values):
        return None
    place = rows[0], columns[0]
    moved = np.roll(block.values, (-1 - place[0], -1 - place[1]), axis=(0, 1))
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


def _is_sample_size(side: Block, row: int) -> bool:
    """A row that is the sum of the others, or beside shares that add up without it."""
    if not side.column_names or len(values := side.values) <= len(side.column_names):
        return False
    rest = np.delete(values, row, axis=0).T
    if not row and min(rest.shape) > 1 and np.array_equal(rest.sum(axis=1), values[0]):
        return not is_normalised(values)
    return not is_normalised(values) and (rows_sum_to(rest, 1) or rows_sum_to(rest, 100))
