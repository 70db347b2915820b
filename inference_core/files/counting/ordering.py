"""Putting observations in order of time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from inference_core.basics import Indices, InputError, Mask
from inference_core.files.errors import Choice, UntriedChoicesError
from inference_core.files.request import Request, quoted
from inference_core.files.table import Column
from inference_core.files.timeline import Timeline
from inference_core.files.times import timelines

_FIRST = {"dmy": "day", "mdy": "month", "ymd": "year"}


def time_order(
    owners: Indices, times: dict[str, Column], in_file_order: tuple[Choice, str], request: Request
) -> tuple[Indices, Timeline | None, bool]:
    """The order of rows by owner and then by time, the times in that order, and whether they are uneven.

    `times` maps names to columns, the coarsest first. `in_file_order` is the reading that ignores them.
    """
    name = " and ".join(times)
    readings = [_readings(name, column, in_file_order, request) for name, column in times.items()]
    owners = owners.astype(np.min_scalar_type(owners.max()))  # small integers sort in linear time
    as_filed = np.argsort(owners, kind="stable")
    same_owner = np.diff(owners[as_filed]) == 0
    if len(readings) == 2 and readings[0][0].per_day and readings[1][0].per_day:  # a day and its clock
        clock = readings.pop()[0]
        readings[0] = [_with_clock(line, clock) for line in readings[0]]
    readings[0] = [_unwound(line, as_filed, same_owner) for line in readings[0]]
    finer = [lines[0].moments for lines in readings[:0:-1]]
    orders = [_sorted([*finer, line.moments], owners, as_filed, same_owner) for line in readings[0]]
    options = sorted(zip(orders, readings[0], strict=True), key=lambda option: option[0] is not as_filed)
    if options[0][0] is as_filed:  # few write the year first in two digits
        options = options[:1] + [option for option in options[1:] if option[1].date_order != "ymd"]
    order, line = options[0]
    gaps = [np.diff(each.moments[order])[same_owner] for _, each in options]
    lengths_matter = request.options.continuous and any(not np.array_equal(gap, gaps[0]) for gap in gaps)
    if lengths_matter or any(not np.array_equal(other, order) for other, _ in options):
        example = quoted(next(iter(times.values())).text(0))
        raise UntriedChoicesError(
            f"The dates in {name}, such as {example}, could have the day or the month first.",
            [
                ({"date_order": each.date_order}, f"The {_FIRST[each.date_order]} comes first.")
                for _, each in options
                if each.date_order
            ],
        )
    if order is not as_filed:
        request.note(f"The observations were put in the order of {name}.")
    if line.assumed:
        request.note(f"The times in {name} {line.assumed}.")
    if finer:
        return order, None, False
    if ties := np.count_nonzero(gaps[0] == 0):
        request.note(
            f"Where two observations have the same time ({ties:,} times), the file gave their order."
        )
    # Months differ in length by up to a ninth.
    uneven = bool(len(gaps[0])) and not any(gap.min() > 0 and gap.max() <= 1.12 * gap.min() for gap in gaps)
    if uneven and not request.options.continuous:
        request.note(
            f"The dates or times in {name} are uneven. Each pair of consecutive observations "
            "counts as one step, however far apart."
        )
    return order, line._replace(moments=line.moments[order]), uneven


def _with_clock(day: Timeline, clock: Timeline) -> Timeline:
    per_day = 86_400 * 10**6  # floats hold centuries of microseconds
    days = (day.moments - day.moments.min()) / day.per_day + (
        clock.moments - clock.moments.min()
    ) / clock.per_day
    cycle = day.cycle // day.per_day * per_day
    return day._replace(moments=np.rint(days * per_day), per_day=per_day, cycle=cycle)


def _unwound(line: Timeline, as_filed: Indices, same_owner: Mask) -> Timeline:
    """Times that come round again run on, if every row is a short way on from the last: 23:59, 00:01."""
    if not line.cycle:
        return line
    steps = np.diff(line.moments[as_filed]) * same_owner
    turns = -np.rint(steps / line.cycle).astype(np.int64)
    short = steps + turns * line.cycle
    if (steps >= 0).all() or not turns.any() or short.min() < 0 < short.max():
        return line
    moments = np.empty(len(as_filed))
    moments[as_filed] = line.moments[as_filed] + np.append(0, np.cumsum(turns)) * float(line.cycle)
    return line._replace(
        moments=moments, assumed=f"{line.assumed}, so each row was taken to be near the last"
    )


def _readings(
    name: str, column: Column, in_file_order: tuple[Choice, str], request: Request
) -> list[Timeline]:
    if lines := timelines(column):
        if told := [
            line
            for line in lines
            if request.options.date_order in (None, line.date_order or request.options.date_order)
        ]:
            return told
        raise InputError(
            f"The dates in {name} cannot have the {_FIRST[request.options.date_order or '']} first."
        )
    texts = column.coded[1]
    odd = next(
        (text for text in texts[:20] if not timelines(Column([text]))), "" if "" in texts else texts[-1]
    )
    raise UntriedChoicesError(
        f"The times in {name}, such as {quoted(odd) if odd else 'an empty cell'}, are not understood. "
        "Write them as 2024-12-31 23:59, unless the rows are in order already.",
        [in_file_order],
    )


def _sorted(keys: list[NDArray[Any]], owners: Indices, as_filed: Indices, same_owner: Mask) -> Indices:
    """By the last key first. In a file that runs from the newest to the oldest, so do rows of equal time."""
    direction = np.zeros(np.count_nonzero(same_owner))
    for key in keys:
        step = np.sign(np.diff(key[as_filed])[same_owner])
        direction = np.where(step != 0, step, direction)
    if (direction >= 0).all():
        return as_filed
    if (direction <= 0).all():
        return len(owners) - 1 - np.argsort(owners[::-1], kind="stable")
    return np.lexsort((*keys, owners))
