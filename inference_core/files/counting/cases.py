"""What holds for a whole case: its weight, its group and the ends that it came to."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inference_core.basics import Array, Indices, InputError
from inference_core.chains.sequences import MAX_GROUPS
from inference_core.files.counting.case_log import ids_in
from inference_core.files.counting.ends import EndColumn, end_column
from inference_core.files.counting.links import positive_weights
from inference_core.files.headings import counts_copies
from inference_core.files.names import NO_OBSERVATION, one_spelling, tidy
from inference_core.files.proposal.records import Field, Records
from inference_core.files.proposal.roles import Roles, end_fields
from inference_core.files.request import Request
from inference_core.files.table import Column


@dataclass
class Cases:
    weights: Array | None = None
    survey: bool = False
    groups: Indices | None = None
    group_names: tuple[str, ...] = ()
    ids: NDArray[Any] | None = None
    ends: list[EndColumn] = field(default_factory=list)
    #: Whether `weights` include what the columns of `ends` count.
    ends_in_weights: bool = False


def cases_of(records: Records, roles: Roles, owners: Indices, request: Request) -> Cases:
    """`owners` numbers the case of each row."""
    cases = Cases(ends=[end_column(*each, request) for each in end_fields(records, request).items()])
    if roles.state and all(end.counts is None or end.counts.max() <= 1 for end in cases.ends):
        cases.ends = [replace(end, counts=None) for end in cases.ends]  # 1 is yes, and a case ends only once

    def one_each(values: Array | Indices, what: str) -> Array:
        found = np.zeros(owners.max() + 1, values.dtype)
        found[owners] = values
        for row in np.flatnonzero(found[owners] != values)[:1].tolist():
            raise InputError(
                f"The {what} changes within a case ({records.place(row).lower()}). "
                f"Give each case one {what}, or choose none."
            )
        return found

    if weights := [each for each in roles.weight if each not in roles.outcome]:
        cases.weights = one_each(positive_weights(records, [*roles.weight], request), "weight")
        cases.ends_in_weights = len(weights) < len(roles.weight)
        copies = all(counts_copies(each.heading) or (roles.path and not each.heading) for each in weights)
        cases.survey = not copies
    named = roles.id if roles.state else roles.id or roles.spare(records.with_role("id"))[:1]
    if named and not request.options.continuous:
        rows = np.zeros(owners.max() + 1, np.intp)
        rows[owners] = np.arange(len(owners))
        cases.ids = ids_in(named, rows)
    if request.options.weights:
        cases.survey = request.options.weights == "survey"
    for group in roles.group:
        groups, cases.group_names = _groups(group, request)
        known = np.full(owners.max() + 1, -1)  # it is enough that one row of a case tells
        known[owners[groups >= 0]] = groups[groups >= 0]
        cases.groups = one_each(np.where(groups < 0, known[owners], groups), "group").astype(np.intp)
    return cases


def _groups(group: Field, request: Request) -> tuple[Indices, tuple[str, ...]]:
    codes, texts = group.column.coded
    spellings, found = Column(one_spelling(list(map(tidy, texts)), "group", request)).coded
    gaps = NO_OBSERVATION - {"na"} if "EU" in found else NO_OBSERVATION  # NA is also North America
    names = [name for name in found if name and name.lower() not in gaps]
    if not 0 < len(names) <= MAX_GROUPS:
        raise InputError(
            f"The {group.name} has {len(names):,} values, but there may be 1 to {MAX_GROUPS} groups."
        )
    names.sort(key=lambda name: (len(name) if name.isdecimal() else np.inf, name.casefold()))
    places = np.array([names.index(name) if name in names else -1 for name in found])
    if group.heading and all(name.isdecimal() and len(name) < 3 for name in names):
        names = [f"{group.heading} = {name}" for name in names]
    return places[spellings][codes], tuple(names)
