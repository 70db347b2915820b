"""Workbooks in xlsx, xlsb, xls and ods, by python-calamine."""

import io
import re
import zipfile
from typing import Any

from inference_core.basics import InputError
from inference_core.files.limits import check_bytes, check_cells, parsing
from inference_core.files.request import Request, listed, quoted
from inference_core.files.table import cell_text

Sheets = dict[str, list[list[str]]]
_UNSAVED_FORMULA = re.compile(
    rb'<c r="(\w+)"[^<>]*><f\b[^<>]*?(?:/>|>([^<]*)</f>)\s*(?:<v ?/>|<v></v>)?\s*</c>'
)


def repacked(members: dict[str, bytes], max_bytes: int) -> bytes:
    """A workbook of just what has been measured, in which errors and formulas with no result are text."""
    packed, size = io.BytesIO(), 0
    shared = re.split(rb"<(?:\w+:)?si\b", members.get("xl/sharedStrings.xml", b""))[1:]
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            if b"<!ENTITY" in content:
                raise InputError("The Excel workbook declares entities, which are never expanded.")
            if re.fullmatch(r"xl/worksheets/[^/]*\.xml", name):
                _check_extent(content)
                # Calamine copies a shared text into every cell that uses it.
                used = map(int, re.findall(rb'\bt="s"[^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<', content))
                size += sum(len(shared[k]) for k in used if k < len(shared))
                check_bytes(size, max_bytes, " once unpacked")
                content = _UNSAVED_FORMULA.sub(_as_text, content.replace(b' t="e"', b' t="str"'))
            # Calamine would trim the spaces around a name.
            archive.writestr(name, content.replace(b"<t>", b'<t xml:space="preserve">'))
    return packed.getvalue()


def _as_text(cell: re.Match[bytes]) -> bytes:
    gave_empty_text = b't="str"' in cell[0]
    return cell[0] if gave_empty_text else b'<c r="%s" t="str"><v>=%s</v></c>' % (cell[1], cell[2] or b"")


def _check_extent(sheet: bytes) -> None:
    """Calamine takes memory for the whole rectangle around the filled cells."""
    filled = re.findall(rb"""c\s[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,10})["'][^<>/]*>""", sheet)
    letters = max({column.upper() for column, _ in filled}, key=lambda name: (len(name), name), default=b"")
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    check_cells(width * max((int(row) for _, row in filled), default=0))


def read_sheets(data: bytes, request: Request) -> Sheets:
    """The rows of the sheet that was asked for, or else of each visible one that holds anything."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with parsing("an Excel workbook"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        titles = [sheet.name for sheet in found]
        request.show(sheets=tuple(titles))
        if request.options.sheet is None:
            wanted = [sheet.name for sheet in found if sheet.visible == SheetVisibleEnum.Visible]
        elif request.options.sheet in titles:
            wanted = [str(request.options.sheet)]
        elif str(request.options.sheet).isdecimal() and int(request.options.sheet) < len(titles):
            wanted = [titles[int(request.options.sheet)]]
        else:
            raise InputError(
                f"The workbook has no sheet {quoted(request.options.sheet)}, only {listed(titles)}."
            )
        sheets, cells = {}, 0
        for title in wanted:
            sheet = book.get_sheet_by_name(title)
            if sheet.end:
                check_cells(cells := cells + (sheet.end[0] + 1) * (sheet.end[1] + 1))
                sheets[title] = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    if not sheets:
        raise InputError("The workbook holds no data. Check that it was saved in full.")
    return sheets


def _text(value: Any) -> str:
    if not isinstance(value, float):
        return cell_text(value)
    # A number such as 1.125 must not pass for thousands.
    return re.sub(r"^-?[1-9]\d{0,2}\.\d{3}$", r"\g<0>0", repr(value).removesuffix(".0"))
