"""What the signs look at, and how they weigh two readings."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from inference_core.basics import Indices
from inference_core.files.errors import Choice
from inference_core.files.proposal.records import Field, Records
from inference_core.files.proposal.roles import Roles, as_columns, describe
from inference_core.files.request import Glimpse, Request, Weights, quoted

#: In nats: the odds of 55 to 1 at which one reading is clearly better than another.
CLEAR = 4.0
Rival = tuple[Choice, str]
#: Each reason for doubt, with a reading that would explain it.
Doubts = Iterator[tuple[str, Rival]]


@dataclass
class Trial:
    records: Records
    roles: Roles
    found: Weights
    request: Request

    @property
    def seen(self) -> Glimpse:
        return self.found.glimpse

    @cached_property
    def unused(self) -> list[Field]:
        return [field for field in self.roles.spare(self.records.fields[:200]) if len(field.values) > 1]

    def reading(self, roles: Roles | None = None, remark: str = "", **options: Any) -> Rival:
        """The reading in hand, or one with these roles, under these options."""
        roles = roles or self.roles
        if roles.states and self.request.stated.orientation:
            options.setdefault("orientation", self.request.stated.orientation)
        return {"columns": as_columns(roles), **options}, f"{remark} {describe(roles)}".strip()

    def only(self, field: Field, values: Any, roles: Roles | None = None) -> Rival:
        where = {
            **(self.request.options.where or {}),
            as_columns(Roles().having(state=[field]))["state"]: values,
        }
        shown = " or ".join(map(quoted, values[:4] if isinstance(values, list) else [values]))
        return self.reading(roles, f"Only the rows with {shown} in {field.name}.", where=where)


def gain(given: Indices, outcomes: Indices) -> float:
    """How much better, in nats, each outcome is foretold from those before it when `given` is known.

    That is the evidence for a Dirichlet prior in each row, centred on the outcomes' overall shares.
    """
    from scipy.special import gammaln

    if not len(outcomes):
        return 0.0
    _, outcomes, totals = np.unique(outcomes, return_inverse=True, return_counts=True)
    _, given, sizes = np.unique(given, return_inverse=True, return_counts=True)
    pairs, counts = np.unique(given * len(totals) + outcomes, return_counts=True)
    shares, strength = totals / totals.sum(), 2.0
    prior = strength * shares[pairs % len(totals)]
    rows = (gammaln(strength) - gammaln(strength + sizes)).sum()
    return float(rows + (gammaln(prior + counts) - gammaln(prior)).sum() - totals @ np.log(shares))


def letter_case_matters(found: Weights) -> str | None:
    """A state whose spellings, once merged, have clearly different neighbours."""
    seen = found.glimpse
    spelled = seen.states[np.unique(seen.spellings, return_index=True)[1]]
    steps = np.flatnonzero(seen.joined & (seen.states[:-1] >= 0) & (seen.states[1:] >= 0))
    for state in np.flatnonzero(np.bincount(spelled[spelled >= 0]) > 1)[:50].tolist():
        leaving, entering = steps[seen.states[steps] == state], steps[seen.states[steps + 1] == state]
        after = gain(seen.spellings[leaving], seen.states[leaving + 1])
        if after + gain(seen.spellings[entering + 1], seen.states[entering]) > CLEAR:
            return quoted(found.labels and found.labels[state])
    return None
