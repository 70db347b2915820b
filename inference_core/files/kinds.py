"""What the numbers of a square matrix are, and which way it runs, as far as its sums tell."""

import numpy as np

from inference_core.basics import Array, Sparse
from inference_core.files.request import Request
from inference_core.files.sums import ROUNDING, near, rate_errors, rows_sum_to

#: A sum closer to 1 than this was off by arithmetic, not by anyone's rounding, and needs no remark.
EXACT = 1e-9
TARGETS = {"probabilities": 1.0, "percentages": 100.0}


def fits(values: Sparse, target: float) -> bool:
    return rows_sum_to(values, target) or rows_sum_to(values.T, target)


def is_whole(values: Sparse) -> bool:
    return np.array_equal(values.data, np.floor(values.data))


def detect_kind(values: Sparse, layout: str, request: Request) -> str:
    stated = request.stated.kind
    if layout == "sequences":
        return "counts"
    if values.diagonal().min() < 0 and values.diagonal().max() <= 0:
        return "rates"
    whole = is_whole(values)
    if layout == "edges":
        for kind, target in TARGETS.items():
            if (
                rows_sum_to(values.T if request.options.orientation == "columns" else values, target)
                and not whole
            ):
                return kind
        if stated == "rates" and request.options.kind is None and not values.diagonal().any():
            return "rates"
        return stated if stated in TARGETS and request.options.kind is None else "counts"
    if stated in ("percentages", "counts") or (stated == "rates" and not values.diagonal().any()):
        return stated
    sides = {"rows": [values], "columns": [values.T]}.get(
        request.options.orientation or "", [values, values.T]
    )
    # The links of a tree also give columns that sum to 1, all but the root's.
    if whole and not values.sum(axis=0).all() and request.options.orientation is None:
        sides = [values]
    for kind, target in TARGETS.items():
        if any(rows_sum_to(side, target) for side in sides):
            return kind
    if whole or (near(values.sum(), 1) and values.shape[0] > 1):
        return "counts"
    # Probabilities with a mistake in them must not pass as weights.
    for kind, target in TARGETS.items():
        for sums in (values.sum(axis=1), values.sum(axis=0)):
            if 2 * near(sums, target).sum() >= len(sums) or (np.abs(sums / target - 1) < 0.2).all():
                return kind
    return "probabilities" if values.max() <= 1 else "counts"


def detect_orientation(values: Sparse, layout: str, kind: str, target: float, request: Request) -> str:
    stated = request.stated.orientation
    if request.options.orientation or layout != "table":
        return request.options.orientation or stated or "rows"

    def errors(values: Sparse) -> Array:
        if kind == "rates":
            return rate_errors(values)
        if kind == "counts":
            return np.zeros(1)
        return np.abs(values.sum(axis=1) / target - 1) * (abs(values).sum(axis=1) != 0)

    rows, columns = errors(values), errors(values.T)
    if kind == "rates" and not values.diagonal().any():
        rows = columns = np.zeros(1)
    misfits = [int((side > ROUNDING).sum()) for side in (rows, columns)]
    if misfits[0] != misfits[1]:
        orientation = "rows" if misfits[0] < misfits[1] else "columns"
    elif stated:
        orientation = stated
    elif min(rows.max(), columns.max()) < EXACT and max(rows.max(), columns.max()) > 1e-6:
        orientation = "rows" if rows.max() < EXACT else "columns"
    else:
        orientation = "rows"
        if (values != values.T).nnz:
            remedy = 'If columns are, set orientation to "columns".'
        else:
            remedy = "The table is symmetric, so it makes no difference."
        request.note(
            f"The sums do not tell which way the table runs, so rows were taken as origins. {remedy}"
        )
    if orientation == "columns":
        request.note("Columns were taken as origins, and the table was transposed.")
    return orientation
