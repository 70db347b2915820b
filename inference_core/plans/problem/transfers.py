"""The points that transfers lead to, many at once, and what they do to the limits."""

import numpy as np

from inference_core.basics import Array, Indices
from inference_core.plans.problem.problem import Problem
from inference_core.regions.entries import positions

# Matrix entries in one stack of edited copies.
_BATCH_ENTRIES = 40_000
# Past this many steps, squaring is quicker than taking them one by one.
_STEPPED = 30


def moved_by(problem: Problem, point: Array, transfers: Indices, amounts: Array) -> Array:
    """A stack of points: one for each row of `amounts` (m, k), moved by k transfers or by its own k."""
    places = transfers + point.size * np.arange(len(amounts))[:, None, None]
    moved = amounts[..., None] * (-1, 1) * problem.free.take(transfers)
    changes = np.bincount(places.ravel(), moved.ravel(), point.size * len(amounts))
    return np.maximum(point + changes.reshape(-1, *point.shape), 0)


def shifts_after(problem: Problem, point: Array, transfers: Indices, amounts: Array) -> Array:
    """The shift in the shares that are held, since the origin, at each point that `moved_by` gives."""
    t, prior, limits = problem.size.t, problem.dynamics.prior, problem.limits
    if limits.cases or not (problem.is_power and (t <= _STEPPED or problem.dynamics.streams)):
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
