"""Pairing a table's rows with its columns, by name where it has names."""

import difflib
from collections import Counter
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from inference_core.basics import Array, InputError
from inference_core.display import counted
from inference_core.files.errors import AdviceError
from inference_core.files.limits import check_cells
from inference_core.files.names import folded, is_serial, skeleton, tidy, unguarded
from inference_core.files.request import Request, Weights, listed, quoted
from inference_core.files.sums import is_normalised
from inference_core.files.table import Table


@dataclass
class Block:
    """The numbers of a table, with the names beside and above them."""

    values: Array
    #: The table's row and column for each row and column of `values`.
    rows: list[int]
    columns: list[int]
    row_names: list[str] | None
    column_names: list[str] | None

    def transposed(self) -> "Block":
        return Block(self.values.T, self.columns, self.rows, self.column_names, self.row_names)

    def drop(self, positions: list[int], *, columns: bool) -> None:
        self.values = np.delete(self.values, positions, axis=int(columns))
        for entries in (self.columns, self.column_names) if columns else (self.rows, self.row_names):
            for position in sorted(positions, reverse=True) if entries else ():
                del entries[position]  # type: ignore[union-attr]


def square_weights(block: Block, table: Table, request: Request) -> Weights:
    if block.row_names is not None and not any(block.row_names):
        block.row_names = None
    height, width = block.values.shape
    if height >= 2 * width > 2 and not block.row_names:
        raise InputError(
            f"The file has {counted(height, 'row')} of only {counted(width, 'column')}, so it is not one "
            "chain. If it holds several tables, one below another, save one to a file."
        )
    _check_names(block, table)
    paired = _pair_by_name(block, request) if block.row_names and block.column_names else None
    if paired is None:
        labels = _positional_labels(block, request)
        rows = columns = list(range(len(block.values)))
    else:
        labels, rows, columns = paired
    size = len(labels or rows)
    request.check_states(size)
    values = block.values
    if not rows == columns == list(range(size)):
        check_cells(size * size, 4 * values.size)
        values = np.zeros((size, size))
        values[np.ix_(rows, columns)] = block.values

    def place(row: int, column: int) -> str:
        return table.place(block.rows[rows.index(row)], block.columns[columns.index(column)])

    return Weights(values, labels, place=place)


def _check_names(block: Block, table: Table) -> None:
    for names, side in ((block.row_names, "row"), (block.column_names, "column")):
        if names and "" in names:
            k = names.index("")
            place = (
                table.place(block.rows[k]) if side == "row" else table.place(block.rows[0], block.columns[k])
            )
            raise InputError(f"{place} is in a {side} with no name. Name the {side}, or remove it.")
        if names and len(set(names)) < len(names):
            name, uses = Counter(names).most_common(1)[0]
            raise InputError(
                f"{quoted(name)} names {uses} {side}s. Give each state its own name; "
                "if the file holds several tables, save one chain to a file."
            )


def _pair_by_name(block: Block, request: Request) -> tuple[list[str], list[int], list[int]] | None:
    row_names, column_names = block.row_names or [], block.column_names or []
    rows: list[str] = []
    columns: list[str] = []
    shared = 0
    for key in (unguarded, tidy, folded, skeleton):
        row_keys, column_keys = list(map(key, row_names)), list(map(key, column_names))
        common = len(set(row_keys) & set(column_keys))
        distinct = len(set(row_keys)) == len(row_keys) and len(set(column_keys)) == len(column_keys)
        # Without its signs BB+ is BB, so the loosest match must account for a whole side.
        trusted = key is not skeleton or common == min(len(row_keys), len(column_keys))
        if distinct and trusted and common > shared:
            rows, columns, shared = row_keys, column_keys, common
    if not shared and not is_serial(row_names):  # such as "A now" and "A next"
        rows, columns = _without_affixes(row_names), _without_affixes(column_names)
        shared = len(rows) if sorted(set(rows)) == sorted(rows) == sorted(columns) else 0
    if not shared:
        return None
    if (
        len(rows) == len(columns)
        and sum(map(is_serial, (row_names, column_names))) == 1
        and shared < len(rows)
    ):
        return None  # one side merely counts the states that the other names
    if len(set(map(unguarded, row_names)) & set(map(unguarded, column_names))) < shared:
        request.note("Row and column names were matched despite differences in case, spaces or punctuation.")
    names = dict(zip(columns, column_names, strict=True)) | dict(zip(rows, row_names, strict=True))
    only_rows, only_columns = sorted(set(rows) - set(columns)), sorted(set(columns) - set(rows))
    if only_rows and only_columns and request.options.kind is None:
        for lone in only_rows[:20]:
            opposite = columns[rows.index(lone)] if len(rows) == len(columns) else None
            alike = difflib.get_close_matches(lone[:100], only_columns[:100], 1, 0.75)
            if alike or opposite in only_columns:
                other = names[alike[0] if alike else str(opposite)]
                raise AdviceError(
                    f"The row {quoted(names[lone])} has no column, and the column {quoted(other)} no row. "
                    "Spell them alike.",
                    [({"kind": "counts"}, "if they are different states")],
                )
    for lone_keys, lacking in ((only_rows, "column"), (only_columns, "row")):
        if lone_keys:
            request.note(f"Taken as states, though with no {lacking}: {listed(map(names.get, lone_keys))}.")
    if shared == len(rows) == len(columns) and rows != columns:
        request.note("The columns were put in the order of the rows.")
    order = list(dict.fromkeys(columns if only_columns and not only_rows else rows + columns))
    position = {key: k for k, key in enumerate(order)}
    labels = [unguarded(names[key]) for key in order]
    return labels, [position[key] for key in rows], [position[key] for key in columns]


def _shared_start(names: list[str]) -> int:
    return sum(1 for _ in takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False)))


def _without_affixes(names: list[str]) -> list[str]:
    start, end = _shared_start(names), _shared_start([name[::-1] for name in names])
    return [folded(name[start : len(name) - end]) for name in names]


def _are_unrelated(block: Block) -> bool:
    """Neither side abbreviates or only numbers the other, and the sums are not those of a chain."""
    initials = [[folded(name)[:1] for name in side or ()] for side in (block.row_names, block.column_names)]
    worded = all(len(set(side)) > 1 and "".join(side).isalpha() for side in initials)
    return worded and initials[0] != initials[1] and not is_normalised(block.values)


def _positional_labels(block: Block, request: Request) -> list[str] | None:
    height, width = block.values.shape
    if height != width:
        raise InputError(
            f"The table has {counted(height, 'row')} and {counted(width, 'column')} of numbers, but a chain "
            "needs one of each for every state. Name rows and columns alike so that they can be paired. "
            "If it is no matrix, choose the roles of its columns."
        )
    names = block.row_names or block.column_names
    if block.row_names and block.column_names:
        names = block.column_names if is_serial(block.row_names) else block.row_names
        if not request.options.kind and _are_unrelated(block):
            raise AdviceError(
                f"The table seems to cross two different things: {listed(block.row_names[:2])} with "
                f"{listed(block.column_names[:2])}. Name its rows and columns alike.",
                [({"kind": "counts"}, "to pair them in order")],
            )
        request.note("Rows and columns have different names, and were paired in order.")
    return list(map(unguarded, names)) if names else None
