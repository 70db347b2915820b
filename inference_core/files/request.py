"""What every step of reading is given, and what the counting step hands back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from inference_core.basics import Indices, InputError, Mask, Matrix, Progress
from inference_core.chains.case_log import CaseLog
from inference_core.chains.sequences import Sequences
from inference_core.files.errors import Preview
from inference_core.files.options import Options
from inference_core.files.timeline import Timeline

_NONE: Any = np.zeros(0, np.intp)
#: The counts in equal parts of the binned numbers' range; the cuts; and the two ends of that range.
Histogram = tuple[list[float], list[float], float, float]


@dataclass
class Stated:
    """What a file says beside its numbers."""

    kind: str | None = None
    orientation: str | None = None
    labels: Sequence[Any] | None = None
    #: By position or by name.
    prior: Sequence[Any] | Mapping[str, Any] | None = None
    counts: Matrix | None = None
    log_likelihood: float | None = None
    unit_weight: Any = 1.0
    #: As `RateFit.described` gives it.
    fit: Any = None
    #: An export's whole description, for the record and the memory in it.
    description: dict[str, Any] | None = None
    #: Whether the format has a null of its own, so that a word in quotes is a name.
    has_null: bool = False
    #: Whether `write_chain` wrote the file.
    exported: bool = False


@dataclass
class Request:
    """One attempt at reading: what was asked, where progress goes, and what has been learnt of the file."""

    options: Options = field(default_factory=Options)
    report: Progress = lambda _share: None
    notes: tuple[str, ...] = ()
    #: The same notes for whoever has the file, with the cells that they speak of.
    notes_in_full: tuple[str, ...] = ()
    preview: Preview | None = None
    stated: Stated = field(default_factory=Stated)
    #: Whether the roles among the options are a choice under trial, and not the caller's own.
    proposed: bool = False
    #: While a choice is tried, the caller's own options.
    told: Options | None = None
    #: What was slow to parse, shared by all attempts.
    parsed: dict[Any, Any] = field(default_factory=dict)

    def fork(self, **options: Any) -> "Request":
        """A copy for another attempt, which leaves this one as it is."""
        return replace(self, options=replace(self.options, **options), stated=replace(self.stated))

    def note(self, text: str, in_full: str = "") -> None:
        """`text` travels in links, so only `in_full` may quote a cell that names no state or column."""
        self.notes += (text,) * (text not in self.notes)
        self.notes_in_full += (in_full or text,) * ((in_full or text) not in self.notes_in_full)

    def show(self, **parts: Any) -> None:
        self.preview = replace(self.preview or Preview(), **parts)

    def check_spellings(self, count: int) -> None:
        """Refuse at once where no merging of spellings would leave few enough states."""
        if count > 2 * self.options.max_states + 100:
            self.check_states(count, "at least ")

    def check_states(self, count: int, bound: str = "") -> None:
        if count > self.options.max_states:
            raise InputError(
                f"The file has {bound}{count:,} states, more than the limit of {self.options.max_states:,}. "
                "Merge some states, or raise max_states in the library."
            )
        if count < 1:
            raise InputError("The file holds no states. Check that it was saved in full.")


class Glimpse(NamedTuple):
    """The first observations, case after case, from which the gate judges a reading."""

    states: Indices = _NONE
    #: Equal where two states were written alike.
    spellings: Indices = _NONE
    #: Whether each observation and the next belong to one case.
    joined: Mask = _NONE
    #: For a log, the record of each observation, and the records as the file has them within each case.
    rows: Indices = _NONE
    filed: Indices = _NONE


@dataclass
class Weights:
    """A square matrix of numbers, dense or sparse, that has yet to be understood as a chain."""

    values: Matrix
    labels: list[str] | None = None
    layout: Literal["table", "edges", "sequences"] = "table"
    #: Names the place in the file of the entry in a given row and column.
    place: Callable[[int, int], str] | None = None
    #: False where the numbers only say which links exist, and so count no observations.
    observed: bool = True
    sequences: Sequences | None = None
    #: The time of each of the sequences' observations, and whether the gaps between them differ.
    times: Timeline | None = None
    uneven: bool = False
    glimpse: Glimpse = field(default_factory=Glimpse)
    case_log: CaseLog | None = None
    histogram: Histogram | None = None
    #: Lists of the states of all rows, where a filter may have left some out.
    unfiltered: Sequence[Sequence[str]] = ()


def quoted(text: object) -> str:
    """A user's text, short and on one line, for a message."""
    shown = str(text)
    return repr(shown if len(shown) <= 40 else shown[:39] + "…")


def listed(names: Iterable[object]) -> str:
    every = list(names)
    shown = ", ".join(map(quoted, every[:5]))
    return shown if len(every) <= 5 else f"{shown} and {len(every) - 5:,} more"
