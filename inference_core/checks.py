"""Argument checks for the public functions. Each returns the value in its plain form."""

import math
import reprlib
from collections.abc import Sequence
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from inference_core.basics import GOALS, Array, Goal, InputError

_Choice = TypeVar("_Choice", bound=str)


def _is_finite(value: Any) -> bool:
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    try:
        return math.isfinite(value)
    except OverflowError:
        return False


def whole_number(value: Any, name: str, lowest: int = 1, highest: int | None = None) -> int:
    whole = type(value) is int or (_is_finite(value) and value == int(value))
    if not whole or value < lowest or (highest is not None and value > highest):
        limits = f"from {lowest} up" if highest is None else f"from {lowest} to {highest:,}"
        raise InputError(f"{name} must be a whole number {limits}, not {reprlib.repr(value)}.")
    return int(value)


def finite_number(value: Any, name: str, lowest: float = -math.inf) -> float:
    if not _is_finite(value) or value < lowest:
        limits = "" if lowest == -math.inf else f" from {lowest:g} up"
        raise InputError(f"{name} must be a finite number{limits}, not {reprlib.repr(value)}.")
    return float(value)


def positive_number(value: Any, name: str) -> float:
    if not _is_finite(value) or value <= 0:
        raise InputError(f"{name} must be a positive, finite number, not {reprlib.repr(value)}.")
    return float(value)


def one_of(value: Any, name: str, choices: Sequence[_Choice]) -> _Choice:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {reprlib.repr(value)}.")
    return choices[choices.index(value)]


def checked_goal(goal: Any) -> Goal:
    return one_of(goal, "goal", GOALS)


def true_or_false(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {reprlib.repr(value)}.")
    return bool(value)


def real_array(values: Any, name: str, advice: str = "") -> Array:
    """A float64 copy of `values`, which must be real numbers in a regular shape."""
    if hasattr(values, "toarray"):
        values = values.toarray()
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths{_odd_row(values)}.{advice}") from None
    if array.dtype.kind in "biufO":
        try:
            return np.array(array, dtype=np.float64, order="C")
        except (TypeError, ValueError, OverflowError):
            pass
    raise InputError(f"{name} must hold real numbers only.{advice}")


def _odd_row(rows: Any) -> str:
    for index, row in enumerate(rows):
        length = len(row) if hasattr(row, "__len__") else 1
        if length != len(rows):
            return f": row {index} has {length} entries, but there are {len(rows)} rows"
    return ""
