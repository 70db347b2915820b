"""The types that every part of the core shares."""

from collections.abc import Callable
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.signedinteger[Any]]
#: A `scipy.sparse.csr_array`. SciPy is slow to import, so it is not named here.
Sparse: TypeAlias = Any
#: An (n, n) matrix: an `Array` or a `Sparse`.
Matrix: TypeAlias = Any
#: A whole number of steps or, for rates, any positive float.
Time: TypeAlias = Any
Goal: TypeAlias = Literal["prediction", "retrodiction"]
#: Called with the share of the work done, from 0 to 1. An exception raised in it stops the work.
Progress: TypeAlias = Callable[[float], None]

GOALS: tuple[Goal, Goal] = ("prediction", "retrodiction")

_AnyArray = TypeVar("_AnyArray", bound=NDArray[Any])


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the remedy.

    Examples
    --------
    >>> from inference_core import Chain, InputError
    >>> try:
    ...     Chain([[0.5, 0.4], [0, 1]])
    ... except InputError as error:
    ...     print(error)
    matrix row 0 sums to 0.9, but every row must sum to 1. Divide each row by its sum.
    """


def read_only(array: _AnyArray) -> _AnyArray:
    """Freeze an array that the caller owns, and return it."""
    array.setflags(write=False)
    return array


def portion(progress: Progress | None, start: float, end: float) -> Progress:
    """Report one stage of a task as the stretch from `start` to `end` of the whole."""
    if progress is None:
        return lambda _share: None
    return lambda share: progress(start + (end - start) * share)
