"""From bytes to text."""

import codecs
import re

from inference_core.basics import InputError
from inference_core.files.request import Request

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1251, 1250, 1253, 1254, 1255, 1256, 932, 949, 950)] + ["gbk"]
_SAMPLE = 100_000


def decode(data: bytes, request: Request) -> str:
    if encoding := _wide_encoding(data):
        try:
            return data.decode(encoding).lstrip("\ufeff")
        except UnicodeDecodeError as error:
            raise InputError(
                f"The file is damaged {encoding.upper()} at byte {error.start:,}. Save it again as UTF-8."
            ) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode().lstrip("\ufeff")
    except UnicodeDecodeError:
        pass
    if re.search(rb"[\x00-\x08\x0e-\x19]", data[:_SAMPLE]):
        raise InputError("The file is not text, nor any format known here. Save it as CSV, xlsx or JSON.")
    text = data.decode(errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    beyond_ascii = re.sub("[\0-\x7f]+", "", text)[:_SAMPLE]
    if 0 < 2 * len(stray.findall(beyond_ascii)) <= len(beyond_ascii) and _mostly_latin(beyond_ascii):
        request.note("The file mixes UTF-8 with Windows-1252 letters. Check the state names.")
        return text.translate({0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)})
    encoding = _code_page(data)
    request.note(f"The file is not UTF-8 and was read as {encoding}. If names look wrong, save it as UTF-8.")
    return data.decode(encoding, errors="replace")


def _mostly_latin(text: str) -> bool:
    """Pairs of bytes in Asian code pages often pass for UTF-8, but seldom for accented Latin letters."""
    return 2 * len(re.findall("[\xa0-\u017f]", text)) >= len(text)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:1000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if 4 * max(even, odd) > len(head) and 10 * min(even, odd) < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    if declared := re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", data):
        try:
            if (name := codecs.lookup(declared[1].decode()).name).startswith(
                ("cp", "iso", "gb", "euc", "shift")
            ):
                return name
        except LookupError:
            pass
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 100) if first else 0
    fields = re.split(rb"[,;\t\r\n\"]+", data[start : start + _SAMPLE])
    words = b" ".join(dict.fromkeys(field for field in fields if not field.isascii()))
    # A few names are too little for a statistical guess, and Western accents seldom come three in a row.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x80-\xff][@-~]){3}|(?<!\S)[\x80-\xff]{2}(?!\S)", words):
        return "cp1252"
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
