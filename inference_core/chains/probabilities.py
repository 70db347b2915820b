"""Checks that rows and priors are probability distributions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from inference_core.basics import Array, InputError, Matrix
from inference_core.chains.names import weights_in_order
from inference_core.numerics.storage import divide_rows, first_invalid, is_sparse, link_rows, row_sums

# Wide enough for float32 input, narrow enough to catch 0.333 typed for a third.
SUM_TOLERANCE = 1e-6
# A sum this close to 1 is left alone, so that a chain rebuilt from its own matrix is bit for bit the same.
_ROUNDING = 1e-14


def normalise_rows(matrix: Matrix, names: Sequence[str] | None) -> None:
    """Refuse rows that are not distributions, and rescale in place those that miss 1 by rounding."""

    def row_name(j: int) -> str:
        return f"matrix row {j}" + (f" ({names[j]!r})" if names else "")

    if invalid := first_invalid(matrix):
        raise InputError(f"{row_name(invalid[0])}, column {invalid[1]} {_fault(matrix[invalid])}")
    with np.errstate(over="ignore"):
        sums = row_sums(matrix)
        error = np.abs(sums - 1)
        if (error > SUM_TOLERANCE).any():
            j = int(np.argmax(error > SUM_TOLERANCE))
            remedy = _remedy(matrix, sums[j])
            raise InputError(f"{row_name(j)} sums to {sums[j]:.9g}, but every row must sum to 1. {remedy}")
    off = error > _ROUNDING
    if is_sparse(matrix):
        if (above_one := matrix.data > 1).any():
            off[link_rows(matrix)[above_one]] = True
    else:
        off |= matrix.max(axis=1) > 1
        matrix += 0.0  # turns -0.0 into 0.0
    if off.any():
        divide_rows(matrix, np.where(off, sums, 1))


def _remedy(matrix: Matrix, row_sum: float) -> str:
    if (np.abs(matrix.sum(axis=0) - 1) <= SUM_TOLERANCE).all():
        return "Its columns do: transpose the matrix."
    return (
        "Divide each row by its sum." if row_sum else "Give a state that nothing leaves a 1 on the diagonal."
    )


def checked_prior(prior: Any, labels: Sequence[str], *, any_total: bool = False) -> Array:
    """A distribution over `labels`, uniform for None. With `any_total`, weights need not sum to 1."""
    n = len(labels)
    if prior is None:
        return np.full(n, 1 / n)
    if isinstance(prior, str):
        raise InputError("prior must hold real numbers only. For a named prior, use chain.with_prior(name).")
    weights = weights_in_order(prior, labels, "prior")
    if weights.shape != (n,):
        raise InputError(f"prior must have one entry for each of the {n} states, not shape {weights.shape}.")
    invalid = ~(np.isfinite(weights) & (weights >= 0))
    if invalid.any():
        raise InputError(f"prior entry {np.argmax(invalid)} {_fault(weights[invalid][0])}")
    with np.errstate(over="ignore"):
        total = weights.sum()
    if any_total and not 0 < total < np.inf:
        raise InputError(f"prior sums to {total:.9g}, but its weights must have a positive, finite sum.")
    if not any_total and abs(total - 1) > SUM_TOLERANCE:
        raise InputError(f"prior sums to {total:.9g}, but must sum to 1. Divide it by its sum.")
    return weights / total if abs(total - 1) > _ROUNDING else weights


def _fault(value: float) -> str:
    fault = "NaN" if np.isnan(value) else "infinite" if np.isinf(value) else f"negative ({value:g})"
    return f"is {fault}. A probability lies between 0 and 1."
