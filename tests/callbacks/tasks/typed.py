"""Holds an answer against its declared type, which mypy cannot do for arrays' dtypes or for casts."""

from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import numpy as np
from numpy.typing import NDArray

from tools.declarations import array_type

_SCALARS = {int: Integral, float: Real, bool: bool | np.bool_, str: str, bytes: bytes, NoneType: NoneType}


def mismatches(value, hint, place="answer"):
    origin, arguments = get_origin(hint), get_args(hint)
    value = vars(value) if is_dataclass(value) else value
    if origin in (Union, UnionType):
        return min((mismatches(value, each, place) for each in arguments), key=len)
    if (is_typeddict(hint) or is_dataclass(hint)) and isinstance(value, dict):
        hints = get_type_hints(hint)
        odd = (getattr(hint, "__required_keys__", hints.keys()) - value.keys()) | (
            value.keys() - hints.keys()
        )
        parts = [(value[key], hints[key], f"{place}.{key}") for key in value.keys() - odd]
        return [f"{place}.{key} is missing or undeclared" for key in odd] + _each(parts)
    if origin in (dict, Mapping) and isinstance(value, dict):
        return _each((each, arguments[1], f"{place}.{key}") for key, each in value.items())
    if origin in (list, tuple, Sequence) and isinstance(value, list | tuple):
        hints = arguments if origin is tuple and ... not in arguments else arguments[:1] * len(value)
        return _each((each, its, f"{place}[]") for each, its in zip(value, hints, strict=True))
    if origin is np.ndarray:
        fits = isinstance(value, np.ndarray) and array_type(hint) == array_type(NDArray[value.dtype.type])
    else:
        fits = value in arguments if origin is Literal else isinstance(value, _SCALARS.get(hint, ()))
    return [] if fits else [f"{place} is {getattr(value, 'dtype', type(value))}, not {hint}"]


def _each(parts):
    return [fault for part in parts for fault in mismatches(*part)]
