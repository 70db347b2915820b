"""Telling a file's format by its content, whatever the file is called."""

import re

import numpy as np

from inference_core.basics import InputError
from inference_core.files.exports import read_exported_text
from inference_core.files.formats import arrays, dot, graphs, logs, pajek, pasted, statistical
from inference_core.files.formats.archives import data_member, decompressed, unzip
from inference_core.files.formats.decoding import decode
from inference_core.files.formats.delimited import split_text
from inference_core.files.formats.documents import NotJsonError, parse_document, read_document
from inference_core.files.formats.objects import read_parquet
from inference_core.files.formats.spreadsheets import Sheets, read_sheets
from inference_core.files.limits import check_lines, parsing
from inference_core.files.request import Request, Weights
from inference_core.files.table import Table, table_of

_FOREIGN = {
    b"MATLAB 5.0": "a MATLAB data file",
    b"MATLAB 7.3": "a MATLAB data file",
    b"\x89HDF": "an HDF5 file",
    b"%PDF": "a PDF",
    **{bytes([0x80, protocol]): "a pickle, which is never loaded" for protocol in range(2, 6)},
}
_COMPOUND, _PARQUET, _NUMPY = b"\xd0\xcf\x11\xe0", b"PAR1\x15", b"\x93NUMPY"
_HARMLESS_BYTES = 4_000


def _unpacked(data: bytes, name: str, request: Request) -> tuple[bytes | dict[str, bytes], str]:
    """The file within, or the members of a workbook or of numpy's archive, which are zipped too."""
    for _ in range(2):  # a zipped workbook is an archive within an archive
        data = decompressed(data, request.options.max_bytes)
        if not data.startswith(b"PK\x03\x04"):
            return data, re.sub(r"\.(gz|bz2|xz)$", "", name)
        members = unzip(data, request.options.max_bytes)
        if members.keys() & {"[Content_Types].xml", "content.xml"} or _are_arrays(members):
            return members, name
        data, name = members[member := data_member(members, request)], member.lower()
    raise InputError("The archive holds another archive. Unpack it first.")


def _are_arrays(members: dict[str, bytes]) -> bool:
    return bool(members) and all(name.endswith(".npy") for name in members)


def bytes_to_read(data: bytes, max_bytes: int) -> int | None:
    """The size that bounds the time and memory of reading, or None where only a cap on them can."""
    try:
        text = decompressed(data, max_bytes)
    except InputError:
        return len(data)
    is_binary = text.startswith((b"PK", _COMPOUND, _PARQUET)) or statistical.START.match(text)
    # In XML, JSON and DOT one part may apply to all the others: {a b} -> {c d} links each to each.
    is_nested = re.search(rb"(?m)^[^,;\t\n]*[<{[]", text[:10_000].replace(b"\0", b""))
    if is_binary or (is_nested and len(text) > _HARMLESS_BYTES):
        return None
    # A short row is padded to the length of the longest.
    codes = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero((codes == 10) | (codes == 13))
    return max(len(text), len(ends) * int(np.diff(ends, prepend=0, append=len(text)).max()) // 10)


def read_content(packed: bytes, name: str, request: Request) -> Table | Weights | Sheets:
    data, name = _unpacked(packed, name, request)
    if isinstance(data, dict):
        return arrays.read_archive(data, request) if _are_arrays(data) else read_sheets(data, request)
    for magic, description in _FOREIGN.items():
        if data.startswith(magic):
            raise InputError(f"The file is {description}. Save it as CSV, xlsx, JSON or npy.")
    if data.startswith(_COMPOUND):
        return read_sheets(data, request)
    if data.startswith(_PARQUET):
        return read_parquet(data, request)
    if data.startswith(_NUMPY):
        return arrays.read_array(arrays.load_array(data), request)
    if statistical.START.match(data):
        return statistical.read_data_file(data, request)
    text = decode(data, request)
    request.report(0.05)
    return read_exported_text(text, request) or _read_text(text, name.rpartition(".")[2], request)


def _read_text(text: str, extension: str, request: Request) -> Table | Weights:
    exported = re.match(r'\{\s*"format": "inferability-|%%MatrixMarket.*\n%inferability-', text)
    text = text if exported else pasted.cleaned(text)  # the names in an export must stay as they are
    start = text[:10_000].lstrip()
    if start[:14].lower() == "%%matrixmarket":
        return arrays.read_matrix_market(text, request)
    if re.match(r"<[?!]|<[A-Za-z][^<>,;\t]*>\s*<|<graphml|<gexf|<log\s", start):
        return _read_xml(text, request)
    for recognises, read in (
        (logs.is_fasta, logs.read_fasta),
        (dot.START.search, dot.read_dot),
        (pajek.START.search, pajek.read_pajek),
        (graphs.GML_START.search, graphs.read_gml),
    ):
        if recognises(start):
            return read(text, request)
    literal = pasted.without_assignment(text)
    # JSON that only fills a cell of a table is quoted, or follows a separator.
    json_like = re.search(r'(?m)^[^,;"\n]*(?<![^\s[]\t)\{\s*"[^"\n]*"\s*:', start) or (
        extension,
        start[:1],
    ) == ("json", "[")
    if literal or json_like:
        try:
            if (key := hash(text)) not in request.parsed:
                request.parsed[key] = parse_document(literal or text, request), request.stated.has_null
            document, request.stated.has_null = request.parsed[key]
            return read_document(document, request)
        except NotJsonError:
            if literal is None or ("{" in literal and ":" in literal) or not _is_balanced(literal):
                raise
        if re.search(r"(\]'|\.T)[;\s]*\Z", literal[-50:]):
            raise InputError("The matrix is followed by a transpose. Remove that, and set orientation.")
        text = pasted.literal_lines(literal)
    return split_text(pasted.as_delimited(pasted.without_console_marks(text)), extension, request)


def _is_balanced(literal: str) -> bool:
    return literal.count("[") == literal.count("]") and literal.count("{") == literal.count("}")


def _read_xml(text: str, request: Request) -> Table | Weights:
    from xml.etree import ElementTree

    if "<!ENTITY" in text:
        raise InputError("The XML declares entities, which are never expanded. Remove them.")
    check_lines(text.count("<") // 2, request.options.max_bytes)
    text = re.sub(r"\A\s*<\?xml[^>]*\?>", "", text)  # it is decoded already
    with parsing("XML"):
        root = ElementTree.fromstring(text)
    request.report(0.4)
    tag = root.tag.rpartition("}")[2]
    if tag in ("graphml", "gexf"):
        if len(root.findall("{*}graph")) > 1:
            raise InputError(graphs.SEVERAL)
        request.check_states(len(root.findall(".//{*}node")) or 1)
        return graphs.read_gexf(root, request) if tag == "gexf" else graphs.read_graphml(text, root, request)
    if tag == "log":
        return logs.read_xes(root)
    names = ["state_from", "state_to", "probability"]  # PyDTMC's
    items = [item for item in root.iter() if item.tag.rpartition("}")[2].lower() == "item"]
    if not items:
        raise InputError("The XML is not GraphML, GEXF or XES, and has no Item elements. Save it as CSV.")
    rows = [list(map({key.lower(): value for key, value in item.items()}.get, names)) for item in items]
    for k, row in enumerate(rows, 1):
        if not all(row):
            raise InputError(f"Item {k} has no {names[list(map(bool, row)).index(False)]}. Add it.")
    return table_of([names, *rows], 0, unit="Item", header_rows=1)
