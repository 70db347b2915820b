"""What every step of reading is given, and what the counting step hands back."""

import codecs
import copy
import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from inference_core.basics import InputError, Matrix, Progress
from inference_core.chains.sequences import Sequences
from inference_core.checks import one_of, positive_number, whole_number
from inference_core.files.errors import Options, Preview
from inference_core.files.limits import MAX_BYTES, MAX_STATES
from inference_core.files.stated import Stated
from inference_core.files.timeline import Timeline

KINDS = ("probabilities", "percentages", "counts", "rates", "edges", "sequences")
ORIENTATIONS = ("rows", "columns")
DATE_ORDERS = ("dmy", "mdy", "ymd")
#: In days.
TIME_UNITS = {"second": 1 / 86_400, "minute": 1 / 1_440, "hour": 1 / 24, "day": 1, "week": 7}
TIME_UNITS |= {"month": 365.25 / 12, "year": 365.25}
_ONE_OF = {
    "kind": (*KINDS, "weights"),
    "orientation": ORIENTATIONS,
    "decimal": (".", ","),
    "date_order": DATE_ORDERS,
    "time_unit": tuple(TIME_UNITS),
}


@dataclass
class Request:
    """The caller's options, which `read_chain` explains, and what has been learnt of the file so far."""

    kind: str | None = None
    orientation: str | None = None
    time_step: float = 1.0
    decimal: str | None = None
    columns: Mapping[str, Any] | None = None
    encoding: str | None = None
    missing: Any = None
    sheet: str | int | None = None
    date_order: str | None = None
    header_rows: int | None = None
    max_states: int = MAX_STATES
    max_bytes: int = MAX_BYTES
    progress: Progress | None = None
    #: Whether `Rates` are wanted, with the options that `read_rates` explains.
    continuous: bool = False
    allowed: Any = None
    time_unit: str | None = None

    notes: tuple[str, ...] = field(default=(), init=False)
    preview: Preview | None = field(default=None, init=False)
    stated: Stated = field(default_factory=Stated, init=False)
    _reported: list[float] = field(default_factory=lambda: [0.0], init=False)

    def __post_init__(self) -> None:
        for name, allowed in _ONE_OF.items():
            if getattr(self, name) is not None:
                setattr(self, name, one_of(getattr(self, name), name, allowed).replace("weights", "counts"))
        self.time_step = positive_number(self.time_step, "time_step")
        self.max_states = whole_number(self.max_states, "max_states")
        self.max_bytes = whole_number(self.max_bytes, "max_bytes")
        if self.header_rows is not None:
            self.header_rows = whole_number(self.header_rows, "header_rows", 0)
        if self.sheet is not None and not isinstance(self.sheet, str):
            self.sheet = whole_number(self.sheet, "sheet", 0)
        if isinstance(self.allowed, Iterator):
            self.allowed = list(self.allowed)
        if not isinstance(self.columns, Mapping | None):
            raise InputError(f'columns must be like {{"state": "event"}}, not {reprlib.repr(self.columns)}.')
        if self.progress is not None and not callable(self.progress):
            raise InputError(f"progress must be a function, not {reprlib.repr(self.progress)}.")
        if self.missing is not None:
            self.missing = [str(mark) for mark in as_list(self.missing) if str(mark)]
        try:
            codecs.lookup(self.encoding or "utf-8").name.encode(self.encoding or "utf-8")
        except (LookupError, TypeError, ValueError):
            raise InputError(f'encoding must be like "cp1250", not {reprlib.repr(self.encoding)}.') from None

    def choices_made(self) -> Options:
        """The options that bear on the reading, where they are not the defaults."""
        names = (*_ONE_OF, "time_step", "columns", "encoding", "missing", "sheet", "header_rows")
        return {name: getattr(self, name) for name in names if getattr(self, name) != getattr(Request, name)}

    def fork(self, **options: Any) -> "Request":
        """A copy for one attempt at reading, which leaves this request as it is."""
        attempt = copy.copy(self)
        vars(attempt).update(options, stated=replace(self.stated))
        return attempt

    def note(self, text: str) -> None:
        self.notes += (text,) * (text not in self.notes)

    def show(self, **parts: Any) -> None:
        self.preview = replace(self.preview or Preview(), **parts)

    def report(self, share: float) -> None:
        """A second attempt does not set the progress back."""
        if self.progress and share > self._reported[0]:
            self._reported[0] = share
            self.progress(share)

    def check_spellings(self, count: int) -> None:
        """Refuse at once where no merging of spellings would leave few enough states."""
        if count > 2 * self.max_states + 100:
            self.check_states(count, "at least ")

    def check_states(self, count: int, bound: str = "") -> None:
        if count > self.max_states:
            raise InputError(
                f"The file has {bound}{count:,} states, more than the limit of {self.max_states:,}. "
                "Merge some states, or raise max_states in the library."
            )
        if count < 1:
            raise InputError("The file holds no states. Check that it was saved in full.")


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


def as_list(value: Any) -> list[Any]:
    many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return [each.item() if isinstance(each, np.generic) else each for each in (value if many else [value])]


def quoted(text: object) -> str:
    """A user's text, short and on one line, for a message."""
    shown = str(text)
    return repr(shown if len(shown) <= 40 else shown[:39] + "…")


def listed(names: Iterable[object]) -> str:
    every = list(names)
    shown = ", ".join(map(quoted, every[:5]))
    return shown if len(every) <= 5 else f"{shown} and {len(every) - 5:,} more"
