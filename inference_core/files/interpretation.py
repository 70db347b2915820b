"""From a square table of numbers to a chain: its kind, its orientation and its rounding."""

from dataclasses import dataclass

import numpy as np

from inference_core.basics import Array, InputError
from inference_core.chains.chain import Chain
from inference_core.files.request import Request, Weights, counted, listed, quoted
from inference_core.files.sums import ROUNDING, near, rate_errors, rows_sum_to

_NOISE = 1e-12
# A sum closer to 1 than this was off by arithmetic, not by anyone's rounding, and needs no remark.
_EXACT = 1e-9
_TARGETS = {"probabilities": 1.0, "percentages": 100.0}


@dataclass(frozen=True)
class Reading:
    """A chain and how its file was understood."""

    chain: Chain
    kind: str
    orientation: str
    summary: str


def interpret(weights: Weights, request: Request) -> Reading:
    labels = weights.labels or [str(k) for k in range(len(weights.values))]
    _clear_noise(weights, labels, request)
    kind = request.kind if request.kind not in (None, "edges", "sequences") else None
    kind = kind or _detect_kind(weights, request)
    target = _TARGETS.get(kind, 1.0)
    if weights.stated_kind == "percentages" and _fits(weights.values, 1):
        target = 1.0  # cells with a % sign are already divided by 100
    orientation = _orientation(weights, kind, target, request)
    flipped = orientation == "columns" and weights.layout != "sequences"
    values = np.ascontiguousarray(weights.values.T) if flipped else weights.values
    _refuse_negatives(weights, labels, kind)
    side = "links from" if weights.layout == "edges" else orientation[:-1]

    stuck = np.flatnonzero(~values.any(axis=1))
    steps, rescaled = int(values.sum()), 0
    if kind == "rates":
        values = _exponentiated(values, labels, side, request)
    elif kind == "counts":
        _note_counts(values, weights, labels, request)
        values[stuck, stuck] = 1
        values /= values.sum(axis=1, keepdims=True)
    else:
        values[stuck, stuck] = target
        rescaled = _rescale(values, target, labels, side, request)
    if len(stuck):
        request.note(f"States with no way out stay where they are: {listed(labels[k] for k in stuck)}.")

    if weights.layout != "table" and kind != "rates" and request.kind in (None, weights.layout):
        kind = weights.layout
    parts = [counted(len(labels), "state"), kind, f"{orientation} as origins"]
    if weights.layout == "sequences":
        parts[2] = counted(steps, "observed step")
    elif weights.layout == "edges":
        parts[2] = "links reversed" if flipped else counted(np.count_nonzero(weights.values), "link")
    if rescaled:
        parts.append(f"{counted(rescaled, orientation[:-1])} rescaled")
    chain = Chain(values, _prior(weights.prior, request), labels, notes=request.notes)
    return Reading(chain, kind, orientation, ", ".join(parts))


def _place(weights: Weights, labels: list[str], row: int, column: int) -> str:
    if weights.place:
        return weights.place(row, column)
    return f"The entry for {quoted(labels[row])} and {quoted(labels[column])}"


def _clear_noise(weights: Weights, labels: list[str], request: Request) -> None:
    values = weights.values
    if not (usable := (values < 1e300) & (values > -1e300)).all():
        row, column = np.argwhere(~usable)[0]
        raise InputError(f"{_place(weights, labels, row, column)} is {values[row, column]}. Correct it.")
    if not values.any():
        raise InputError(
            "Every entry is 0 or empty, so the file describes no chain. Fill in the transitions."
        )
    if values.min() >= 0:
        return  # with no sign of noise, a tiny probability is taken at its word
    size = np.abs(values)
    noise = (values < 0) & (size <= _NOISE * np.minimum.outer(size.max(axis=1), size.max(axis=0)))
    noise |= (values < 0) & (size <= 1e-15 * size.max())
    np.fill_diagonal(noise, noise.diagonal() & (np.count_nonzero(values < 0) == np.count_nonzero(noise)))
    if noise.any():
        noise |= (values > 0) & (values <= min(10 * size[noise].max(), 1e-15 * size.max()))
        values[noise] = 0
        request.note(f"Floating-point noise was set to 0 in {counted(np.count_nonzero(noise), 'cell')}.")


