"""Writing a chain so that other tools can use it and `read_chain` gives it back bit for bit."""

import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from inference_core.basics import InputError
from inference_core.chains.chain import Chain, checked_chain
from inference_core.checks import one_of
from inference_core.files.exports import CORNER, FORMAT, PRIOR, VERSION
from inference_core.files.names import spreadsheet_text
from inference_core.files.request import quoted

EXTENSIONS = ("csv", "tsv", "xlsx", "json")
#: More would unpack to a workbook too large to be read again.
MAX_WORKBOOK_NUMBERS = 800_000
#: Fits a spreadsheet's cell even with every character escaped.
MAX_NAME_LENGTH = 4_000


def write_chain(chain: Chain, path: str | os.PathLike[str]) -> None:
    """Save a chain as csv, tsv, xlsx or json, by the extension of `path`. Rows are origins."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file name, not {type(path).__name__}.")
    data = chain_bytes(chain, Path(path).suffix)
    try:
        Path(path).expanduser().write_bytes(data)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot write {str(path)!r}: {reason}. Choose another path.") from None


def chain_bytes(chain: Chain, extension: str) -> bytes:
    """The contents of the file that `write_chain` would write."""
    chain = checked_chain(chain)
    extension = one_of(str(extension).lower().removeprefix("."), "The file's extension", EXTENSIONS)
    for label in chain.labels:
        if len(label) > MAX_NAME_LENGTH or re.search("[\ud800-\udfff]", label):
            raise InputError(f"The name {quoted(label)} is too long, or is not valid text. Rename the state.")
    if extension == "json":
        return _json(chain)
    if extension == "xlsx":
        return _workbook(chain)
    return _delimited(chain, "," if extension == "csv" else "\t")


def _has_prior(chain: Chain) -> bool:
    return bool((chain.prior != 1 / len(chain)).any())


def _number_rows(chain: Chain) -> Iterator[list[str]]:
    with_prior = _has_prior(chain)
    for row, start in zip(chain.matrix, chain.prior.tolist(), strict=True):
        yield [repr(value) if value else "0" for value in row.tolist() + [start] * with_prior]


def _delimited(chain: Chain, delimiter: str) -> bytes:
    names = [_field(spreadsheet_text(label)) for label in chain.labels]
    lines = [delimiter.join([CORNER, *names, *[PRIOR] * _has_prior(chain)])]
    lines += [delimiter.join([name, *row]) for name, row in zip(names, _number_rows(chain), strict=True)]
    text = "\r\n".join([*lines, ""])
    # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _field(text: str) -> str:
    """Quoted more often than the csv module would, since other tools split at ; and skip # too."""
    return text if re.fullmatch(r"\w[\w .+-]*(?<! )", text) else '"' + text.replace('"', '""') + '"'


def _json(chain: Chain) -> bytes:
    import orjson

    def dumped(value: Any) -> bytes:
        return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)

    fields = {"format": FORMAT, "version": VERSION, "labels": chain.labels, "prior": chain.prior.tolist()}
    head = b"".join(b"  %s: %s,\n" % (dumped(key), dumped(value)) for key, value in fields.items())
    rows = b",\n    ".join(dumped(np.ascontiguousarray(row)) for row in chain.matrix)
    return b'{\n%s  "matrix": [\n    %s\n  ]\n}\n' % (head, rows)


def _workbook(chain: Chain) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    with_zeros = chain.matrix.size <= MAX_WORKBOOK_NUMBERS
    if np.count_nonzero(chain.matrix) > MAX_WORKBOOK_NUMBERS:
        raise InputError(
            f"A workbook holds up to {MAX_WORKBOOK_NUMBERS:,} transitions. Save this chain as CSV."
        )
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

    sheet.append([CORNER, *map(name, chain.labels), *[PRIOR] * _has_prior(chain)])
    for label, row in zip(chain.labels, _number_rows(chain), strict=True):
        sheet.append([name(label), *(cell(text, "n") if with_zeros or text != "0" else None for text in row)])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
