"""Transfers of probability within a row: making them, and telling any change as a list of them."""

import numpy as np

from inference_core.basics import Array, Indices, Progress
from inference_core.improvement.effort import measured_edits
from inference_core.improvement.plan import Edit
from inference_core.improvement.problem import Problem

# Two running totals this close differ by rounding alone.
_DUST = 1e-15


def transfer(matrix: Array, row: int, source: int, destination: int, amount: float) -> None:
    matrix[row, source] = max(matrix[row, source] - amount, 0)
    matrix[row, destination] = min(matrix[row, destination] + amount, 1)


def as_edits(problem: Problem, matrix: Array, progress: Progress) -> tuple[list[Edit], int]:
    """The change to `matrix` as edits, largest first, and how many have a measured gain."""
    aim, origin = problem.aim, problem.chain.matrix
    by_row = [_paired(change) for change in matrix - origin]
    rows = np.repeat(np.arange(len(origin)), [len(amounts) for _, _, amounts in by_row])
    sources, destinations, amounts = map(np.concatenate, zip(*by_row, strict=True))
    order = np.argsort(-amounts, kind="stable")
    rows, sources, destinations, amounts = rows[order], sources[order], destinations[order], amounts[order]

    measured = min(measured_edits(len(origin), aim.t), len(amounts))
    edited, scores = origin.copy(), [problem.start_score]
    for k in range(measured):
        progress(k / measured)
        transfer(edited, rows[k], sources[k], destinations[k], amounts[k])
        scores.append(float(aim.scores(edited)))
    tail = amounts[measured:]
    gains = np.append(np.diff(scores), (aim.scores(matrix) - scores[-1]) * (tail / tail.sum()))
    columns = (rows, sources, destinations, amounts, gains)
    return list(map(Edit, *(column.tolist() for column in columns))), measured


def _paired(change: Array) -> tuple[Indices, Indices, Array]:
    """Pour a row's losses into its rises, both taken from the largest down."""
    order = np.argsort(change, kind="stable")
    losers, risers = order[change[order] < 0], order[change[order] > 0][::-1]
    lost, risen = np.cumsum(-change[losers]), np.cumsum(change[risers])
    ends = np.union1d(lost, risen)
    ends = ends[ends <= min(lost.max(initial=0), risen.max(initial=0))]
    amounts = np.diff(ends, prepend=0)
    ends, amounts = ends[amounts > _DUST], amounts[amounts > _DUST]
    return losers[np.searchsorted(lost, ends)], risers[np.searchsorted(risen, ends)], amounts
