"""Reading a chain from a file. The format is told by the content, whatever the file is called."""

import csv
import os
import re
from pathlib import Path
from typing import IO, Any

import numpy as np

from inference_core.basics import InputError
from inference_core.chains.chain import Chain
from inference_core.checks import one_of, positive_number, whole_number
from inference_core.files.arrays import load_array, read_archive, read_array, read_matrix_market
from inference_core.files.decoding import decode
from inference_core.files.delimited import split_text
from inference_core.files.documents import NotJsonError, parse_document, read_document
from inference_core.files.exports import is_export, read_export
from inference_core.files.graphs import GML_START, read_gml, read_xml
from inference_core.files.interpretation import Reading, interpret
from inference_core.files.limits import MAX_FILE_BYTES, MAX_STATES, check_bytes, gunzip, unzip
from inference_core.files.literals import literal_lines, without_assignment, without_console_marks
from inference_core.files.recognition import read_grid
from inference_core.files.request import KINDS, ORIENTATIONS, Request, Weights, listed
from inference_core.files.spreadsheets import read_workbook

__all__ = ["KINDS", "MAX_FILE_BYTES", "ORIENTATIONS", "Reading", "read_bytes", "read_chain", "read_source"]

_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"MATLAB 5.0": "a MATLAB data file",
    b"MATLAB 7.3": "a MATLAB data file",
    b"\x89HDF": "an HDF5 file",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF",
    **{bytes([0x80, protocol]): "a pickle, which is never loaded" for protocol in range(2, 6)},
}


def read_chain(
    path_or_file: str | os.PathLike[str] | IO[Any],
    *,
    kind: str | None = None,
    orientation: str | None = None,
    time_step: float = 1.0,
    max_states: int = MAX_STATES,
    decimal: str | None = None,
) -> Chain:
    """Read a chain from a table, a list of links, a graph or observed sequences.

    Parameters
    ----------
    path_or_file : path, or a binary or text file object
    kind : "probabilities", "percentages", "counts" (or "weights"), "rates", "edges" or "sequences", optional
        What the file holds; detected by default.
    orientation : "rows" or "columns", optional
        Which are the origins; detected from the sums by default, and rows where they cannot tell.
    time_step : float
        The time over which rates are exponentiated.
    max_states : int
        Larger chains are refused before memory is taken for them.
    decimal : "." or ",", optional
        The decimal mark, needed only where nothing shows whether 1.234 is about one or a thousand.

    Returns
    -------
    Chain
        Its `notes` list every assumption made.
    """
    data, name = read_source(path_or_file)
    return read_bytes(
        data,
        name,
        kind=kind,
        orientation=orientation,
        time_step=time_step,
        max_states=max_states,
        decimal=decimal,
    ).chain


def read_source(source: str | os.PathLike[str] | IO[Any]) -> tuple[bytes, str]:
    """The bytes and name of a path or file object, read no further than the size limit."""
    is_path = isinstance(source, str | os.PathLike)
    if not is_path and not hasattr(source, "read"):
        raise InputError(
            f"Give a path or an open file, not {type(source).__name__}. Wrap a matrix in Chain(...)."
        )
    name = str(source if is_path else getattr(source, "name", ""))
    try:
        if isinstance(source, str | os.PathLike):
            with Path(source).expanduser().open("rb") as file:
                return _contents(file), name
        return _contents(source), name
    except InputError:
        raise
    except UnicodeError:
        raise InputError(
            "The file is not in the encoding it was opened with. Open it in binary mode."
        ) from None
    except (OSError, ValueError, RuntimeError, EOFError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot read {name[-200:]!r}: {reason}. Check the path and its permissions."
        ) from None


def _contents(file: IO[Any]) -> bytes:
    data = bytearray()
    while chunk := file.read(2**20):
        data += chunk.encode() if isinstance(chunk, str) else chunk
        check_bytes(len(data))
    return bytes(data)


