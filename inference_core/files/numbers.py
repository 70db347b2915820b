"""Numbers as people type them: 0,5 and 50% and 1/2 and 1 234."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from inference_core.basics import Array, InputError
from inference_core.files.errors import UntriedChoicesError
from inference_core.files.request import Request, quoted

#: Stands for a cell that holds no usable number, where NaN stands for one marked as missing.
UNREADABLE = math.inf
BLANKS = frozenset({"", "-", "--", "–", "—", ".", "·"})
MISSING = frozenset({"na", "n/a", "nan", "null", "none", "#n/a", "<na>", "?"})

_PLAIN = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ ,.'’])(?:\d{2,3}\2)*\d{3})(?:(?!\2)[.,](\d*))?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[-. ]+[^\W\d]{3,4}|[^\W\d]{3}[- ]\d\d?|\d\d?[./]\d\d?[./]\d+")


def number(cell: str, decimal: str = ".") -> float | None:
    """The value of a cell. `decimal` matters only for the likes of 1,234 and 1.234."""
    return None if len(cell) > 400 else _number(cell, decimal)


@lru_cache(maxsize=4_096)
def _number(cell: str, decimal: str) -> float | None:
    if decimal == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    text = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", "+", cell))
    text = text.replace("−", "-").replace("–", "-").replace("⁄", "/").strip()
    if text.endswith("%"):
        value = _decimal(text[:-1].strip(), "," if "," in text else ".")
        return None if value is None else value / 100
    if fraction := re.fullmatch(r"([+-]?\d+(?:\.\d*)?) ?/ ?(\d+(?:\.\d*)?)", text):
        return float(fraction[1]) / float(fraction[2]) if float(fraction[2]) else None
    return _decimal(text, decimal)


def _decimal(text: str, decimal: str) -> float | None:
    if (grouped := _GROUPED.fullmatch(text)) and not (_EITHER.fullmatch(text) and decimal in text):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    text = re.sub(r"(?<=[\d.])[dD](?=[+-]\d)", "e", text.replace(",", "."))
    return float(text) if _PLAIN.fullmatch(text) else None


def is_word(cell: str) -> bool:
    """Whether a cell holds something other than a number or a mark for its absence."""
    return cell not in BLANKS and cell.lower() not in MISSING and number(cell) is None


def is_fractional(cell: str) -> bool:
    value = number(cell)
    return value is not None and not value.is_integer()


def values_of(cells: Sequence[str], decimal: str) -> Array:
    """Blanks become 0, missing values NaN, and anything else that is no number UNREADABLE."""
    joined = "".join(cells)
    if (
        "%" in joined
        and all(cell.endswith("%") and cell[-2:-1].isdigit() for cell in cells)
        and joined.count("%") == len(cells)
    ):
        return values_of([cell[:-1] for cell in cells], "," if "," in joined else ".") / 100
    if "_" not in joined and (decimal == "." or "." not in joined):
        plain = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
        try:
            return np.array([float(cell or 0) for cell in plain])
        except ValueError:
            pass
    known = {cell: _value(cell, decimal) for cell in set(cells)}
    return np.array([known[cell] for cell in cells])


def _value(cell: str, decimal: str) -> float:
    if cell in BLANKS:
        return 0.0
    if cell.lower() in MISSING:
        return math.nan
    value = number(cell, decimal)
    return UNREADABLE if value is None else value


def decimal_mark(rows: Iterable[Sequence[str]], delimiter: str | None, request: Request) -> str:
    """Whether 1,234 is a thousand or about one, judged by the other numbers."""
    if request.options.decimal or delimiter is None:
        return request.options.decimal or "."
    doubtful, whole = "", False
    for cells in rows:
        for cell in dict.fromkeys(cells):
            if cell.isdigit():
                whole = whole or cell.strip("0") != ""
            elif _EITHER.fullmatch(cell):
                doubtful = doubtful or cell
            elif (marks := re.findall("[.,]", cell)) and number(cell) is not None:
                grouping = len(marks) > 1 and marks[0] == marks[-1]
                if (marks[-1] == ",") == grouping:
                    return "."
                request.note("The comma was read as the decimal mark.")
                return ","
    if not doubtful:
        return "."
    customary = "," if delimiter == ";" else "."
    if customary not in doubtful:
        note = "The mark in numbers like {} was read as a thousands separator."
        request.note(note.format("1,234" if "," in doubtful else "1.234"), note.format(doubtful))
    elif whole and delimiter != ",":
        meanings = {mark: "has decimals" if mark in doubtful else "is in thousands" for mark in ".,"}
        raise UntriedChoicesError(
            f"The mark in {doubtful} could separate thousands or decimals. Set decimal to say which.",
            [({"decimal": mark}, f"The number {doubtful} {meaning}.") for mark, meaning in meanings.items()],
        )
    return customary


def not_a_number(place: str, cell: str) -> InputError:
    remedy = "Correct it."
    if cell.startswith("="):
        remedy = "It is a formula with no saved result: open the file in a spreadsheet and save it again."
    elif _DATE.fullmatch(cell):
        remedy = "A spreadsheet may have turned a fraction or a decimal into a date: type it again."
    return InputError(f"{place} holds {quoted(cell)}, which is not a finite number. {remedy}")
