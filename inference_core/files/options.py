"""What the caller asks of a reading, checked once."""

import codecs
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from inference_core.basics import InputError
from inference_core.checks import one_of, positive_number, real_array, whole_number
from inference_core.files.errors import Choice
from inference_core.files.limits import MAX_BYTES, MAX_STATES

KINDS = ("probabilities", "percentages", "counts", "rates", "edges", "sequences")
ORIENTATIONS = ("rows", "columns")
DATE_ORDERS = ("dmy", "mdy", "ymd")
#: In days.
TIME_UNITS = {"second": 1 / 86_400, "minute": 1 / 1_440, "hour": 1 / 24, "day": 1, "week": 7}
TIME_UNITS |= {"month": 365.25 / 12, "year": 365.25}
ONE_OF = {
    "kind": (*KINDS, "weights"),
    "orientation": ORIENTATIONS,
    "decimal": (".", ","),
    "date_order": DATE_ORDERS,
    "letter_case": ("keep", "ignore"),
    "repeats": ("keep", "merge"),
    "weights": ("copies", "survey"),
    "time_unit": tuple(TIME_UNITS),
}
_SHAPES = {
    "columns": (Mapping, '{"state": "event"}'),
    "where": (Mapping, '{"lifecycle": "complete"}'),
    "end": (str | Mapping, '"left" or {"sale": "conversions"}'),
}


@dataclass(frozen=True)
class Options:
    """`read_chain` explains them."""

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
    letter_case: str | None = None
    where: Mapping[Any, Any] | None = None
    end: str | Mapping[str, Any] | None = None
    repeats: str = "keep"
    session_gap: Any = None
    weights: str | None = None
    bins: Any = None
    lag: int = 1
    max_states: int = MAX_STATES
    max_bytes: int = MAX_BYTES
    #: Whether `Rates` are wanted, with the options that `read_rates` explains.
    continuous: bool = False
    allowed: Any = None
    exact: Any = None
    time_unit: str | None = None

    def __post_init__(self) -> None:
        given = vars(self)
        for name, allowed in ONE_OF.items():
            if given[name] is not None:
                given[name] = one_of(given[name], name, allowed).replace("weights", "counts")
        for name, (shape, example) in _SHAPES.items():
            if not isinstance(given[name], shape | None):
                raise InputError(f"{name} must be like {example}, not {reprlib.repr(given[name])}.")
        given["time_step"] = positive_number(self.time_step, "time_step")
        for name, least in {"max_states": 1, "max_bytes": 1, "lag": 1, "header_rows": 0, "sheet": 0}.items():
            if least or not (given[name] is None or (name == "sheet" and isinstance(self.sheet, str))):
                given[name] = whole_number(given[name], name, least)
        given |= {name: list(value) for name, value in given.items() if isinstance(value, Iterator)}
        given["bins"] = None if self.bins is None else _checked_bins(self.bins)
        if self.missing is not None:
            given["missing"] = [str(mark) for mark in as_list(self.missing) if str(mark)]
        if self.end is not None and not (self.end and all(str(name).strip() for name in as_list(self.end))):
            raise InputError('end must name the state in which sequences finish, such as "left".')
        if isinstance(self.end, Mapping) and sum(column is None for column in self.end.values()) > 1:
            raise InputError("Only one name in end may have None, which stands for all the other cases.")
        if self.continuous and (self.end or self.repeats == "merge" or self.lag > 1):
            raise InputError("Rates need the time of every observation: end, repeats and lag cannot be set.")
        try:
            codecs.lookup(self.encoding or "utf-8").name.encode(self.encoding or "utf-8")
        except (LookupError, TypeError, ValueError):
            raise InputError(f'encoding must be like "cp1250", not {reprlib.repr(self.encoding)}.') from None

    def choices_made(self) -> Choice:
        """The options that bear on the reading, where they are not the defaults."""
        aside = ("max_states", "max_bytes", "continuous", "allowed", "exact")
        defaults = {each.name: each.default for each in fields(self) if each.name not in aside}
        return {name: value for name, usual in defaults.items() if (value := getattr(self, name)) != usual}


def _checked_bins(bins: Any) -> int | list[float]:
    if not isinstance(bins, Iterable):
        return whole_number(bins, "bins, unless it is a list of cuts,", 2, MAX_STATES)
    cuts = real_array(bins, "bins")
    if cuts.ndim != 1 or not cuts.size or not np.isfinite(cuts).all() or (np.diff(cuts) <= 0).any():
        raise InputError(f"The cuts in bins must be finite numbers that rise, not {reprlib.repr(bins)}.")
    return list(cuts.tolist())


def as_list(value: Any) -> list[Any]:
    many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return [each.item() if isinstance(each, np.generic) else each for each in (value if many else [value])]
