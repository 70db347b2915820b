"""What the sums of a table say about it."""

import numpy as np

from inference_core.basics import Array, Mask, Matrix

#: About 1%, with room for a row such as 0.33, 0.33, 0.33.
ROUNDING = 0.015


def near(sums: Array, target: float) -> Mask:
    return np.abs(sums - target) <= ROUNDING * target


def rows_sum_to(values: Matrix, target: float) -> bool:
    """Whether every row that holds anything sums to `target`, give or take rounding."""
    used = abs(values).sum(axis=1) != 0
    return bool(used.any() and near(values.sum(axis=1)[used], target).all())


def rate_errors(values: Matrix) -> Array:
    """How far each row is from summing to 0, as a share of the rate of leaving."""
    size = abs(values).sum(axis=1) / 2
    return np.abs(values.sum(axis=1)) / np.where(size > 0, size, 1)


def is_normalised(values: Array) -> bool:
    """Whether rows or columns have the sums of probabilities, percentages or rates."""
    if not values.size or np.isinf(values).any():
        return False
    values = np.nan_to_num(values)
    return any(
        rows_sum_to(side, 1)
        or rows_sum_to(side, 100)
        or bool(side.any() and (rate_errors(side) <= ROUNDING).all())
        for side in (values, values.T)
    )


def ends_in_totals(values: Array) -> bool:
    """Whether the last column is the sum of the others."""
    if values.shape[1] < 2 or not np.isfinite(values[:, -1]).all() or not values[:, -1].any():
        return False
    whole = np.array_equal(values, np.round(values), equal_nan=True)
    totals = np.nansum(values[:, :-1], axis=1)
    return bool(np.allclose(totals, values[:, -1], rtol=0 if whole else ROUNDING, atol=1e-9))
