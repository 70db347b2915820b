"""Proposing the ends and the weights of a list of links."""

import re
from itertools import combinations, pairwise, permutations, product

from inference_core.files.errors import UntriedChoicesError
from inference_core.files.headings import STANDARD, WEIGHT_ROLES, counts_something_else
from inference_core.files.numbers import number
from inference_core.files.proposal.records import Field, Records, tell_rows_apart
from inference_core.files.proposal.roles import Roles, as_columns, either, question
from inference_core.files.request import Request

Ends = tuple[Field, Field]
LINKS = ({"kind": "edges"}, "Each row is a link: an origin, a destination and perhaps a weight.")
_OBSERVATIONS = ({"kind": "sequences"}, "The rows are observed states.")


def named_ends(records: Records, request: Request) -> Ends | None:
    """The origin and destination columns, where headings tell them."""
    origins, destinations, states = (
        [field for field in records.with_role(name) if not field.is_fractional and not field.is_dates]
        for name in ("from", "to", "state")
    )
    pairs = list(product(origins, destinations))
    if not any(a.overlap(b) for a, b in pairs):  # such as "state" and "next state"
        lagged = [
            (a, b) for a, b in (*product(origins, states), *product(states, destinations)) if a.overlap(b)
        ]
        pairs = [(a, b) for a, b in lagged if not a.is_numeric or _named_alike(a, b)] or pairs
    if (
        not (ends := max(pairs, key=lambda pair: pair[0].overlap(pair[1]), default=None))
        or request.options.kind == "edges"
    ):
        return ends
    others = [field for field in states if field not in ends]
    # "Start" and "End" may also name the states of a matrix, or the times of a spell in a state.
    square = len(records) == len(records.fields) and not records.with_role(*WEIGHT_ROLES)
    plain = re.search("(?i)from|src|orig", ends[0].heading) or not (ends[0].is_numeric and ends[1].is_numeric)
    if not plain and not _named_alike(*ends) and (others or square):
        return None
    logged = records.with_role("id", "time") and (others or not set(ends).isdisjoint(states))
    if logged and not (ends[0].overlap(ends[1]) or any(field.rank < STANDARD for field in others)):
        return None
    if logged and not _named_alike(*ends):
        raise UntriedChoicesError("The rows could be links or observations.", [LINKS, _OBSERVATIONS])
    return ends


def continuing_ends(records: Records) -> Ends | None:
    """Two columns of states, where each row of a case starts in the state in which the last one ended."""
    ids = records.with_role("id")[:1]
    fields = [field for field in records.fields[:40] if field.role in (None, "state") and field.recurs]
    fields = [field for field in fields if not field.is_fractional and not field.is_dates]
    for a, b in permutations(fields if ids and records.header else (), 2):
        if a.overlap(b) < 0.3 or (records.with_role("state") and "state" not in (a.role, b.role)):
            continue
        rows = list(zip(ids[0].sample, a.sample, b.sample, strict=True))
        pairs = [(last, row) for last, row in pairwise(rows) if last[0] == row[0]]
        moves, breaks = (
            sum(last[1] != last[2] for last, _ in pairs),
            sum(last[2] != row[1] for last, row in pairs),
        )
        if moves >= 8 + 20 * breaks:
            return a, b
    return None


def _named_alike(first: Field, second: Field) -> bool:
    """Such as "state" and "statelag", or "old_status" and "new_status"."""
    a, b = first.heading.lower(), second.heading.lower()
    return any(word in b for word in re.findall(r"[^\W\d_]{3,}", a)) or b in a


