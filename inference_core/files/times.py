"""Putting the observations of a panel in order of time."""

import re
from datetime import UTC, datetime

import numpy as np

from inference_core.basics import Array, Indices, InputError
from inference_core.files.numbers import number
from inference_core.files.request import Request, quoted

_DAYS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%Y %m", "%m %Y", "%Y %b", "%Y %B"),
    *("%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d %Y", "%B %d %Y", "%b %Y", "%B %Y", "%b %y", "%b", "%B"),
)
_CLOCKS = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")


def timelines(cells: list[str]) -> list[Array]:
    """Every way to read the cells as times. Dates such as 01/02/2024 have two."""
    distinct = list(dict.fromkeys(cells))
    readings = _as_numbers(distinct) or _as_iso(distinct) or _as_dates(distinct) or _as_numbered(distinct)
    position = {cell: k for k, cell in enumerate(distinct)}
    codes = [position[cell] for cell in cells]
    return [np.array(reading)[codes] for reading in readings]


def _as_numbers(cells: list[str]) -> list[list[float]]:
    values = [value for value in map(number, cells) if value is not None]
    return [values] if len(values) == len(cells) else []


def _seconds(moment: datetime) -> float:
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _as_iso(cells: list[str]) -> list[list[float]]:
    try:
        return [[_seconds(datetime.fromisoformat(cell)) for cell in cells]]
    except ValueError:
        return []


def _as_dates(cells: list[str]) -> list[list[float]]:
    plain = [re.sub(r"[-/., ]+", " ", cell) for cell in cells]
    readings = []
    for pattern in [day + clock for day in _DAYS for clock in _CLOCKS] + [c.strip() for c in _CLOCKS[1:]]:
        try:
            readings.append([_seconds(datetime.strptime(cell, pattern)) for cell in plain])
        except ValueError:
            continue
    return readings


def _as_numbered(cells: list[str]) -> list[list[float]]:
    """Such as wave1, wave2, or 2020Q1, 2020Q2."""
    quarters = [re.fullmatch(r"(\d{4})\W?Q([1-4])|Q([1-4])\W?(\d{4})", cell, re.I) for cell in cells]
    if all(quarters):
        return [[4.0 * int(q[1] or q[4]) + int(q[2] or q[3]) for q in quarters if q]]
    parts = [re.fullmatch(r"(\D*)(\d{1,15})(\D*)", cell) for cell in cells]
    if all(parts) and len({(part[1], part[3]) for part in parts if part}) == 1:
        return [[float(part[2]) for part in parts if part]]
    return []


def time_order(owners: Indices, cells: list[str], name: str, request: Request) -> Indices:
    """The order of rows that groups them by owner and then follows time."""
    as_filed = np.argsort(owners, kind="stable")
    readings = timelines(cells)
    if not readings:
        odd = next((cell for cell in list(dict.fromkeys(cells))[:200] if not timelines([cell])), cells[0])
        request.note(f"The times in {name}, such as {quoted(odd)}, were not understood: file order was kept.")
        return as_filed
    orders = [np.lexsort((times, owners)) for times in readings]
    choice = next((k for k, order in enumerate(orders) if np.array_equal(order, as_filed)), None)
    if choice is None:
        if any(not np.array_equal(order, orders[0]) for order in orders):
            raise InputError(
                f"The dates in {name}, such as {quoted(cells[0])}, could have the day or the month first, "
                "and the order depends on it. Write them as 2024-12-31, or sort the rows by date."
            )
        if 2 * np.count_nonzero(np.diff(readings[0][orders[0]]) == 0) >= len(cells) and not owners.any():
            raise InputError(
                f"The times in {name} repeat, as if for several sequences. "
                'Head the column that tells them apart "id".'
            )
        request.note(f"The observations were put in the order of {name}.")
    order = orders[choice or 0]
    same_owner = np.diff(owners[order]) == 0
    gaps = [np.diff(times[order])[same_owner] for times in readings]
    # Months differ in length by up to a ninth.
    if len(gaps[0]) and not any(gap.min() > 0 and gap.max() <= 1.12 * gap.min() for gap in gaps):
        request.note(
            f"The dates or times in {name} are uneven. Each pair of consecutive observations "
            "counts as one step, however far apart."
        )
    return order
