"""R's objects as pandas' and numpy's, by rdata. Value labels travel in `attrs`."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from rdata import conversion, parser

from inference_core.files.formats.arrays import LABEL_KEYS, MATRIX_KEYS, PRIOR_KEYS, find_key
from inference_core.files.formats.objects import unless_missing
from inference_core.files.request import Request

_CODE = ("CLO", "ENV", "LANG", "EXPR", "BCODE", "EXTPTR", "SPECIAL", "BUILTIN")


class _NamedTexts(np.ndarray):
    names: Any


class _Converter(conversion.SimpleConverter):
    def _convert_next(self, data: Any) -> Any:
        node = data.object if isinstance(data, parser.RData) else data
        if node.info.type.name in _CODE:
            return None
        value = super()._convert_next(data)
        if node.info.type.name == "STR" and node.attributes and isinstance(value, np.ndarray):
            return _shaped(value, self._convert_next(node.attributes))
        # Names that repeat, as those of a table's two sides do, would replace each other.
        if isinstance(value, dict) and node.info.type.name == "VEC" and len(value) < len(node.value):
            return list(map(self._convert_next, node.value))
        return value


def _shaped(texts: Any, attributes: Any) -> Any:
    """rdata gives numbers their dimensions and names, but not text."""
    if len(attributes.get("dim", ())) < 2:
        (named := texts.view(_NamedTexts)).names = attributes.get("names")
        return named
    cells, sides = texts.reshape(attributes["dim"], order="F"), attributes.get("dimnames") or [None, None]
    return (
        cells
        if cells.ndim > 2
        else pd.DataFrame(cells, *(sides.values() if isinstance(sides, dict) else sides))
    )


def _coded(codes: Any, labels: dict[Any, str]) -> Any:
    (column := pd.Series(codes)).attrs["labels"] = labels
    return column


def _factor(codes: Any, attributes: Any) -> Any:
    levels = attributes["levels"].tolist()
    # Levels in alphabetical order, which is R's default, say nothing of the order of times.
    if levels == sorted(levels, key=str) or all(re.match(r"\d", str(level)) for level in levels):
        return pd.Series(codes).map(dict(enumerate(levels, 1)))
    return _coded(codes, dict(enumerate(levels, 1)))


def _labelled(request: Request, codes: Any, attributes: Any) -> Any:
    low, high = attributes.get("na_range", (np.inf, np.inf))
    codes = pd.Series(codes).mask(lambda code: code.isin(attributes.get("na_values", ())))
    if codes.dtype.kind in "if":
        codes = codes.mask(codes.between(low, high))
    labels = attributes.get("labels", pd.Series())
    names = labels.to_pandas().index if hasattr(labels, "dims") else getattr(labels, "names", ())
    return _coded(codes, unless_missing(dict(zip(np.asarray(labels).tolist(), names, strict=True)), request))


def _moments(numbers: Any, attributes: Any) -> Any:
    """R marks a date that never came with Inf."""
    seconds = pd.Series(numbers, dtype=float) * (86_400 if "Date" in attributes["class"] else 1)
    return pd.Series((seconds.where(seconds.abs() < 1e12) * 1e6).round().to_numpy().astype("M8[us]"))


def _calendar_moments(parts: Any, _attributes: Any) -> Any:
    """POSIXlt, on its own clock unless it tells how far that is from UTC."""
    second, minute, hour, day, month, year = (pd.Series(each, dtype=float) for each in [*parts.values()][:6])
    months = ((year - 70) * 12 + month).fillna(0).to_numpy(int).astype("M8[M]")
    ahead = pd.Series(parts.get("gmtoff", 0), second.index, float)
    clock = ((day - 1) * 24 + hour) * 3_600 + minute * 60 + second
    ahead = ahead if ahead[clock.notna()].notna().all() else 0
    return _moments(months.astype("M8[s]").astype(float) + clock - ahead, {"class": ()})


def _frame(columns: Any, attributes: Any) -> Any:
    if not isinstance(columns, dict):
        raise ValueError("its columns do not each have a name of their own")
    flat = {name: cells for name, cells in columns.items() if getattr(cells, "ndim", 1) == 1}
    frame, names = (
        pd.DataFrame({name: pd.Series(cells) for name, cells in flat.items()}),
        attributes["row.names"],
    )
    if names.dtype.kind in "UO":  # or else they only number the rows
        frame.index = names
    frame.attrs = {name: getattr(cells, "attrs", {}).get("labels") for name, cells in flat.items()}
    return frame


def _markov_chain(chain: Any, _attributes: Any) -> Any:
    return chain.transitionMatrix if chain.byrow[0] else chain.transitionMatrix.T


def plain(value: Any) -> Any:
    """Vectors, alone or in a list, with their labels in place of their codes and None for NA."""
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    if isinstance(value, list):
        return list(map(plain, value))
    if isinstance(value, pd.Series):
        labels = value.attrs.get("labels", {})
        return [None if pd.isna(code) else labels.get(code, code) for code in value]
    return value.tolist() if np.ma.is_masked(value) else value


def _is_table(value: Any) -> bool:
    members = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return getattr(value, "ndim", 0) > 1 or any(map(_is_table, members))


def _parts(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    """The tables and vectors within an object, named as R would reach them."""
    if isinstance(value, dict) and "residuals" in value and "call" in value:  # a regression
        return
    described = (
        isinstance(value, dict) and find_key(value, MATRIX_KEYS) and find_key(value, LABEL_KEYS + PRIOR_KEYS)
    )
    if isinstance(value, dict | list) and _is_table(value) and not described:
        for key, member in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _parts(member, f"{name}${key}" if isinstance(key, str) and key else f"{name}[[{key}]]")
    elif getattr(value, "ndim", 0) == 3 and value.shape[0] == value.shape[1]:
        yield from ((f"{name}[,,{k + 1}]", value[:, :, k]) for k in range(value.shape[2]))
    elif isinstance(value, dict | list) or getattr(value, "size", 0) > 1 or _is_table(value):
        yield name.removeprefix("$"), value


def r_objects(data: bytes, request: Request) -> dict[str, Any]:
    """What an rds file or a workspace holds, by name, with the tables first."""
    classes: dict[Any, Any] = {"factor": _factor, "haven_labelled": partial(_labelled, request)}
    classes |= {"Date": _moments, "POSIXct": _moments, "POSIXlt": _calendar_moments}
    classes |= {"data.frame": _frame, "markovchain": _markov_chain}
    parsed = parser.parse_data(data, extension=".rda" if data.startswith(b"RD") else ".rds")
    found = _Converter(classes, default_encoding=parsed.extra.encoding or "utf-8").convert(parsed)
    held = found if data.startswith(b"RD") else {"": found}
    parts = [part for name, each in held.items() if name[:1] != "." for part in _parts(each, str(name))]
    return dict(sorted(parts, key=lambda part: not _is_table(part[1])))
