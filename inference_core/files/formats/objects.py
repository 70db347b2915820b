"""Python's own objects, and Parquet files, which hold a DataFrame."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from numbers import Real
from typing import Any

import numpy as np

from inference_core.basics import InputError
from inference_core.files.counting.sequences import count_lists
from inference_core.files.errors import UntriedChoicesError
from inference_core.files.formats.arrays import read_array, read_sparse, read_vector
from inference_core.files.formats.documents import as_document, is_many, read_document
from inference_core.files.formats.graphs import read_networkx
from inference_core.files.headings import axis_orientation
from inference_core.files.limits import check_bytes, check_cells, parsing
from inference_core.files.names import tidy
from inference_core.files.request import Request, Weights
from inference_core.files.sums import is_normalised
from inference_core.files.table import SAMPLE_ROWS, Column, Table, cell_text


def read_object(source: Any, request: Request) -> Table | Weights:
    if type(source).__name__ == "LazyFrame":
        source = source.collect()
    if hasattr(source, "to_pandas"):  # Polars and Arrow
        source = source.to_pandas()
    if hasattr(source, "is_multigraph"):
        return read_networkx(source, request)
    if hasattr(source, "tocsr"):
        return read_sparse(source, request)
    if hasattr(source, "iloc") and (source.ndim == 2 or source.index.nlevels > 1):
        return read_frame(source if source.ndim == 2 else source.to_frame(source.name or "count"), request)
    if hasattr(source, "iloc"):
        source = source.astype(object).where(source.notna(), None).tolist()
    if isinstance(source, np.ndarray) and source.dtype != object:
        return read_array(np.asarray(source), request)
    if isinstance(source, Mapping):
        return read_document(as_document(source), request)
    if not isinstance(source, Iterable) or isinstance(source, set | frozenset):
        raise InputError(
            f"Give a path, an open file, a table, a graph, a dict or sequences, not {type(source).__name__}."
        )
    entries = list(source)
    if not any(map(is_many, entries[:SAMPLE_ROWS])) and request.options.kind in (None, "sequences"):
        return read_vector(entries, request)
    if all(is_many(entry) and not isinstance(entry, Mapping) for entry in entries):
        rows = [entry.tolist() if hasattr(entry, "tolist") else list(entry) for entry in entries]
        if request.options.kind == "sequences" or (
            not request.options.kind and not request.options.columns and _are_sequences(rows)
        ):
            return count_lists(rows, request)
    return read_document(as_document(entries), request)


def _are_sequences(rows: list[list[Any]]) -> bool:
    """Whether lists hold states, and are not the rows of a matrix, of a list of links or of a log."""
    cells = [cell for row in rows[:SAMPLE_ROWS] for cell in row[:SAMPLE_ROWS] if cell is not None]
    cells = [cell for cell in cells if not isinstance(cell, float) or not np.isnan(cell)]
    lengths = set(map(len, rows))
    if all(isinstance(cell, str) for cell in cells):
        firsts = {row[0] for row in rows if row}
        return len(lengths) > 1 or len(rows) < 4 or any(cell in firsts for row in rows for cell in row[1:])
    if not all(isinstance(cell, Real) and cell % 1 == 0 for cell in cells):
        return False
    if lengths != {len(rows)}:
        return len(lengths) > 1 or max(lengths) > 3 or len(rows) == 1
    if len(set(cells)) <= len(rows) > max(cells) and not is_normalised(np.array(rows, dtype=float)):
        raise UntriedChoicesError(
            "These lists could be the rows of a matrix, or sequences of numbered states.",
            [({"kind": "counts"}, "A matrix of counts."), ({"kind": "sequences"}, "Sequences of states.")],
        )
    return False


def read_parquet(data: bytes, request: Request) -> Table | Weights:
    if not find_spec("pyarrow"):
        raise InputError("Parquet needs the package pyarrow, which is not installed. Save the table as CSV.")
    import pyarrow
    from pyarrow import parquet

    with parsing("Parquet"):
        file = parquet.ParquetFile(pyarrow.py_buffer(data))
        sizes = file.metadata
        groups = map(sizes.row_group, range(sizes.num_row_groups))
        check_bytes(
            sum(group.total_byte_size for group in groups), request.options.max_bytes, " once unpacked"
        )
        check_cells(sizes.num_rows * sizes.num_columns, request.options.max_bytes // 4)
        batches, size = [], 0
        for batch in file.iter_batches(4_096, use_threads=False):  # repeated values swell as they are read
            check_bytes(size := size + batch.nbytes, request.options.max_bytes, " once unpacked")
            batches.append(batch)
        frame = pyarrow.Table.from_batches(batches, file.schema_arrow).flatten().to_pandas(use_threads=False)
    return read_frame(frame, request)


def read_frame(frame: Any, request: Request) -> Table | Weights:
    index, headings = frame.index, [_heading(name) for name in frame.columns]
    if index.name and frame.columns.name:  # as in a cross-table
        request.stated.orientation = axis_orientation(str(index.name), str(frame.columns.name))
    numeric = all(dtype.kind in "biuf" for dtype in frame.dtypes)
    numbered = index.dtype.kind in "iu" and index.name is None
    if numeric and numbered and len(frame) == len(headings) and list(index) == list(frame.columns):
        request.stated.labels = headings
        return read_array(frame.to_numpy(float), request)
    columns = [frame.iloc[:, k] for k in range(len(headings))]
    names_states = numeric and len(frame) <= 2 * len(headings) and index.isin(frame.columns).mean() > 0.5
    if not numbered or names_states:
        levels = index.to_frame(index=False)
        columns[:0] = [levels.iloc[:, k] for k in range(index.nlevels)]
        headings[:0] = ["" if names_states or name == "dim_0" else cell_text(name) for name in index.names]
    unnamed = any(headings == [f"{stem}{k}" for k in range(len(headings))] for stem in ("", "column_"))

    @cache
    def block(number: int) -> list[tuple[str, ...]]:
        parts = (Column(cells.iloc[number * 512 : (number + 1) * 512]).coded for cells in columns)
        return list(zip(*([texts[code].strip() for code in codes] for codes, texts in parts), strict=True))

    def split(row: int) -> list[str]:
        return list(headings if row < 0 else block(row // 512)[row % 512])

    def read_columns(rows: Sequence[int]) -> list[Any] | None:
        return [cells.iloc[rows[0] : rows[-1] + 1] for cells in columns] if rows and rows[0] >= 0 else None

    rows = range(0 if unnamed else -1, len(frame))
    lines = range(rows.start + 1, len(frame) + 1)
    return Table(rows, lines, split, len(columns), header_rows=int(not unnamed), read_columns=read_columns)


def unless_missing(labels: dict[Any, str], request: Request) -> dict[Any, str]:
    """A code that the caller names as missing stays a code, so that it is found."""
    marks = set(map(tidy, request.options.missing or ()))
    return {code: name for code, name in labels.items() if tidy(cell_text(code)) not in marks}


def _heading(name: object) -> str:
    """The innermost level of a heading, such as ("count", "Rain") in a pivot table."""
    return cell_text(name[-1] if isinstance(name, tuple) and isinstance(name[0], str) else name)
