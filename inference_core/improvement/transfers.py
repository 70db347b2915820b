"""Transfers of probability within a row, and any change told as a list of them.

A transfer is a pair of flat indices into a point: the entry that gives, and the entry that receives.
"""

import numpy as np

from inference_core.basics import Array, Indices, Progress, portion
from inference_core.dynamics import Layout
from inference_core.improvement.plan import Edit
from inference_core.improvement.problem import Problem
from inference_core.regions.entries import entries_at, positions
from inference_core.work_limits import measured_edits

# What is left of a loss or a rise below this is rounding error.
_REMAINDER = 1e-15


def transferred(point: Array, source: int, destination: int, amount: float) -> Array:
    """A copy of `point` with `amount` moved, or as much of it as the source holds."""
    point = point.copy()
    transfer(point.reshape(-1), source, destination, amount)
    return point


def transfer(flat: Array, source: int, destination: int, amount: float) -> None:
    amount = min(amount, flat[source])
    flat[source] -= amount
    flat[destination] = min(flat[destination] + amount, 1)


def edits_of(layout: Layout, transfers: Indices, amounts: Array, gains: Array) -> list[Edit]:
    rows, columns = positions(layout, transfers)
    fields = rows[:, 0], columns[:, 0], columns[:, 1], amounts, gains
    return list(map(Edit, *(values.tolist() for values in fields)))


def transfers_of(layout: Layout, edits: tuple[Edit, ...]) -> list[tuple[int, int, float]]:
    """The source, destination and amount of each edit."""
    states = np.array([(e.row, e.source, e.destination) for e in edits], dtype=np.intp).reshape(-1, 3)
    entries = entries_at(layout, states[:, :1], states[:, 1:]).tolist()
    return [(source, to, edit.amount) for (source, to), edit in zip(entries, edits, strict=True)]


def as_edits(problem: Problem, point: Array, gain: float, progress: Progress) -> tuple[list[Edit], int]:
    """The change to `point` as edits, largest first, and how many have a measured gain."""
    transfers, amounts = _paired(problem.layout, (point - problem.origin).reshape(-1))
    order = np.lexsort((transfers[:, 0], -amounts))
    transfers, amounts = transfers[order], amounts[order]
    measured = 0 if problem.samples else min(measured_edits(problem.size), len(amounts))
    edited, scores = problem.origin, [problem.start_score]
    for k, (source, destination) in enumerate(transfers[:measured].tolist()):
        progress(k / measured)
        edited = transferred(edited, source, destination, amounts[k])
        scores.append(
            float(problem.scorer.scores(edited, portion(progress, k / measured, (k + 1) / measured)))
        )
    tail = amounts[measured:]
    gains = np.append(np.diff(scores), (gain - (scores[-1] - scores[0])) * (tail / tail.sum()))
    return edits_of(problem.layout, transfers, amounts, gains), measured


def _paired(layout: Layout, change: Array) -> tuple[Indices, Array]:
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
    bounds = np.searchsorted(rows, np.arange(layout.n + 1))
    return entries[np.lexsort((-values[entries], rows))], bounds[:-1], bounds[1:]