def _refuse_negatives(weights: Weights, labels: list[str], kind: str) -> None:
    negative = weights.values < 0
    if kind == "rates":
        np.fill_diagonal(negative, False)
    if negative.any():
        row, column = np.argwhere(negative)[0]
        raise InputError(
            f"{_place(weights, labels, row, column)} is negative ({weights.values[row, column]:g}). "
            'Only the diagonal of a table of rates may be: correct it, or set kind to "rates".'
        )


def _fits(values: Array, target: float) -> bool:
    return rows_sum_to(values, target) or rows_sum_to(values.T, target)


def _detect_kind(weights: Weights, request: Request) -> str:
    values, stated = weights.values, weights.stated_kind
    if weights.layout == "sequences":
        return "counts"
    if values.diagonal().min() < 0 and values.diagonal().max() <= 0:
        return "rates"
    whole = np.array_equal(values, np.round(values))
    if weights.layout == "edges":
        for kind, target in _TARGETS.items():
            if rows_sum_to(values.T if request.orientation == "columns" else values, target) and not whole:
                return kind
        if stated == "rates" and request.kind is None and not values.diagonal().any():
            return "rates"
        return stated if stated in _TARGETS and request.kind is None else "counts"
    if stated in ("percentages", "counts", "rates"):
        return stated
    sides = {"rows": [values], "columns": [values.T]}.get(request.orientation or "", [values, values.T])
    # The links of a tree also give columns that sum to 1, all but the root's.
    if whole and not values.any(axis=0).all() and request.orientation is None:
        sides = [values]
    for kind, target in _TARGETS.items():
        if any(rows_sum_to(side, target) for side in sides):
            return kind
    if whole or (near(values.sum(), 1) and len(values) > 1):
        return "counts"
    # Probabilities with a mistake in them must not pass as weights.
    for kind, target in _TARGETS.items():
        for sums in (values.sum(axis=1), values.sum(axis=0)):
            if 2 * near(sums, target).sum() >= len(sums) or (np.abs(sums / target - 1) < 0.2).all():
                return kind
    return "probabilities" if values.max() <= 1 else "counts"


def _orientation(weights: Weights, kind: str, target: float, request: Request) -> str:
    if request.orientation or weights.layout != "table":
        return request.orientation or weights.stated_orientation or "rows"

    def errors(values: Array) -> Array:
        if kind == "rates":
            return rate_errors(values)
        if kind == "counts":
            return np.zeros(1)
        return np.abs(values.sum(axis=1) / target - 1) * values.any(axis=1)

    rows, columns = errors(weights.values), errors(weights.values.T)
    if kind == "rates" and not weights.values.diagonal().any():
        rows = columns = np.zeros(1)
    misfits = [int((side > ROUNDING).sum()) for side in (rows, columns)]
    if misfits[0] != misfits[1]:
        orientation = "rows" if misfits[0] < misfits[1] else "columns"
    elif weights.stated_orientation:
        orientation = weights.stated_orientation
    elif min(rows.max(), columns.max()) < _EXACT and max(rows.max(), columns.max()) > 1e-6:
        orientation = "rows" if rows.max() < _EXACT else "columns"
    else:
        orientation = "rows"
        if not np.array_equal(weights.values, weights.values.T):
            remedy = 'If columns are, set orientation to "columns".'
        else:
            remedy = "The table is symmetric, so it makes no difference."
        request.note(
            f"The sums do not tell which way the table runs, so rows were taken as origins. {remedy}"
        )
    if orientation == "columns":
        request.note("Columns were taken as origins, and the table was transposed.")
    return orientation


