"""Observed sequences: one or several, in long or wide panels. Each step seen is counted."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from inference_core.basics import InputError
from inference_core.files.grid import Grid
from inference_core.files.limits import check_extent
from inference_core.files.names import folded, index_states, role, tidy
from inference_core.files.numbers import MISSING, is_fractional, is_word
from inference_core.files.records import Records
from inference_core.files.request import Request, Weights, counted, listed, quoted
from inference_core.files.times import time_order, timelines

#: Parts one sequence from the next, as a missing observation does.
_BREAK = ""
_SPLIT_TIMES = (
    ("year", "month", "day"),
    ("year", "month"),
    ("year", "quarter"),
    ("year", "week"),
    ("date", "time"),
)
_UNSURE = 'set kind to "sequences" if these are observed states.'


def read_sequences(records: Records, request: Request) -> Weights:
    grid = records.grid
    if grid.width == 1:
        return count_steps(_single_column(grid, request), request)
    records.note_skipped(request)
    if records.stop - records.top == 1 and not records.header:
        return count_steps(grid.cells(records.top), request)
    owner, time = _owner_and_time(records)
    if owner is not None and "state" in records.roles:
        request = replace(request, kind="sequences")  # the headings leave no doubt, however rare each state
    columns = [k for k in range(grid.width) if k not in (owner, time)]
    columns = [k for k in columns if k or not (records.header and records.is_row_number(0))] or columns
    if not columns:
        raise InputError('No column holds states. Head the right one "state".')
    sharing = _sharing_states(records, columns)
    if len(sharing) < 2 or (owner is not None and time is not None):
        return count_steps(_long(records, owner, time, _state_column(records, columns), request), request)
    if left_out := [records.header[k] for k in columns if k not in sharing and records.header]:
        request.note(f"Columns not used: {listed(left_out)}.")
    downwards = time is not None or all(records.roles[k] == "id" for k in sharing)
    if request.orientation == "columns" or (downwards and request.orientation is None):
        request.note("Each column was read as one sequence of observed states.")
        cells = [cell for k in sharing for cell in (*_long(records, None, time, k, request), _BREAK)]
        return count_steps(cells, request, "columns")
    return count_steps(_wide(records, sharing, owner, request), request)


def _single_column(grid: Grid, request: Request) -> list[str]:
    cells = grid.column(0)
    uses = Counter(cells)
    if len(uses) == len(cells) and all(re.fullmatch(r"[^\W_]{6,}", cell) for cell in uses):
        check_extent(sum(map(len, uses)))
        letters = set().union(*uses)
        if len(letters) <= 26 and min(map(len, uses)) >= 2 * len(letters):
            request.note("Each line was read as a sequence, and each of its characters as a state.")
            return [letter for cell in cells for letter in (*cell, _BREAK)]
    if 2 * len(uses) > len(cells) and all(re.fullmatch(r"[^\W\d]\w*(-\w+){2,}", cell) for cell in uses):
        request.note("Each line was read as a sequence of states joined by hyphens.")
        return [state for cell in cells for state in (*cell.split("-"), _BREAK)]
    top = 0
    while top < min(5, len(cells) - 2) and uses[cells[top]] == 1 and _is_heading(grid, cells, top):
        top += 1
    if top:
        request.note(f"Read as a heading, not as a state: {listed(cells[:top])}.")
    gaps = {row for row in range(top + 1, len(cells)) if grid.follows_gap(row)}
    if not gaps or len(gaps) == len(cells) - top - 1:
        return cells[top:]
    request.note("An empty line was taken to end one sequence and start another.")
    return [cell for row in range(top, len(cells)) for cell in [_BREAK] * (row in gaps) + [cells[row]]]


def _is_heading(grid: Grid, cells: list[str], row: int) -> bool:
    cell, rest = cells[row], set(cells[row + 5 : row + 500] or cells[-2:])
    if not is_word(cell):
        return False
    if not any(map(is_word, rest)) or role(cell) in ("state", "id") or cell == "x":
        return True
    if grid.follows_gap(row + 1) or (row == 0 and grid.follows_gap(2)):
        return True
    like_a_state = role(cell) == "from" or {len(cell)} == set(map(len, rest))
    return row == 0 and not like_a_state and len(cells) >= 3 * len(set(cells))


def _owner_and_time(records: Records) -> tuple[int | None, int | None]:
    width = len(records.samples)
    times = [k for k in records.with_role("time") if not re.search(r"\d", records.header[k])]
    times = times or [k for k in range(width) if records.is_dates(k)][: width - 1]
    time = max(times, key=lambda k: len(records.values(k)), default=None)
    owners = [
        k for k in records.with_role("id") if not re.search(r"[a-z][ _]?\d+$", records.header[k].lower())
    ]
    repeating = [k for k in owners if len(records.values(k)) < len(records.samples[k])]
    if len(owners) > 2 and all(records.overlap(owners[-1], k) > 0.5 for k in owners):
        return None, time
    if owners:
        rest = [k for k in range(width) if k not in (*owners, time)]
        if repeating or len(_sharing_states(records, rest)) > 1:
            return (repeating or owners)[0], time
        return None, owners[0] if time is None else time
    free = [k for k in range(width) if k != time and records.roles[k] != "state"]
    if not free or len(free) + ("state" in records.roles) < 2:
        return None, time
    first, last = free[0], max(k for k in range(width) if k != time)
    if records.is_row_number(first):
        return (None, first) if width == 2 else (first if time is None else None, time)
    distinct = len(records.values(first)) == len(records.samples[first])
    if time is None and width == 3 and not distinct and _counts_time(records):
        return 0, 1
    if width == 2 and distinct and records.is_numeric(0):
        return None, 0
    later = set().union(*(records.values(k) for k in range(first + 1, width)))
    foreign = 2 * len(records.values(first) & later) < len(records.values(first))
    shares_times = time is not None and len(records.values(time)) < len(records.samples[time])
    plausible = shares_times or records.is_grouped(first)
    return (
        first if plausible and ((foreign and first != last) or (shares_times and len(free) <= 2)) else None
    ), time


def _counts_time(records: Records) -> bool:
    """Whether the second column is a number that no owner has twice, and is not made of states."""
    pairs = list(zip(*records.samples[:2], strict=True))
    return records.is_numeric(1) and len(set(pairs)) == len(pairs) and records.overlap(1, 2) < 1


def _sharing_states(records: Records, columns: list[int]) -> list[int]:
    """The columns that draw on one set of states, as the waves of a wide panel do."""
    if not records.header:
        return columns
    stems = [re.sub(r"\d+", "#", records.header[k]) for k in columns]
    stem, uses = Counter(stems).most_common(1)[0] if stems else ("", 0)
    if uses > 1 and "#" in stem:
        return [k for k, other in zip(columns, stems, strict=True) if other == stem]
    sampled = [k for k in columns if k < len(records.samples)]
    sharing = [k for k in sampled if any(records.overlap(k, other) > 0.3 for other in sampled if other != k)]
    named_state = [k for k in sampled if records.roles[k] == "state"]
    return [] if len(named_state) == 1 else sharing + columns[len(sampled) :]


def _state_column(records: Records, columns: list[int]) -> int:
    columns = [k for k in columns if k < len(records.samples)]
    exact = [k for k in columns if records.header and records.header[k].lower() == "state"]
    named = [k for k in columns if records.roles[k] == "state"]
    plausible = [
        k for k in columns if not records.is_fractional(k) and records.roles[k] not in ("id", "time")
    ]
    candidates = exact or named or plausible or columns
    best = min(candidates, key=records.is_numeric)
    for other in candidates:
        pairs = set(zip(records.samples[best], records.samples[other], strict=True))
        recoded = len(pairs) <= 1.2 * min(len(set(records.samples[k])) for k in (best, other))
        if not recoded:
            raise InputError(
                f"Either {records.name(best)} or {records.name(other)} could hold the states. "
                'Head the right one "state"; for a list of links, head the columns "from", "to" and "weight".'
            )
    return best


def _long(records: Records, owner: int | None, time: int | None, state: int, request: Request) -> list[str]:
    cells = records.column(state)
    owners = np.zeros(len(cells), dtype=np.intp)
    if owner is not None:
        names = records.column(owner)
        if "" in names:
            raise InputError(
                f"{records.grid.place(records.top + names.index(''), owner)} has no id. Fill it in."
            )
        seen: dict[str, int] = {}
        codes = {name: seen.setdefault(tidy(name), len(seen)) for name in dict.fromkeys(names)}
        owners = np.array([codes[name] for name in names], dtype=np.intp)
    each = "" if owner is None else f", one sequence for each value of {records.name(owner)}"
    request.note(f"States were read from {records.name(state)}{each}.")
    if time is None:
        order = np.argsort(owners, kind="stable")
    else:
        order = time_order(owners, _times(records, time), records.name(time), request)
    starts = np.diff(owners[order], prepend=0) != 0
    return [
        cell
        for row, start in zip(order, starts, strict=True)
        for cell in [_BREAK] * int(start) + [cells[row]]
    ]


def _times(records: Records, time: int) -> list[str]:
    """The time of each row, put together where it is spread over several columns."""
    headings = [heading.lower() for heading in records.header]
    for parts in _SPLIT_TIMES:
        if set(parts) <= set(headings) and headings[time] in parts:
            columns = [records.column(headings.index(part)) for part in parts]
            if parts[-1] == "quarter":
                return [f"{year}Q{quarter.lstrip('Qq')}" for year, quarter in zip(*columns, strict=True)]
            return list(map(" ".join, zip(*columns, strict=True)))
    return records.column(time)


def _wide(records: Records, columns: list[int], owner: int | None, request: Request) -> list[str]:
    headings = [records.header[k] for k in columns] if records.header else []
    if headings and len(timelines(headings)) == 1:
        order = time_order(np.zeros(len(columns), dtype=np.intp), headings, "the headings", request)
        columns = [columns[k] for k in order]
    ids = "" if owner is None else f", with its id in {records.name(owner)}"
    request.note(
        f"Each row was read as one sequence of observed states{ids}. "
        'If sequences run down the columns, set orientation to "columns".'
    )
    cells: list[str] = []
    shared: dict[str, str] = {}
    for row in range(records.top, records.stop):
        padded = records.grid.padded(row)
        cells += [shared.setdefault(padded[k], padded[k]) for k in columns]
        cells.append(_BREAK)
    return cells


def count_steps(cells: list[str], request: Request, orientation: str = "rows") -> Weights:
    uses = Counter(cells)
    del uses[_BREAK]
    for cell in _missing(uses, request):
        del uses[cell]
    if request.kind != "sequences":
        if odd := next(filter(is_fractional, uses), None):
            raise InputError(
                f"The file is not a square table, and {quoted(odd)} does not look like a state. "
                f"Give the table a row and a column for every state, or {_UNSURE}"
            )
        if len(uses) < 2 or len(set(map(folded, uses))) > 0.8 * uses.total():
            raise InputError(
                "The file does not look like a table, a list of links or a sequence whose states recur. "
                f"Check its separators, or {_UNSURE}"
            )
    labels, index = index_states(uses, request)
    size = len(labels)
    states = np.fromiter((index.get(cell, -1) for cell in cells), np.int32, len(cells))
    seen = (states[:-1] >= 0) & (states[1:] >= 0)
    if not seen.any():
        raise InputError("No state is followed by another, so there is no step to count. Add observations.")
    if (runs := np.count_nonzero(states >= 0) - int(seen.sum())) > 1:
        request.note(f"No step was counted between the {runs:,} sequences, or across a missing observation.")
    counts = np.bincount(states[:-1][seen].astype(np.intp) * size + states[1:][seen], minlength=size * size)
    values = counts.reshape(size, size).astype(np.float64)
    return Weights(values, labels, layout="sequences", stated_orientation=orientation)


def _missing(cells: Iterable[str], request: Request) -> list[str]:
    marks = [cell for cell in cells if cell.lower() in MISSING - {"none"} or cell == "."]
    if "NA" in marks and all(re.fullmatch("[A-Z]{2}", cell) for cell in cells):
        request.note("'NA' was taken as a state, since the other states are two-letter codes too.")
        return []
    if marks:
        request.note(f"Read {counted(len(marks), 'mark')} as a missing observation: {listed(marks)}.")
    return marks
