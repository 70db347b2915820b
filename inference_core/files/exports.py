"""The layout of the files that `write_chain` makes, and the exact way back from them."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from inference_core.basics import InputError
from inference_core.files.names import unguarded
from inference_core.files.request import Request, Weights, quoted

FORMAT = "inferability-chain"
VERSION = 1
#: The top left cell of a table, which other tools ignore, carries the version.
CORNER = f"from/to (chain v{VERSION})"
PRIOR = "prior"


def check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"The file's version is {quoted(version)}, not a whole number. Export it again.")
    if version > VERSION:
        raise InputError(
            f"The file is in version {version} of the chain format, and this program reads up to "
            f"version {VERSION}. Update Inferability Lab."
        )


def is_export(start: str) -> bool:
    marked = re.match(r'"?from/to \(chain v(\d{1,9})\)', start)
    if marked:
        check_version(int(marked[1]))
    return marked is not None


def read_export(rows: Iterable[Sequence[str]], request: Request, *, guarded: bool) -> Weights | None:
    """The table with its names exactly as written, or None if it has since been rearranged."""
    if request.kind in ("edges", "sequences"):
        return None
    remaining = iter(rows)
    header = list(next(remaining))[1:]
    if len(header) > request.max_states + 1:
        request.check_states(len(header) - (header[-1] == PRIOR))
    names: list[str] = []
    numbers = []
    for cells in remaining:
        if len(cells) != len(header) + 1 or len(names) == len(header):
            return None
        try:
            numbers.append(np.array([float(cell or 0) for cell in cells[1:]]))
        except ValueError:
            return None
        names.append(cells[0])
    if not names or header not in (names, [*names, PRIOR]) or len(set(names)) < len(names):
        return None
    size = len(names)
    request.check_states(size)
    values = np.array(numbers)
    if not np.allclose(values[:, :size].sum(axis=1), 1):
        return None
    prior = values[:, size].copy() if len(header) > size else None
    labels = list(map(unguarded, names)) if guarded else names
    return Weights(np.ascontiguousarray(values[:, :size]), labels, prior, stated_orientation="rows")
