"""Tables and progress for a terminal."""

import sys
import time
from collections.abc import Sequence

from inference_core.display import printable

_QUIET_SECONDS = 1.5


def print_table(rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    """The first `text_columns` are set left, and the numbers after them right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        aligned = (
            c.ljust(w) if k < text_columns else c.rjust(w)
            for k, (c, w) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(aligned).rstrip())


class ProgressLine:
    """Silent for quick work; then one line on stderr that updates, or a line now and then in a log."""

    def __init__(self, doing: str) -> None:
        self._doing = doing
        self._next = time.monotonic() + _QUIET_SECONDS
        self._shown = False

    def __call__(self, share: float) -> None:
        live = sys.stderr.isatty()
        if share >= 1 and self._shown and live:
            print(" " * (len(self._doing) + 6), end="\r", file=sys.stderr, flush=True)
        elif share < 1 and time.monotonic() >= self._next:
            self._next, self._shown = time.monotonic() + (0.1 if live else 5), True
            print(f"{self._doing} {share:4.0%}", end="\r" if live else "\n", file=sys.stderr, flush=True)
