"""Edits that pay only together, by a beam search: many plans grow side by side, and the worst are dropped.

Where none has to be dropped, every plan has been tried. Each edit moves all that it may; the amounts of the
best plans are tuned afterwards.
"""

from itertools import product

import numpy as np

from inference_core.basics import Array, Indices, Progress, portion
from inference_core.plans.budget.ascent import search
from inference_core.plans.edits.drafts import Draft, edit_counts
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.scoring import LEAST_GAIN
from inference_core.plans.problem.shortlist import Shortlist, in_turns, largest
from inference_core.plans.problem.transfers import batches, moved_by
from inference_core.work_limits import LOOKAHEAD_ASCENT, ascent_stages, lookahead_effort

_TUNING_ROUNDS = 12


def looked_ahead(problem: Problem, greedy: Draft, progress: Progress) -> tuple[Draft, bool]:
    """A draft no worse than `greedy`, and whether every plan was tried."""
    settings = problem.settings
    effort = lookahead_effort(problem.size, settings.count)
    if effort is None:
        return greedy, False
    shortlist = Shortlist(problem, problem.origin, settings.size)
    pool = shortlist.candidates(effort.candidates, portion(progress, 0, 0))
    rivals = [greedy]
    if not (whole := shortlist.total <= effort.candidates):
        rivals.append(_rounded_budget(problem, portion(progress, 0, 0.2)))
        further = [
            Shortlist(problem, each.point, settings.size).candidates(len(pool), None) for each in rivals
        ]
        pool = in_turns([*(each.transfers for each in rivals), pool, *further], effort.candidates)
    if not len(pool):
        return greedy, False
    transfers, amounts, complete = _beam(
        problem, pool, effort.trials, effort.finalists, portion(progress, 0.2, 0.9)
    )
    for rival in rivals:
        counts = edit_counts(rival.amounts, settings.size)
        padded = np.resize(
            np.repeat(np.vstack([rival.transfers, pool[:1]]), [*counts, 1], axis=0), (settings.count, 2)
        )
        asked = np.pad(np.repeat(rival.amounts / counts, counts), (0, settings.count - counts.sum()))
        transfers, amounts = np.concatenate([transfers, padded[None]]), np.vstack([amounts, asked])
    best = _tuned(problem, transfers, amounts, portion(progress, 0.9, 1))
    # Making a guess harder often takes a part of an edit, so whole edits prove nothing.
    return (
        best if best.gain > greedy.gain + 100 * LEAST_GAIN else greedy,
        whole and complete and not settings.harder,
    )


def _rounded_budget(problem: Problem, progress: Progress) -> Draft:
    """The largest transfers of a short search within the distance that the edits could go."""
    count, size = problem.settings.count, problem.settings.size
    region = problem.region(size * np.sqrt(2) * count**0.75)
    stages = ascent_stages(problem.size, problem.settings.harder, 0)[:LOOKAHEAD_ASCENT]
    point = search(problem, region, problem.origin, stages, progress)
    transfers, amounts = problem.valid.as_transfers(point - problem.origin)
    # Edits are dealt as seats are by highest averages, so a large transfer may get several.
    seats = largest((amounts[:, None] / np.arange(1, count + 1)).ravel(), count) // count
    made = _clipped(problem, transfers[seats][None], np.full((1, len(seats)), size))[0]
    return Draft(transfers[seats][made > 0], made[made > 0], 0.0, point)


