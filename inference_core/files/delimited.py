"""From text to a grid: separators, quotes, comments, and tables pasted from code or documents."""

import csv
import re
from collections.abc import Iterator

from inference_core.basics import InputError
from inference_core.files.grid import Grid
from inference_core.files.limits import MAX_LINES, check_extent
from inference_core.files.numbers import is_word, number
from inference_core.files.request import Request, counted

_COMMENT = re.compile(r"\s*(#(?!N/A|DIV/0|REF!|VALUE!)|%|//)+")
_RULE = re.compile(r"[\s|+:]*[-=─_]{3}[-=─_\s|+:]*|\|[-:| ]*-[-:| ]*\||\s*\\(hline|\w+rule|begin|end)\b[^&]*")
_ARROW = re.compile(r"-{1,2}>|→|=>|(?<= )>(?= )")
_SPACED_CELL = re.compile(r"\"([^\"]*)\"(?!\S)|'([^']*)'(?!\S)|(\S+(?: %(?!\S))?)")
_PROSE = re.compile(r"\b(matrix|transitions?|probabilit\w+|chain|table|data|counts|of|the|by)\b", re.I)
_SAMPLE_LINES, _SAMPLE_WIDTH = 60, 2_000


def split_text(text: str, extension: str, request: Request) -> Grid:
    check_extent(text.count("\n"), max(map(text.count, ",;\t|")))
    if from_networkx := re.match(r"\S+ \S+ \{.*\}\n", text[:1_000]):  # as write_edgelist saves them
        text = re.sub(r"(?m) \{(?:'weight': ([^,}\n]{1,40}))?\}$", lambda found: f" {found[1] or 1}", text)
    lines = text.replace("\ufeff", "").replace("\u200b", "").split("\n")
    delimiter = None
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.I):
        delimiter, lines[0] = declared[1], ""
    sample = _sample(lines)
    if 2 * sum(bool(_ARROW.search(line)) for line in sample) > len(sample) and not re.search(
        "[,;\t]", "".join(sample[1:] or sample)
    ):
        lines = [_without_arrows(line) for line in lines]
        delimiter = "\t"
    delimiter = delimiter or _delimiter(sample, extension)
    aligned = delimiter == " " and _is_aligned(sample)
    if delimiter == " ":
        check_extent(0, text.count(" ") - text.count("  "))
    grid = Grid(delimiter, "Line", ["from", "to", "weight"] if from_networkx else [])
    hashtags = _hashtags(lines, delimiter)
    comments = 0
    numbered = enumerate(lines, 1)
    for line_number, line in numbered:
        if len(line) > MAX_LINES:
            check_extent(len(line.split(None, MAX_LINES)) if delimiter == " " else line.count(delimiter))
        comment = _COMMENT.match(line)
        if comment and line.strip().split(delimiter)[0].strip() not in hashtags:
            comments += 1
            if not grid and not (delimiter == " " and _PROSE.search(line)):
                heading = line[comment.end() :].replace('"', "")
                grid.caption = [cell.strip() for cell in _cells(heading, delimiter, aligned)]
        elif '"' in line and delimiter not in " \n":
            grid.add(line_number, _quoted_cells(line, line_number, numbered, delimiter))
        elif line and not _RULE.fullmatch(line[:_SAMPLE_WIDTH]):
            grid.add(line_number, _cells(line, delimiter, aligned))
    if comments:
        request.note(f"Skipped {counted(comments, 'comment line')}.")
    return grid


def _sample(lines: list[str]) -> list[str]:
    head = (line[:_SAMPLE_WIDTH] for line in lines[: 20 * _SAMPLE_LINES] if line.strip())
    kept = [line for line in head if not _RULE.fullmatch(line)]
    data = [line for line in kept if not _COMMENT.match(line)] or kept
    return [re.sub(r'"[^"]*"', _masked, line) for line in data[:_SAMPLE_LINES]]


def _masked(quotation: re.Match[str]) -> str:
    return "0" if number(quotation[0][1:-1]) is not None else "q"


def _without_arrows(line: str) -> str:
    return re.sub(
        r"(?<=\S)(?::|=| :| =)? +(?=[\d.][\d.%/]*$)", "\t", _ARROW.sub("\t", line).replace("\t ", "\t")
    )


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


def _hashtags(lines: list[str], delimiter: str) -> set[str]:
    """Names that only look like the start of a comment, since they also stand further along a line."""
    marked = (line for line in lines[:10_000] if "#" in line or "%" in line)
    later = (cell.strip().strip('"') for line in marked for cell in line.split(delimiter)[1:])
    return {cell for cell in later if re.match(r"[#%]\w", cell)}


def _cells(line: str, delimiter: str, aligned: bool) -> list[str]:
    if delimiter == "|":
        return line.replace("**", "").replace("`", "").split("|")
    if delimiter == "&":
        return re.sub(r"\\\\.*|\$", "", line).replace("\\%", "%").split("&")
    if delimiter == "\n":
        return [line.strip().strip('"')]
    if delimiter != " ":
        return line.split(delimiter)
    line = line.partition(" # ")[0]
    if aligned:
        return re.split(r"\s{2,}", line.strip())
    if '"' in line or "'" in line or "%" in line:
        return ["".join(parts) for parts in _SPACED_CELL.findall(line)]
    # Not str.split, which would also part thousands grouped by a no-break space.
    return line.split() if line.isascii() else re.split("[ \t\u3000]+", line.strip())


def _quoted_cells(line: str, line_number: int, rest: Iterator[tuple[int, str]], delimiter: str) -> list[str]:
    def continued() -> Iterator[str]:
        yield line + "\n"
        for _, following in rest:
            yield following + "\n"
        raise csv.Error

    try:
        return next(csv.reader(continued(), delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError):
        raise InputError(f"Line {line_number} opens a quotation that never ends. Close it.") from None
