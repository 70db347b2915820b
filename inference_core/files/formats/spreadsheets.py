"""Workbooks: which sheets to read, and the formats that calamine would load whole, xls and ods."""

import io
import re
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any
from xml.parsers import expat

from inference_core.basics import InputError
from inference_core.files.formats.archives import named_part
from inference_core.files.formats.excel import read_excel
from inference_core.files.formats.sheets import Sheet, cell_name, value_text
from inference_core.files.limits import parsing
from inference_core.files.request import Request, quoted

Sheets = dict[str, Sheet]
#: Given whether each sheet is visible, this names those to read.
_Chooser = Callable[[dict[str, bool]], list[str]]


def read_sheets(book: bytes | dict[str, bytes], request: Request) -> Sheets:
    """The sheet that was asked for, or else each visible one that holds anything. `book` may be unzipped."""
    choose = partial(_wanted, request)
    with parsing("an Excel workbook"):
        if isinstance(book, bytes):
            sheets = _read_xls(book, choose)
        elif any(b"<!ENTITY" in content for content in book.values()):
            raise InputError("The Excel workbook declares entities, which are never expanded.")
        elif "content.xml" in book:
            sheets = _OpenDocument(request.options.max_bytes).read(book["content.xml"], choose)
        else:
            sheets = read_excel(book, choose, request.options.max_bytes)
    if not (sheets := {title: sheet for title, sheet in sheets.items() if sheet.texts}):
        raise InputError("The workbook holds no data. Check that it was saved in full.")
    return sheets


def _wanted(request: Request, visible: dict[str, bool]) -> list[str]:
    titles = tuple(visible)
    names_the_file = request.preview and request.preview.sheet  # among those of an archive
    if not names_the_file:
        request.show(sheets=titles)
    if names_the_file or request.options.sheet is None:
        return [title for title in titles if visible[title]]
    return [named_part(titles, "sheet", request)]


def _read_xls(data: bytes, choose: _Chooser) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )

    def text(kind: int, value: Any, style: int) -> str:
        if (
            kind == xlrd.XL_CELL_DATE
            and "[h" in book.format_map[book.xf_list[style].format_key].format_str.lower()
        ):
            return value_text(timedelta(milliseconds=round(value * 86_400_000)))
        if kind == xlrd.XL_CELL_DATE and 0 <= value < 2_958_466:  # the year 10000
            moment = xlrd.xldate_as_datetime(value, book.datemode)
            return value_text(moment.time() if value < 1 else moment)
        return xlrd.error_text_from_code[value] if kind == xlrd.XL_CELL_ERROR else value_text(value)

    sheets = {}
    for title in choose({each.name: not each.visibility for each in book.sheets()}):
        found = book.sheet_by_name(title)
        sheets[title] = Sheet(merges=[(a, b - 1, c, d - 1) for a, b, c, d in found.merged_cells])
        for row in range(found.nrows):
            for column, cell in enumerate(zip(found.row_types(row), found.row_values(row), strict=True)):
                if cell[1] != "":
                    sheets[title].add(row, column, text(*cell, found.cell_xf_index(row, column)))
    return sheets


class _OpenDocument:
    """Follows the XML of an ods file, in which one element may stand for any number of rows or cells."""

    def __init__(self, max_bytes: int) -> None:
        self.sheets: Sheets = {}
        self.styles: dict[str, str] = {}
        self.hidden_styles: set[str] = set()
        self.room = max_bytes
        self.title = self.style = ""
        self.row = self.column = self.height = self.in_annotation = 0
        self.cell: dict[str, str] = {}
        self.words: list[str] = []

    def read(self, content: bytes, choose: _Chooser) -> Sheets:
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.Parse(content, True)
        visible = {title: style not in self.hidden_styles for title, style in self.styles.items()}
        return {title: self.sheets[title] for title in choose(visible)}

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self.cell, self.words = attributes, []
        elif tag == "office:annotation" or self.in_annotation:
            self.in_annotation = 1
        elif tag == "text:p":
            self.words += "\n" * bool(self.words)
            self.parser.CharacterDataHandler = self.words.append
        elif tag in ("text:s", "text:tab", "text:line-break"):
            self.words.append(" " * min(int(attributes.get("text:c", 1)), 100))
        elif tag == "table:table-row":
            self.column, self.height = 0, int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            self.title, self.row = attributes.get("table:name", ""), 0
            self.sheets[self.title], self.styles[self.title] = Sheet(), attributes.get("table:style-name", "")
        elif tag == "style:style":
            self.style = attributes["style:name"]
        elif attributes.get("table:display") == "false" and tag == "style:table-properties":
            self.hidden_styles.add(self.style)

    def _end(self, tag: str) -> None:
        if tag == "text:p":
            self.parser.CharacterDataHandler = None
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            width = int(self.cell.get("table:number-columns-repeated", 1))
            if text := self._text():
                self._fill(text, width)
            self.column += width
        elif tag == "table:table-row":
            self.row += self.height
        elif tag == "office:annotation":
            self.in_annotation = 0

    def _text(self) -> str:
        get, shown = self.cell.get, "".join(self.words)
        if (value := get("office:value")) and get("calcext:value-type") != "error":
            return value_text(float(value))
        if date := get("office:date-value"):
            return date.replace("T", " ").removesuffix(" 00:00:00")
        if time := get("office:time-value"):
            return re.sub(r"PT(\d+)H(\d+)M([\d.]+)S", r"\1:\2:\3", time)
        truth = {"true": "1", "false": "0"}.get(get("office:boolean-value", ""))
        return truth or get("office:string-value") or shown

    def _fill(self, text: str, width: int) -> None:
        sheet, top, left = self.sheets[self.title], self.row, self.column
        self.room -= self.height * width * (len(text) + 20)  # as if each were written out
        if self.room < 0:
            raise InputError(
                f"Sheet {quoted(self.title)}: the cell {cell_name(top, left)} is repeated beyond the "
                "limit on a file's size. Clear the cells that are not needed."
            )
        for row in range(top, top + self.height):
            for column in range(left, left + width):
                sheet.add(row, column, text)
        spans = self.cell.get("table:number-rows-spanned"), self.cell.get("table:number-columns-spanned")
        if any(spans):
            down, across = (max(int(span or 1), 1) - 1 for span in spans)
            sheet.merges.append((top, top + down, left, left + across))