def _beam(
    problem: Problem, pool: Indices, trials: int, finalists: int, progress: Progress
) -> tuple[Indices, Array, bool]:
    """The best plans' transfers (m, count, 2) and amounts (m, count), and whether none was dropped."""
    count, origin = problem.settings.count, problem.origin
    shares = (1, 0.4) if problem.settings.harder else (1,)
    sizes, pool = np.repeat(shares, len(pool)) * problem.settings.size, np.tile(pool, (len(shares), 1))
    supplies, rooms = problem.supplies_and_rooms(origin, pool)
    # A plan is known by a random sum over its change, so that the orders of its edits count once.
    marks = np.random.default_rng(0).random(origin.size)[pool] * problem.free.take(pool) @ (-1, 1)
    marks /= np.minimum(supplies[:, 0], sizes).max()
    transfers, amounts, keys = (
        np.zeros((1, count, 2), dtype=np.intp) + pool[0],
        np.zeros((1, count)),
        np.zeros(1),
    )
    found, complete = [(transfers, amounts, np.array([problem.start_score]))], True
    for done in range(count):
        # Passing on what an earlier edit brought gains nothing over moving it directly.
        taken, given = (
            np.vecdot(transfers[:, None, :, side] == pool[:, side, None], amounts[:, None]) for side in (0, 1)
        )
        most = np.minimum(np.minimum(supplies[:, 0] - taken, rooms[:, 1] - given), sizes)
        parents, moves = np.nonzero(most > 1e-12 * (taken + given))
        keys = keys[parents] + most[parents, moves] * marks[moves]
        firsts = np.sort(np.unique(keys.round(11), return_index=True)[1])
        parents, moves, keys = parents[firsts], moves[firsts], keys[firsts]
        if not len(parents):
            break
        transfers, amounts = transfers[parents], amounts[parents]
        transfers[:, done], amounts[:, done] = pool[moves], most[parents, moves]
        scores = _scores(
            problem,
            transfers[:, : done + 1],
            amounts[:, : done + 1],
            portion(progress, done / count, (done + 1) / count),
        )
        trials, left = trials - len(scores), count - done - 1
        # Most plans are reached twice or more.
        kept = largest(scores, max(3 * trials // (2 * left * len(pool)), 1) if left else finalists)
        complete &= len(kept) == len(scores) or not left
        transfers, amounts, keys = transfers[kept], amounts[kept], keys[kept]
        found.append((transfers[:finalists], amounts[:finalists], scores[kept[:finalists]]))
    transfers, amounts, scores = map(np.concatenate, zip(*found, strict=True))
    kept = largest(scores, finalists)
    return transfers[kept], amounts[kept], complete


def _tuned(problem: Problem, transfers: Indices, amounts: Array, progress: Progress) -> Draft:
    """The best of some plans, once each has tried its amounts up and down, in ever smaller steps."""
    count, size = problem.settings.count, problem.settings.size
    axes = np.vstack([np.zeros(count), np.eye(count), -np.eye(count)])
    ways = np.array(list(product((0, -1, 1), repeat=count))) if count <= 3 else axes
    step = min(size, float(amounts.max()))
    for done in range(_TUNING_ROUNDS):
        each = np.repeat(transfers, len(ways), axis=0)
        tried = _clipped(problem, each, np.clip(amounts[:, None] + step * ways, 0, size).reshape(-1, count))
        scores = _scores(
            problem, each, tried, portion(progress, done / _TUNING_ROUNDS, (done + 1) / _TUNING_ROUNDS)
        )
        # Ties go to the smaller amounts.
        merits = (scores - LEAST_GAIN * tried.sum(axis=1) / problem.dynamics.scale).reshape(-1, len(ways))
        kept = largest(merits.max(axis=1), max(len(merits) * 3 // 4, 1))
        best = kept * len(ways) + merits.argmax(axis=1)[kept]
        transfers, amounts, step = transfers[kept], tried[best], step / 2
    made, point = amounts[0] > 0, moved_by(problem, problem.origin, transfers[0], amounts[:1])[0]
    return Draft(transfers[0, made], amounts[0, made], float(scores[best[0]]) - problem.start_score, point)


def _clipped(problem: Problem, transfers: Indices, amounts: Array) -> Array:
    """For each plan, as much of each amount as the edits before it leave to take, and leave room for."""
    supplies, rooms = problem.supplies_and_rooms(problem.origin, transfers)
    left, made = np.stack([supplies[..., 0], rooms[..., 1]], axis=-1), np.empty_like(amounts)
    for k in range(amounts.shape[1]):
        made[:, k] = np.clip(left[:, k].min(axis=1), 0, amounts[:, k])
        left -= (transfers == transfers[:, k, None]) * made[:, k, None, None]
    return made


def _scores(problem: Problem, transfers: Indices, amounts: Array, progress: Progress) -> Array:
    scores = np.empty(len(amounts))
    for batch in batches(problem, len(amounts)):
        progress(batch.start / len(amounts))
        scores[batch] = problem.scorer.scores(
            moved_by(problem, problem.origin, transfers[batch], amounts[batch])
        )
    return scores
