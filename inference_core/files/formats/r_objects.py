"""R's objects as pandas' and numpy's, by rdata. Value labels travel in `attrs`."""

import re
from typing import Any

import numpy as np
import pandas as pd
from rdata import conversion, parser


class _Converter(conversion.SimpleConverter):
    def _convert_next(self, data: Any) -> Any:
        value = super()._convert_next(data)
        node = data.object if isinstance(data, parser.RData) else data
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
    named = attributes["labels"].to_pandas() if "labels" in attributes else {}
    return _coded(codes, {code: name for name, code in named.items()})


def _moments(numbers: Any, attributes: Any) -> Any:
    return pd.to_datetime(pd.Series(numbers), unit="D" if "Date" in attributes["class"] else "s")


def _frame(columns: Any, attributes: Any) -> Any:
    if not isinstance(columns, dict):
        raise ValueError("two of its columns have the same name")
    flat = {name: cells for name, cells in columns.items() if isinstance(cells, list) or np.ndim(cells) == 1}
    frame = conversion.dataframe_constructor(
        {k: pd.Series(v).to_numpy() for k, v in flat.items()}, attributes
    )
    frame.attrs = {name: getattr(cells, "attrs", {}).get("labels") for name, cells in flat.items()}
    return frame


def _markov_chain(chain: Any, _attributes: Any) -> Any:
    return chain.transitionMatrix if chain.byrow[0] else chain.transitionMatrix.T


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
