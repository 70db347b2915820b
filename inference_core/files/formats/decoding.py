"""From bytes to text."""

import codecs
import re

from inference_core.basics import InputError
from inference_core.files.formats.code_pages import likeliest_code_page
from inference_core.files.request import Request

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 100_000


def decode(data: bytes, request: Request) -> str:
    told = request.options.encoding or _wide_encoding(data)
    request.show(encoding=told or "utf-8")
    try:
        return data.decode(told or "utf-8").lstrip("\ufeff")
    except UnicodeError as error:
        start = getattr(error, "start", 0)
    if told:
        raise InputError(f"The file is damaged {told.upper()} at byte {start:,}, or has another encoding.")
    if re.search(rb"[\x00-\x08\x0e-\x19]", data[:_SAMPLE]):
        raise InputError("The file is not text, nor any format known here. Save it as CSV, xlsx or JSON.")
    text = data.decode("utf-8-sig", errors="surrogateescape")
    beyond_ascii = re.sub("[\0-\x7f]+", "", text)[:_SAMPLE]
    # Pairs of bytes in Asian code pages often pass for UTF-8, but seldom for accented Latin letters.
    if 2 * len(re.findall("[\xa0-\u017f]", beyond_ascii)) >= len(beyond_ascii):
        request.note("The file mixes UTF-8 with Windows-1252 letters. Check the state names.")
        return text.translate({0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)})
    data = data.removeprefix(codecs.BOM_UTF8)
    encoding = _declared_encoding(data) or likeliest_code_page(data[max(0, start - 100) : start + _SAMPLE])
    request.show(encoding=encoding)
    request.note(f"The file is not UTF-8 and was read as {encoding}. If names look wrong, set encoding.")
    return data.decode(encoding, errors="replace")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:1000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if 4 * max(even, odd) > len(head) and 10 * min(even, odd) < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _declared_encoding(data: bytes) -> str | None:
    declared = re.match(rb"(?i)<\?xml[^>]*encoding=[\"']((?:win|cp|iso|lat|gb|big|euc|shift)[\w-]+)", data)
    try:
        return codecs.lookup(declared[1].decode()).name if declared else None
    except LookupError:
        return None
