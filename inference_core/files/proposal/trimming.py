"""Taking off the titles above the data, the remarks below it and the columns that hold nothing."""

from collections import Counter
from dataclasses import replace

from inference_core.basics import InputError
from inference_core.display import counted
from inference_core.files.headings import role
from inference_core.files.numbers import BLANKS, is_word
from inference_core.files.request import Request, listed
from inference_core.files.table import SAMPLE_ROWS, Table

_MARGIN = 25


def trimmed(table: Table, request: Request) -> Table:
    if len(table) <= (table.header_rows or 0):
        raise InputError("The file holds no data. Check that it was saved in full.")
    if table.header_rows is not None:
        return table
    table = _without_empty_columns(_without_remarks(table, request))
    table = _with_counts_aligned(table)
    if _has_units(table):
        request.note(f"{table.place(1)} was skipped as units.")
        rows, lines = [table.rows[0], *table.rows[2:]], [table.lines[0], *table.lines[2:]]
        table = replace(table, rows=rows, lines=lines, read_columns=None)
    size, first = len(table) - 1, [cell for cell in table.cells(0) if cell]
    if table.width == size > len(first) and first in ([str(size)], [str(size)] * 2) and table.cells(0)[0]:
        request.note(f"{table.place(0)} was read as the size of the table.")
        return table.part(1, len(table))
    return table


def _without_remarks(table: Table, request: Request) -> Table:
    start, stop = 0, len(table)
    edge = sorted({*range(min(stop, 4 * _MARGIN)), *range(max(0, stop - _MARGIN), stop)})
    filled = {row: [cell for cell in table.cells(row)[:500] if cell] for row in edge}
    sizes = Counter(len(cells) for cells in filled.values() if len(cells) > 1)
    if 3 * sizes.total() <= len(edge):
        return table
    usual = max(sizes, key=lambda size: (sizes[size], size))
    uses = Counter(cell.casefold() for cells in filled.values() for cell in set(cells))

    def is_remark(row: int, nearby: range) -> bool:
        cells, set_apart = filled[row], any(map(table.follows_gap, nearby))
        if not any(map(is_word, cells[:5])):
            return False
        if len(cells) < usual and cells[0].endswith(":"):
            return True
        if usual == 2 and row == start and table.cells(row) == ["", *cells]:  # R's heading of one column
            return False
        with_blanks = row > start and not set_apart and 2 < len(cells) < len(table.cells(row))
        if with_blanks or 2 * sum(uses[cell.casefold()] > 1 for cell in cells) >= len(cells):
            return False
        prose = table.delimiter == " " and len(cells) > usual + 1 and sizes[usual] > 1
        return prose or len(cells) < max(2, usual - 1) or (set_apart and len(cells) < usual)

    # Settings, a name and a value to a line, may stand above the headings.
    widest = max(edge, key=lambda row: len(filled[row]))
    if 2 < widest < min(4 * _MARGIN, stop) - 2 and sum(bool(role(cell)) for cell in filled[widest]) > 1:
        narrow = 2 * sum(len(filled[row]) <= 2 < len(filled[widest + 1]) for row in range(widest)) > widest
        if narrow and all(uses[cell.casefold()] < 3 and is_word(cell) for cell in filled[widest]):
            start = widest
    while start < min(_MARGIN, stop - 1) and is_remark(start, range(start + 1, start + 5)):
        start += 1
    lowest = max(start + 1, stop - _MARGIN)
    while stop > lowest and is_remark(stop - 1, range(max(start + 2, stop - 4), stop)):
        stop -= 1
    if not (skipped := [" ".join(filled[row]) for row in (*range(start), *range(stop, len(table)))]):
        return table
    note = "Skipped as titles or remarks: {}."
    request.note(note.format(counted(len(skipped), "row")), note.format(listed(skipped)))
    return table.part(start, stop)


def _with_counts_aligned(table: Table) -> Table:
    """Where a number ends every row of names, however long, those numbers go in one column."""

    def aligned(cells: list[str]) -> list[str]:
        last = max((k for k, cell in enumerate(cells) if cell), default=0)
        return [*cells[:last], *[""] * (table.width - last - 1), cells[last]]

    rows = [list(filter(None, table.cells(row))) for row in range(min(len(table), 200))]
    if len(set(map(len, rows))) < 3 or any(is_word(row[-1]) for row in rows):
        return table
    inner, last = {cell for row in rows for cell in row[:-1]}, {row[-1] for row in rows}
    named = all(map(is_word, inner)) and 3 * len(inner) < sum(map(len, rows))
    numbered = all(map(str.isdecimal, inner | last)) and len(last - inner) > max(4, len(inner))
    if not (named or numbered):
        return table
    cells = [aligned(table.cells(row)) for row in range(len(table))]
    return replace(table, rows=cells, split=list, kept=[], read_columns=None)


def _has_units(table: Table) -> bool:
    """Whether the line below the headings holds only dashes and the likes of (%)."""
    if len(table) < 3 or table.width < 2 or not is_word(table.cells(0)[-1]):
        return False
    row_of_zeros = len(table) == table.width + 1 and not is_word(table.cells(2)[0])
    return not row_of_zeros and all(cell in BLANKS or cell in ("%", "(%)", "[%]") for cell in table.cells(1))


def _without_empty_columns(table: Table) -> Table:
    used: set[int] = set()
    for row in range(len(table))[: SAMPLE_ROWS if table.read_columns else None]:
        used.update(column for column, cell in enumerate(table.cells(row)) if cell)
        if len(used) == table.width:
            return table
    return replace(table, kept=sorted(used), width=len(used))
