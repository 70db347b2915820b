"""From-to-weight lists."""

from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Indices, InputError
from inference_core.display import counted
from inference_core.files.names import index_states, is_total, missing_marks
from inference_core.files.numbers import decimal_mark, not_a_number, values_of
from inference_core.files.proposal.records import Field, Records
from inference_core.files.proposal.roles import Roles
from inference_core.files.request import Request, Weights, quoted
from inference_core.files.table import Column


def count_links(records: Records, roles: Roles, request: Request) -> Weights:
    ends, weight = roles.ends, list(roles.weight)
    labels, origins, destinations = _numbered_ends(ends, request) or _named_ends(
        records, ends, bool(weight), request
    )
    amounts = row_weights(records, weight, request)
    _refuse_negatives(records, weight, (amounts < -1e-12) & (origins != destinations))
    if not (whole := (origins >= 0) & (destinations >= 0)).all():
        request.note(f"Left out {counted(int((~whole).sum()), 'row')} with a state missing.")
        origins, destinations, amounts = origins[whole], destinations[whole], amounts[whole]
    if len(weight) == 1:
        request.stated.kind = "percentages" if "%" in "".join(weight[0].sample[:100]) else weight[0].role
    weights = summed_links(labels, origins, destinations, amounts, request)
    weights.observed |= bool(weight or records.with_role("id", "time"))
    _drop_subtotals(weights, labels, request)
    return weights


def _numbered_ends(ends: list[Field], request: Request) -> tuple[list[str], Indices, Indices] | None:
    """The states and each row's ends, without a string for each cell, if all are plain whole numbers."""
    numbers = [
        end.column.converted("int64") for end in ends if end.is_numeric and not request.options.missing
    ]
    if len(numbers) < 2 or any(each is None for each in numbers):
        return None
    import pandas as pd

    states, values = pd.factorize(np.concatenate(numbers), sort=True)
    request.check_states(len(values))
    labels = list(map(str, values.tolist()))
    written = sum(end.column.cells.astype(str).str.len().sum() for end in ends)
    if written != np.array(list(map(len, labels)))[states].sum():  # 007 is not 7
        return None
    return labels, states[: len(numbers[0])], states[len(numbers[0]) :]


def _named_ends(
    records: Records, ends: list[Field], weighted: bool, request: Request
) -> tuple[list[str], Indices, Indices]:
    """The states and each row's ends; −1 where one is missing."""
    ends[0].check_states(request)
    (origins, origin_texts), (destinations, destination_texts) = (end.column.coded for end in ends)
    for end in ends if weighted else ():
        if "" in (found := end.column.coded[1]):
            record = int(np.argmax(end.column.coded[0] == found.index("")))
            raise InputError(
                f"{records.place(record, end)} is empty, but a link with a weight needs a state at both "
                "ends. Fill it in, or use no weight: such rows are then left out."
            )
    spellings, texts = Column(origin_texts + destination_texts).coded
    # A list of weighted links has no gaps, so NA is a name in it.
    gaps = missing_marks(texts, request, usual=not weighted)
    present, states = [text not in gaps for text in texts], np.full(len(texts), -1)
    names = list(compress(texts, present))
    labels, states[present] = index_states(names, request, any_case=len(texts) == len(spellings))
    states = states[spellings]
    return labels, states[origins], states[len(origin_texts) + destinations]


def row_weights(records: Records, fields: list[Field], request: Request) -> Array:
    """The sum of these columns in each row, or 1 if there are none."""
    return sum(
        (_numbers(records, field, request) for field in fields), np.full(len(records), float(not fields))
    )


def positive_weights(records: Records, fields: list[Field], request: Request) -> Array:
    weights = row_weights(records, fields, request)
    _refuse_negatives(records, fields, weights < 0)
    return weights


def _refuse_negatives(records: Records, fields: list[Field], negative: ArrayLike) -> None:
    for record in np.flatnonzero(negative)[:1].tolist():
        raise InputError(
            f"{records.place(record, fields[0])} is negative ({fields[0].column.text(record)}). Correct it."
        )


def _numbers(records: Records, field: Field, request: Request) -> Array:
    column, delimiter = field.column, records.table.delimiter
    numbers = column.converted("float64") if field.is_fractional else None
    if (
        numbers is not None
        and np.isfinite(numbers).all()
        and decimal_mark([field.sample], delimiter, request) == "."
    ):
        return numbers
    codes, texts = column.coded
    numbers = values_of(texts, decimal_mark([texts], delimiter, request))[codes]
    for record in np.flatnonzero(~np.isfinite(numbers))[:1].tolist():
        raise not_a_number(records.place(record, field), column.text(record))
    if "" in texts:
        empty = np.flatnonzero(codes == texts.index(""))
        if not records.header:
            raise InputError(f"{records.place(int(empty[0]))} has no weight. Fill it in.")
        request.note(f"Read {counted(len(empty), 'empty weight')} as 0.")
    return numbers


def _drop_subtotals(weights: Weights, labels: list[str], request: Request) -> None:
    """A name such as ALL may be a state, so the lines go only if they hold the sums of the others."""
    values, named = weights.values, [k for k, label in enumerate(labels) if is_total(label)][:3]
    for totals in [named, *([k] for k in named)] if named and weights.observed else ():
        others = ~np.isin(np.arange(len(labels)), totals)
        inner = values[others][:, others]
        margins = [(side @ ~others)[others] for side in (values, values.T)] + [~others @ (values @ ~others)]
        sums = zip(margins, (inner.sum(axis=1), inner.sum(axis=0), inner.sum()), strict=True)
        if others.sum() > 1 and all(not np.any(given) or np.allclose(given, due) for given, due in sums):
            names = " and ".join(quoted(labels.pop(k)) for k in reversed(totals))
            request.note(f"The lines for {names} were left out, as totals and not a state.")
            weights.values = inner
            return


def summed_links(
    labels: list[str], origins: ArrayLike, destinations: ArrayLike, amounts: Array, request: Request
) -> Weights:
    from scipy.sparse import coo_array

    request.check_states(size := len(labels))
    places = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
    values = coo_array((amounts, places), shape=(size, size), dtype=np.float64).tocsr()
    if repeats := len(amounts) - values.nnz:
        request.note(f"Added up {counted(repeats, 'repeated link')}.")
    return Weights(values, labels, "edges", observed=bool((values.data != 1).any()))
