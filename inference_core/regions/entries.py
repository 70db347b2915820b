"""Entries of a matrix by their flat index, which means the same in a dense and in a sparse layout."""

import math

import numpy as np

from inference_core.basics import Array, Indices
from inference_core.dynamics import Layout


def is_dense(layout: Layout) -> bool:
    return len(layout.shape) > 1


def step_count(layout: Layout) -> int:
    """How many matrices a point holds: t for a schedule, and otherwise 1."""
    return math.prod(layout.shape[:-2])


def row_maxima(layout: Layout, values: Array) -> Array:
    if is_dense(layout):
        return values.max(axis=-1)
    return np.maximum.reduceat(values, run_starts(layout.rows), axis=-1)


def positions(layout: Layout, entries: Indices) -> tuple[Indices, Indices]:
    """The row and the column of each entry. The rows of a schedule are numbered on from step to step."""
    if is_dense(layout):
        return np.divmod(entries, layout.n)
    return layout.rows[entries].astype(np.intp), layout.columns[entries].astype(np.intp)


def entries_at(layout: Layout, rows: Indices, columns: Indices) -> Indices:
    """The entry in each row and column, which the layout must have."""
    cells = rows * layout.n + columns
    if is_dense(layout):
        return cells
    return np.searchsorted(layout.rows.astype(np.intp) * layout.n + layout.columns, cells)


def run_starts(rows: Indices) -> Indices:
    """Where each run of equal numbers begins."""
    return np.flatnonzero(np.diff(rows, prepend=-1))


def first_maxima(values: Array, starts: Indices) -> Indices:
    """The index of the first largest value of each run, for runs that begin at `starts`."""
    largest = np.repeat(np.maximum.reduceat(values, starts), np.diff(starts, append=len(values)))
    maxima = np.flatnonzero(values == largest)
    return maxima[np.searchsorted(maxima, starts)]
