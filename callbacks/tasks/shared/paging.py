"""Sorting, searching and paging a long table, so that only the rows on view are sent.

assets/js/core/paged-table.js is the other half.
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from inference_core.basics import Indices
from layouts.settings.paging import TableRequest, TableView

_DIGITS = re.compile(r"[0-9]+")


class Paging(TypedDict):
    page: int
    pages: int
    #: How many matching rows come before this page.
    skipped: int
    matching: int
    total: int
    #: The order of these rows; `sort` is empty for the table's own.
    sort: str
    descending: bool


def table_page(
    view: TableView,
    labels: tuple[str, ...],
    *,
    states: Mapping[str, NDArray[np.integer[Any]]],
    numbers: Mapping[str, NDArray[Any]],
    searched: Sequence[str] | None = None,
    page_rows: int = 25,
) -> tuple[Indices, Paging]:
    """The rows to send, as positions in the columns, and where they lie in the whole.

    Columns of `states` hold indices into `labels`, and sort by name. A search looks in those that are
    `searched`, by default all. Blanks (a state of −1, a NaN) come last in either direction.
    """
    total = len(next(iter(states.values())))
    rows = np.arange(total)
    if text := view.search.strip().casefold():
        # The extra entry is the one that a blank's −1 picks.
        found = np.array([*(text in label.casefold() for label in labels), False])
        rows = np.flatnonzero(np.any([found[states[key]] for key in searched or states], axis=0))
    sort = view.sort if view.sort in states or view.sort in numbers else ""
    if sort:
        keys = _name_ranks(labels)[states[sort][rows]] if sort in states else numbers[sort][rows] * 1.0
        rows = rows[np.argsort(-keys if view.descending else keys, kind="stable")]
    size = max(len(rows), 1) if isinstance(view, TableRequest) and view.all_rows else page_rows
    pages = max(1, -(-len(rows) // size))
    page = min(view.page, pages)
    skipped = (page - 1) * size
    return rows[skipped : skipped + size], Paging(
        page=page,
        pages=pages,
        skipped=skipped,
        matching=len(rows),
        total=total,
        sort=sort,
        descending=view.descending,
    )


@lru_cache(maxsize=1)
def _name_ranks(labels: tuple[str, ...]) -> NDArray[np.float64]:
    """Each name's place in the order that people expect, with 9 before 10; then NaN, for a blank."""
    keys = [_DIGITS.sub(lambda digits: digits[0].zfill(20), label.casefold()) for label in labels]
    ranks = np.full(len(labels) + 1, np.nan)
    ranks[sorted(range(len(labels)), key=keys.__getitem__)] = np.arange(len(labels))
    return ranks
