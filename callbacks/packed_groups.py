"""The groups of fitted rates. They stand where a chain's sequences would, and so stay out of links."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

from pydantic import BaseModel, Field

from callbacks.packed_text import DAMAGED
from inference_core import Chain, InputError
from inference_core.chains import MAX_GROUPS, knowing
from inference_core.fitting import RateGroups

_Size = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class _Groups(BaseModel):
    #: Each group's name, packed rates, cases and pairs of observations.
    members: Annotated[list[tuple[str, str, _Size, _Size]], Field(min_length=1, max_length=MAX_GROUPS)]
    left_out: _Size
    p_value: Annotated[float, Field(gt=0, le=1)]


def groups_as_json(groups: RateGroups, pack: Callable[[Chain], str]) -> bytes:
    members = list(zip(groups.names, map(pack, groups.rates), groups.cases, groups.pairs, strict=True))
    stored = _Groups(members=members, left_out=groups.left_out, p_value=groups.p_value)
    return stored.model_dump_json().encode()


def with_stored_groups(rates: Chain, content: bytes, unpack: Callable[[str], Chain]) -> Chain:
    try:
        stored, fit = _Groups.model_validate_json(content), rates.evidence.fit
        names, packed, cases, pairs = zip(*stored.members, strict=True)
        if fit is None or any(text.count(".") > 1 for text in packed):
            raise ValueError("not the groups of a fit")
        members = tuple(map(unpack, packed))
        for each in members:
            own = each.evidence.fit
            if own is None or each.labels != rates.labels or own.links.tolist() != fit.links.tolist():
                raise ValueError("the fit of other rates")
    except ValueError:
        raise InputError(DAMAGED) from None
    groups = RateGroups(names, members, cases, pairs, stored.left_out, stored.p_value)
    return knowing(rates, fit=replace(fit, groups=groups))
