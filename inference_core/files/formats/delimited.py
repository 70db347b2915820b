"""From text to a table: separators, quotes and comments. A long, regular table is left to Arrow."""

import csv
import re
from functools import partial
from typing import Any

import numpy as np

from inference_core.basics import InputError
from inference_core.display import counted
from inference_core.files.formats.lines import Lines, lines_of, read_columns
from inference_core.files.limits import check_cells, check_lines
from inference_core.files.numbers import is_word, number
from inference_core.files.request import Request
from inference_core.files.table import SAMPLE_ROWS, Table

_ARROW = re.compile(r"-{1,2}>|→|=>|(?<= )>+(?= )")
_COMMENT = re.compile(r"\s*(#(?!N/A|DIV/0|REF!|VALUE!)|%|//)+")
_RULE = re.compile(r"[\s|+:]*[-=─_]{3}[-=─_\s|+:]*|\|[-:| ]*-[-:| ]*\||\s*\\(hline|\w+rule|begin|end)\b[^&]*")
_TRAILING_WEIGHT = re.compile(r"(?<=[^\s>→])(?::|=| :| =)? +(?=[\d.][\d.%/]*$)", re.MULTILINE)
_SPACED_CELL = re.compile(r"\"([^\"]*)\"(?!\S)|'([^']*)'(?!\S)|(\S+(?: %(?!\S))?)")
_PROSE = re.compile(r"\b(matrix|transitions?|probabilit\w+|chain|table|data|counts|of|the|by)\b", re.I)
_SAMPLE_LINES, _SAMPLE_WIDTH = 60, 2_000
#: Fewer cells are split in less time than it takes to import pandas.
MANY_CELLS = 200_000


def split_text(text: str, extension: str, request: Request) -> Table:
    if len(text) > request.options.max_bytes // 10:
        check_lines(text.count("\n"), request.options.max_bytes)
    delimiter = None
    if declared := re.match(r'(?i)"?sep=(.)"?[,;\t ]*$', text[:100], re.MULTILINE):
        delimiter, text = declared[1], text[declared.end() :]
    lines = lines_of(text)
    sample = _sample(lines)
    arrows = [len(_ARROW.findall(line)) for line in sample]
    if 2 * np.count_nonzero(arrows) > len(sample) and not re.search("[,;\t]", "".join(sample[1:] or sample)):
        if 2 * sum(bool(_TRAILING_WEIGHT.search(line)) for line in sample) > len(sample):
            text = _TRAILING_WEIGHT.sub("\t", text)
        is_link = max(arrows) == 1 and all(arrows[1:])  # or else each line is a path
        delimiter, lines = delimiter or "\t", lines_of(_ARROW.sub("\t", text) if is_link else text)
    delimiter = delimiter or _delimiter(sample, extension)
    longest = lines[int(np.argmax(lines.stops - lines.starts))]
    check_lines(longest.count(delimiter), request.options.max_bytes)
    aligned = delimiter == " " and _is_aligned(sample)
    table = Table([], [], partial(_cells, delimiter=delimiter, aligned=aligned), 0, delimiter, "Line")
    _take_rows(table, lines, request)
    # A long table is taken to be regular if its first and last rows and its longest are of one width.
    widths = [len(table.split(row)) for row in table.rows[:SAMPLE_ROWS]]
    large = len(table) * max(widths, default=0) > MANY_CELLS and len(table) > SAMPLE_ROWS
    ends = [*table.rows[-_SAMPLE_LINES:], longest] if large else []
    regular = large and len(set(widths[_SAMPLE_LINES:])) == 1
    regular = regular and all(len(table.split(row)) <= widths[-1] or _COMMENT.match(row) for row in ends)
    later = () if regular else (len(table.split(row)) for row in table.rows[SAMPLE_ROWS:])
    table.width = max([*widths, *later], default=0)
    check_cells(len(table) * table.width, len(text))
    if regular and delimiter in ",;\t| \n" and not aligned and table.width == widths[-1] < SAMPLE_ROWS:
        table.read_columns = partial(read_columns, delimiter=delimiter, width=table.width, request=request)
    return table


def _take_rows(table: Table, lines: Lines, request: Request) -> None:
    """Fill `table` with the lines that hold data, each joined to those that its quotations run on to."""
    delimiter = table.delimiter or ""
    quoted = b'"' in lines.data and delimiter not in " \n"
    unclosed = lines.count_of('"') % 2 > 0 if quoted else np.zeros(len(lines), bool)
    keep = bytearray([1]) * len(lines)
    hashtags, comments = _hashtags(lines, delimiter), 0
    for k in filter(keep.__getitem__, np.flatnonzero(unclosed | ~lines.start_plainly()).tolist()):
        comment = _COMMENT.match(lines[k])
        if comment and lines[k].strip().split(delimiter)[0].strip() not in hashtags:
            comments, keep[k] = comments + 1, 0
            if keep.find(1) > k and not (delimiter == " " and _PROSE.search(lines[k])):
                table.caption = table.split(lines[k][comment.end() :].replace('"', ""))
        elif unclosed[k]:
            stop = k + _lines_in_record(lines, k, delimiter)
            lines.stops[k], keep[k + 1 : stop] = lines.stops[stop - 1], bytes(stop - k - 1)
        elif _RULE.fullmatch(lines[k][:_SAMPLE_WIDTH]) or not any(table.split(lines[k])):
            keep[k] = 0
    if comments:
        request.note(f"Skipped {counted(comments, 'comment line')}.")
    kept: Any = np.flatnonzero(keep)
    table.rows, table.lines = lines[kept], kept + 1


