"""xlsx and xlsb, by python-calamine.

It takes memory for the whole rectangle around the filled cells. Where that could be large they are lined up
side by side for it, and put back in their places afterwards.
"""

import io
import re
import struct
import zipfile
from collections.abc import Callable, Iterator
from functools import lru_cache
from xml.etree import ElementTree

import numpy as np

from inference_core.files.formats.sheets import Sheet, value_text
from inference_core.files.limits import check_bytes

_UNSAVED_FORMULA = re.compile(
    rb'<c r="(\w+)"[^<>]*><f\b[^<>]*?(?:/>|>([^<]*)</f>)\s*(?:<v ?/>|<v></v>)?\s*</c>'
)
_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})(\d{1,10})["']""")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})""")
# The kinds of record in xlsb.
_ROW, _FILLED_CELLS, _SHEET, _MERGED_CELL = 0, range(2, 12), 156, 176

_Places = list[tuple[int, int]]


def read_excel(
    members: dict[str, bytes], choose: Callable[[dict[str, bool]], list[str]], max_bytes: int
) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook

    parts = _worksheets(members)
    sheets = {title: Sheet() for title in choose({title: shown for title, (_, shown) in parts.items()})}
    shared = re.split(rb"<(?:\w+:)?si\b", members.get("xl/sharedStrings.xml", b""))[1:]
    packed, size, places = io.BytesIO(), 0, {}
    for title, sheet in sheets.items():
        content = members[name := parts[title][0]]
        # Calamine copies a shared text into every cell that uses it.
        used = map(int, re.findall(rb'\bt="s"[^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<', content))
        size += sum(len(shared[k]) for k in used if k < len(shared))
        check_bytes(size, max_bytes, " once unpacked")
        members[name], places[title] = (_binary_sheet if name.endswith(".bin") else _xml_sheet)(
            content, sheet
        )
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            # Calamine would trim the spaces around a name.
            spaced = (
                content.replace(b"<t>", b'<t xml:space="preserve">') if name.endswith(".xml") else content
            )
            archive.writestr(name, spaced)
    book = CalamineWorkbook.from_filelike(io.BytesIO(packed.getvalue()))
    for title, sheet in sheets.items():
        values = np.array(book.get_sheet_by_name(title).to_python(skip_empty_area=False), object, ndmin=2)
        filled = values != ""
        where = np.array(places[title])[np.flatnonzero(filled)].T if places[title] else np.nonzero(filled)
        (sheet.rows, sheet.columns), sheet.texts = where, list(map(value_text, values[filled]))
    return sheets


def _worksheets(members: dict[str, bytes]) -> dict[str, tuple[str, bool]]:
    """By its title, the member that holds each worksheet, and whether it is visible."""
    names = {name.lower(): name for name in members}
    book = next(name for name in names if re.fullmatch(r"xl/workbook\.(xml|bin)", name))
    listing, listed = members[names[book]], []
    if book.endswith("xml"):
        for sheet in ElementTree.fromstring(listing).iterfind(".//{*}sheet"):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            listed.append((sheet.get("name", ""), link, sheet.get("state", "visible") == "visible"))
    else:
        for start in (start for kind, start in _records(listing) if kind == _SHEET):
            link = _wide_text(listing, start + 8)
            listed.append((_wide_text(listing, start + 12 + 2 * len(link)), link, not listing[start]))
    links = ElementTree.fromstring(members[names[f"xl/_rels/{book[3:]}.rels"]])
    paths = {
        link.get("Id"): re.sub(r"^(/?xl/)?", "xl/", link.get("Target", "").lower())
        for link in links
        if link.get("Type", "").endswith("/worksheet")
    }
    return {title: (names[paths[link]], shown) for title, link, shown in listed if link in paths}


@lru_cache(maxsize=2**14)
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def _xml_sheet(content: bytes, sheet: Sheet) -> tuple[bytes, _Places]:
    """Errors and formulas with no result become text. No places are given if the cells were not moved."""
    content = _UNSAVED_FORMULA.sub(_as_text, content.replace(b' t="e"', b' t="str"'))
    sheet.merges = [
        (int(b) - 1, int(d) - 1, _column(a), _column(c)) for a, b, c, d in _MERGE.findall(content)
    ]
    plain = re.findall(rb'<c r="([A-Z]{1,3})(\d{1,7})"', content)
    if plain and not re.search(rb'[<:]c[\s>](?!r="[A-Z]{1,3}\d{1,7}")', content):
        letters, numbers = map(set, zip(*plain, strict=True))
        if (max(map(_column, letters)) + 1) * max(map(int, numbers)) <= 4 * len(plain) + 10_000:
            return content, []
    places: _Places = []
    row = column = -1

    def moved(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        stated = _PLACE.search(tag[0])
        if tag[2] == b"row":
            row, column = int(stated[2]) - 1 if stated else row + 1, -1
            return tag[0]
        row, column = (int(stated[2]) - 1, _column(stated[1])) if stated else (row, column + 1)
        places.append((row, column))
        return b'%s r="A%d"%s' % (tag[1], len(places), _PLACE.sub(b"", tag[3]))

    return re.sub(rb"(<(?:\w+:)?(row|c))((?:\s[^<>]*|/)?>)", moved, content), places


def _as_text(cell: re.Match[bytes]) -> bytes:
    gave_empty_text = b't="str"' in cell[0]
    return cell[0] if gave_empty_text else b'<c r="%s" t="str"><v>=%s</v></c>' % (cell[1], cell[2] or b"")


def _binary_sheet(content: bytes, sheet: Sheet) -> tuple[bytes, _Places]:
    moved, row = bytearray(content), 0
    places: _Places = []
    for kind, start in _records(content):
        if kind == _MERGED_CELL:
            sheet.merges.append(struct.unpack_from("<4I", content, start))
        elif kind == _ROW:
            row = struct.unpack_from("<I", content, start)[0]
            struct.pack_into("<I", moved, start, 0)
        elif kind in _FILLED_CELLS:
            struct.pack_into("<I", moved, start, len(places))
            places.append((row, struct.unpack_from("<I", content, start)[0]))
    return bytes(moved), places


def _records(data: bytes) -> Iterator[tuple[int, int]]:
    """Each record's kind, and where its fields start. Its kind and size come first, seven bits to a byte."""
    start = 0
    while start < len(data):
        numbers = [0, 0]
        for k in (0, 1):
            for shift in (0, 7, 14, 21):
                numbers[k] |= (data[start] & 127) << shift
                start += 1
                if data[start - 1] < 128:
                    break
        yield numbers[0], start
        start += numbers[1]


def _wide_text(data: bytes, start: int) -> str:
    return data[start + 4 : start + 4 + 2 * struct.unpack_from("<I", data, start)[0]].decode("utf-16-le")
