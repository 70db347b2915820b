"""What the signs look at, and how they weigh two readings."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np

from inference_core.basics import Array, Indices
from inference_core.files.errors import Choice
from inference_core.files.headings import STANDARD
from inference_core.files.proposal.logs import is_time
from inference_core.files.proposal.records import Field, Records
from inference_core.files.proposal.roles import Roles, as_columns, describe
from inference_core.files.proposal.sequences import PATH, heading_stem
from inference_core.files.request import Glimpse, Request, Weights, quoted
from inference_core.numerics.storage import as_sparse, link_rows

#: In nats: the odds of 55 to 1 at which one reading is clearly better than another.
CLEAR = 4.0
#: Fewer steps show no pattern.
FEW = 8
Rival = tuple[Choice, str]
#: Each reason for doubt, with a reading that would explain it.
Doubts = Iterator[tuple[str, Rival]]


@dataclass
class Trial:
    found: Weights
    request: Request
    roles: Roles
    #: None for lists, arrays and graphs, which have no columns and so no `fields`.
    table: Records | None
    #: Whether the reading is being tried as an answer to a question.
    is_choice: bool = False

    @property
    def records(self) -> Records:
        return cast(Records, self.table)

    @property
    def seen(self) -> Glimpse:
        return self.found.glimpse

    @property
    def labels(self) -> list[str]:
        return self.found.labels or []

    @cached_property
    def fields(self) -> list[Field]:
        """The columns that hold the states."""
        return [*self.roles.state, *self.roles.states, *self.roles.ends, *self.roles.path]

    @cached_property
    def unused(self) -> list[Field]:
        fields = self.table.fields[:200] if self.table else ()
        return [field for field in self.roles.spare(fields) if len(field.values) > 1]

    @cached_property
    def steps(self) -> tuple[Indices, Indices, Array]:
        """The origin, the destination and the weight of each kind of step."""
        links = as_sparse(self.found.values)
        return link_rows(links), links.indices, links.data

    @cached_property
    def visits(self) -> Any:
        if (sequences := self.found.sequences) is None:
            return np.bincount(self.steps[1], self.steps[2], len(self.labels))
        return np.bincount(sequences.states + 1, minlength=len(self.labels) + 1)[1:]

    @property
    def is_named(self) -> bool:
        """Whether headings say that these columns hold states."""
        named = (each.role in ("state", "from", "to") or PATH.search(each.heading) for each in self.fields)
        return bool(self.fields) and all(named)

    @property
    def is_standard(self) -> bool:
        return self.is_named and self.fields[0].rank == STANDARD

    @property
    def is_series(self) -> bool:
        """Whether headings such as w1 and w2, or Jan and Feb, speak of one thing at several times."""
        stems = Counter(heading_stem(field) for field in self.fields if field.heading)
        return 2 * max(stems.values(), default=0) > len(self.fields) or all(map(is_time, self.fields))

    def reading(self, roles: Roles | None = None, remark: str = "", **options: Any) -> Rival:
        """The reading in hand, or one with these roles, under these options."""
        if not self.table:
            return options or {"kind": self.found.layout}, remark or "They are all states."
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
