"""A few transfers within rows, chosen one at a time: shortlisted by gradient, then judged exactly.

A transfer adds a e_j dᵀ to T, with d = e_to − e_from. For few steps the new power is cheaper as

    T'^t = T^t + a Σ_k (T^k e_j) (dᵀ T'^(t−1−k))
"""

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, Indices, Mask, Progress, portion
from inference_core.chains.chain import Chain
from inference_core.chains.power import matrix_power
from inference_core.checks import finite_number, whole_number
from inference_core.improvement.aim import LEAST_GAIN, Aim, Target
from inference_core.improvement.effort import Sifting, sifting, updates_are_cheaper
from inference_core.improvement.plan import (
    Edit,
    Plan,
    blocked_plan,
    changed_plan,
    fruitless_plan,
    unchanged_plan,
)
from inference_core.improvement.problem import Problem, checked_problem
from inference_core.improvement.transfers import transfer

MAX_EDITS = 1_000
# The shortlist draws on stand-ins that look far, less far, and only nearby.
_SHARPNESS = (3.0, 12.0, 200.0)
_DESTINATIONS_PER_ROW = 4
# Matrix entries in one batch of edited copies, chosen to stay in the processor's cache.
_BATCH_ENTRIES = 40_000


def best_edits(
    chain: Chain,
    t: int,
    goal: Goal,
    *,
    count: int,
    size: float,
    target: Target = "success",
    harder: bool = False,
    locked: ArrayLike | None = None,
    new_links: bool = True,
    progress: Progress | None = None,
) -> Plan:
    """At most `count` edits, each moving at most `size` from one transition to another in its row.

    The other options are those of `improve`.

    Returns
    -------
    Plan
        Each edit is the best found once those before it are made, and each gains something. The same
        transfer may be chosen again. Up to 8 states every pair of transitions is tried.
    """
    problem = checked_problem(chain, t, goal, target, harder, locked, new_links)
    plan = plan_of_edits(problem, count, size, portion(progress, 0, 1))
    if progress:
        progress(1.0)
    return plan


def plan_of_edits(problem: Problem, count: int, size: float, progress: Progress) -> Plan:
    count, size = whole_number(count, "count", 0, MAX_EDITS), finite_number(size, "size", 0)
    if not problem.has_room:
        return blocked_plan(problem)
    if count == 0 or size == 0:
        what = "number of edits" if count == 0 else "size of an edit"
        return unchanged_plan(problem, "no budget", f"Nothing can be changed: the {what} is 0.")
    aim, matrix, score = problem.aim, problem.chain.matrix, problem.start_score
    edits: list[Edit] = []
    while len(edits) < count and score < aim.ceiling() - LEAST_GAIN:
        report = portion(progress, len(edits) / count, (len(edits) + 1) / count)
        move, edited = _best_transfer(aim, matrix, problem.free, size, report), matrix.copy()
        transfer(edited, *move)
        reached = float(aim.scores(edited))
        if reached < score + LEAST_GAIN:
            break
        edits.append(Edit(*move, reached - score))
        matrix, score = edited, reached
    if not edits:
        return fruitless_plan(problem, "single edit", "try a budget, which changes many transitions at once")
    if len(edits) == count:
        return changed_plan(problem, matrix, edits, count, "budget spent", "Every edit allowed is used.")
    message = f"After {len(edits)} of the {count} edits allowed, no other was found that helps."
    return changed_plan(problem, matrix, edits, len(edits), "budget left", message)


def _best_transfer(
    aim: Aim, matrix: Array, free: Mask, size: float, progress: Progress
) -> tuple[int, int, int, float]:
    work = sifting(len(matrix), aim.t)
    moves = _shortlist(aim, matrix, free, size, work)
    judge = _Judge(aim, matrix)
    most = np.minimum(matrix[moves[:, 0], moves[:, 1]], size)[:, None]
    # Squares, since a small amount may help where every larger one overshoots.
    amounts = most * np.linspace(0, 1, work.amounts + 1)[1:] ** 2
    merits = judge.merits(moves, amounts, portion(progress, 0, 0.6))
    peaks = amounts[np.arange(len(moves)), merits.argmax(axis=1)]
    heights, widths = merits.max(axis=1), 2 * most[:, 0] / work.amounts
    for done in range(work.zooms):
        # Look on both sides of each finalist's best amount, three times closer every round.
        kept = np.argsort(-heights, kind="stable")[: max(work.finalists >> done, 1)]
        moves, most, peaks, widths = moves[kept], most[kept], peaks[kept], widths[kept] / 3
        amounts = np.clip(peaks[:, None] + widths[:, None] * (0, -2, -1, 1, 2), 0, most)
        report = portion(progress, 0.6 + 0.4 * done / work.zooms, 0.6 + 0.4 * (done + 1) / work.zooms)
        merits = np.column_stack([heights[kept], judge.merits(moves, amounts[:, 1:], report)])
        peaks, heights = amounts[np.arange(len(moves)), merits.argmax(axis=1)], merits.max(axis=1)
    row, source, destination = moves[heights.argmax()].tolist()
    return row, source, destination, float(peaks[heights.argmax()])


