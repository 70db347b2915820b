"""Between transfers and the edits of a plan."""

import numpy as np

from inference_core.basics import Array, Indices, Progress, portion
from inference_core.plans.problem.problem import Problem
from inference_core.plans.result.edit import Edit, ScheduledEdit
from inference_core.regions.entries import entries_at, positions
from inference_core.work_limits import measured_edits


def edits_of(problem: Problem, transfers: Indices, amounts: Array, gains: Array) -> list[Edit]:
    rows, columns = positions(problem.layout, transfers)
    steps, rows = np.divmod(rows[:, 0], problem.layout.n)
    fields = [values.tolist() for values in (rows, columns[:, 0], columns[:, 1], amounts, gains)]
    if problem.settings.schedule:
        return list(map(ScheduledEdit, *fields, steps.tolist()))
    return list(map(Edit, *fields))


def transfers_of(problem: Problem, edits: tuple[Edit, ...]) -> list[tuple[int, int, float]]:
    """The source, destination and amount of each edit."""
    n = problem.layout.n
    cells = [(getattr(edit, "step", 0) * n + edit.row, edit.source, edit.destination) for edit in edits]
    states = np.array(cells, dtype=np.intp).reshape(-1, 3)
    entries = entries_at(problem.layout, states[:, :1], states[:, 1:]).tolist()
    return [(source, to, edit.amount) for (source, to), edit in zip(entries, edits, strict=True)]


def as_edits(problem: Problem, point: Array, gain: float, progress: Progress) -> tuple[list[Edit], int]:
    """The change to `point` as edits, largest first, and how many have a measured gain."""
    transfers, amounts = problem.valid.as_transfers(point - problem.origin)
    order = np.lexsort((transfers[:, 0], -amounts))
    transfers, amounts = transfers[order], amounts[order]
    measured = 0 if problem.samples else min(measured_edits(problem.size), len(amounts))
    edited, scores = problem.origin.copy(), [problem.start_score]
    for k, (source, destination) in enumerate(transfers[:measured].tolist()):
        report = portion(progress, k / measured, (k + 1) / measured)
        report(0)
        problem.valid.transfer(edited, source, destination, amounts[k])
        scores.append(float(problem.scorer.scores(edited, report)))
    tail = amounts[measured:]
    gains = np.append(np.diff(scores), (gain - (scores[-1] - scores[0])) * (tail / tail.sum()))
    return edits_of(problem, transfers, amounts, gains), measured
