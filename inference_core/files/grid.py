"""Rows of text cells, whatever file they came from, with titles and empty margins taken off."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from inference_core.basics import InputError
from inference_core.files.limits import check_extent
from inference_core.files.names import folded
from inference_core.files.numbers import BLANKS, is_word
from inference_core.files.request import Request, listed

# A row is kept as one string, which takes a fifth of the memory of a list of them.
_JOIN = "\0"
_MARGIN = 25


@dataclass
class Grid:
    #: What separated the cells; None where the file has cells of its own.
    delimiter: str | None = None
    #: What a row is called in messages.
    unit: str = "Row"
    #: The cells of the comment just above the data, where numpy.savetxt puts the header.
    caption: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    width: int = 0
    #: The file's own column numbers, once empty columns have been dropped.
    columns: list[int] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def add(self, line: int, cells: Sequence[str]) -> None:
        row = _JOIN.join(map(str.strip, cells))
        if row.count(_JOIN) >= len(cells):
            row = _JOIN.join(cell.replace(_JOIN, "").strip() for cell in cells)
        if row.strip(_JOIN):
            self.rows.append(row)
            self.lines.append(line)
            self.width = max(self.width, len(cells))
            check_extent(len(self.rows), len(self.rows) * self.width)

    def cells(self, row: int) -> list[str]:
        return self.rows[row].split(_JOIN)

    def padded(self, row: int) -> list[str]:
        cells = self.cells(row)
        return cells + [""] * (self.width - len(cells))

    def column(self, column: int, start: int = 0, stop: int | None = None) -> list[str]:
        split = (row.split(_JOIN, column + 1) for row in self.rows[start:stop])
        shared: dict[str, str] = {}
        return [shared.setdefault(c[column], c[column]) if column < len(c) else "" for c in split]

    def place(self, row: int, column: int | None = None) -> str:
        line = f"{self.unit} {self.lines[row]}"
        if column is None:
            return line
        return f"{line}, column {(self.columns[column] if self.columns else column) + 1}"

    def follows_gap(self, row: int) -> bool:
        return 0 < row < len(self) and self.lines[row] > self.lines[row - 1] + 1


def grid_of(rows: Iterable[Iterable[object]]) -> Grid:
    grid = Grid()
    for line, row in enumerate(rows, 1):
        grid.add(line, [cell_text(cell) for cell in row])
    return grid


def cell_text(value: object) -> str:
    if isinstance(value, list | tuple | dict):
        return "[…]"
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)


def trim(grid: Grid, request: Request) -> None:
    """Take off the titles above the data, the remarks below it and the columns that hold nothing."""
    if not grid:
        raise InputError("The file holds no data. Check that it was saved in full.")
    edge = sorted({*range(min(len(grid), 4 * _MARGIN)), *range(max(0, len(grid) - _MARGIN), len(grid))})
    filled = {row: [cell for cell in grid.cells(row)[:500] if cell] for row in edge}
    sizes = Counter(len(cells) for cells in filled.values() if len(cells) > 1)
    if 3 * sizes.total() > len(edge):
        usual = max(sizes, key=lambda size: (sizes[size], size))
        uses = Counter(folded(cell) for cells in filled.values() for cell in set(cells))

        def is_remark(row: int, set_apart: bool) -> bool:
            cells = filled[row]
            if not any(map(is_word, cells[:5])):
                return False
            if len(cells) < usual and cells[0].endswith(":"):
                return True
            if 2 * sum(uses[folded(cell)] > 1 for cell in cells) >= len(cells):
                return False
            prose = grid.delimiter == " " and len(cells) > usual + 1 and sizes[usual] > 1
            return prose or len(cells) < max(2, usual - 1) or (set_apart and len(cells) < usual)

        start, stop = 0, len(grid)
        while start < min(_MARGIN, stop - 1) and is_remark(start, _gap_within(grid, start + 1, start + 5)):
            start += 1
        while stop > max(start + 1, len(grid) - _MARGIN) and is_remark(
            stop - 1, _gap_within(grid, max(start + 2, stop - 4), stop)
        ):
            stop -= 1
        if skipped := [" ".join(filled[row]) for row in (*range(start), *range(stop, len(grid)))]:
            request.note(f"Skipped as titles or remarks: {listed(skipped)}.")
        grid.rows, grid.lines = grid.rows[start:stop], grid.lines[start:stop]
    _drop_empty_columns(grid)
    if _has_units(grid):
        request.note(f"{grid.place(1)} was skipped as units.")
        del grid.rows[1], grid.lines[1]
    size = len(grid) - 1
    first = grid.rows[0].rstrip(_JOIN).split(_JOIN)
    if grid.width == size > len(first) and first in ([str(size)], [str(size)] * 2):
        request.note(f"{grid.place(0)} was read as the size of the table.")
        del grid.rows[0], grid.lines[0]


def _has_units(grid: Grid) -> bool:
    """Whether the line below the headings holds only dashes and the likes of (%)."""
    if len(grid) < 3 or grid.width < 2 or not is_word(grid.cells(0)[-1]):
        return False
    row_of_zeros = len(grid) == grid.width + 1 and not is_word(grid.cells(2)[0])
    return not row_of_zeros and all(cell in BLANKS or cell in ("%", "(%)", "[%]") for cell in grid.cells(1))


def _gap_within(grid: Grid, start: int, stop: int) -> bool:
    return any(map(grid.follows_gap, range(start, stop)))


def _drop_empty_columns(grid: Grid) -> None:
    used = bytearray(grid.width)
    empty: Sequence[int] = range(grid.width)
    for row in range(len(grid)):
        cells = grid.cells(row)
        for column in empty:
            if column < len(cells) and cells[column]:
                used[column] = 1
        if all(used):
            return
        empty = [column for column in empty if not used[column]]
    grid.columns = [column for column in range(grid.width) if used[column]]
    grid.width = len(grid.columns)
    for row in range(len(grid)):
        cells = grid.cells(row)
        grid.rows[row] = _JOIN.join([cells[column] for column in grid.columns if column < len(cells)])