def likely_ends(records: Records) -> Ends | None:
    """The two columns that share their values, where no third does."""
    width = len(records.fields)
    fields = [field for field in records.fields[:40] if not field.is_fractional and not field.is_dates]
    if records.header:
        fields = [field for field in fields if field.role not in (*WEIGHT_ROLES, "id", "measure")]
        fields = [field for field in fields if field.position or width < 4 or not field.is_row_number]
    words = [field for field in fields if not field.is_numeric]
    alike = fields if len(words) < 2 else words
    if (
        records.header
        and len(alike) > 2
        and len({field.heading.rstrip("0123456789") for field in alike}) == 1
        and (words or len(alike) < width)
    ):
        return None  # the waves of a panel
    if len(words) < 2:
        numbers = [field for field in fields if not field.is_unix_time or field.position < 2]
        if words or not 2 <= len(numbers) <= 3 or numbers[1].position > 2:
            return None
        pairs = [(numbers[0], numbers[1])]
    else:
        pairs = [(a, b) for a, b in combinations(words, 2) if a.overlap(b)]
        if not pairs and len(words) == 2 and width == 3 and records.fields[2].is_numeric:
            pairs = [] if records.with_role("id", "time", "state") else [(words[0], words[1])]
    if len(pairs) != 1:
        return None
    a, b = pairs[0]
    backwards = len(records) > 9 and a.sample[:-1] == b.sample[1:] and a.sample[1:] != b.sample[:-1]
    return (b, a) if backwards else (a, b)


def is_list(records: Records, ends: Ends, request: Request) -> bool:
    """Whether two columns that no heading explains are the ends of links."""
    table, (a, b) = records.table, ends
    lengths = [len(table.cells(row)) for row in range(records.top, min(records.stop, 200))]
    others = [field for field in records.fields if field not in ends]
    if 2 * lengths.count(table.width) <= len(lengths) or any(field.role == "state" for field in others):
        return False
    if (
        table.width == 3
        and others[0].role == "time"
        and not others[0].position
        and a.sample[1:] != b.sample[:-1]
    ):
        return others[0].distinct < len(records)  # with one row for each time, the columns are sequences
    if a.is_numeric:
        return _numbers_are_links(records, ends, others, request)
    if records.header and _has_times_and_owners(others):
        raise UntriedChoicesError("The rows could be observations or links.", [_OBSERVATIONS, LINKS])
    return True


def _has_times_and_owners(fields: list[Field]) -> bool:
    timed = any(field.role == "time" or field.is_dates for field in fields)
    owners = (field for field in fields if not field.is_numeric or field.role == "id" or field.is_grouped)
    return timed and any(field.recurs and not field.is_dates for field in owners)


def _numbers_are_links(records: Records, ends: Ends, others: list[Field], request: Request) -> bool:
    a, b = ends
    if a.role != b.role and {a.role, b.role} & {"time", "state"}:
        return False
    if any(field.role in WEIGHT_ROLES for field in others):
        return True
    if not records.header and sum(not field.is_unix_time for field in others) > 1:
        return False
    if any(field.is_fractional for field in others) or request.options.kind:
        return True
    shared = len(set(a.column.coded[1]).intersection(b.column.coded[1])) / max(a.distinct, b.distinct)
    if not shared or (a.is_row_number and shared < 0.5):
        return False
    if len({heading.rstrip("0123456789") for heading in records.header[-3:]}) == 1:
        return records.table.width == 2
    if shared < 0.3 or _are_like_observations(ends, others, shared):
        text = "These whole numbers could be links (from, to, weight) or observations."
        raise UntriedChoicesError(text, [LINKS, _OBSERVATIONS])
    request.note("The whole numbers were read as links, and not as observations.")
    return True


def _are_like_observations(ends: Ends, others: list[Field], shared: float) -> bool:
    a, b = ends
    pairs = list(zip(a.sample, b.sample, strict=True))
    repeated = len(set(pairs)) < len(pairs)
    if repeated and any(min(field.overlap(a), field.overlap(b)) > 0.6 for field in others):
        return True
    if others:  # id, time, state: each id counts through the same times, and there are few states
        counting = all(p != r or number(s) == (number(q) or 0) + 1 for (p, q), (r, s) in pairwise(pairs))
        like_a_log = counting and shared < 1 and 2 * len(others[0].values) <= len(pairs)
    else:  # id, state
        like_a_log = repeated and pairs != sorted(pairs)
    return like_a_log and 2 * a.distinct <= len(a.records) and a.is_grouped


