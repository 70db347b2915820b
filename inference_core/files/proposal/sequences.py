"""Proposing how observations are laid out: as paths, as a wide panel, or as a log."""

import re
from collections import Counter, defaultdict

import numpy as np

from inference_core.files.headings import STANDARD, WEIGHT_ROLES
from inference_core.files.paths import path_separator
from inference_core.files.proposal.logs import is_time, log_roles
from inference_core.files.proposal.records import Field, Records, tell_rows_apart
from inference_core.files.proposal.roles import Roles, either, question
from inference_core.files.request import Request
from inference_core.files.table import Column
from inference_core.files.times import timelines

_MONTH = (
    "(?i)(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    "(r?uary|ch|il|e|y|ust|t|t?ember|ober)?(?![a-z])"
)
PATH = re.compile(r"(?i)path|journey|sequence|trace|variant|route|trajectory")


def path_field(records: Records) -> Field | None:
    """The column whose cells are whole sequences. In a log, "Home > Shoes" is more likely one state."""
    logged = any(
        field.role in ("state", "time") and not PATH.search(field.heading) for field in records.fields[:40]
    )
    if not records.with_role("id", "time") and {"conversions", "key events"} & set(
        map(str.lower, records.header)
    ):
        logged = False
    for field in records.fields[:40]:
        named = PATH.search(field.heading) is not None and field.role != "state"
        if not field.is_dates and (named or not logged):
            separator = path_separator(field.filled, named=named, alone=len(records.fields) == 1)
            if separator is not None and not (logged and separator == "-"):
                return field
    return None


def path_roles(records: Records, roles: Roles, request: Request) -> Roles:
    spare = [field for field in roles.spare(records.fields) if field.is_numeric and not field.is_row_number]
    spare = [field for field in spare if field.role not in ("id", "time", "measure")]
    spare += [field for field in roles.outcome if field.is_numeric]
    if "weight" in roles.decided or not spare:
        return roles.having(weight=roles.weight)
    whole = [field for field in spare if not field.is_fractional and "value" not in field.heading.lower()]
    named = [field for field in whole if field.role in WEIGHT_ROLES or not records.header]
    # ChannelAttribution's layout: a path was taken as often as it converted and as it did not.
    outcomes = [field for field in whole if re.search("(?i)conv|null", field.heading)]
    if len(outcomes) == 2 and not named and sum("null" in field.heading.lower() for field in outcomes) == 1:
        return roles.having(weight=outcomes)
    named, whole, spare = map(roles.spare, (named, whole, spare))
    if len(named) == 1 or "path" in (request.options.columns or ()) or len(roles.outcome) > 1 or not spare:
        return roles.having(weight=named[:1])
    weights = [[], *([field] for field in dict.fromkeys(named + whole + spare)), *[whole] * (len(whole) > 1)]
    text = either(whole or spare, "how often each path was taken") + " Or each row counts once."
    raise question(text, (roles.having(weight=weight) for weight in weights))


def sequence_roles(records: Records, given: Roles, request: Request) -> Roles:
    """A wide panel where several columns draw on one set of states and the rest is no log."""
    free = given.spare(records.fields)
    groups = headed_waves(free) if records.header else _unheaded_waves(records, free)
    if not groups:
        return log_roles(records, given, [])
    waves = set().union(*groups)
    rest = [field for field in free if field not in waves]
    ids = given.id if "id" in given.decided else [field for field in rest if field.role == "id"]
    times = given.time if "time" in given.decided else [field for field in rest if is_time(field)]
    states = [field for field in rest if field.role == "state" and field.recurs]
    panels = [given.having(id=given.id or ids[:1], states=group) for group in groups]
    repeating = any(field.distinct < len(records) for field in ids)
    one_each = bool(ids) and not all(
        field.distinct < len(records) or (field.is_row_number and times) for field in ids
    )
    if not ids and groups[0][0].role != "time" and request.options.orientation is None:
        if times and timelines(Column(times[0].filled)) and 2 * times[0].distinct > len(records):
            by_row = panels if groups[0][0].heading.isdecimal() else []  # steps, or else things observed
            panels = [*by_row, *(panel.having(time=times[:1]) for panel in panels)]
        elif all(field.role == "id" for field in groups[0]):
            request.stated.orientation = "columns"
    words = [
        field
        for field in rest
        if field.role is None and field.heading and field.recurs and not field.is_numeric
    ]
    words = words if len(waves) < max(5, len(rest)) else []  # beside many waves they describe the case
    if (repeating and (times or states)) or (not one_each and (states or (times and words))):
        named = any(field.rank == STANDARD for field in states) or (repeating and bool(times and states))
        return log_roles(records, given, [] if named else panels)
    if len(panels) > 1:
        raise question(
            "Several sets of columns could hold the states, if they were observed one after another.", panels
        )
    return panels[0]


