"""R's objects as pandas' and numpy's, by rdata. Value labels travel in `attrs`."""

import re
from typing import Any

import numpy as np
import pandas as pd
from rdata import conversion, parser


class _Converter(conversion.SimpleConverter):
    def _convert_next(self, data: Any) -> Any:
        node = data.object if isinstance(data, parser.RData) else data
        if node.info.type is parser.RObjectType.CLO:  # a function
            return None
        value = super()._convert_next(data)
        # Names that repeat, as those of a table's two sides do, would replace each other.
        if (
            isinstance(value, dict)
            and node.info.type is parser.RObjectType.VEC
            and len(value) < len(node.value)
        ):
            return list(map(self._convert_next, node.value))
        return value


def _coded(codes: Any, labels: dict[Any, str]) -> Any:
    (column := pd.Series(codes)).attrs["labels"] = labels
    return column


def _factor(codes: Any, attributes: Any) -> Any:
    levels = attributes["levels"].tolist()
    # Levels in alphabetical order, which is R's default, say nothing of the order of times.
    if levels == sorted(levels, key=str) or all(re.match(r"\d", str(level)) for level in levels):
        return pd.Series(codes).map(dict(enumerate(levels, 1)))
    return _coded(codes, dict(enumerate(levels, 1)))


def _labelled(codes: Any, attributes: Any) -> Any:
    low, high = attributes.get("na_range", (np.inf, np.inf))
    codes = pd.Series(codes).mask(lambda code: code.isin(attributes.get("na_values", ())))
    if codes.dtype.kind in "if":
        codes = codes.mask(codes.between(low, high))
    named = attributes["labels"].to_pandas() if "labels" in attributes else {}
    return _coded(codes, {code: name for name, code in named.items()})


def _moments(numbers: Any, attributes: Any) -> Any:
    return pd.to_datetime(pd.Series(numbers), unit="D" if "Date" in attributes["class"] else "s")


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


def r_object(data: bytes) -> Any:
    """That of an rds file, or a workspace's by name."""
    classes: dict[Any, Any] = {
        "factor": _factor,
        "haven_labelled": _labelled,
        "Date": _moments,
        "POSIXct": _moments,
    }
    classes |= {"data.frame": _frame, "markovchain": _markov_chain}
    parsed = parser.parse_data(data, extension=".rda" if data.startswith(b"RD") else ".rds")
    return _Converter(classes, default_encoding=parsed.extra.encoding or "utf-8").convert(parsed)
