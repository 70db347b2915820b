"""Workbooks in each format, from {title: {(row, column): value}} and the merged cells of the first sheet."""

import struct
from itertools import groupby

import openpyxl

from tests.inference_core.files.samples import saved, zipped

_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def cells_of(rows, top=0, left=0):
    return {(top + j, left + i): v for j, row in enumerate(rows) for i, v in enumerate(row) if v is not None}


def _by_row(cells):
    return groupby(sorted(cells.items()), lambda cell: cell[0][0])


def xlsx(sheets, merges=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        for (row, column), value in cells.items():
            sheet.cell(row + 1, column + 1, value)
    for top, bottom, left, right in merges:
        book.worksheets[0].merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    return saved(book.save)


def ods(sheets, merges=()):
    spans = {(a, c): (b - a + 1, d - c + 1) for a, b, c, d in merges}
    xml = ""
    for title, cells in sheets.items():
        xml, next_row = xml + f'<table:table table:name="{title}">', 0
        for row, filled in _by_row(cells):
            gap = f'<table:table-row table:number-rows-repeated="{row - next_row}"><table:table-cell/>'
            xml += f"{gap}</table:table-row>" * (row > next_row) + "<table:table-row>"
            next_row, next_column = row + 1, 0
            for (_, column), value in filled:
                gap = f'<table:table-cell table:number-columns-repeated="{column - next_column}"/>'
                xml += gap * (column > next_column) + "<table:table-cell"
                if span := spans.pop((row, column), None):
                    xml += ' table:number-rows-spanned="{}" table:number-columns-spanned="{}"'.format(*span)
                kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
                note = "<office:annotation><text:p>a remark</text:p></office:annotation>"
                xml += f" office:value-type={kind}>{note}<text:p>{value}</text:p></table:table-cell>"
                next_column = column + 1
            xml += "</table:table-row>"
        xml += "</table:table>"
    return zipped({"content.xml": f"<office:spreadsheet>{xml}</office:spreadsheet>"})


def xlsb(sheets, merges=()):
    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    members, listing, links = {"[Content_Types].xml": "<Types/>"}, b"", ""
    for k, (title, cells) in enumerate(sheets.items(), 1):
        data = record(129) + record(148, bytes(16)) + record(145)
        for row, filled in _by_row(cells):
            data += record(0, struct.pack("<I", row) + bytes(13))
            for (_, column), value in filled:
                kind, body = (6, wide(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
                data += record(kind, struct.pack("<II", column, 0) + body)
        data += record(146) + b"".join(record(176, struct.pack("<4I", *each)) for each in merges if k == 1)
        members[f"xl/worksheets/sheet{k}.bin"] = data + record(130)
        listing += record(156, struct.pack("<II", 0, k) + wide(f"rId{k}") + wide(title))
        links += f'<Relationship Id="rId{k}" Type="{_LINKS}/worksheet" Target="worksheets/sheet{k}.bin"/>'
    root = f'<Relationship Id="r" Type="{_LINKS}/officeDocument" Target="xl/workbook.bin"/>'
    return zipped(
        members
        | {"xl/workbook.bin": listing + record(144) + record(132)}
        | {"xl/_rels/workbook.bin.rels": f"<Relationships>{links}</Relationships>"}
        | {"_rels/.rels": f"<Relationships>{root}</Relationships>"}
    )


def xls(sheets, merges=()):
    import xlwt

    book = xlwt.Workbook()
    for title, cells in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for (row, column), value in cells.items():
            sheet.write(row, column, value)
    for each in merges:
        book.get_sheet(0).merge(*each)
    return saved(book.save)