def read_bytes(
    data: bytes,
    name: str = "",
    *,
    kind: str | None = None,
    orientation: str | None = None,
    time_step: float = 1.0,
    max_states: int = MAX_STATES,
    decimal: str | None = None,
) -> Reading:
    """As `read_chain`, for an upload or pasted text; the result also tells how it was read."""
    request = Request(
        None if kind is None else one_of(kind, "kind", (*KINDS, "weights")).replace("weights", "counts"),
        None if orientation is None else one_of(orientation, "orientation", ORIENTATIONS),
        positive_number(time_step, "time_step"),
        whole_number(max_states, "max_states"),
        None if decimal is None else one_of(decimal, "decimal", (".", ",")),
    )
    check_bytes(len(data))
    # Sums of a faulty table may overflow on the way to the message about it.
    with np.errstate(all="ignore"):
        return _read(data, name.lower(), request)


def _read(data: bytes, name: str, request: Request) -> Reading:
    if data.startswith(b"\x1f\x8b"):
        data, name = gunzip(data), name.removesuffix(".gz")
    if data.startswith(b"PK\x03\x04"):
        members = unzip(data)
        if "[Content_Types].xml" in members:
            return read_workbook(members, request)
        if members and all(member.endswith(".npy") for member in members):
            return interpret(read_archive(members, request), request)
        if len(members) != 1:
            raise InputError(
                f"The archive holds {listed(members) or 'nothing'}. Save the chain as CSV or xlsx."
            )
        name, data = members.popitem()
    for magic, description in _FOREIGN.items():
        if data.startswith(magic):
            raise InputError(f"The file is {description}. Save it as CSV, xlsx, JSON or npy.")
    if data.startswith(b"\x93NUMPY"):
        return interpret(read_array(load_array(data), request), request)
    return interpret(_read_text(decode(data, request), name.rpartition(".")[2], request), request)


def _read_text(text: str, extension: str, request: Request) -> Weights:
    if is_export(text) and (weights := _read_exported_text(text, request)):
        return weights
    text = _cleaned(text)
    start = text[:10_000].lstrip()
    if start[:14].lower() == "%%matrixmarket":
        return read_matrix_market(text, request)
    if re.match(r"<[?!]|<[A-Za-z][^<>,;\t]*>\s*<|<graphml", start):
        return read_xml(text, request)
    if GML_START.search(start):
        return read_gml(text, request)
    literal = without_assignment(text)
    if (
        literal is not None
        or re.search(r'\{\s*"[^"\n]*"\s*:', start)
        or (extension == "json" and start[:1] == "[")
    ):
        try:
            return read_document(parse_document(literal or text), request)
        except NotJsonError:
            if literal is None or ("{" in literal and ":" in literal) or not _is_balanced(literal):
                raise
        if re.search(r"(\]'|\.T)[;\s]*\Z", literal[-50:]):
            raise InputError(
                "The matrix is followed by a transpose. Remove that, and set orientation instead."
            )
        text = literal_lines(literal)
    return read_grid(split_text(without_console_marks(text), extension, request), request)


def _is_balanced(literal: str) -> bool:
    return literal.count("[") == literal.count("]") and literal.count("{") == literal.count("}")


def _read_exported_text(text: str, request: Request) -> Weights | None:
    lines = (line[0] for line in re.finditer(r"[^\n]+\n?|\n", text))
    try:
        rows = csv.reader(lines, delimiter="\t" if re.match(r"[^,]*\t", text[:30]) else ",")
        return read_export(filter(None, rows), request, guarded=True)
    except csv.Error:
        return None


def _cleaned(text: str) -> str:
    """Plain line ends, and none of the invisible characters and fences that copying leaves."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\0", "").replace("\x1a", "")
    if "\x1b" in text:
        text = re.sub(r"\x1b\[[\d;]*m", "", text)
    return re.sub(r"(?m)^```.*", "", text) if "```" in text else text
