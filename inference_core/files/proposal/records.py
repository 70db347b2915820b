"""A table seen as headings above columns of records, as lists of links and logs of observations are."""

import re
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from inference_core.basics import Indices, InputError
from inference_core.display import counted
from inference_core.files.headings import PLAIN, WEIGHT_ROLES, role, role_and_rank
from inference_core.files.names import folded, is_serial, is_total
from inference_core.files.numbers import MISSING, is_fractional, is_word, number
from inference_core.files.request import Request, listed, quoted
from inference_core.files.table import SAMPLE_ROWS, Column, Table

_DATE = re.compile(
    r"(\w+,? )?\d{1,4}([-/.])(\d\d?|[^\W\d]{3})\2\d{1,4}(?!\.\d)(\D.*)?"
    r"|(19|20)\d\d(-\d\d|\W?Q\d)|.*\b\d\d?:\d\d\b.*"
    r"|(\w+,? )?(\d\d?\w{0,2}\.? [^\W\d]{3,9}\.?|[^\W\d]{3,9}\.? \d\d?\w{0,2}),? (19|20)\d\d|\d{4}[年년].*"
)
_DIGITS_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d(\d{4}|\d{6})?|[0-3]\d[0-3]\d(19|20)\d\d")


def looks_like_dates(cells: list[str]) -> bool:
    return sum(len(cell) < 60 and bool(_DATE.fullmatch(cell)) for cell in cells) > 0.8 * len(cells)


class Field:
    """One column: what its heading says, and what its first cells are like."""

    def __init__(self, records: "Records", position: int, heading: str, sample: list[str]) -> None:
        self.records, self.position, self.heading, self.sample = records, position, heading, sample
        self.role, self.rank = role_and_rank(heading)
        self.name = f"column {quoted(heading) if heading else position + 1}"

    @property
    def column(self) -> Column:
        return self.records.columns[self.position]

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.sample if cell and cell.lower() not in MISSING]

    @cached_property
    def values(self) -> set[str]:
        cells = set(self.filled)
        if len(cells) == 1 and len(self.records) > len(self.sample):  # the file may be sorted by this column
            cells = {
                cell for cell in self.column.coded[1][:SAMPLE_ROWS] if cell and cell.lower() not in MISSING
            }
        return set(map(folded, cells))

    @cached_property
    def is_numeric(self) -> bool:
        return 2 * sum(number(cell) is not None for cell in self.filled[:200]) > len(self.filled[:200])

    @cached_property
    def is_fractional(self) -> bool:
        return self.is_numeric and any(map(is_fractional, set(self.filled)))

    @cached_property
    def is_dates(self) -> bool:
        cells = self.filled[:200]
        if self.heading and self.role in (None, "time") and cells and all(map(_DIGITS_DATE.fullmatch, cells)):
            return True
        return looks_like_dates(cells)

    @cached_property
    def is_unix_time(self) -> bool:
        digits = {len(cell.partition(".")[0]) for cell in self.filled[:200]}
        return self.is_numeric and any(digits <= {size - 1, size} for size in (10, 13, 16, 19))

    @property
    def is_row_number(self) -> bool:
        unnamed = bool(self.records.header) and not self.heading and not self.position and not self.is_dates
        return (unnamed and len(self.values) == len(self.sample)) or (
            len(self.sample) > 2 and is_serial(self.sample)
        )

    @property
    def is_numbered(self) -> bool:
        """Such as u17 or case-3, which are more often ids than states."""
        return not self.is_numeric and all(cell[-1].isdigit() for cell in self.filled[:20])

    @property
    def recurs(self) -> bool:
        return 1 < len(self.values) <= 0.8 * len(self.filled)

    @property
    def distinct(self) -> int:
        """The number of different cells in the whole column."""
        return len(self.column.coded[1])

    @property
    def is_grouped(self) -> bool:
        """Whether equal values stand together, as the ids of a sorted log do."""
        return bool(np.count_nonzero(np.diff(self.column.coded[0])) + 1 == self.distinct)

    def check_states(self, request: Request) -> None:
        """The first rows often show that there are too many."""
        if len(self.records) > 20 * request.options.max_states:
            request.check_spellings(
                len(Column(self.column.cells[: 10 * request.options.max_states]).coded[1])
            )
        request.check_spellings(self.distinct)

    def overlap(self, other: "Field") -> float:
        """The share of the larger set of values that two columns have in common."""
        return len(self.values & other.values) / max(len(self.values), len(other.values), 1)

    def is_fixed_by(self, other: "Field") -> bool:
        """Whether rows that agree in `other` agree here too."""
        if len(set(zip(self.sample, other.sample, strict=True))) > len(set(other.sample)):
            return False
        codes, groups = self.column.coded[0], other.column.coded[0]
        typical = np.empty(other.distinct, np.intp)
        typical[groups] = codes
        return bool((typical[groups] == codes).all())

    def describes(self, case: "Field") -> bool:
        """Whether each case has one value, but for gaps, spellings and a stray cell in a hundred cases."""
        codes, texts = self.column.coded
        if self.role == "state" or len(texts) > SAMPLE_ROWS or case.distinct < 5:
            return self.is_fixed_by(case)
        told = np.array([bool(text) and text.lower() not in MISSING for text in texts])[codes]
        values, cases = Column(list(map(folded, texts))).coded[0][codes[told]], case.column.coded[0][told]
        strays = len(np.unique(cases * len(texts) + values)) - len(np.unique(cases))
        return strays <= 1 + case.distinct // 100