def link_roles(records: Records, roles: Roles, request: Request) -> Roles:
    """`roles`, which names the ends, with the weight."""
    candidates, named = _weight_candidates(records, roles)
    doubtful = bool(candidates) and _may_be_no_weight(candidates[0], named, roles.ends, request)
    if (
        not records.top
        and request.options.header_rows is None
        and _starts_with_sizes(records, roles.ends, request)
    ):
        columns = as_columns(Roles().having(origin=roles.origin, target=roles.target))
        meanings = {1: "The first line gives sizes.", 0: "The first line is a link."}
        choices = [({"header_rows": rows, "columns": columns}, meaning) for rows, meaning in meanings.items()]
        raise UntriedChoicesError(
            "The first line could be a link, or the numbers of states and links.", choices
        )
    if len(candidates) < 2 and not doubtful:
        return roles.having(weight=candidates or roles.weight)
    chosen_moves = records.kept is not None and records.with_role("id")
    if ("from" in (request.options.columns or ()) or chosen_moves) and not named:
        return roles.having(weight=[])
    readings = [roles.having(weight=[field]) for field in candidates]
    readings.insert(0 if doubtful else len(readings), roles.having(weight=[]))
    raise question(either(candidates, "the weights") + " Or each row counts once.", readings)


def _weight_candidates(records: Records, roles: Roles) -> tuple[list[Field], list[Field]]:
    """The columns that could be the weight, the likeliest first, and those whose headings say so."""
    spare = [] if "weight" in roles.decided else roles.spare(records.fields)
    spare = [field for field in spare if field.role not in ("id", "time") and not field.is_dates]
    spare = [field for field in spare if field.position or not field.is_row_number]
    named = next(
        filter(None, ([field for field in spare if field.role == kind] for kind in WEIGHT_ROLES)), []
    )
    numbers = [field for field in spare if field.is_numeric]
    numbers = [field for field in numbers if not field.is_unix_time] or numbers
    if not numbers and not records.header and spare and spare[-1].position > roles.target[0].position:
        numbers = spare[-1:]  # so that its first faulty cell is named
    return [field for field in named if field.is_numeric or not numbers] or numbers, named


def _may_be_no_weight(field: Field, named: list[Field], ends: list[Field], request: Request) -> bool:
    """Where a pair of states has several rows, each is likely one observed move."""
    records = field.records
    if field not in named:
        may_be_rates = request.options.continuous or request.options.kind == "rates"
        measured = field.role == "measure" or field.is_unix_time
        return measured or (bool(records.header) and not (may_be_rates and tell_rows_apart(ends)))
    # A body's weight, an order's value or a deal's chance come with ids or dates.
    logged = any(not each.is_row_number for each in records.with_role("id", "time"))
    logged = logged or any(each.is_dates for each in records.fields)
    vague = field.role != "counts" or re.search("(?i)weight|value|number", field.heading)
    return bool((logged and vague) or counts_something_else(field.heading)) and not tell_rows_apart(ends)


def _starts_with_sizes(records: Records, ends: list[Field], request: Request) -> bool:
    """Whether the first line may give the numbers of states and links. If it surely does, it is skipped."""
    first = [cell for cell in records.table.cells(0) if cell]
    if (
        len(records) < 4
        or records.kept is not None
        or not all(cell.isdecimal() and len(cell) < 10 for cell in first)
    ):
        return False
    n, counts_links = int(first[0]), int(first[-1]) == len(records) - 1
    texts = {text for end in ends for text in end.column.coded[1][int(end.column.coded[0][1:].min() > 0) :]}
    highest = max((int(text) for text in texts if text.isdecimal() and len(text) < 19), default=0)
    if n < highest or not (counts_links or n in (len(texts), highest + 1)):
        return False
    if n == len(texts) > 3 and (counts_links or texts.isdisjoint(first)) and not texts.issuperset(first):
        request.note(f"{records.place(0)} was read as the numbers of states and links.")
        records.skip_first()
        return False
    return counts_links or first[0] not in texts or len(first) < len(records.fields)
