"""Writing a chain so that other tools can use it and `read_chain` gives it back bit for bit."""

import io
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from inference_core.basics import Array, InputError, Matrix
from inference_core.chains.chain import Chain, checked_process, transitions
from inference_core.chains.estimation import unit_weight
from inference_core.chains.rates import Rates
from inference_core.chains.record import carried_parts
from inference_core.checks import one_of, true_or_false
from inference_core.files.exports import (
    CORNER,
    DESCRIPTION,
    FORMAT,
    LINK_HEADINGS,
    PRIOR,
    RATE_HEADINGS,
    RATES_CORNER,
)
from inference_core.files.names import spreadsheet_text
from inference_core.files.request import quoted
from inference_core.numerics.storage import MAX_DENSE_WORK_STATES, as_sparse, is_sparse, link_rows

EXTENSIONS = ("csv", "tsv", "xlsx", "json", "npz", "mtx")
#: More would unpack to a workbook too large for the dashboard to read again.
MAX_WORKBOOK_NUMBERS = 800_000
#: Fits a spreadsheet's cell even with every character escaped.
MAX_NAME_LENGTH = 4_000


def write_chain(chain: Chain, path: str | os.PathLike[str], *, links: bool | None = None) -> None:
    """Save a chain as csv, tsv, xlsx, json, npz or mtx, by the extension of `path`. Rows are origins.

    Parameters
    ----------
    chain : Chain or Rates
    path : str or path
    links : bool, optional
        Whether to write one line for each link, not a table; by default, for a sparse chain of over 5,000
        states. npz and mtx always hold links. They and json also keep the counts or a fit's
        intervals, where the cases began, how long they were followed, and a model's memory.

    Examples
    --------
    >>> import tempfile
    >>> from inference_core import read_chain, ring_network, write_chain
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_chain(ring_network(5), f"{folder}/ring.csv", links=True)
    ...     read_chain(f"{folder}/ring.csv") == ring_network(5)
    True
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file name, not {type(path).__name__}.")
    data = chain_bytes(chain, Path(path).suffix, links=links)
    try:
        Path(path).expanduser().write_bytes(data)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot write {str(path)!r}: {reason}. Choose another path.") from None


def chain_bytes(chain: Chain, extension: str, *, links: bool | None = None) -> bytes:
    """The contents of the file that `write_chain` would write."""
    chain = checked_process(chain)
    extension = one_of(str(extension).lower().removeprefix("."), "The file's extension", EXTENSIONS)
    for label in chain.labels:
        if len(label) > MAX_NAME_LENGTH or re.search("[\ud800-\udfff]", label):
            raise InputError(f"The name {quoted(label)} is too long, or is not valid text. Rename the state.")
    large = chain.is_sparse and len(chain) > MAX_DENSE_WORK_STATES
    links = extension in ("npz", "mtx") or (large if links is None else true_or_false(links, "links"))
    if large and not links:
        raise InputError(f"A table of {len(chain):,} states would be nearly all zeros. Write its links.")
    if extension in ("json", "npz", "mtx"):
        return _described(chain, extension, links)
    if extension == "xlsx":
        return _workbook(chain, links)
    names = [_field(spreadsheet_text(label)) for label in chain.labels]
    text = "\r\n".join(map(("," if extension == "csv" else "\t").join, _rows(chain, names, links))) + "\r\n"
    # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _rows(chain: Chain, names: list[str], links: bool) -> Iterator[Sequence[str]]:
    """The headings, and then a row for each state or for each link."""
    with_prior = bool((chain.prior != 1 / len(chain)).any())
    corner, headings = (RATES_CORNER, RATE_HEADINGS) if chain.continuous else (CORNER, LINK_HEADINGS)
    yield [*(headings if links else (corner, *names)), *[PRIOR] * with_prior]
    if not links:
        for name, row, start in zip(
            names, _dense_rows(transitions(chain)), chain.prior.tolist(), strict=True
        ):
            yield [name, *(repr(value) if value else "0" for value in row.tolist() + [start] * with_prior)]
        return
    matrix, named = chain.sparse, np.array(names, dtype=object)
    if chain.continuous:  # a state that is never left needs a line too
        places = np.nonzero((chain.matrix != 0) | np.eye(len(chain), dtype=bool))
        matrix = type(matrix)((chain.matrix[places], places))
    columns = [named[link_rows(matrix)], named[matrix.indices], _texts(matrix.data)]
    if with_prior:
        columns.append(np.full(matrix.nnz, "", dtype=object))
        columns[-1][matrix.indptr[:-1]] = _texts(chain.prior)
    yield from zip(*columns, strict=True)


def _dense_rows(matrix: Matrix) -> Iterator[Array]:
    for start in range(0, matrix.shape[0], 100):
        yield from matrix[start : start + 100].toarray() if is_sparse(matrix) else matrix[start : start + 100]


def _dumped(value: Any) -> bytes:
    import orjson

    plain = np.ascontiguousarray(value) if isinstance(value, np.ndarray) else value
    return orjson.dumps(plain, option=orjson.OPT_SERIALIZE_NUMPY)


def _texts(numbers: Any) -> list[str]:
    """The shortest exact spellings, several times as fast as by `repr`."""
    return _dumped(numbers)[1:-1].decode().split(",")


def _described(chain: Chain, extension: str, links: bool) -> bytes:
    def entries(matrix: Matrix) -> bytes:
        if not links:
            return b"[\n    %s\n  ]" % b",\n    ".join(map(_dumped, _dense_rows(matrix)))
        found = as_sparse(matrix)
        return _dumped({"from": link_rows(found), "to": found.indices, "value": found.data})

    version = 2 if links or chain.continuous or chain.counts is not None else 1
    fields = {"format": FORMAT, "version": version, "labels": chain.labels, "prior": chain.prior}
    if isinstance(chain, Rates):
        fields |= {"kind": "rates", "log_likelihood": chain.log_likelihood}
        if chain.fit is not None:
            fields |= {"version": 3, "fit": chain.fit.described()}
    elif chain.counts is not None and unit_weight(chain) != 1:
        fields |= {"version": 3, "unit_weight": unit_weight(chain)}
    if carried := carried_parts(chain):
        fields |= {"version": 4, **carried}
    parts = {key: _dumped(value) for key, value in fields.items()}
    if extension == "json":
        parts["links" if links else "matrix"] = entries(transitions(chain))
    if chain.counts is not None:
        parts["counts"] = entries(chain.counts)
    members = [b'"%s": %s' % (key.encode(), value) for key, value in parts.items()]
    if extension == "json":
        return b"{\n  %s\n}\n" % b",\n  ".join(members)
    description, matrix, n = b"{%s}" % b", ".join(members), chain.sparse, len(chain)
    if extension == "mtx":
        head = f"%%MatrixMarket matrix coordinate real general\n%{DESCRIPTION} {description.decode()}"
        lines = zip(*map(_texts, (link_rows(matrix) + 1, matrix.indices + 1, matrix.data)), strict=True)
        return "\n".join([head, f"{n} {n} {matrix.nnz}", *map(" ".join, lines), ""]).encode()
    arrays = {name: getattr(matrix, name) for name in ("format", "shape", "data", "indices", "indptr")}
    arrays |= {"_is_array": True, DESCRIPTION: np.frombuffer(description, np.uint8)}
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def _field(text: str) -> str:
    """Quoted more often than the csv module would, since other tools split at ; and skip # too."""
    return text if re.fullmatch(r"\w[\w .+-]*(?<! )", text) else '"' + text.replace('"', '""') + '"'


def _workbook(chain: Chain, links: bool) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    with_zeros = len(chain) ** 2 <= MAX_WORKBOOK_NUMBERS
    if chain.link_count > (most := MAX_WORKBOOK_NUMBERS // (4 if links else 1)):
        raise InputError(f"A workbook holds up to {most:,} transitions. Save this chain as CSV.")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("chain")
    sheet.freeze_panes = "B2"

    def cell(text: str, data_type: str) -> Any:
        # Left to itself, openpyxl makes "=A" a formula and rounds numbers to 16 digits.
        made = WriteOnlyCell(sheet, text)
        made.data_type = data_type
        return made

    def name(label: str) -> Any:
        unwritable = "[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})"
        made = cell(re.sub(unwritable, lambda found: f"_x{ord(found[0]):04X}_", label), "s")
        if spreadsheet_text(label) != label:
            made.quotePrefix = True  # so that it stays text when the cell is edited
        return made

    rows, named = _rows(chain, list(chain.labels), links), 1 + links
    sheet.append(list(map(name, next(rows))))
    for row in rows:
        numbers = (cell(text, "n") if text and (with_zeros or text != "0") else None for text in row[named:])
        sheet.append([*map(name, row[:named]), *numbers])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
