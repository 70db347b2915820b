"""The data files of Stata, SPSS and R. Their libraries only parse, and run nothing that a file holds."""

import importlib
import io
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from inference_core.basics import InputError
from inference_core.files.formats.archives import chosen_part
from inference_core.files.formats.objects import read_frame, read_object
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
    return _read_with_labels(frame, declared.variable_value_labels, request)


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
    from inference_core.files.formats.r_objects import plain, r_object

    with parsing("an R file"):
        found = r_object(data)
        if data.startswith(b"RD"):
            held = {str(name): each for name, each in found.items() if each is not None and name[0] != "."}
            found = chosen_part(held, "object", request)
        if hasattr(found, "dims"):  # a matrix or a table with names
            found = found.to_pandas().rename_axis(index=None)
    if hasattr(found, "columns"):
        labels, found.attrs = found.attrs, {}  # pandas would copy them at every step
        return _read_with_labels(found.rename(columns=str), labels, request)
    if not isinstance(found, Iterable):
        raise InputError(
            "The R object is no data frame, matrix, vector or list of vectors. Save one of those."
        )
    return read_object(plain(found), request)