def _lines_in_record(lines: Lines, first: int, delimiter: str) -> int:
    following = (lines[k] + "\n" for k in range(first, len(lines) + 1))
    reader = csv.reader(following, delimiter=delimiter, skipinitialspace=True)
    try:
        next(reader)
    except (csv.Error, ValueError, IndexError):
        raise InputError(f"Line {first + 1} opens a quotation that never ends. Close it.") from None
    return reader.line_num


def _cells(line: str, delimiter: str, aligned: bool) -> list[str]:
    if delimiter == "\n":
        cells = [line.strip().strip('"')]
    elif delimiter == " ":
        line = line.partition(" # ")[0].strip()
        if aligned:
            cells = re.split(r"\s{2,}", line)
        elif '"' in line or "'" in line or "%" in line:
            cells = ["".join(parts) for parts in _SPACED_CELL.findall(line)]
        else:  # str.split would also part thousands grouped by a no-break space
            cells = line.split() if line.isascii() else re.split("[ \t\u3000]+", line)
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except (csv.Error, ValueError):
            raise InputError("A quoted cell is too long, or its quotation never ends. Close it.") from None
    elif delimiter == "|":
        cells = line.replace("**", "").replace("`", "").split("|")
    elif delimiter == "&":
        cells = re.sub(r"\\\\.*|\$", "", line).replace("\\%", "%").split("&")
    else:
        cells = line.split(delimiter)
    return list(map(str.strip, cells))


def _sample(lines: Lines) -> list[str]:
    head = (line[:_SAMPLE_WIDTH] for line in lines[: 20 * _SAMPLE_LINES] if line.strip())
    kept = [line for line in head if not _RULE.fullmatch(line)]
    data = [line for line in kept if not _COMMENT.match(line)] or kept
    return [re.sub(r'"[^"]*"', _masked, line) for line in data[:_SAMPLE_LINES]]


def _masked(quotation: re.Match[str]) -> str:
    return "0" if number(quotation[0][1:-1]) is not None else "q"


def _delimiter(sample: list[str], extension: str) -> str:
    """The separator of cells: " " for any run of spaces, and a line end where a line is one cell."""

    def lines_with(mark: str) -> int:
        return sum(mark in line.strip(" ") for line in sample)

    def numbers(mark: str) -> int:
        return sum(number(cell.strip()) is not None for line in sample for cell in line.split(mark))

    # Titles have no separators, and may outnumber the lines of a small table.
    enough = max(1, min(len(sample) / 3, sum(bool(re.search(r"\d", line)) for line in sample) or len(sample)))
    for mark in "\t;|&":
        found = lines_with(mark)
        if found < enough or (mark == "&" and not numbers(mark)):
            continue
        after_commas = all(line.count(mark) == line.count("," + mark) for line in sample)
        if mark == "\t" and any(_numbers_only(cell.split()) for line in sample for cell in line.split(mark)):
            return " "
        if not after_commas and (numbers(mark) or not (numbers(",") or lines_with(",") > found)):
            return mark
    if lines_with(",") >= enough:
        with_commas = [line.split() for line in sample if "," in line]
        within_numbers = sum(
            len(cells) > 1
            and all(number(cell) is not None and cell[-1] != "," for cell in cells if "," in cell)
            for cells in with_commas
        )
        names_first = all(len(cells) == 2 and is_word(cells[0]) for cells in with_commas)  # "state 1,200,300"
        return " " if 2 * within_numbers > len(with_commas) and not names_first else ","
    words = [line.split() for line in sample]
    if len(words) < 3 or any(len(cells) > 4 for cells in words[1:]):
        return " "
    numeric = sum(len(cells) > 1 and not is_word(cells[-1]) for cells in words)
    below = words[len(words[0]) == 1 :]
    same_start = len({cells[0] for cells in below}) == 1 and all(len(cells) == 2 for cells in below)
    some_single = 5 * sum(len(cells) == 1 for cells in words) > len(words)
    phrases = 2 * numeric < len(words) and (extension == "csv" or some_single)
    return (
        "\n" if phrases or (same_start and is_word(words[1][0]) and len(set(sample)) < len(sample)) else " "
    )


def _numbers_only(cells: list[str]) -> bool:
    return len(cells) > 1 and all("." in cell and number(cell) is not None for cell in cells)


def _is_aligned(sample: list[str]) -> bool:
    """Whether two spaces part the cells, so that names may hold one."""
    rows = [re.split(r"\s{2,}", line.strip()) for line in sample[1:]]
    spaced = [cell.split() for cells in rows for cell in cells if " " in cell]
    regular = len({len(cells) for cells in rows}) == 1 and len(rows[0]) > 1
    return regular and bool(spaced) and all(is_word(words[0]) for words in spaced)


def _hashtags(lines: Lines, delimiter: str) -> set[str]:
    """Names that only look like the start of a comment, since they also stand further along a line."""
    marked = (line for line in lines[:10_000] if "#" in line or "%" in line)
    later = (cell.strip().strip('"') for line in marked for cell in line.split(delimiter)[1:])
    return {cell for cell in later if re.match(r"[#%]\w", cell)}
