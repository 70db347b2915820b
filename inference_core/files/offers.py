"""Which ways to filter and shape a file apply to it, so that only those are offered."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from inference_core.chains.sequences import MAX_GROUPS
from inference_core.files.names import NO, YES
from inference_core.files.options import Options
from inference_core.files.proposal.records import Field, Records
from inference_core.files.proposal.roles import Roles
from inference_core.files.request import Histogram, Weights

_ENDING = re.compile(
    r"(?i)(?<![a-z])end|clos|finish|resol|conver|won|outcome|result|churn|purchas|done|complet"
)


@dataclass(frozen=True)
class Offers:
    """Columns are given by position, from 0. What has been chosen stays on offer."""

    #: For `where`: each column that has a few values, and those.
    filters: dict[int, tuple[str, ...]] = field(default_factory=dict)
    #: The columns that could have the role "group".
    groups: tuple[int, ...] = ()
    #: Whether cases differ in length and stop in states that others leave: they ended, or were cut short.
    open_ended: bool = False
    #: For `end`: the ends that the weights count, and the column of each.
    ends: dict[str, int] = field(default_factory=dict)
    repeats: bool = False
    session_gap: bool = False
    #: What the cases' weights were taken to be, "copies" or "survey", if they have any.
    weights: str | None = None
    #: For `end`: the columns that may tell which cases have ended, each under a name for that end.
    end_columns: dict[str, int] = field(default_factory=dict)
    histogram: Histogram | None = None


def offers_of(
    found: Weights, options: Options, records: Records | None = None, roles: Roles | None = None
) -> Offers:
    roles = roles or Roles()
    spare = roles.having(group=[]).spare(records.fields[:200] if records else ())
    few = [each for each in spare if len(each.values) <= MAX_GROUPS and not each.is_fractional]
    every = (records.unfiltered.fields[each.position] for each in few) if records else ()
    filters = {
        each.position: tuple(
            sorted(each.column.coded[1], key=lambda text: (text.isdecimal() and len(text), text))
        )
        for each in every
        if 1 < each.distinct <= min(MAX_GROUPS, 0.8 * len(each.records))
    }
    if (sequences := found.sequences) is None:
        return Offers(filters)
    groups = [each for each in few if each.position in filters and len(each.values) > 1 and not each.is_dates]
    if roles.state:
        groups = [each for each in groups if any(map(each.describes, roles.id))]
    left = found.values.sum(axis=1) > found.values.diagonal()
    open_ended = np.ptp(np.diff(sequences.bounds)) and left[sequences.states[sequences.bounds[1:] - 1]].any()
    counted = {
        "no conversion" if "null" in each.heading.lower() else "conversion": each.position
        for each in roles.weight
    }
    timed = bool(roles.state) and found.uneven and found.times is not None
    return Offers(
        filters,
        tuple(each.position for each in groups if len(sequences) > 1),
        not options.continuous and bool(options.end or open_ended),
        counted if len(counted) == 2 else {},
        not options.continuous and bool(options.repeats == "merge" or found.values.diagonal().any()),
        bool(
            options.session_gap
            or (timed and found.times and (found.times.per_day or found.times.unix_per_day))
        ),
        ("survey" if sequences.survey else "copies") if roles.weight else None,
        {} if options.continuous or not records else _end_columns(records, roles),
        found.histogram,
    )


def _end_columns(records: Records, roles: Roles) -> dict[str, int]:
    """Those of yes and no; and those of dates, or headed like an outcome, that are empty for some cases."""

    def tells(column: Field) -> bool:
        sample = {text.casefold() for text in column.sample}
        if not sample <= YES | NO:
            worded = _ENDING.search(column.heading) and len(column.values) <= 20 and not column.is_numeric
            if not (column.is_dates or worded):
                return False
            if sample.isdisjoint(NO) and roles.id and not any(map(column.is_fixed_by, roles.id)):
                return False
        return len({text.casefold() in NO for text in column.column.coded[1]}) == 2

    spare = replace(roles, outcome=(), group=()).spare(records.fields[:200])
    found = sorted(filter(tells, spare), key=lambda column: not _ENDING.search(column.heading))
    return {column.heading or f"column {column.position + 1}": column.position for column in found[:4]}
