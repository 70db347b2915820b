"""From the filled cells of a sheet to a table, at a cost that does not depend on how far apart they lie."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from inference_core.basics import Indices, InputError
from inference_core.files.exports import read_exported_rows
from inference_core.files.limits import MAX_CELLS
from inference_core.files.request import Request, Weights, listed
from inference_core.files.table import Table, cell_text

#: Fewer cells than this are strays, where more than this many empty rows or columns part them from the rest.
_FEW, _FAR = 10, 50


@dataclass
class Sheet:
    """The row, the column and the text of each filled cell. Rows and columns count from 0."""

    rows: Any = field(default_factory=list)
    columns: Any = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    #: The first and last row, and the first and last column, of each merged cell.
    merges: list[tuple[int, ...]] = field(default_factory=list)

    def add(self, row: int, column: int, text: str) -> None:
        self.rows.append(row)
        self.columns.append(column)
        self.texts.append(text)

    def content(self, request: Request) -> Table | Weights:
        rows, columns, texts = np.array(self.rows), np.array(self.columns), np.array(self.texts, object)
        if (stray := _are_strays(rows) | _are_strays(columns)).any() and not stray.all():
            names = listed(map(cell_name, rows[stray], columns[stray]))
            request.note(f"Left out, as lying far from the table: {names}.")
            rows, columns, texts = rows[~stray], columns[~stray], texts[~stray]
        down, across = _spanned(rows), _spanned(columns)
        if len(down) * len(across) > MAX_CELLS:
            last = np.argmax(rows * float(len(across)) + columns * float(len(down)))
            raise InputError(
                f"Its cells reach as far as {cell_name(rows[last], columns[last])}, which makes a table of "
                f"more than {MAX_CELLS:,} cells. Clear those that are not needed, or save a list of links."
            )
        grid = np.full((len(down), len(across)), "", object)
        grid[np.searchsorted(down, rows), np.searchsorted(across, columns)] = texts
        _fill_merged(grid, down, across, self.merges)
        cells = grid.tolist()
        if exported := read_exported_rows(cells, request, guarded=False):
            return exported
        stripped = (list(map(str.strip, row)) for row in cells)
        filled = {line: row for line, row in zip((down + 1).tolist(), stripped, strict=True) if any(row)}
        # Numbers stored as text are judged as if pasted.
        return Table(list(filled.values()), list(filled), list, len(across), delimiter="\t")


def _are_strays(places: Indices) -> Any:
    used, which = np.unique(places, return_inverse=True)
    blocks = np.cumsum(np.diff(used, prepend=used[0]) > _FAR)[which]
    sizes = np.bincount(blocks)
    return sizes[blocks] < min(_FEW, sizes.max())


def _spanned(places: Indices) -> Indices:
    """Every row or column from the first, so that each keeps its number, unless most would be empty."""
    used = np.unique(places)
    return np.arange(used[-1] + 1) if used[-1] < 2 * len(used) + _FAR else used


def _fill_merged(grid: Any, down: Indices, across: Indices, merges: list[tuple[int, ...]]) -> None:
    """A merged cell holds its value throughout, unless it is a title or the caption of a table's side."""
    if not merges:
        return
    filled, bounds = grid != "", np.array(merges) + np.array([0, 1, 0, 1])
    in_row, in_column = filled.sum(axis=1), filled.sum(axis=0)
    headings = np.argmax(2 * in_row > in_row.max())
    areas = np.hstack([np.searchsorted(down, bounds[:, :2]), np.searchsorted(across, bounds[:, 2:])])
    for top, bottom, left, right in areas.tolist():
        if top < bottom and left < right and filled[top, left]:
            # It stops short of the next filled cell: in ods, pandas writes spans that are too long.
            height = 1 + np.append(filled[top + 1 : bottom, left], True).argmax() * (in_column[left] > 1)
            spreads = in_row[top] > 1 and top >= headings
            width = 1 + np.append(filled[top, left + 1 : right], True).argmax() * spreads
            grid[top : top + height, left : left + width] = grid[top, left]


def cell_name(row: int, column: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column + 1)}{row + 1}" if column < 2**14 else f"R{row + 1}C{column + 1}"


def value_text(value: object) -> str:
    if not isinstance(value, float):
        return cell_text(value)
    text = repr(value).removesuffix(".0")
    # A number such as 1.125 must not pass for thousands.
    return text + "0" if text[-4:-3] == "." and 1 <= abs(value) < 1_000 else text
