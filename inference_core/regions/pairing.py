"""A change that keeps the sum of each row, told as transfers within rows."""

import numpy as np

from inference_core.basics import Array, Indices
from inference_core.dynamics import Layout
from inference_core.regions.entries import positions, step_count

# What is left of a loss or a rise below this is rounding error.
_REMAINDER = 1e-15


def paired(layout: Layout, change: Array) -> tuple[Indices, Array]:
    """Pair each row's losses with its rises, both taken from the largest down. All rows go in step."""
    losers, loser, last_loser = _largest_first(layout, -change)
    risers, riser, last_riser = _largest_first(layout, change)
    left = np.abs(change)
    transfers, amounts = [np.empty((0, 2), dtype=np.intp)], [np.empty(0)]
    while (open_rows := (loser < last_loser) & (riser < last_riser)).any():
        loser, last_loser = loser[open_rows], last_loser[open_rows]
        riser, last_riser = riser[open_rows], last_riser[open_rows]
        pairs = np.column_stack([losers[loser], risers[riser]])
        amount = left[pairs].min(axis=1)
        left[pairs] -= amount[:, None]
        transfers.append(pairs)
        amounts.append(amount)
        loser, riser = loser + (left[pairs[:, 0]] <= _REMAINDER), riser + (left[pairs[:, 1]] <= _REMAINDER)
    return np.concatenate(transfers), np.concatenate(amounts)


def _largest_first(layout: Layout, values: Array) -> tuple[Indices, Indices, Indices]:
    """The positive entries by row and falling size, with where each row begins and ends among them."""
    entries = np.flatnonzero(values > _REMAINDER)
    rows, _ = positions(layout, entries)
    bounds = np.searchsorted(rows, np.arange(step_count(layout) * layout.n + 1))
    return entries[np.lexsort((-values[entries], rows))], bounds[:-1], bounds[1:]
