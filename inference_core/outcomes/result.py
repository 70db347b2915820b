"""What `reach` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from inference_core.basics import Array, Indices, Sparse, Time
from inference_core.chains.chain import Chain
from inference_core.display import Printable, Table, counted, listed, percent
from inference_core.findings import Finding

if TYPE_CHECKING:
    from pandas import DataFrame

_PRINTED_ROWS = 20


@dataclass(frozen=True, eq=False, repr=False)
class Reach(Printable):
    """Whether, when and by which way runs get to `states`. The arrays are indexed by state.

    Attributes
    ----------
    chance : (n,) array
        Of getting there from each state; 1 for those states themselves.
    steps : (n,) array
        The mean number of steps, or time for rates, of the runs that do get there. NaN where none does.
    origins : (n,) array
        Where the runs that get there began. All 0 if none does.
    through : (n,) array
        The share of those runs that pass through each state, their first and last included: what is lost
        if the state is cut out. On a large chain it is NaN for the states that were not worked out.
    overall, overall_steps : float
        The chance and the mean time for a run that begins as in `starts`.
    interval : (low, high) or None
        95% for `overall`, if the chain is an estimate. `intervals` is the (n, 2) array for `chance`.
    observed : float or None
        The share of the observed cases that got there, allowing for those cut short. It covers
        `observed_within` steps, or if that is None their whole course.
    cut_short : float
        The share of the observed cases whose record stops while they are on the way.
    routes : (n, n) csr_array
        How often a run that ever gets there takes each link on the way.
    """

    chance: Array
    steps: Array
    origins: Array
    through: Array
    overall: float
    overall_steps: float
    interval: tuple[float, float] | None
    intervals: Array | None
    observed: float | None
    observed_within: int | None
    starts: Array
    routes: Sparse
    states: Indices
    within: Time | None
    findings: tuple[Finding, ...]
    chain: Chain
    cut_short: float = 0.0

    @property
    def summary(self) -> str:
        """The overall chance, with its interval and the observed share, in words."""
        names = listed([self.chain.labels[state] for state in self.states])
        interval = " ({} to {})".format(*(percent(end, 1) for end in self.interval)) if self.interval else ""
        text = f"{percent(self.overall, 1)}{interval} of runs reach {names}{self._when(self.within)}."
        if self.observed is None:
            return text
        share = percent(self.observed, 1)
        when = self._when(self.observed_within)
        if not self.cut_short:
            return f"{text} Of the observed cases, {share} did{when}."
        return f"{text} The observed cases point to {share}{when}, allowing for those not seen to the end."

    def _when(self, within: Time | None) -> str:
        if within is None:
            return ""
        return (
            f" within a time of {within:g}" if self.chain.continuous else f" within {counted(within, 'step')}"
        )

    def columns(self) -> dict[str, list[Any]]:
        """The table as plain lists by heading."""
        ends = {} if self.intervals is None else dict(zip(("low", "high"), self.intervals.T, strict=True))
        figures = {
            "chance": self.chance,
            **ends,
            "steps": self.steps,
            "origins": self.origins,
            "through": self.through,
        }
        return {"state": list(self.chain.labels)} | {name: each.tolist() for name, each in figures.items()}

    def to_frame(self) -> "DataFrame":
        """`columns()` as a pandas table, with a row for each state."""
        from pandas import DataFrame

        return DataFrame(self.columns())

    def _table(self) -> Table:
        def row(state: int) -> list[str]:
            figures = (each[state] for each in (self.chance, self.steps, self.origins, self.through))
            forms = zip(figures, (".3g", ".3g", ".1%", ".1%"), strict=True)
            return [self.chain.labels[state], *("" if np.isnan(x) else format(x, form) for x, form in forms)]

        shown = np.sort(np.argsort(-self.through, kind="stable")[:_PRINTED_ROWS])
        headings = [
            "from",
            "chance",
            "time" if self.chain.continuous else "steps",
            "began here",
            "passed through",
        ]
        more = [f"These are the busiest of {len(self.chain):,} states."] * (len(shown) < len(self.chain))
        return Table(self.summary, headings, [*map(row, shown)], [*map(str, self.findings), *more])

    def __repr__(self) -> str:
        return f"<{self.summary}>"