def _shortlist(aim: Aim, matrix: Array, free: Mask, size: float, work: Sifting) -> Indices:
    """Rows of (row, source, destination)."""
    n = len(matrix)
    givers = free & (matrix > 0)
    if givers.sum(axis=1) @ (free.sum(axis=1) - 1) <= work.candidates:
        return np.argwhere(givers[:, :, None] & free[:, None, :] & ~np.eye(n, dtype=bool))
    rows, sources = np.nonzero(givers)
    amounts = np.minimum(matrix[rows, sources], size)[:, None]
    lists = []
    for sharpness in _SHARPNESS:
        slopes = aim.smoothed(matrix[None], np.array([sharpness]))[1][0]
        ranked = np.argsort(np.where(free, -slopes, np.inf), axis=1, kind="stable")
        ends = ranked[:, :_DESTINATIONS_PER_ROW][rows]
        hopes = amounts * (slopes[rows[:, None], ends] - slopes[rows, sources][:, None])
        allowed = np.flatnonzero(free[rows[:, None], ends] & (ends != sources[:, None]))
        chosen = allowed[np.argsort(-hopes.flat[allowed], kind="stable")[: work.candidates]]
        giver = chosen // ends.shape[1]
        lists.append(np.column_stack([rows[giver], sources[giver], ends.flat[chosen]]))
    ranks = np.concatenate([np.arange(len(moves)) for moves in lists])
    in_turns = np.concatenate(lists)[np.argsort(ranks, kind="stable")]
    _, firsts = np.unique(in_turns, axis=0, return_index=True)
    return in_turns[np.sort(firsts)[: work.candidates]]


class _Judge:
    """Exact scores of edited copies of one matrix."""

    def __init__(self, aim: Aim, matrix: Array) -> None:
        self.aim, self.matrix = aim, matrix
        self.power = matrix_power(matrix, aim.t)

    def merits(self, moves: Indices, amounts: Array, progress: Progress) -> Array:
        """For each move and each amount in its row of `amounts`. Ties go to the smaller amount."""
        each, flat = np.repeat(moves, amounts.shape[1], axis=0), amounts.ravel()
        powers = self._updated if updates_are_cheaper(len(self.matrix), self.aim.t) else self._recomputed
        scores = np.empty(len(flat))
        batch = max(1, _BATCH_ENTRIES // self.matrix.size)
        for first in range(0, len(flat), batch):
            progress(first / len(flat))
            part = slice(first, first + batch)
            rows, sources, destinations = each[part].T
            copies = np.arange(len(rows))
            changes = np.zeros((len(rows), len(self.matrix)))
            changes[copies, sources], changes[copies, destinations] = -flat[part], flat[part]
            scores[part] = self.aim.power_scores(powers(rows, changes))
        return scores.reshape(amounts.shape) - LEAST_GAIN * amounts

    def _recomputed(self, rows: Indices, changes: Array) -> Array:
        edited = np.repeat(self.matrix[None], len(rows), axis=0)
        edited[np.arange(len(rows)), rows] += changes
        return matrix_power(edited, self.aim.t)

    def _updated(self, rows: Indices, changes: Array) -> Array:
        copies = np.arange(len(rows))
        arrivals, effects = [np.zeros_like(changes)], [changes]
        arrivals[0][copies, rows] = 1
        for _ in range(self.aim.t - 1):
            arrivals.append(arrivals[-1] @ self.matrix.T)
            effects.append(effects[-1] @ self.matrix + effects[-1][copies, rows, None] * changes)
        powers = np.stack(arrivals, axis=2) @ np.stack(effects[::-1], axis=1)
        powers += self.power
        return np.maximum(powers, 0, out=powers)
