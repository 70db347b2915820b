"""A grid seen as columns of records, as lists of links and panels of observations are."""

import re
from functools import cached_property
from itertools import groupby

from inference_core.files.grid import Grid
from inference_core.files.names import WEIGHT_ROLES, folded, is_serial, is_total, role
from inference_core.files.numbers import MISSING, is_fractional, is_word, number
from inference_core.files.request import Request, quoted

_SAMPLE = 2_000
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}\b.*|\d{4}-\d\d|\d\d?:\d\d(:\d\d)?")


class Records:
    """The header of a grid, if it has one, and a sample of each column below it."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.stop = len(grid)
        last = grid.cells(-1)
        if len(grid) > 2 and is_total(last[0]) and last[0] not in grid.column(0, 0, -1):
            self.stop -= len(last) < 2 or not is_word(last[1])
        self.top = 0
        while self.top < min(3, self.stop - 1) and self._is_header(self.top):
            self.top += 1
        headers = [grid.cells(row) for row in range(self.top)]
        if not headers and len(grid.caption) == grid.width and any(map(role, grid.caption)):
            headers = [grid.caption]
        header = max(
            headers, key=lambda cells: (sum(map(bool, map(role, cells))), len(set(cells))), default=[]
        )
        # R leaves out the heading of its row names.
        self.header = [""] * (len(header) == grid.width - 1 > 0) + header
        self.header += [""] * (grid.width - len(self.header)) * bool(header)

    def _is_header(self, row: int) -> bool:
        cells = self.grid.cells(row)[:200]
        below = [self.grid.cells(k)[:5_000] for k in range(row + 1, min(row + 200, self.stop))]
        seen = {folded(cell) for cell in {cell for other in below for cell in other}}
        named = [cell for cell in cells if cell]
        if self.grid.width == 1 or any(map(is_fractional, cells)):
            return False
        if not all(map(is_word, named)):
            times = [number(cell) for cell in cells[1:]]
            if row == 0 and role(cells[-1]) in WEIGHT_ROLES and number(below[-1][-1]) is not None:
                return True
            rising = None not in times and len(times) > bool(cells[0]) and len(set(times)) == len(times)
            labelled = cells[0] == "" or (role(cells[0]) == "id" and not re.search(r"\d", cells[0]))
            unseen = seen.isdisjoint(map(folded, named)) and sorted(cells[1:]) == cells[1:]
            return not row and rising and (labelled or (unseen and all(len(c) == 4 for c in cells[1:])))
        if any(is_word(a) and number(b) is not None for a, b in zip(cells[1:], below[-1][1:], strict=False)):
            return (row == 0 and folded(cells[0]) not in seen) or seen.isdisjoint(map(folded, named))
        if not seen.isdisjoint(map(folded, named)):
            return False
        return not row or any(map(role, named)) or all(cell[0] in "([" for cell in named)

    @cached_property
    def roles(self) -> list[str | None]:
        return [role(heading) for heading in self.header] or [None] * self.grid.width

    @cached_property
    def samples(self) -> list[list[str]]:
        """The first rows of the first columns."""
        stop = min(self.stop, self.top + _SAMPLE)
        return [self.grid.column(k, self.top, stop) for k in range(min(self.grid.width, 40))]

    def column(self, column: int) -> list[str]:
        return self.grid.column(column, self.top, self.stop)

    def name(self, column: int) -> str:
        heading = self.header[column] if self.header else ""
        return f"column {quoted(heading) if heading else column + 1}"

    def with_role(self, *roles: str) -> list[int]:
        return [k for k in range(len(self.samples)) if self.roles[k] in roles]

    def values(self, column: int) -> set[str]:
        return {folded(cell) for cell in set(self.samples[column]) if cell and cell.lower() not in MISSING}

    def is_numeric(self, column: int) -> bool:
        cells = [cell for cell in self.samples[column][:200] if cell]
        return 2 * sum(number(cell) is not None for cell in cells) > len(cells)

    def is_fractional(self, column: int) -> bool:
        return self.is_numeric(column) and any(map(is_fractional, set(self.samples[column])))

    def is_dates(self, column: int) -> bool:
        return all(_DATE.fullmatch(cell) for cell in self.samples[column][:200])

    def is_row_number(self, column: int) -> bool:
        unnamed = bool(self.header) and self.header[column] == "" and column == 0
        return unnamed or (len(self.samples[column]) > 2 and is_serial(self.samples[column]))

    def is_grouped(self, column: int) -> bool:
        """Whether equal values stand together, as the ids of a panel do."""
        return sum(1 for _ in groupby(self.samples[column])) == len(set(self.samples[column]))

    def overlap(self, first: int, second: int) -> float:
        """The share of the larger set of values that two columns have in common."""
        a, b = self.values(first), self.values(second)
        return len(a & b) / max(len(a), len(b), 1)

    def note_skipped(self, request: Request) -> None:
        if self.top:
            request.note(f"{self.grid.place(self.top - 1)} was read as headings.")
        if self.stop < len(self.grid):
            request.note(f"{self.grid.place(self.stop)} was left out as totals.")
