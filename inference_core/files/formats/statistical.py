"""The data files of Stata, SPSS and R. Their libraries only parse, and run nothing that a file holds."""

import importlib
import io
import re
from collections import Counter
from collections.abc import Mapping
from datetime import time
from typing import Any

from inference_core.basics import InputError
from inference_core.files.formats.archives import chosen_part
from inference_core.files.formats.objects import read_frame, read_object, unless_missing
from inference_core.files.headings import WEIGHT_ROLES, role
from inference_core.files.limits import check_cells, parsing
from inference_core.files.options import as_list
from inference_core.files.request import Request, Weights, listed
from inference_core.files.table import Table

_STATA, _SPSS = rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0", rb"\$FL[23]@\(#\)"
_R = rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}"
START = re.compile(b"|".join([_STATA, _SPSS, _R]))


def _library(name: str, form: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f"Reading {form} needs the extra 'stats': pip install \"inferability[stats]\". Or save it as CSV."
        ) from None


def read_data_file(data: bytes, request: Request) -> Table | Weights:
    """What the file declares to be missing is missing."""
    if re.match(_R, data):
        return _read_r(data, request)
    form, suffix = ("a Stata file", "dta") if re.match(_STATA, data) else ("an SPSS file", "sav")
    read = getattr(_library("pyreadstat", form), f"read_{suffix}")
    with parsing(form):
        declared = read(io.BytesIO(data), metadataonly=True)[1]
        check_cells((declared.number_rows or 0) * declared.number_columns, request.options.max_bytes // 4)
        frame, declared = read(io.BytesIO(data))
        # pyreadstat turns a duration into a time of day, and so drops its whole days.
        if clocks := [
            name for name, cells in frame.items() if isinstance(cells.get(cells.first_valid_index()), time)
        ]:
            raw = read(io.BytesIO(data), usecols=clocks, disable_datetime_conversion=True)[0]
            frame[clocks] = (raw[clocks] * (1e3 if suffix == "dta" else 1e6)).round().astype("m8[us]")
    labels = {name: unless_missing(each, request) for name, each in declared.variable_value_labels.items()}
    return _read_with_labels(frame, labels, request)


def _read_with_labels(frame: Any, labels: Mapping[str, dict[Any, str]], request: Request) -> Table | Weights:
    """Codes give way to their labels, except where it is the number that counts: in a time or a weight."""
    stated = request.options.columns or {}
    numbers = [column for name in ("time", "weight") for column in as_list(stated.get(name))]
    states = [column for name in ("state", "states", "from", "to") for column in as_list(stated.get(name))]
    frame, named = frame.convert_dtypes(), []  # whole numbers were stored as floats
    shared = Counter(map(str, labels.values()))
    for k, (heading, column) in enumerate(frame.items()):
        is_wave = shared[str(labels.get(heading))] > 1  # of one question
        counts = {k, heading} & set(numbers) or (role(heading) in ("time", *WEIGHT_ROLES) and not is_wave)
        if labels.get(heading) and ({k, heading} & set(states) or not counts):
            uses = Counter(labels[heading].values())  # two codes with one label stay two states
            names = {
                code: f"{name} ({code})".replace(".0)", ")") if uses[name] > 1 else name
                for code, name in labels[heading].items()
                if name
            }
            frame[heading] = column.astype(object).map(names).astype(object).where(column.isin(names), column)
            named.append(heading)
    if named:
        request.note(f"Value labels took the place of the codes in {listed(named)}.")
    return read_frame(frame, request)


def _read_r(data: bytes, request: Request) -> Table | Weights:
    _library("rdata", "an R file")
    from inference_core.files.formats.r_objects import plain, r_objects

    with parsing("an R file"):
        if (key := (hash(data), str(request.options.missing))) not in request.parsed:
            request.parsed[key] = r_objects(data, request)
        found = chosen_part(request.parsed[key], "object", request)
        if hasattr(found, "dims"):  # a matrix or a table with names
            found = found.to_pandas() if found.ndim < 3 else found.to_series().rename("count").reset_index()
    if hasattr(found, "columns"):
        labels, found = found.attrs, found.copy(deep=False)
        found.attrs = {}  # pandas would copy them at every step
        return _read_with_labels(found.rename(columns=str), labels, request)
    return read_object(plain(found), request)