def joint_codes(fields: list[Field]) -> Indices:
    """Equal for two rows that agree in all of `fields`."""
    codes = fields[0].column.coded[0]
    for field in fields[1:]:
        codes = np.unique(codes * field.distinct + field.column.coded[0], return_inverse=True)[1]
    return codes


def tell_rows_apart(fields: list[Field]) -> bool:
    return int(joint_codes(fields).max()) + 1 == len(fields[0].records)


class Records:
    """The rows from `top` to `stop`, under `header`, which is empty if the table has none."""

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.stop, self._request = table, len(table), request
        #: The records that `where` has kept, and all that there were.
        self.kept: Indices | None = None
        self.unfiltered = self
        last = table.cells(-1)
        if len(table) > 2 and is_total(last[0]) and last[0] not in table.column(0, 0, -1):
            self.stop -= len(last) < 2 or not is_word(last[1])
        told = table.header_rows if request.options.header_rows is None else request.options.header_rows
        self.top = min(told or 0, self.stop - 1)
        while (
            told is None and self.top < min(5 if table.width == 1 else 3, self.stop - 1) and self._is_header()
        ):
            self.top += 1
        headers = [table.cells(row) for row in range(self.top)[-1 if told else 0 :]]
        if not headers and len(table.caption) == table.width and any(map(role, table.caption)):
            headers = [table.caption]
        header = max(headers, key=lambda row: (sum(map(bool, map(role, row))), len(set(row))), default=[])
        # R leaves out the heading of its row names.
        short = 0 < len(header) == table.width - 1 == len(table.cells(self.top)) - 1
        self.header = [""] * short + header[: table.width]
        self._headed = len(self.header)
        self.header += [""] * (table.width - len(self.header)) * bool(header)

    def __len__(self) -> int:
        return self.stop - self.top if self.kept is None else len(self.kept)

    def find(self, column: Any) -> Field:
        """By heading or by position."""
        text, fields = str(column).strip(), self.fields
        is_position = isinstance(column, Integral) and -len(fields) <= int(column) < len(fields)
        for spelling in () if is_position else (str, str.casefold):
            if len(found := [field for field in fields if spelling(field.heading) == spelling(text)]) > 1:
                raise InputError(f"{len(found)} columns are headed {quoted(text)}. Give a position, from 0.")
            if found:
                return found[0]
        if is_position or (
            not self.header and text.isdecimal() and len(text) < 9 and int(text) < len(fields)
        ):
            return fields[int(column)]
        known = f"The headings are {listed(self.header)}" if self.header else "Give a position, from 0"
        raise InputError(f"The table has no column {quoted(column)}. {known}.")

    @cached_property
    def fields(self) -> list[Field]:
        width = self.table.width
        rows = map(self.row, range(len(self))[: max(20, min(SAMPLE_ROWS, 100_000 // width))])
        samples = zip(*map(self.table.padded, rows), strict=True)
        headed = zip(self.header or [""] * width, samples, strict=True)
        return [Field(self, k, heading, list(sample)) for k, (heading, sample) in enumerate(headed)]

    @cached_property
    def columns(self) -> list[Column]:
        return self.table.columns(self.top, self.stop, lambda share: self._request.report(0.2 + share / 2))

    def skip_first(self) -> None:
        self.top += 1
        self.columns[:] = [Column(column.cells[1:]) for column in self.columns]
        for field in self.fields:
            del field.sample[0]

    def with_role(self, *roles: str) -> list[Field]:
        return [field for field in self.fields if field.role in roles]

    def row(self, record: int) -> int:
        return self.top + (record if self.kept is None else int(self.kept[record]))

    def place(self, record: int, field: Field | None = None) -> str:
        return self.table.place(self.row(record), field.position if field else None)

    def refuse_overlong_rows(self) -> None:
        """A stray separator moves a row's cells to the wrong headings."""
        for field in self.fields[self._headed :] if self.header else ():
            filled = np.array(list(map(bool, field.column.coded[1])))[field.column.coded[0]]
            if 0 < 2 * filled.sum() < len(self):
                place = self.place(int(filled.argmax()))
                raise InputError(f"{place} has more cells than there are headings. Check its separators.")

    def note_skipped(self, request: Request) -> None:
        if self.top and self.table.width == 1:
            note, above = "Read as a heading, not as a state: {}.", self.table.column(0, 0, self.top)
            request.note(note.format(f"the first {counted(self.top, 'row')}"), note.format(listed(above)))
        elif self.top and self.header and self.table.header_rows is None:
            request.note(f"{self.table.place(self.top - 1)} was read as headings.")
        if self.stop < len(self.table):
            request.note(f"{self.table.place(self.stop)} was left out as totals.")

    def _is_header(self) -> bool:
        row, cells = self.top, self.table.cells(self.top)[:200]
        if self.table.width == 1:
            return self._heads_one_column(cells[0])
        if any(map(is_fractional, cells)):
            return False
        named = [cell for cell in cells if cell]
        outright = {found for found, rank in map(role_and_rank, named) if rank >= PLAIN}
        if not row and len(outright) > 1 and not re.search(r"\d", cells[0]):
            return True
        below = [self.table.cells(k)[:5_000] for k in range(row + 1, min(row + 200, self.stop))]
        seen = {folded(cell) for cell in {cell for other in below for cell in other}}
        unseen = seen.isdisjoint(map(folded, named))
        if not all(map(is_word, named)):
            steps = [k for k, cell in enumerate(cells) if not is_word(cell)]  # numbered, above other states
            states = {cell for other in below for cell in other[steps[0] :]}
            counted_up = len(steps) > 2 and (np.diff([number(cells[k]) or 0 for k in steps]) == 1).all()
            worded = any(map(is_word, states)) or len(named) - len(steps) > 1 < len(steps) - 2
            if not row and counted_up and worded and states.isdisjoint(named):
                return True
            if row == 0 and role(cells[-1]) in WEIGHT_ROLES and number(below[-1][-1]) is not None:
                return True
            times = [cell for cell in cells[1:] if not is_word(cell) or (cell in MISSING)]
            rising = all(map(str.isdecimal, times)) and len(set(times)) == len(times) > bool(cells[0])
            labelled = cells[0] == "" or (role(cells[0]) == "id" and not re.search(r"\d", cells[0]))
            years = unseen and all(re.fullmatch(r"(18|19|20)\d\d", cell) for cell in times)
            return not row and rising and (labelled or years) and (unseen or len(times) == len(cells) - 1)
        under = list(zip(cells, below[-1], strict=False))
        if any(_DATE.fullmatch(a[:60]) and _DATE.fullmatch(b[:60]) for a, b in under):
            return False
        if any(is_word(a) and number(b) is not None for a, b in under[1:]):
            return unseen or (row == 0 and folded(cells[0]) not in seen)
        return (
            unseen
            and (not row or any(map(role, named)) or all(cell[0] in "([" for cell in named))
            and " > " not in "".join(named)
        )

    def _heads_one_column(self, cell: str) -> bool:
        table, row = self.table, self.top
        cells = table.column(0, row + 1, row + SAMPLE_ROWS)
        rest = set(cells[4:500] or cells[-2:])
        if len(cells) < 2 or cell in cells or not is_word(cell):
            return False
        if 2 * sum(bool(re.search("[>→]", other)) for other in rest) > len(rest):  # paths
            return not re.search("[>→]", cell) and not any(cell in other for other in cells)
        if not any(map(is_word, rest)) or role(cell) in ("state", "id") or cell == "x":
            return not re.search(r"\d", cell) or not any(map(role, rest))
        if table.follows_gap(row + 1) or (row == 0 and table.follows_gap(2)):
            return True
        like_a_state = role(cell) == "from" or {len(cell)} == set(map(len, rest))
        return row == 0 and not like_a_state and len(cells) + 1 >= 3 * len({cell, *cells})
