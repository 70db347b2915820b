"""The names of states, and pairing what carries names (DataFrames, Series, dicts) with them."""

import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Real
from typing import Any

import numpy as np

from inference_core.basics import Array, Indices, InputError, Matrix
from inference_core.checks import real_array
from inference_core.numerics.storage import permuted, real_square

#: What to do with anything that is not a matrix of probabilities.
USE_READER = " read_chain takes files, tables of counts or observations, graphs, dicts and sequences."


def checked_labels(labels: Iterable[object] | None, n: int, name: str = "labels") -> tuple[str, ...]:
    if labels is None:
        return tuple(map(str, range(n)))
    if not isinstance(labels, Iterable):
        raise InputError(f"{name} must be a list of {n} names, not {type(labels).__name__}.")
    names = tuple(map(str, labels))
    if len(names) != n:
        raise InputError(f"{name} has {len(names)} names for {n} states. Give one for each state.")
    if len(set(names)) < n:
        repeated, uses = Counter(names).most_common(1)[0]
        raise InputError(f"{name} names {repeated!r} {uses} times. Give each state its own name.")
    return names


def are_positions(names: Iterable[object]) -> bool:
    """Whether these are 0, 1, 2, ..., which is what states are called when nobody names them."""
    return all(str(name) == str(position) for position, name in enumerate(names))


def positions(names: Iterable[object], labels: Sequence[str]) -> Indices:
    """Where each name stands in `labels`, or −1. The numbers 1 and 1.0 find each other."""
    index = {label: position for position, label in enumerate(labels)}

    def find(name: object) -> int:
        spellings = [str(name)]
        if isinstance(name, Real) and name % 1 == 0 and len(str(name)) < 16:
            spellings += [str(int(float(name))), str(float(name))]
        return next((index[spelling] for spelling in spellings if spelling in index), -1)

    return np.array([find(name) for name in names], dtype=np.intp)


def checked_states(states: Any, labels: Sequence[str]) -> Indices:
    """One state or several, by name or by position."""
    given = np.atleast_1d(list(states) if isinstance(states, Set) else states)
    if given.ndim == 1 and given.dtype.kind in "UO":
        if ((found := positions(given.tolist(), labels)) < 0).any():
            raise InputError(f"The chain has no state called {reprlib.repr(given.tolist()[found.argmin()])}.")
        return found
    whole = given.ndim == 1 and (given.size == 0 or given.dtype.kind in "iu")
    if not whole or ((given < 0) | (given >= len(labels))).any():
        raise InputError(f"states must be names, as text, or positions from 0 to {len(labels) - 1:,}.")
    return given.astype(np.intp)


def is_frame(values: object) -> bool:
    return hasattr(values, "columns") and hasattr(values, "to_numpy")


def frame_matrix(frame: Any, name: str, advice: str = "") -> tuple[Array, tuple[str, ...] | None]:
    """A DataFrame's numbers with the columns in the order of the rows, and the names if it has any."""
    values = real_square(frame.to_numpy(), name, advice)
    n, columns = len(values), list(frame.columns)
    if not hasattr(frame, "index") and columns == [f"column_{k}" for k in range(n)]:
        return values, None  # Polars' own headings
    rows = checked_labels(getattr(frame, "index", None), n, f"The index of {name}")
    headings = checked_labels(columns, n, f"The heading row of {name}")
    found = positions(columns, rows)
    if len(set(found.tolist()) - {-1}) == n:
        return np.ascontiguousarray(values[:, np.argsort(found)]), None if are_positions(rows) else rows
    # With no name in common, as in "from A" and "to A", there is only the position to go by.
    if are_positions(rows) or are_positions(headings) or (found < 0).all():
        return values, headings if are_positions(rows) else rows
    raise InputError(
        f"{name} has a column {reprlib.repr(headings[found.argmin()])} but no row of that name. "
        "Name rows and columns alike, or pass .to_numpy() to pair them by position."
    )


def in_order_of(labels: Sequence[str], matrix: Any, name: str) -> Any:
    """A DataFrame as an array in the order of `labels`. Anything else is returned as it is."""
    if not is_frame(matrix):
        return matrix
    values, names = frame_matrix(matrix, name)
    if len(values) != len(labels):
        return values
    order = matching_order(checked_labels(names, len(values)), labels, name)
    return values if order is None else permuted(values, order)


def matching_order(names: Sequence[str], labels: Sequence[str], name: str) -> Indices | None:
    """Where each of `labels` stands among as many `names`. None to pair them by position."""
    if names == labels:
        return None
    order = positions(labels, names)
    if order.min() >= 0:
        return order
    if are_positions(names) or are_positions(labels):
        return None
    missing = reprlib.repr(labels[int(order.argmin())])
    raise InputError(f"{name} has no state {missing}. States are paired by name, so name them alike.")


def weights_in_order(weights: Any, labels: Sequence[str], name: str) -> Array:
    """Weights by position, or by name from a dict or a Series; a state that is left out gets 0."""
    is_series = hasattr(weights, "keys") and getattr(weights, "ndim", 0) == 1
    if not is_series and not isinstance(weights, Mapping):
        return real_array(weights, name)
    names = list(weights.keys())
    values = real_array(weights if is_series else list(weights.values()), name)
    if values.ndim != 1:
        raise InputError(f"{name} must have one number for each name.")
    found = positions(names, labels)
    if (found < 0).any():
        unnamed = are_positions(names) or (are_positions(labels) and (found < 0).all())
        if is_series and unnamed:
            return values
        unknown = reprlib.repr(names[found.argmin()])
        raise InputError(f"{name} names {unknown}, which is not among the states {reprlib.repr(labels)}.")
    checked_labels([labels[position] for position in found], len(found), name)
    ordered = np.zeros(len(labels))
    ordered[found] = values
    return ordered


def matrix_and_names(matrix: Any, labels: Iterable[object] | None) -> tuple[Matrix, tuple[str, ...] | None]:
    if is_frame(matrix):
        rows, own = frame_matrix(matrix, "matrix", USE_READER)
    elif isinstance(matrix, Mapping) or hasattr(matrix, "adj"):
        raise InputError(f"matrix must be an array of numbers, not a {type(matrix).__name__}.{USE_READER}")
    else:
        rows, own = real_square(matrix, "matrix", USE_READER), None
    if labels is None:
        return rows, own
    names = checked_labels(labels, rows.shape[0])
    if own and set(own) == set(names):
        position = {name: k for k, name in enumerate(own)}
        rows = permuted(rows, np.array([position[name] for name in names]))
    return rows, names
