"""The lines of a text as offsets into its bytes, so that millions cost no string each. Arrow splits them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np

from inference_core.basics import Indices
from inference_core.files.request import Request

_BATCH = 250_000


@dataclass
class Lines(Sequence[str]):
    data: bytes
    starts: Indices
    stops: Indices

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice | np.ndarray):
            return Lines(self.data, self.starts[index], self.stops[index])
        return self.data[self.starts[index] : self.stops[index]].decode(errors="replace")

    def __iter__(self) -> Iterator[str]:
        for start, stop in zip(self.starts.tolist(), self.stops.tolist(), strict=True):
            yield self.data[start:stop].decode(errors="replace")

    def count_of(self, mark: str) -> Indices:
        """How often an ASCII character stands in each line."""
        places = np.flatnonzero(np.frombuffer(self.data, np.uint8) == ord(mark))
        return np.searchsorted(places, self.stops) - np.searchsorted(places, self.starts)

    def start_plainly(self) -> Any:
        """Whether each line starts with a letter or a digit, perhaps after a quote, a slash or a bracket."""
        codes = np.frombuffer(self.data, np.uint8)
        opening = np.array([chr(code) in '"/(' for code in range(256)])[codes[self.starts]]
        return np.array([bytes([code]).isalnum() for code in range(256)])[codes[self.starts + opening]]

    def joined(self) -> bytes:
        breaks = np.flatnonzero(self.starts[1:] != self.stops[:-1] + 1)
        runs = zip(self.starts[np.append(0, breaks + 1)], self.stops[np.append(breaks, -1)], strict=True)
        return b"\n".join(self.data[start:stop] for start, stop in runs)


def lines_of(text: str) -> Lines:
    data = text.encode(errors="replace") + b"\n"
    stops = np.flatnonzero(np.frombuffer(data, np.uint8) == 10)
    return Lines(data, np.append(0, stops[:-1] + 1), stops)


def read_columns(rows: Lines, delimiter: str, width: int, request: Request) -> list[Any] | None:
    """The columns as Series of text, or None if some line is not plain enough for Arrow."""
    if not find_spec("pyarrow"):
        return None
    import pyarrow as pa
    from pyarrow import csv

    names = list(map(str, range(width)))
    options = (
        csv.ReadOptions(column_names=names, use_threads=False),
        csv.ParseOptions(delimiter=delimiter.replace("\n", "\x1f"), newlines_in_values=b'"' in rows.data),
        csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False),
    )
    unusual = {"\n": [b'"'], " ": [b"'", b"%", b"  "], "|": [b"**", b"`", b'| "']}.get(
        delimiter, [f'{delimiter} "'.encode()]
    )
    parts = []
    for start in range(0, len(rows), _BATCH):
        request.report(0.2 + 0.5 * start / len(rows))
        data = rows[start : start + _BATCH].joined()
        data = data.replace(b"\t", b" ") if delimiter == " " else data
        if any(mark[-1:] in data and mark in data for mark in unusual):
            return None
        try:
            parts.append(csv.read_csv(pa.py_buffer(data), *options))
        except pa.ArrowInvalid:
            return None
    table = pa.concat_tables(parts)
    return [column.to_pandas() for column in table.columns] if len(table) == len(rows) else None
