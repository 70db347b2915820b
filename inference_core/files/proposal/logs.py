"""Proposing the state, the id and the time of a log with one observation in each row.

Each role gets a list of candidates, the likeliest first. One candidate for each is a clear reading.
"""

import re
from itertools import chain, product

import numpy as np

from inference_core.basics import InputError
from inference_core.files.headings import HINT, PLAIN, STANDARD, WEIGHT_ROLES
from inference_core.files.paths import parts_recur
from inference_core.files.proposal.records import Field, Records, joint_codes, tell_rows_apart
from inference_core.files.proposal.roles import Roles, either, question
from inference_core.files.table import Column
from inference_core.files.times import timelines

Candidates = list[list[Field]]
#: The parts of a time that is spread over several columns, from the coarsest.
_PARTS = ("date", "year", "quarter", "month", "week", "day", "hour", "minute", "clock")
_FEW_CODES = 12
_MEANINGS = {"state": "the states", "id": "the ids of the cases", "time": "the order of the rows"}
A_LOG = "A table with a row for each observation, and columns for the case, the time and the state, would do."
COUNTER = re.compile("(?i)seq|sort|order$|step|index|position|^time$")


def log_roles(records: Records, given: Roles, rivals: list[Roles]) -> Roles:
    """`given`, completed. `rivals` are readings of another layout that cannot be ruled out."""
    timed, free = _timed_and_free(records, given)
    ids = [list(given.id)] if "id" in given.decided else _named_ids(free, bool(given.state))
    times = [list(given.time)] if "time" in given.decided else _times(timed, _first(ids))
    evident = [] if ids else _evident_ids(free, _first(times), bool(given.state))
    ids = ids or sorted(evident, key=lambda fields: not fields[0].is_numbered)
    owner = _first(ids) if len(evident) < 2 else []  # of several, any may still be the state
    if "time" not in given.decided and times and all(_may_be_a_duration(fields, owner) for fields in times):
        times = [[], *times]
    free = [field for field in free if field not in owner]
    states, sure = ([list(given.state)], True) if given.state else _states(free, owner)
    rivals = _with_paths(records, given, states, rivals)
    if not given.state:
        spare = [field for field in free if not field.is_fixed_by(states[0][0])] if len(free) > 1 else []
        if "id" not in given.decided and not evident and all(map(_only_hints_at_an_id, owner)):
            ids = [*(ids or [[]]), *_possible_ids(spare, _first(times))]
        times = times or [[], *([field] for field in spare if _may_count_time(field, owner))]
    if "time" not in given.decided:
        times = [*times, *_with_tie_breakers(_first(times), owner, timed + free)]
    return _decided(given, {"state": states, "id": ids or [[]], "time": times or [[]]}, rivals, sure)


def signal_roles(records: Records, given: Roles, told: bool) -> Roles | None:
    """Unless `told`, only where fractions stand beside a clock or nearly alone, and no column like states."""
    timed, free = _timed_and_free(records, given)
    free = [field for field in free if field not in _first(_named_ids(free, False))]
    whole = [field for field in free if not field.is_fractional]
    coded = any(one.role == "state" or not one.is_numeric or len(one.values) <= _FEW_CODES for one in whole)
    if not told and (coded or whole == free or len(records) < 20 or (len(free) > 4 and not timed)):
        return None
    if len(free) > 8 and not records.header:  # each row is a sequence
        return given.having(states=given.spare(records.fields))
    numbers = [field for field in free if field.is_numeric and not _is_monotonic(field, [])] or free
    if len(numbers) > 1:
        raise question(either(numbers, "the signal"), (given.having(state=[field]) for field in numbers))
    return log_roles(records, given.having(state=numbers), [])


def _first(candidates: Candidates) -> list[Field]:
    return candidates[0] if candidates else []


def _only_hints_at_an_id(field: Field) -> bool:
    return field.role == "id" and field.rank == HINT


def _timed_and_free(records: Records, given: Roles) -> tuple[list[Field], list[Field]]:
    free = [field for field in given.spare(records.fields[:200]) if field.filled]
    free = [field for field in free if is_time(field) or not field.is_row_number] or free
    timed = list(filter(is_time, free)) if len(free) > 1 or given.state else []
    return timed, [field for field in free if field not in timed]


def _with_paths(records: Records, given: Roles, states: Candidates, rivals: list[Roles]) -> list[Roles]:
    """The longest cells may be whole sequences, where no column is more like states."""
    longest = max(records.fields[:200], key=lambda field: len("".join(field.filled)) * (not is_time(field)))
    unlikely = not states or (states[0] == [longest] and longest.role != "state")
    if unlikely and longest not in given.used and parts_recur(longest.filled):
        rivals = [Roles().having(path=[longest], weight=[]), *rivals]
        if not longest.recurs:
            raise question(f"The cells of {longest.name} do not recur, but their parts do.", rivals)
    if not states:
        raise InputError(
            f"The file does not look like a matrix or links, and no column holds states that recur. {A_LOG}"
        )
    return rivals


