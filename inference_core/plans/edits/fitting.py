"""Many plans at once, each brought to the nearest amounts that keep the limits on where cases are.

The shift is nearly linear in the amounts. So a plan is projected onto one broken limit after another, by
effects that need only be about right, and is then judged. `balancing` does this exactly, for one plan.
"""

import numpy as np

from inference_core.basics import Array, Indices, Progress
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.transfers import batches, moved_by, shifts_after

_PROJECTIONS = 5
_NUDGE = 1e-4


def clipped(problem: Problem, transfers: Indices, amounts: Array) -> Array:
    """For each plan, as much of each amount as the edits before it leave to take, and leave room for."""
    supplies, rooms = problem.supplies_and_rooms(problem.origin, transfers)
    left, made = np.stack([supplies[..., 0], rooms[..., 1]], axis=-1), np.empty_like(amounts)
    for k in range(amounts.shape[1]):
        made[:, k] = np.clip(left[:, k].min(axis=1), 0, amounts[:, k])
        left -= (transfers == transfers[:, k, None]) * made[:, k, None, None]
    return made


def scores_after(problem: Problem, transfers: Indices, amounts: Array, progress: Progress) -> Array:
    scores = np.empty(len(amounts))
    for batch in batches(problem, len(amounts)):
        progress(batch.start / len(amounts))
        scores[batch] = problem.scorer.scores(
            moved_by(problem, problem.origin, transfers[batch], amounts[batch])
        )
    return scores


def fitted(
    problem: Problem, transfers: Indices, amounts: Array, effects: Array, fine: float, progress: Progress
) -> tuple[Array, Array]:
    """Each plan's amounts once it nearly keeps the limits, and its score less a `fine` for the rest."""
    amounts = clipped(problem, transfers, _projected(problem, transfers, amounts, effects))
    excess = problem.limits.excess(shifts_after(problem, problem.origin, transfers, amounts))
    return amounts, scores_after(problem, transfers, amounts, progress) - fine * np.abs(excess).sum(axis=1)


def effects_of(problem: Problem, transfers: Indices, amounts: Array) -> Array:
    """(m, k, n): the shift for each unit of each amount (m, k), near those amounts."""
    count, most = amounts.shape[1], _most(problem, transfers)
    nudges = np.where(amounts > most / 2, -_NUDGE, _NUDGE) * most
    tried = amounts[:, None] + nudges[:, None] * np.eye(count + 1, count)
    each = np.repeat(transfers, count + 1, axis=0)
    shifts = shifts_after(problem, problem.origin, each, tried.reshape(-1, count)).reshape(
        len(amounts), count + 1, -1
    )
    return (shifts[:, :-1] - shifts[:, -1:]) / np.where(most > 0, nudges, 1)[..., None]


def _most(problem: Problem, transfers: Indices) -> Array:
    return np.minimum(problem.largest_amounts(problem.origin, transfers), problem.settings.size)


def _projected(problem: Problem, transfers: Indices, amounts: Array, effects: Array) -> Array:
    most = _most(problem, transfers)
    shifts, units = shifts_after(problem, problem.origin, transfers, amounts), effects * most[..., None]
    shares, last = amounts / np.where(most > 0, most, 1), np.zeros_like(amounts)
    for _ in range(_PROJECTIONS):
        excess = problem.limits.excess(shifts)
        way = -np.einsum("mkn,mn->mk", units, excess)
        way *= np.where(way > 0, shares < 1, shares > 0)
        # Between two limits that meet sharply, a step does not undo the one before it.
        way -= last * (np.minimum(np.vecdot(way, last), 0) / (np.vecdot(last, last) + 1e-300))[:, None]
        length = np.vecdot(excess, excess) / (np.vecdot(way, way) + 1e-300)
        moved = np.clip(shares + way * np.minimum(length, 1e30)[:, None], 0, 1)
        shifts, shares, last = shifts + np.einsum("mkn,mk->mn", units, moved - shares), moved, way
    return shares * most
