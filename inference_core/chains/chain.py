"""A Markov chain: `matrix[j, i]` is the probability of a step from j to i, so rows sum to 1."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Indices, InputError, read_only
from inference_core.checks import real_array

# Wide enough for float32 input, narrow enough to catch 0.333 typed for a third.
SUM_TOLERANCE = 1e-6
# A sum this close to 1 is left alone, so that a chain rebuilt from its own matrix is bit for bit the same.
_ROUNDING = 1e-14


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Chain:
    """A transition matrix with a prior over its starting state.

    Parameters
    ----------
    matrix : (n, n) array_like
        Rows are origins. Each must sum to 1 within 1e-6, and is rescaled to do so exactly.
    prior : (n,) array_like, optional
        The distribution of the starting state; uniform by default.
    labels : iterable of n distinct names, optional
        "0", "1", ... by default.
    notes : iterable of str, optional
        What was assumed in making the chain.
    """

    matrix: Array
    prior: Array
    labels: tuple[str, ...]
    notes: tuple[str, ...]

    def __init__(
        self,
        matrix: ArrayLike,
        prior: ArrayLike | None = None,
        labels: Iterable[object] | None = None,
        *,
        notes: Iterable[str] = (),
    ) -> None:
        rows = real_array(matrix, "matrix")
        if rows.ndim != 2 or rows.shape[0] != rows.shape[1] or rows.size == 0:
            raise InputError(f"matrix must be square with at least one row, not of shape {rows.shape}.")
        names = _checked_labels(labels, len(rows))
        _settle_rows(rows, names if labels is not None else None)
        object.__setattr__(self, "matrix", read_only(rows))
        object.__setattr__(self, "prior", read_only(_checked_prior(prior, len(rows))))
        object.__setattr__(self, "labels", names)
        object.__setattr__(self, "notes", (notes,) if isinstance(notes, str) else tuple(notes))

    def __len__(self) -> int:
        return len(self.labels)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Chain)
            and self.labels == other.labels
            and np.array_equal(self.matrix, other.matrix)
            and np.array_equal(self.prior, other.prior)
        )

    def __hash__(self) -> int:
        return hash(self.labels)

    def __repr__(self) -> str:
        return f"<Chain of {len(self)} states and {np.count_nonzero(self.matrix)} links>"


def checked_chain(chain: Any, name: str = "chain") -> Chain:
    if not isinstance(chain, Chain):
        raise InputError(f"{name} must be a Chain, not {type(chain).__name__}. Wrap a matrix in Chain(...).")
    return chain


def with_matrix(chain: Chain, matrix: Array) -> Chain:
    """The same states and prior with other transitions, valid by construction and so taken as they are."""
    changed = object.__new__(Chain)
    vars(changed).update(vars(chain), matrix=read_only(matrix))
    return changed


def absorbing_states(chain: Chain) -> Indices:
    return np.flatnonzero((np.count_nonzero(chain.matrix, axis=1) == 1) & (chain.matrix.diagonal() > 0))


def _checked_labels(labels: Iterable[object] | None, n: int) -> tuple[str, ...]:
    if labels is None:
        return tuple(map(str, range(n)))
    if not isinstance(labels, Iterable):
        raise InputError(f"labels must be a list of {n} names, not {type(labels).__name__}.")
    names = tuple(map(str, labels))
    if len(names) != n:
        raise InputError(f"labels has {len(names)} names for {n} states. Give one for each state.")
    name, uses = Counter(names).most_common(1)[0]
    if uses > 1:
        raise InputError(f"labels names {name!r} {uses} times. Give each state its own name.")
    return names


def _settle_rows(rows: Array, names: tuple[str, ...] | None) -> None:
    def row_name(j: int) -> str:
        return f"matrix row {j}" + (f" ({names[j]!r})" if names else "")

    bad = ~(np.isfinite(rows) & (rows >= 0))
    if bad.any():
        j, i = np.argwhere(bad)[0]
        raise InputError(f"{row_name(j)}, column {i} {_describe_bad(rows[j, i])}")
    with np.errstate(over="ignore"):
        sums, column_sums = rows.sum(axis=1), rows.sum(axis=0)
    error = np.abs(sums - 1)
    if (error > SUM_TOLERANCE).any():
        j = int(np.argmax(error > SUM_TOLERANCE))
        transposed = (np.abs(column_sums - 1) <= SUM_TOLERANCE).all()
        remedy = "Its columns do: transpose the matrix." if transposed else "Divide each row by its sum."
        raise InputError(f"{row_name(j)} sums to {sums[j]:.9g}, but every row must sum to 1. {remedy}")
    off = (error > _ROUNDING) | (rows.max(axis=1) > 1)
    rows[off] /= sums[off, None]
    rows += 0.0  # turns -0.0 into 0.0


def _checked_prior(prior: ArrayLike | None, n: int) -> Array:
    if prior is None:
        return np.full(n, 1 / n)
    weights = real_array(prior, "prior")
    if weights.shape != (n,):
        raise InputError(f"prior must have one entry for each of the {n} states, not shape {weights.shape}.")
    bad = ~(np.isfinite(weights) & (weights >= 0))
    if bad.any():
        raise InputError(f"prior entry {np.argmax(bad)} {_describe_bad(weights[bad][0])}")
    with np.errstate(over="ignore"):
        total = weights.sum()
    if abs(total - 1) > SUM_TOLERANCE:
        raise InputError(f"prior sums to {total:.9g}, but must sum to 1. Divide it by its sum.")
    return weights / total if abs(total - 1) > _ROUNDING else weights


def _describe_bad(value: float) -> str:
    fault = "NaN" if np.isnan(value) else "infinite" if np.isinf(value) else f"negative ({value:g})"
    return f"is {fault}. A probability lies between 0 and 1."
