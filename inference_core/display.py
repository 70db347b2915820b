"""How chains and results print: one small table, as text or, in a notebook, as HTML."""

import math
from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

_LONGEST_CELL = 40


class Table(NamedTuple):
    """Plain text throughout. The first cell of a row names it; `headings` may be empty."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()


class Printable:
    """Gives `print`, IPython and notebooks the table that a subclass returns from `_table`."""

    def _table(self) -> Table:
        raise NotImplementedError

    def _noted_table(self) -> Table:
        return self._table()

    def __str__(self) -> str:
        title, headings, rows, notes = self._noted_table()
        grid = [[shortened(cell) for cell in row] for row in (headings, *rows) if row]
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = [
            "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]) for name, *cells in grid
        ]
        return "\n".join([title, *map(str.rstrip, lines), *map(printable, notes)])

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        title, headings, rows, notes = self._noted_table()
        head = f"<thead><tr>{_tagged('th', headings)}</tr></thead>" if headings else ""
        body = "".join(f"<tr>{_tagged('th', row[:1])}{_tagged('td', row[1:])}</tr>" for row in rows)
        table = f"<table>{head}<tbody>{body}</tbody></table>"
        # These classes keep a notebook from reading names such as "$5 to $10" as mathematics.
        content = _tagged("strong", [title]) + table + _tagged("p", notes)
        return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def counted(count: float, noun: str) -> str:
    """Such as "1 state" and "1,200 states"."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def shortened(text: str) -> str:
    text = printable(text)
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 3] + "..."


def printable(text: str) -> str:
    """Line breaks and a terminal's control codes are spelled out."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def _tagged(tag: str, texts: Sequence[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def percent(share: float, digits: int = 0) -> str:
    """With more digits where it would otherwise read as 0."""
    needed = -math.floor(math.log10(100 * share)) if share > 1e-11 else 0
    return f"{share:.{max(digits, needed)}%}"


def listed(names: Sequence[str], most: int = 3) -> str:
    """Such as "a, b, c and 2 more", on one line."""
    shown = ", ".join(map(shortened, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