def _with_tie_breakers(time: list[Field], owner: list[Field], fields: list[Field]) -> Candidates:
    if not time or tell_rows_apart(owner + time):
        return []
    return [
        [*time, each]
        for each in fields
        if each not in time and each.is_numeric and COUNTER.search(each.heading)
    ]


def _decided(given: Roles, options: dict[str, Candidates], rivals: list[Roles], sure: bool) -> Roles:
    """The one reading that the candidates give, or else a question."""
    ranked = sorted(product(*(enumerate(each[:6]) for each in options.values())), key=_total_rank)
    readings = [
        given.having(state=state, id=case, time=time)
        for (_, state), (_, case), (_, time) in ranked
        if len({*state, *case, *time}) == len(state + case + time)
    ]
    if sure and len(readings) == 1 and not rivals:
        return readings[0]
    doubts = [name for name in options if len(options[name]) > 1] or ["state"]
    text = " ".join(either(chain.from_iterable(options[name]), _MEANINGS[name]) for name in doubts)
    raise question(text, [*readings[:4], *rivals, *readings[4:]])


def _total_rank(choices: tuple[tuple[int, list[Field]], ...]) -> int:
    return sum(rank for rank, _ in choices)


def is_time(field: Field) -> bool:
    """Not a duration, and not the likes of "day type", which holds words."""
    if field.role == "time":
        return field.rank > HINT or any(re.search(r"\d", cell) for cell in field.filled[:20])
    return field.role != "measure" and (
        field.is_dates or (not field.heading and field.position > 0 and field.is_unix_time)
    )


def _named_ids(free: list[Field], state_is_known: bool) -> Candidates:
    named = [field for field in free if field.role == "id" and field.distinct < len(field.records)]
    if not named or (len(free) == 1 and not state_is_known):
        return []
    named = [
        field for field in named if field.distinct > 1 and 2 * len(field.filled) > len(field.sample)
    ] or named
    best = [field for field in named if field.rank == max(other.rank for other in named)]
    # A user may only be the clerk who handles an order, and a customer may have several loans.
    lesser = [field for field in free if field in named or (field.is_numbered and field.is_grouped)]
    lesser = [field for field in lesser if field not in best and field.recurs and best[0].rank < STANDARD]
    return [best[:1], *[best] * (len(best) == 2), *([field] for field in best[1:] + lesser)]


def _evident_ids(free: list[Field], time: list[Field], state_is_known: bool) -> Candidates:
    """Columns that no heading calls ids, but within which time starts again."""
    fields = [
        field for field in free if field.rank < STANDARD and field.role not in ("measure", *WEIGHT_ROLES)
    ]
    fields = [
        field
        for field in fields
        if not field.is_fractional and 1 < field.distinct <= 0.75 * len(field.records)
    ]
    if not fields or len(free) + state_is_known < 2:
        return []
    grouped = [[field] for field in fields if field.is_grouped and (field is free[0] or field.is_numbered)]
    if not time:
        return [each for each in grouped if each[0].role is None]
    if not _has_repeats(time):
        return [] if _is_monotonic(time[0], []) else grouped
    return [[field] for field in fields if tell_rows_apart([field, *time])] or grouped


def _possible_ids(spare: list[Field], time: list[Field]) -> Candidates:
    # One row for each day or step is one record, whatever else was measured.
    daily = len(time) == 1 and time[0].is_dates and not _has_repeats(time)
    daily = daily and not re.search(r"\d[:hT]\d|\d \d\d\.\d\d", time[0].filled[0])
    daily = daily or (bool(time) and time[0].is_row_number)
    roles = (None, "attribute", "state") if time and _has_repeats(time) else (None,)
    fields = [
        field
        for field in spare
        if field.role in roles and not (field.is_fractional or (daily and field.is_numeric))
    ]
    fields.sort(key=lambda field: (not field.is_grouped, not field.is_numbered, -field.distinct))
    return [[field] for field in fields if 1 < field.distinct <= 0.75 * len(field.records)]


def _has_repeats(time: list[Field]) -> bool:
    return bool(joint_codes(time).max() + 1 <= 0.9 * len(time[0].records))


def _is_monotonic(time: Field, owner: list[Field]) -> bool:
    """Whether the first rows only rise, or only fall, within each case."""
    same = np.diff(Column(owner[0].sample).coded[0]) == 0 if owner else slice(None)
    steps = [np.diff(line.moments)[same] for line in timelines(Column(time.sample))]
    return any((step >= 0).all() or (step <= 0).all() for step in steps)


