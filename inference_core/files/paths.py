"""Cells that hold whole sequences, such as "a > b > c"."""

import re
from collections import Counter

from inference_core.files.numbers import is_word

_ARROW = r"-{0,2}>+|→|=>"
_SPELL = r"\(([^(),]+),(\d{1,3})\)"


def path_separator(cells: list[str], *, named: bool, alone: bool = False) -> str | None:
    """The pattern that parts the states in `cells`; "" if each letter is one, and None if they are no paths.

    `named` says that a heading or the user calls them paths, and `alone` that the table holds nothing else.
    """
    distinct = list(dict.fromkeys(cells))[:500]
    for separator in (_ARROW, ",", ";", r"\|", " / ", "-") if named else (_ARROW,):
        paths = [[state.strip() for state in re.split(separator, cell)] for cell in distinct]
        long = [path for path in paths if len(path) > 1 and path[0] and any(path[1:])]
        uses = Counter(state for path in paths for state in path)
        if separator == "-" and len(uses) > len({word for cell in distinct for word in cell.split()}):
            return r"\s+" if any(" " in cell for cell in distinct) else separator
        if long and (named or (3 * len(long) >= len(paths) and (max(uses.values()) > 1 or len(cells) == 1))):
            return separator
    if not distinct or not (named or alone) or 2 * len(set(cells)) <= len(cells):
        return None
    if all(re.fullmatch(r"[^\W\d]\w*(-\w+){2,}", cell) for cell in distinct):
        return "-"
    letters = set().union(*distinct)
    spelled = all(cell.isalnum() for cell in distinct) and len(letters) <= 26
    return "" if spelled and min(map(len, distinct)) >= max(6, 2 * len(letters)) else None


def parts_recur(cells: list[str]) -> bool:
    """Whether the cells seldom recur, but are made of a few parts or letters that do."""
    distinct = list(dict.fromkeys(cells := cells[:200]))
    if not any(map(is_word, distinct)) and len({len(cell) for cell in distinct if cell.isdigit()}) < 6:
        return False  # numbers are of much the same length
    parts = [part for path in split_paths(distinct) for part in path]
    # Any words are made of a few letters, so those must recur less, or be capitals.
    words = len(parts) == len("".join(distinct)) and not "".join(distinct).isupper()
    rare = len(distinct) > (0.8 if words else 0.5) * len(cells)
    return rare and len(parts) > 2 * len(distinct) and len(set(parts)) <= min(36, len(parts) / 3)


def holds_paths(cells: list[str]) -> bool:
    """Whether the cells are long strings of a few states, and not just names, remarks or hashes."""
    if not parts_recur(cells := cells[:200]) or all(re.fullmatch(r"[\da-f-]{12,}", cell) for cell in cells):
        return False
    parts = [part for path in split_paths(cells) for part in path]
    return len(parts) > len(cells) * len(set(parts)) * (1.5 if len(parts) == len("".join(cells)) else 0.6)


def _unwrapped(cell: str) -> str:
    """Such as ['a', 'b'] from Python, {a,b} from SQL, and TraMineR's spells (a,2)-(b,1)."""
    if re.fullmatch(rf"{_SPELL}(-{_SPELL})*", cell):
        return ">".join(state for state, times in re.findall(_SPELL, cell) for _ in range(int(times)))
    if listed := re.fullmatch(r"[\[{]([^][{}]*)[]}]", cell):
        return ">".join(state.strip(" '\"") for state in listed[1].split(","))
    return cell


def split_paths(cells: list[str]) -> list[list[str]]:
    cells = list(map(_unwrapped, cells))
    separator = path_separator(list(filter(None, cells)), named=True)
    if separator is None:
        return (
            [list(cell) for cell in cells] if "".join(cells).isalnum() else [cell.split() for cell in cells]
        )
    return [re.split(separator, cell) if separator else list(cell) for cell in cells]
