"""A table of what it costs to change each state's steps, or single transitions."""

import math
from collections.abc import Iterator, Sequence

from inference_core.basics import InputError
from inference_core.chains.marks import Mark
from inference_core.files.errors import UntriedChoicesError
from inference_core.files.formats.detection import read_content
from inference_core.files.names import tidy, unguarded
from inference_core.files.numbers import decimal_mark, number
from inference_core.files.request import Request, quoted
from inference_core.files.table import Table

_LAYOUTS = "Give the columns state, price; or from, to, price; or a matrix with names on both sides."


def read_prices(data: bytes, name: str, labels: Sequence[str]) -> dict[Mark, float]:
    """Prices by (state,) or (from, to). Headings are optional, and a blank `to` means the whole state."""
    request = Request()
    try:
        table = _table(data, name, request)
        rows = [table.padded(row) for row in range(len(table))]
        decimal = decimal_mark((cells[1:] for cells in rows), table.delimiter, request)
    except UntriedChoicesError:
        raise InputError("The prices can be read in several ways. Save them as xlsx, or UTF-8 CSV.") from None
    positions = {tidy(label): k for k, label in enumerate(labels)}
    prices: dict[Mark, float] = {}
    for row, names, cell in _entries(rows, positions, decimal):
        states = [tidy(unguarded(each)) for each in names]
        if unknown := [each for each in states if each not in positions]:
            raise InputError(
                f"{table.place(row)} names {quoted(unknown[0])}, which is not one of the states."
            )
        price, mark = number(cell, decimal), tuple(positions[each] for each in states)
        if price is None or not 0 < price < math.inf:
            raise InputError(f"{table.place(row)} has the price {quoted(cell)}. Give a number above 0.")
        if prices.setdefault(mark, price) != price:
            raise InputError(f"{table.place(row)} gives {' → '.join(map(quoted, names))} a second price.")
    if not prices:
        raise InputError(f"The file holds no prices. {_LAYOUTS}")
    return prices


def _table(data: bytes, name: str, request: Request) -> Table:
    content = read_content(data, name.lower(), request)
    if isinstance(content, dict):
        content = next(iter(content.values())).content(request)
    if not isinstance(content, Table) or content.width < 2 or not len(content):
        raise InputError(f"The file is not a table of prices. {_LAYOUTS}")
    return content


def _entries(
    rows: list[list[str]], positions: dict[str, int], decimal: str
) -> Iterator[tuple[int, list[str], str]]:
    """The row, the states and the text of each price."""
    corner, *headings = (tidy(unguarded(cell)) for cell in rows[0])
    named_above = corner not in positions and all(each in positions for each in headings)
    if len(headings) > 2 or (len(headings) == 2 and named_above):
        for row, (origin, *cells) in enumerate(rows[1:], 1):
            yield from (
                (row, [origin, to], cell) for to, cell in zip(rows[0][1:], cells, strict=True) if cell
            )
        return
    headed = corner not in positions and number(headings[-1], decimal) is None
    for row, (origin, *destination, cell) in enumerate(rows[headed:], headed):
        yield row, [origin, *filter(None, destination)], cell
