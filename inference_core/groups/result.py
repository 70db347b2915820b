"""What `compare_groups` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from inference_core.basics import Array, Indices
from inference_core.chains.chain import Chain
from inference_core.chains.printing import rate_in_words
from inference_core.display import Printable, Table
from inference_core.findings import Finding
from inference_core.groups.findings import LEVEL

if TYPE_CHECKING:
    from pandas import DataFrame

_PRINTED_LINKS, _PRINTED_GROUPS = 10, 4


@dataclass(frozen=True, eq=False, repr=False)
class GroupComparison(Printable):
    """How g groups of cases take each of m observed links. The links that differ most come first.

    Attributes
    ----------
    p_value : float
        How often groups dealt by chance, person by person, differ as much. It is at least 0.001, and
        NaN if no state was left by two groups.
    names : tuple of str
    cases : (g,) array
    links : (m, 2) int array
        Each link's origin and destination.
    chances : (m, g) array
        Its chance in each group, or for rates its rate; NaN for a group that never left its origin.
    intervals : (m, g, 2) array
        95% for each chance, allowing for how cases differ among themselves; for a rate, as in its fit.
    observations : (m, g) array
        The steps that each group took out of its origin.
    """

    p_value: float
    names: tuple[str, ...]
    cases: Array
    links: Indices
    chances: Array
    intervals: Array
    observations: Array
    findings: tuple[Finding, ...]
    chain: Chain

    @property
    def differ(self) -> bool:
        """Whether the groups differ by more than chance, at the 5% level."""
        return self.p_value <= LEVEL

    @property
    def summary(self) -> str:
        """The verdict, in words."""
        if np.isnan(self.p_value):
            return (
                "The groups' moves cannot be compared, as no two of them were seen to leave the same state."
            )
        if self.differ:
            return f"The groups differ by more than chance (p = {self.p_value:.2g})."
        return f"These data do not show that the groups differ (p = {self.p_value:.2g})."

    def columns(self) -> dict[str, list[Any]]:
        """The table as plain lists by heading, with a row for each link in each group."""
        ends = np.array(self.chain.labels, dtype=object)[np.repeat(self.links, len(self.names), axis=0)]
        table = {"from": ends[:, 0], "to": ends[:, 1], "group": np.tile(self.names, len(self.links))}
        table["rate" if self.chain.continuous else "chance"] = self.chances
        table |= {"low": self.intervals[..., 0], "high": self.intervals[..., 1]}
        return {
            name: each.ravel().tolist()
            for name, each in (table | {"observations": self.observations}).items()
        }

    def to_frame(self) -> "DataFrame":
        """`columns()` as a pandas table."""
        from pandas import DataFrame

        return DataFrame(self.columns())

    def _table(self) -> Table:
        def cell(link: int, group: int) -> str:
            if np.isnan(chance := self.chances[link, group]):
                return ""
            if self.chain.continuous:
                return rate_in_words(chance, self.intervals[link, group])
            return "{:.1%} ({:.1f} to {:.1f})".format(chance, *100 * self.intervals[link, group])

        shown = np.sort(np.argsort(-self.cases, kind="stable")[:_PRINTED_GROUPS])
        rows = [
            [" → ".join(self.chain.labels[end] for end in ends), *(cell(link, group) for group in shown)]
            for link, ends in enumerate(self.links[:_PRINTED_LINKS])
        ]
        headings = ["links that differ most", *(self.names[group] for group in shown)]
        more = [f"These are the largest of {len(self.names)} groups."] * (len(shown) < len(self.names))
        return Table(self.summary, headings, rows, [*map(str, self.findings), *more])

    def __repr__(self) -> str:
        return f"<{self.summary}>"
