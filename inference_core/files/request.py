"""What every reader is given, and what it hands back."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal, SupportsInt

from inference_core.basics import Array, InputError

KINDS = ("probabilities", "percentages", "counts", "rates", "edges", "sequences")
ORIENTATIONS = ("rows", "columns")


@dataclass
class Request:
    """The caller's options, and the assumptions made so far."""

    kind: str | None
    orientation: str | None
    time_step: float
    max_states: int
    decimal: str | None
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def check_states(self, count: int) -> None:
        if count > self.max_states:
            raise InputError(
                f"The file has {count:,} states, more than the limit of {self.max_states:,}. "
                "Merge some states, or raise max_states in the library."
            )
        if count < 1:
            raise InputError("The file holds no states. Check that it was saved in full.")


@dataclass
class Weights:
    """A square table of numbers that has yet to be understood as a chain."""

    values: Array
    labels: list[str] | None = None
    prior: Array | None = None
    layout: Literal["table", "edges", "sequences"] = "table"
    #: The kind and orientation that the file itself suggests, by a heading or a % sign.
    stated_kind: str | None = None
    stated_orientation: str | None = None
    #: Names the place in the file of the entry in a given row and column.
    place: Callable[[int, int], str] | None = None


def quoted(text: object) -> str:
    """A user's text, short and on one line, for a message."""
    shown = str(text)
    return repr(shown if len(shown) <= 40 else shown[:39] + "…")


def listed(names: Iterable[object]) -> str:
    every = list(names)
    shown = ", ".join(map(quoted, every[:5]))
    return shown if len(every) <= 5 else f"{shown} and {len(every) - 5:,} more"


def counted(count: SupportsInt, noun: str) -> str:
    return f"{int(count):,} {noun}{'' if int(count) == 1 else 's'}"
