"""What `forecast_cases` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from inference_core.basics import Array, Indices, Mask
from inference_core.display import Printable, Table, counted, percent, shortened
from inference_core.findings import Finding

if TYPE_CHECKING:
    from pandas import DataFrame

_PRINTED_ROWS = 20


@dataclass(frozen=True, eq=False, kw_only=True)
class Trust:
    """How forecasts fared at the visits of held-out cases. A figure that cannot be judged is None."""

    auc: float | None = None
    calibration: float | None = None
    #: The share of one constant chance's squared error that the forecasts remove.
    skill: float | None = None
    #: (3, bins): the mean forecast, the share that came true, and the bin's share of all visits.
    bins: Array | None = None
    time_coverage: float | None = None
    #: The mean errors of `time_left`, and of one constant in its place.
    time_error: float | None = None
    constant_time_error: float | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CaseForecasts(Trust, Printable):
    """A row for each open case, the likeliest to come to the outcome first, or else the slowest to end.

    `to_frame()` has its `id`, as text; its `state`; the likeliest state in t steps, `next`, with
    `next_chance`; the `chance` of the outcome; the median `time_left`, with `time_left_low` and
    `time_left_high`, between which 80% end; and a `remark`. A figure that the data cannot give is NaN, and
    `time_left_high` is inf where under 90% of like cases were seen to end.

    Attributes
    ----------
    time_unit : str
        Such as "day"; empty if the times are bare numbers.
    auc : float or None
        On held-out cases, how often one that came to the outcome had been ranked above one that did not.
    calibration : float or None
        The mean gap between their chances and the share that came true, over ten bins: 0.02 is two points.
    time_coverage : float or None
        The share of their ranges that held.
    """

    table: dict[str, NDArray[Any]]
    #: Each row's place among the cases' sequences, and whether it has been to the outcome already.
    sequences: Indices
    arrived: Mask
    outcome: tuple[str, ...]
    #: Whether cases end in the outcome, or go on from it.
    outcome_ends: bool
    time_unit: str
    #: Whether the time counts from the end of the log, and not from each case's last observation.
    from_log_end: bool
    findings: tuple[Finding, ...]

    @property
    def summary(self) -> str:
        """How many cases are open, and how many of them will come to the outcome."""
        copies = self.table.get("cases", np.ones(len(self)))
        cases = counted(copies.sum(), "open case")
        if not self.outcome or not len(self):
            return (
                f"There {'is' if copies.sum() == 1 else 'are'} {cases}." if len(self) else "No case is open."
            )
        expected = np.nansum(copies * self.table["chance"] * ~self.arrived)
        about = "under 1" if 0 < expected < 0.5 else f"about {expected:,.0f}" if expected else "none"
        unknown, names = (
            copies @ np.isnan(self.table["chance"]),
            " or ".join(f"“{shortened(each)}”" for each in self.outcome),
        )
        text = f"Of {cases}, {about} will {'end in' if self.outcome_ends else 'reach'} {names}"
        text += f", besides {copies @ self.arrived:,.0f} that did already" * bool(self.arrived.any())
        return text + f", not counting {unknown:,.0f} with no forecast" * bool(unknown) + "."

    @property
    def record(self) -> str:
        """The held-out figures, in words."""
        parts = []
        if self.auc is not None and self.calibration is not None:
            parts += [
                f"one that had the outcome was ranked above one that did not in {percent(self.auc)} of pairs",
                f"the chances were off by {100 * self.calibration:.1f} points on average",
            ]
        if self.time_coverage is not None:
            parts += [f"{percent(self.time_coverage)} ended within their 80% range"]
        return f"On held-out cases, {'; '.join(parts)}." if parts else ""

    def columns(self) -> dict[str, list[Any]]:
        """The table as plain lists by heading."""
        return {name: values.tolist() for name, values in self.table.items()}

    def to_frame(self) -> "DataFrame":
        """`columns()` as a pandas table."""
        from pandas import DataFrame

        return DataFrame(self.table)

    def __len__(self) -> int:
        return len(self.sequences)

    def _table(self) -> Table:
        def cell(name: str, value: Any) -> str:
            if not isinstance(value, float):
                return value or ""
            return "" if np.isnan(value) else format(value, ".0%" if name.endswith("chance") else ".3g")

        shown = {name: values[:_PRINTED_ROWS].tolist() for name, values in self.table.items()}
        remarks = list(dict.fromkeys(filter(None, shown["remark"])))
        shown["remark"] = [each and f"({remarks.index(each) + 1})" for each in shown["remark"]]
        rows = [[*map(cell, shown, row)] for row in zip(*shown.values(), strict=True)]
        notes = [f"({k}) {each}" for k, each in enumerate(remarks, 1)]
        notes += [f"These are the first {len(rows)} of {len(self):,}."] * (len(rows) < len(self))
        notes += [f"Times are in {self.time_unit}s."] * bool(self.time_unit)
        headings = [name.replace("time_left_", "").replace("_", " ") for name in shown] * bool(rows)
        return Table(
            self.summary, headings, rows, [*notes, *filter(None, [self.record]), *map(str, self.findings)]
        )

    def __repr__(self) -> str:
        return f"<{self.summary}>"
