"""What holds for a whole case: its weight, its group and the ends that it came to."""

from dataclasses import dataclass, field

import numpy as np

from inference_core.basics import Array, Indices, InputError
from inference_core.chains.sequences import MAX_GROUPS
from inference_core.files.counting.links import positive_weights
from inference_core.files.headings import counts_copies
from inference_core.files.names import NO_OBSERVATION, tidy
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
    #: How many times each case came to each end.
    ends: dict[str, Array] = field(default_factory=dict)


def cases_of(records: Records, roles: Roles, owners: Indices, request: Request) -> Cases:
    """`owners` numbers the case of each row."""
    cases, ends = Cases(), end_fields(records, request)

    def one_each(values: Array | Indices, what: str) -> Array:
        found = np.zeros(owners.max() + 1, values.dtype)
        found[owners] = values
        for row in np.flatnonzero(found[owners] != values)[:1].tolist():
            raise InputError(
                f"The {what} changes within a case ({records.place(row).lower()}). "
                f"Give each case one {what}, or choose none."
            )
        return found

    if weights := [each for each in roles.weight if each not in ends.values()]:
        cases.weights = one_each(positive_weights(records, weights, request), "weight")
        copies = all(counts_copies(each.heading) or (roles.path and not each.heading) for each in weights)
        cases.survey = not copies
    if request.options.weights:
        cases.survey = request.options.weights == "survey"
    for group in roles.group:
        groups, cases.group_names = _groups(group)
        known = np.full(owners.max() + 1, -1)  # it is enough that one row of a case tells
        known[owners[groups >= 0]] = groups[groups >= 0]
        cases.groups = one_each(np.where(groups < 0, known[owners], groups), "group").astype(np.intp)
    for name, end in ends.items():
        cases.ends[name] = np.zeros(owners.max() + 1)
        np.maximum.at(cases.ends[name], owners, positive_weights(records, [end], request))
    return cases


def _groups(group: Field) -> tuple[Indices, tuple[str, ...]]:
    codes, texts = group.column.coded
    spellings, found = Column(list(map(tidy, texts))).coded
    gaps = NO_OBSERVATION - {"na"} if "EU" in found else NO_OBSERVATION  # NA is also North America
    names = [name for name in found if name and name.lower() not in gaps]
    if not 0 < len(names) <= MAX_GROUPS:
        raise InputError(
            f"The {group.name} has {len(names):,} values, but there may be 1 to {MAX_GROUPS} groups."
        )
    names.sort(key=lambda name: (len(name) if name.isdecimal() else np.inf, name.casefold()))
    places = np.array([names.index(name) if name in names else -1 for name in found])
    return places[spellings][codes], tuple(names)