def _note_counts(values: Array, weights: Weights, labels: list[str], request: Request) -> None:
    totals = values.sum(axis=1)
    if weights.layout != "sequences":
        request.note("The numbers were read as counts or weights, and divided by each origin's total.")
        return
    rarest = np.argsort(totals, kind="stable")[:200]
    each = ", ".join(f"{labels[k]}: {totals[k]:,.0f}" for k in sorted(rarest))
    rest = "" if len(rarest) == len(totals) else f"; every other row has {totals[rarest[-1]]:,.0f} or more"
    request.note(f"Estimated from {counted(int(totals.sum()), 'step')}. Observations by row: {each}{rest}.")


def _rescale(values: Array, target: float, labels: list[str], side: str, request: Request) -> int:
    sums = values.sum(axis=1)
    if not (fitting := near(sums, target)).all():
        k = int(np.argmin(fitting))
        remedy = 'Correct it, or set kind to "counts" to divide by the sum whatever it is.'
        if request.orientation and rows_sum_to(values.T, target):
            remedy = f'The other way fits: set orientation to "{"columns" if side == "row" else "rows"}".'
        verb = "sum" if side == "links from" else "sums"
        raise InputError(f"The {side} {quoted(labels[k])} {verb} to {sums[k]:.6g}, not {target:g}. {remedy}")
    errors = np.abs(sums / target - 1)
    off = errors > _EXACT
    values /= np.where(off, sums, target)[:, None]
    if target != 1:
        request.note("The numbers were read as percentages.")
    if off.any():
        request.note(
            f"Rescaled {counted(int(off.sum()), 'column' if side == 'column' else 'row')} that missed "
            f"{target:g} by up to {100 * errors.max():.2g}%: "
            f"{listed(labels[k] for k in np.flatnonzero(off))}."
        )
    return int(off.sum())


def _exponentiated(rates: Array, labels: list[str], side: str, request: Request) -> Array:
    from scipy.linalg import expm

    wrong = (rate_errors(rates) > ROUNDING) & (rates.diagonal() != 0)
    if not wrong.any() and rates.diagonal().any():
        wrong = (rates.diagonal() == 0) & rates.any(axis=1)
    if wrong.any():
        k = int(np.argmax(wrong))
        raise InputError(
            f"The rates in the {side} {quoted(labels[k])} sum to {rates[k].sum():.6g}, not 0. Correct them, "
            'or leave the whole diagonal empty and set kind to "rates".'
        )
    if not rates.diagonal().any() or rate_errors(rates).max() > _EXACT:
        request.note("Each diagonal rate was set to minus the sum of that state's other rates.")
    np.fill_diagonal(rates, 0)
    leaving = rates.sum(axis=1)
    if leaving.max() * request.time_step > 1e9:
        raise InputError(
            f"A rate of {leaving.max():.3g} is too fast for this step. Choose a shorter time step."
        )
    # Arithmetic noise must not open a route that the rates do not have.
    reach = (rates > 0) | np.eye(len(rates), dtype=bool)
    while not reach.all() and ((further := (hops := reach.astype(np.float32)) @ hops > 0) != reach).any():
        reach = further
    matrix: Array = np.maximum(expm((rates - np.diag(leaving)) * request.time_step), 0) * reach
    request.note(
        f"The numbers were read as rates, and exponentiated over a time step of {request.time_step:g}."
    )
    return matrix / matrix.sum(axis=1, keepdims=True)


def _prior(prior: Array | None, request: Request) -> Array | None:
    if prior is None or not np.isfinite(prior).all() or prior.min() < 0:
        return prior  # Chain names the faulty entry
    total = prior.sum()
    if abs(total - 1) <= _EXACT:
        return prior
    if not (near(total, 1) or near(total, 100) or (total > 0 and np.array_equal(prior, np.round(prior)))):
        raise InputError(f"The prior sums to {total:.6g}, not 1. Correct it.")
    request.note(f"The prior summed to {total:.6g} and was rescaled.")
    return prior / total
