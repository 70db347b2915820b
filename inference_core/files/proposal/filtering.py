"""The option `where`."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from inference_core.basics import InputError
from inference_core.files.names import folded, tidy
from inference_core.files.options import as_list
from inference_core.files.proposal.records import Records
from inference_core.files.request import Request, listed
from inference_core.files.table import cell_text


def filtered(records: Records, wanted: Mapping[Any, Any], request: Request) -> Records:
    """Only the rows that have one of the wanted values in each of these columns."""
    kept = np.ones(len(records), bool)
    for column, values in wanted.items():
        codes, texts = (field := records.find(column)).column.coded
        names = [cell_text(value).strip() for value in as_list(values)]
        key = tidy if set(map(tidy, names)) <= set(map(tidy, texts)) else _loosely
        keys, sought = list(map(key, texts)), set(map(key, names))
        kept &= np.array([each in sought for each in keys])[codes]
        if not kept.any():
            raise InputError(
                f"No row is left with {listed(names) or 'nothing'} in {field.name}, "
                f"which holds {listed(texts)}."
            )
        rest = f"in {field.name} were kept: {kept.sum():,} of {len(records):,}."
        request.note(f"Only rows with the chosen values {rest}", f"Only rows with {listed(names)} {rest}")
        if absent := [name for name in names if key(name) not in keys]:
            request.note(
                f"No row has {len(absent):,} of the values chosen in {field.name}.",
                f"No row has {listed(absent)} in {field.name}.",
            )
    some = copy.copy(records)
    some.kept = np.flatnonzero(kept)
    some.columns = [column.take(some.kept) for column in records.columns]
    vars(some).pop("fields", None)
    for field in map(some.find, wanted):
        if field.distinct == 1 and field.role != "id":  # it has done its part
            field.role, field.rank = "measure", 0
    return some


def _loosely(text: str) -> str:
    return {"true": "1", "false": "0"}.get(key := folded(text), key)
