"""Between transfers, which are pairs of flat indices into a point, and the edits of a plan."""

import numpy as np

from inference_core.basics import Array, Indices, Progress, portion
from inference_core.plans.edit import Edit, ScheduledEdit
from inference_core.plans.problem import Problem
from inference_core.regions.entries import entries_at, positions
from inference_core.work_limits import measured_edits

# Matrix entries in one stack of edited copies.
_BATCH_ENTRIES = 40_000
# Past this many steps, squaring is quicker than taking them one by one.
_STEPPED = 30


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


def moved_by(problem: Problem, point: Array, transfers: Indices, amounts: Array) -> Array:
    """A stack of points: one for each row of `amounts` (m, k), moved by k transfers or by its own k."""
    places = transfers + point.size * np.arange(len(amounts))[:, None, None]
    moved = amounts[..., None] * (-1, 1) * problem.free.take(transfers)
    changes = np.bincount(places.ravel(), moved.ravel(), point.size * len(amounts))
    return np.maximum(point + changes.reshape(-1, *point.shape), 0)


def shifts_after(problem: Problem, point: Array, transfers: Indices, amounts: Array) -> Array:
    """The shift in where cases end, since the origin, at each point that `moved_by` gives."""
    t, prior, limits = problem.size.t, problem.dynamics.prior, problem.limits
    if not (problem.is_power and (t <= _STEPPED or problem.dynamics.streams)):
        each = np.broadcast_to(transfers, (*amounts.shape, 2))
        stacks = (
            moved_by(problem, point, each[part], amounts[part]) for part in batches(problem, len(amounts))
        )
        return np.concatenate([limits.shifts(stack) for stack in stacks])
    # Following the cases step by step needs no edited copy of the matrix.
    (rows, columns), plans = positions(problem.layout, transfers), np.arange(len(amounts))[:, None]
    steps, here = problem.layout.matrix(point), np.tile(prior, (len(amounts), 1))
    for _ in range(t):
        sent, here = here[plans, rows[..., 0]] * amounts, here @ steps
        np.add.at(here, (plans[..., None], columns), sent[..., None] * (-1, 1))
    return here - limits.ends


def batches(problem: Problem, count: int) -> list[slice]:
    """`count` points in stacks that stay in the processor's cache, or larger where each call costs more."""
    each = max(1, _BATCH_ENTRIES * problem.chain.substates // max(problem.origin.size, problem.size.entries))
    return [slice(first, first + each) for first in range(0, count, each)]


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