def heading_stem(field: Field) -> str:
    return re.sub(r"\d+", "#", re.sub(_MONTH, "#", field.heading)).lower()


def headed_waves(free: list[Field]) -> list[list[Field]]:
    """Sets of columns whose headings differ only in a number or a month, or else that share their values."""
    series: dict[str, list[Field]] = defaultdict(list)
    for field in free:
        series[heading_stem(field)].append(field)
    groups = [
        group for stem, group in series.items() if "#" in stem and len(group) > 1 and _hold_states(group)
    ]
    if len(groups) == 1:  # "baseline" before "month3", or "Mai" between "Apr" and "Jun"
        group = groups[0]
        strays = [field for field in free if field not in group and max(map(field.overlap, group)) > 0.5]
        inside = range(group[0].position, group[-1].position)
        beside = [field for field in strays if field.position == inside.start - 1 and field.role is None]
        inside = range(inside.start - len(beside), inside.stop)
        if strays := [field for field in strays if not field.is_numeric or field.position in inside]:
            return [[field for field in free if field in group or field in strays], _in_order(group)]
    if groups:
        wordy = [group for group in groups if not group[0].is_numeric or group[0].role in ("state", "time")]
        return [
            _in_order(group)
            for group in sorted(
                wordy if len(wordy) == 1 and len(wordy[0]) >= max(map(len, groups)) else groups,
                key=len,
                reverse=True,
            )
        ]
    lettered = sum(len(field.heading) == 1 for field in free) > 3  # P and T then mean no more than Q does
    aside = ("id", "attribute", "measure", *(() if lettered else WEIGHT_ROLES))
    fields = [field for field in free[:200] if field.role not in aside]
    fields = [field for field in fields if not (field.is_row_number or field.is_dates or field.is_fractional)]
    sharing = [
        a
        for a in fields
        if any(
            a.overlap(b) > 0.3
            for b in fields
            if b is not a and (lettered or not (is_time(a) and a.is_numeric))
        )
    ]
    named = [field for field in free if field.role == "state"]
    clear = (
        len(sharing) > 1 and len(named) != 1 and (len(sharing) == len(fields) or not sharing[0].is_numeric)
    )
    return [sharing] if clear and all(field.rank < STANDARD for field in named) else []


def _hold_states(group: list[Field]) -> bool:
    if group[0].role in ("measure", "attribute") or any(
        field.is_dates or field.is_fractional for field in group[:50]
    ):
        return False
    uses = Counter(value for field in group for value in field.values)
    return max(uses.values(), default=0) > 1 and len(uses) <= 0.8 * sum(len(field.filled) for field in group)


def _in_order(group: list[Field]) -> list[Field]:
    """By the times in the headings, unless those may have wrapped round, as months and two-digit years do."""
    headings = [field.heading for field in group]
    lines = timelines(Column(headings))
    two_digits = {heading[-2] for heading in headings if re.search(r"(?<!\d)\d\d$", heading)}
    if not lines or not re.search(r"\d", headings[0]) or {"9", "0"} <= two_digits:
        return group
    if any((np.diff(line.moments) > 0).all() for line in lines):
        return group
    return [group[k] for k in np.argsort(lines[0].moments, kind="stable")]


def _unheaded_waves(records: Records, free: list[Field]) -> list[list[Field]]:
    """Every column, or all but a first one of ids or times, unless the columns differ in kind."""
    if len(free) < 2 or any(field.is_dates for field in free[1:50]):
        return []
    first, later = free[0], free[1:]
    uses = Counter(value for field in free[:200] for value in field.values)
    sharing = sum(any(uses[value] > 1 for value in field.values) for field in later[:199])
    ragged = len({len(records.table.cells(row)) for row in range(min(len(records), 200))}) > 1
    if 2 * sharing <= len(later[:199]) and not ragged:
        return []
    counted = first.is_grouped and first.distinct < len(records) and later[0].is_numeric and len(free) == 3
    if counted and later[0].overlap(later[1]) < 1 and tell_rows_apart(free[:2]):  # id, time, state
        return []
    foreign = 2 * sum(uses[value] > 1 for value in first.values) < len(first.values)
    if first.is_row_number or first.is_dates or (foreign and first.distinct == len(records)):
        return [later] * (len(later) > 1)
    return [free, later] if foreign and first.distinct > 1 and first.is_grouped else [free]
