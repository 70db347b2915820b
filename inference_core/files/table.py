"""Rows of text cells, whatever they came from. Rows are split on demand, so a long table is cheap."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from importlib.util import find_spec
from itertools import count
from typing import Any

import numpy as np

from inference_core.basics import Indices, InputError
from inference_core.files.limits import check_cells

#: The rows that are looked at to tell what a table holds.
SAMPLE_ROWS = 2_000


class Column:
    """The cells of one column: a list of texts, or a pandas Series where a library has read them."""

    def __init__(self, cells: Any) -> None:
        self.cells = cells

    @cached_property
    def coded(self) -> tuple[Indices, list[str]]:
        """Each cell as an index into the column's texts, and those texts in order of appearance."""
        if isinstance(self.cells, list):
            index: dict[str, int] = defaultdict(count().__next__)
            return np.fromiter(map(index.__getitem__, self.cells), np.intp, len(self.cells)), list(index)
        try:
            codes, values = self.cells.factorize(use_na_sentinel=False)
        except (TypeError, NotImplementedError):  # cells that hold lists
            return Column([cell_text(value) for value in self.cells]).coded
        texts = values.to_numpy(object).tolist()
        if values.hasnans or values.inferred_type != "string":
            texts = ["" if gap else cell_text(text) for text, gap in zip(texts, values.isna(), strict=True)]
        elif list(map(str.strip, texts)) == texts:
            return codes, texts
        merged, stripped = Column(list(map(str.strip, texts))).coded
        return merged[codes], stripped

    def converted(self, *types: str) -> Any:
        """A Series of text as the first Arrow type that fits it, or None. Quick where cells seldom recur."""
        if isinstance(self.cells, list) or self.cells.dtype.kind != "O" or not find_spec("pyarrow"):
            return None
        import pyarrow as pa

        for name in types:
            with suppress(pa.ArrowException, TypeError):
                kind = pa.timestamp("ns", "UTC") if name == "zoned" else pa.type_for_alias(name)
                text = pa.array(self.cells, pa.large_string())
                if not text.null_count and text[:1].cast(kind):
                    return np.asarray(text.cast(kind))
        return None

    def take(self, rows: Indices) -> "Column":
        cells = self.cells
        return Column([cells[row] for row in rows.tolist()] if isinstance(cells, list) else cells.iloc[rows])

    def text(self, row: int) -> str:
        return self.coded[1][self.coded[0][row]]


@dataclass
class Table:
    #: Whatever `split` turns into cells, and the number of each in the file.
    rows: Sequence[Any]
    lines: Sequence[int]
    split: Callable[[Any], list[str]]
    width: int = 0
    #: What separated the cells; None where the file has cells of its own.
    delimiter: str | None = None
    #: What a row is called in messages.
    unit: str = "Row"
    #: The cells of the comment just above the data, where numpy.savetxt puts the header.
    caption: list[str] = field(default_factory=list)
    #: The number of rows of headings, where the format tells. Such a table has no titles or remarks.
    header_rows: int | None = None
    #: Turns many rows into columns faster than `split` would, or gives None.
    read_columns: Callable[[Any], list[Any] | None] | None = None
    #: The file's own column numbers, once empty columns have been dropped.
    kept: list[int] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, row: int) -> list[str]:
        cells = self.split(self.rows[row])
        return [cells[k] for k in self.kept if k < len(cells)] if self.kept else cells

    def padded(self, row: int) -> list[str]:
        cells = self.cells(row)
        if len(cells) > self.width and any(cells[self.width :]):
            raise InputError(f"{self.place(row)} has more cells than the other rows. Check its separators.")
        return cells[: self.width] + [""] * (self.width - len(cells))

    def column(self, column: int, start: int = 0, stop: int | None = None) -> list[str]:
        return ["".join(self.cells(row)[column : column + 1]) for row in range(len(self))[start:stop]]

    def columns(self, start: int, stop: int, report: Callable[[float], None]) -> list[Column]:
        if self.read_columns and (read := self.read_columns(self.rows[start:stop])):
            return [Column(read[k]) for k in self.kept or range(self.width)]
        columns: list[list[str]] = [[] for _ in range(self.width)]
        shared: dict[str, str] = {}
        for first in range(start, stop, 20_000):
            report((first - start) / (stop - start))
            last = min(first + 20_000, stop)
            rows = list(map(self.split, self.rows[first:last]))
            if self.kept or set(map(len, rows)) != {self.width}:
                rows = list(map(self.padded, range(first, last)))
            for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
                column += map(shared.setdefault, cells, cells)
        return list(map(Column, columns))

    def part(self, start: int, stop: int) -> "Table":
        return replace(self, rows=self.rows[start:stop], lines=self.lines[start:stop])

    def place(self, row: int, column: int | None = None) -> str:
        line = f"{self.unit} {self.lines[row]}"
        return (
            line if column is None else f"{line}, column {(self.kept[column] if self.kept else column) + 1}"
        )

    def follows_gap(self, row: int) -> bool:
        return 0 < row < len(self) and self.lines[row] > self.lines[row - 1] + 1


def table_of(rows: Iterable[Iterable[object]], first: int = 1, **properties: Any) -> Table:
    """A table of any values, without the rows that are empty. `first` is the number of the first row."""
    texts = ([cell_text(cell).strip() for cell in row] for row in rows)
    filled = {line: cells for line, cells in enumerate(texts, first) if any(cells)}
    width = max(map(len, filled.values()), default=0)
    check_cells(len(filled) * width)
    return Table(list(filled.values()), list(filled), list, width, **properties)


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return str(value)
    if isinstance(value, list | dict | np.ndarray):
        return "[…]"
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, timedelta):  # as a spreadsheet shows it, with hours beyond 24
        minutes, seconds = divmod(abs(value).total_seconds(), 60)
        clock = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".removesuffix(".000000")
        return "-" * (value < timedelta()) + clock
    return "" if value is None else str(int(value) if isinstance(value, bool | np.bool_) else value)
