"""From-to-weight lists."""

import re
from collections.abc import Sequence
from itertools import chain, combinations

import numpy as np

from inference_core.basics import Array, InputError
from inference_core.files.names import WEIGHT_ROLES, index_states, is_total
from inference_core.files.numbers import decimal_mark, not_a_number, values_of
from inference_core.files.records import Records
from inference_core.files.request import Request, Weights, counted, listed, quoted

_PLAIN_ENDS = re.compile("from|src|orig", re.I)


def named_ends(records: Records) -> tuple[int, int] | None:
    """The origin and destination columns, where headings tell them."""
    origins, destinations = (
        [k for k in records.with_role(end) if not records.is_fractional(k)] for end in ("from", "to")
    )
    pairs = [(a, b) for a in origins for b in destinations]
    if not pairs:  # such as "state" and "next state"
        others = [k for k in records.with_role("state") if not records.is_fractional(k)]
        pairs = [(a, b) for a in origins for b in others] + [(a, b) for a in others for b in destinations]
        pairs = [pair for pair in pairs if records.overlap(*pair)]
    ends = max(pairs, key=lambda pair: records.overlap(*pair), default=None)
    if ends and all(map(records.is_numeric, ends)) and not _PLAIN_ENDS.search(records.header[ends[0]]):
        # "Start" and "End" may also name the states of a table, or the times of a spell in a state.
        square = records.stop - records.top == records.grid.width and not records.with_role(*WEIGHT_ROLES)
        if square or set(records.with_role("state")) - set(ends):
            return None
    return ends


def likely_ends(records: Records) -> tuple[int, int] | None:
    """The two columns that share their values, where no third does."""
    width = len(records.samples)
    columns = [k for k in range(width) if not records.is_fractional(k) and not records.is_dates(k)]
    if records.header:
        columns = [k for k in columns if records.roles[k] not in (*WEIGHT_ROLES, "id")]
        columns = [k for k in columns if k or width < 4 or not records.is_row_number(k)]
    words = [k for k in columns if not records.is_numeric(k)]
    if len(words) < 2:
        leading = not words and 2 <= len(columns) <= 3 and columns[1] <= 2
        return (columns[0], columns[1]) if leading else None
    if (
        records.header
        and len(words) > 2
        and len({records.header[k].rstrip("0123456789") for k in words}) == 1
    ):
        return None  # the waves of a panel
    pairs = [pair for pair in combinations(words, 2) if records.overlap(*pair)]
    if not pairs and len(words) == 2 and width == 3 and records.is_numeric(2) and "id" not in records.roles:
        return words[0], words[1]
    return pairs[0] if len(pairs) == 1 else None


def read_links(records: Records, ends: tuple[int, int], request: Request) -> Weights:
    grid = records.grid
    records.note_skipped(request)
    origins, destinations = records.column(ends[0]), records.column(ends[1])
    for cells, column in zip((origins, destinations), ends, strict=True):
        if "" in cells:
            raise InputError(
                f"{grid.place(records.top + cells.index(''), column)} is empty, but a link needs a state at "
                'both ends. Fill it in, or set kind to "sequences" if these are observations with gaps.'
            )
    weight = _weight_column(records, ends)
    amounts = np.ones(len(origins))
    stated = None
    if weight is not None:
        cells = records.column(weight)
        amounts = values_of(cells, decimal_mark([cells], grid.delimiter, request))
        if not (finite := np.isfinite(amounts)).all():
            k = int(np.argmin(finite))
            raise not_a_number(grid.place(records.top + k, weight), cells[k])
        for k in np.flatnonzero(amounts < 0).tolist():
            if origins[k] != destinations[k] and amounts[k] < -1e-12:
                raise InputError(
                    f"{grid.place(records.top + k, weight)} is negative ({cells[k]}). Correct it."
                )
        if "" in cells:
            if not records.header:
                raise InputError(f"{grid.place(records.top + cells.index(''))} has no weight. Fill it in.")
            request.note(f"Read {counted(cells.count(''), 'empty weight')} as 0.")
        stated = "percentages" if any("%" in cell for cell in cells[:100]) else records.roles[weight]
    request.note(
        f"Read as a list of links from {records.name(ends[0])} to {records.name(ends[1])}, "
        + ("each counting once." if weight is None else f"weighted by {records.name(weight)}.")
    )
    if unused := [name for k, name in enumerate(records.header) if name and k not in (*ends, weight)]:
        request.note(f"Columns not used: {listed(unused)}.")
    labels, index = index_states(
        chain(origins, destinations), request, any_case=set(origins).isdisjoint(destinations)
    )
    weights = summed_links(
        labels, [index[c] for c in origins], [index[c] for c in destinations], amounts, request
    )
    weights.stated_kind = stated
    _drop_subtotals(weights, labels, request)
    return weights


def _drop_subtotals(weights: Weights, labels: list[str], request: Request) -> None:
    for k in [k for k, label in enumerate(labels) if is_total(label)][:1]:
        values = weights.values
        if len(labels) > 2 and any(
            np.allclose(side.sum(axis=1), 2 * side[:, k]) for side in (values, values.T)
        ):
            request.note(f"The lines for {quoted(labels.pop(k))} were left out, as totals and not a state.")
            weights.values = np.delete(np.delete(values, k, axis=0), k, axis=1)


def _weight_column(records: Records, ends: tuple[int, int]) -> int | None:
    for kind in WEIGHT_ROLES:
        if named := [k for k in records.with_role(kind) if k not in ends]:
            return named[0]
    others = [
        k for k in range(len(records.samples)) if k not in ends and records.roles[k] not in ("id", "time")
    ]
    numeric = [
        k for k in others if records.is_numeric(k) and not (k < min(ends) and records.is_row_number(k))
    ]
    if len(numeric) > 1:
        raise InputError(
            f"Either {records.name(numeric[0])} or {records.name(numeric[1])} could hold the weights. "
            'Head the columns "from", "to" and "weight".'
        )
    if (
        not numeric
        and not records.header
        and others
        and others[-1] > max(ends)
        and not records.is_dates(others[-1])
    ):
        return others[-1]  # so that its first faulty cell is named
    return numeric[0] if numeric else None


def summed_links(
    labels: list[str], origins: Sequence[int], destinations: Sequence[int], amounts: Array, request: Request
) -> Weights:
    size = len(labels)
    request.check_states(size)
    cells = np.asarray(origins, dtype=np.intp) * size + np.asarray(destinations, dtype=np.intp)
    if repeats := len(cells) - len(np.unique(cells)):
        request.note(f"Added up {counted(repeats, 'repeated link')}.")
    values = np.bincount(cells, amounts, size * size).astype(np.float64, copy=False).reshape(size, size)
    return Weights(values, labels, layout="edges")