def _times(timed: list[Field], owner: list[Field]) -> Candidates:
    if owner and len(timed) > 1:  # a date of birth orders nothing
        timed = [field for field in timed if not field.is_fixed_by(owner[0])] or timed[:1]
    timed = [field for field in timed if 10 * len(field.filled) > 9 * len(field.sample)] or timed
    parts = {_part(field): field for field in reversed(timed)}
    if "date" in parts or any(field.is_dates and _part(field) != "clock" for field in timed):
        timed = [field for field in timed if _part(field) not in _PARTS[1:6]]
    joined = [parts[part] for part in _PARTS if parts.get(part) in timed]
    if len(joined) > 1:
        candidates = [joined, *([field] for field in timed if field not in joined)]
    else:
        candidates = [[field] for field in sorted(timed, key=lambda field: (not field.is_dates, -field.rank))]
    if standard := [fields for fields in candidates if fields[0].rank == STANDARD]:
        return standard
    if any(fields[0].heading.lower() in ("time", "date", "t") for fields in candidates):
        candidates = [fields for fields in candidates if fields[0].rank >= PLAIN or not fields[0].is_numeric]
    return candidates


def _part(field: Field) -> str:
    if field.is_dates and field.role != "attribute" and ":" in field.filled[0]:
        return "clock" if re.match(r"\d\d?:", field.filled[0]) and len(field.filled[0]) < 19 else ""
    return "date" if field.is_dates else field.heading.lower()


def _may_be_a_duration(time: list[Field], owner: list[Field]) -> bool:
    """Numbers that would shuffle rows which seem to be in order, or whose heading could mean a length."""
    field = time[0]
    if len(time) > 1 or not field.is_numeric or field.is_unix_time or field.rank == STANDARD:
        return False
    in_order = not owner or owner[0].is_grouped
    if in_order and _is_monotonic(field, owner):
        return False
    if field.rank == HINT and not re.fullmatch("(?i)(year|month|week|day)s", field.heading):
        return in_order or not re.search("(?i)year|date|step|wave|period|stamp|number|index", field.heading)
    return in_order and (field.rank == HINT or field.is_fractional or not tell_rows_apart([*owner, field]))


def _may_count_time(field: Field, owner: list[Field]) -> bool:
    if not field.is_numeric or (field.role not in (None, "from", "id") and field.heading.lower() != "age"):
        return False
    in_order = not owner or owner[0].is_grouped
    return not (in_order and field.is_fractional) and tell_rows_apart([*owner, field])


def _states(free: list[Field], owner: list[Field]) -> tuple[Candidates, bool]:
    """The columns that could hold the states, and whether the first would do if it had no rival."""
    if len(free) <= 1:
        return [free] * len(free), True
    scores = {field: _state_score(field, owner) for field in free}
    ranked = sorted(
        (field for field in free if scores[field] >= 0),
        key=lambda field: (-scores[field], field.is_numeric, field.is_numbered),
    )
    if not ranked:
        return [], False
    best = ranked[0]
    lowest = {4: 4 - (best.heading.lower() == "state"), 3: 2, 2: 1}.get(scores[best], 0)
    rivals = [field for field in ranked[1:] if scores[field] >= lowest and not _recodes(field, best)]
    return [[field] for field in (best, *rivals)], scores[best] > 1


def _state_score(field: Field, owner: list[Field]) -> int:
    """4 for a standard's heading, 3 for a hint, 2 for words, 1 for a few codes, 0 if unlikely, else −1."""
    unvarying = bool(owner) and field.describes(owner[0])
    if field.rank == STANDARD and field.role == "state":
        return 2 if unvarying else 4
    if field.role == "state" and not field.is_fractional and (field.recurs or len(field.filled) < 20):
        return 2 if unvarying else 3
    if (
        field.is_fractional
        or not field.recurs
        or (field.is_numeric and field.role in ("measure", *WEIGHT_ROLES))
    ):
        return -1
    if owner and field.is_numeric and tell_rows_apart([*owner, field]):
        return -1
    if unvarying or field.role == "attribute" or (field.role == "id" and field.rank > HINT):
        return 0
    return int(len(field.values) <= _FEW_CODES) if field.is_numeric else 2


def _recodes(field: Field, other: Field) -> bool:
    """Whether two columns say the same, such as a rating and its number, but for a few slips."""
    pairs = set(zip(field.sample, other.sample, strict=True))
    return field.is_numeric and len(pairs) <= 1.2 * min(len(set(field.sample)), len(set(other.sample)))
