"""Edits that pay only together, by a beam search: many plans grow side by side, and the worst are dropped.

Where none has to be dropped, every plan has been tried. Each edit moves all that it may; the amounts of the
best plans are tuned afterwards. Under limits on where cases are, a plan is judged once it is fitted to them.
"""

from itertools import product

import numpy as np

from inference_core.basics import Array, Indices, Progress, portion
from inference_core.plans.budget.ascent import search
from inference_core.plans.edits.drafts import Draft, edit_counts, merged
from inference_core.plans.edits.fitting import clipped, effects_of, fitted, scores_after
from inference_core.plans.edits.swaps import settled
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.scoring import LEAST_GAIN
from inference_core.plans.problem.shortlist import Shortlist, in_turns, largest
from inference_core.plans.problem.transfers import moved_by, shifts_after
from inference_core.work_limits import LOOKAHEAD_ASCENT, ascent_stages, lookahead_effort

_TUNING_ROUNDS = 12
# The fine for breaking a limit: light in the beam, where a plan is only roughly fitted.
_LENIENT, _STRICT = 0.7, 3.0
# So many tuned plans may be balanced exactly, if they promise this share more than the best so far.
_SETTLED, _WORTH_SETTLING = 4, 1e-3


def looked_ahead(
    problem: Problem, greedy: Draft, progress: Progress, *, limited: bool = False
) -> tuple[Draft, bool]:
    """A draft no worse than `greedy`, and whether all were tried. Both keep the limits if `limited`."""
    settings = problem.settings
    effort = lookahead_effort(problem.size, settings.count, limited)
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
        problem, pool, effort.trials, effort.finalists, limited, portion(progress, 0.2, 0.9)
    )
    for rival in rivals:
        counts = edit_counts(rival.amounts, settings.size)
        padded = np.resize(
            np.repeat(np.vstack([rival.transfers, pool[:1]]), [*counts, 1], axis=0), (settings.count, 2)
        )
        asked = np.pad(np.repeat(rival.amounts / counts, counts), (0, settings.count - counts.sum()))
        transfers, amounts = np.concatenate([transfers, padded[None]]), np.vstack([amounts, asked])
    best, *others = _tuned(problem, transfers, amounts, limited, portion(progress, 0.9, 1))
    if limited:
        # Nearly keeping the limits is not enough.
        result = greedy
        for draft in (best, *others):
            if draft.gain > result.gain * (1 + _WORTH_SETTLING) + 100 * LEAST_GAIN:
                found = settled(problem, *merged(draft.transfers, draft.amounts), portion(progress, 1, 1))
                result = found if found and found.gain > result.gain + 100 * LEAST_GAIN else result
        return result, False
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
    made = clipped(problem, transfers[seats][None], np.full((1, len(seats)), size))[0]
    return Draft(transfers[seats][made > 0], made[made > 0], 0.0, point)


def _beam(
    problem: Problem, pool: Indices, trials: int, finalists: int, limited: bool, progress: Progress
) -> tuple[Indices, Array, bool]:
    """The best plans' transfers (m, count, 2) and amounts (m, count), and whether none was dropped."""
    count, origin = problem.settings.count, problem.origin
    shares = (1, 0.4) if problem.settings.harder else (1,)
    sizes, pool = np.repeat(shares, len(pool)) * problem.settings.size, np.tile(pool, (len(shares), 1))
    supplies, rooms = problem.supplies_and_rooms(origin, pool)
    # A plan is known by a random sum over its change, so that the orders of its edits count once.
    marks = np.random.default_rng(0).random(origin.size)[pool] * problem.free.take(pool) @ (-1, 1)
    marks /= np.minimum(supplies[:, 0], sizes).max()
    chosen, amounts, keys = np.zeros((1, count), dtype=np.intp), np.zeros((1, count)), np.zeros(1)
    found, complete = [(pool[chosen], amounts, np.array([problem.start_score]))], True
    if limited:
        alone = clipped(problem, pool[:, None], sizes[:, None])
        effects = shifts_after(problem, origin, pool[:, None], alone) / np.maximum(alone, 1e-300)
    for done in range(count):
        # Passing on what an earlier edit brought gains nothing over moving it directly.
        taken, given = (
            np.vecdot(pool[chosen, side][:, None] == pool[:, side, None], amounts[:, None]) for side in (0, 1)
        )
        most = np.minimum(np.minimum(supplies[:, 0] - taken, rooms[:, 1] - given), sizes)
        parents, moves = np.nonzero(most > 1e-12 * (taken + given))
        keys = keys[parents] + most[parents, moves] * marks[moves]
        firsts = np.sort(np.unique(keys.round(11), return_index=True)[1])
        parents, moves, keys = parents[firsts], moves[firsts], keys[firsts]
        if not len(parents):
            break
        chosen, amounts = chosen[parents], amounts[parents]
        chosen[:, done], amounts[:, done] = moves, most[parents, moves]
        trials, left = trials - len(chosen), count - done - 1
        report, made = portion(progress, done / count, (done + 1) / count), np.s_[:, : done + 1]
        transfers, fits = pool[chosen], amounts.copy()
        if limited:
            fits[made], merits = fitted(
                problem, transfers[made], amounts[made], effects[chosen[made]], _LENIENT, report
            )
        if left or not limited:
            scores = scores_after(problem, transfers[made], amounts[made], portion(report, limited, 1))
        merits = merits if limited else scores
        best = largest(merits, finalists)
        found.append((transfers[best], fits[best], merits[best]))
        if left:
            # Most plans are reached twice or more.
            width = max(3 * trials // (2 * left * len(pool)), 1)
            # What breaks a limit may yet be made up for, so the best at full size go on too.
            kept = (
                np.union1d(largest(scores, width * 2 // 3), largest(merits, width // 2 + 1))
                if limited
                else largest(scores, width)
            )
            complete &= len(kept) == len(scores)
            chosen, amounts, keys = chosen[kept], amounts[kept], keys[kept]
    transfers, amounts, scores = map(np.concatenate, zip(*found, strict=True))
    kept = largest(scores, finalists)
    return transfers[kept], amounts[kept], complete


def _tuned(
    problem: Problem, transfers: Indices, amounts: Array, limited: bool, progress: Progress
) -> list[Draft]:
    """Some plans, best first, once each has tried its amounts up and down, in ever smaller steps."""
    count, size = problem.settings.count, problem.settings.size
    axes = np.vstack([np.zeros(count), np.eye(count), -np.eye(count)])
    ways = np.array(list(product((0, -1, 1), repeat=count))) if count <= 3 - limited else axes
    step = min(size, float(amounts.max()))
    for done in range(_TUNING_ROUNDS):
        each = np.repeat(transfers, len(ways), axis=0)
        tried = clipped(problem, each, np.clip(amounts[:, None] + step * ways, 0, size).reshape(-1, count))
        report = portion(progress, done / _TUNING_ROUNDS, (done + 1) / _TUNING_ROUNDS)
        if limited:
            effects = np.repeat(effects_of(problem, transfers, amounts), len(ways), axis=0)
            tried, scores = fitted(problem, each, tried, effects, _STRICT, report)
        else:
            scores = scores_after(problem, each, tried, report)
        # Ties go to the smaller amounts.
        merits = (scores - LEAST_GAIN * tried.sum(axis=1) / problem.dynamics.scale).reshape(-1, len(ways))
        kept = largest(
            merits.max(axis=1), max(len(merits) // 2, _SETTLED) if limited else max(len(merits) * 3 // 4, 1)
        )
        best = kept * len(ways) + merits.argmax(axis=1)[kept]
        transfers, amounts, step = transfers[kept], tried[best], step / 2
    points, gains = moved_by(problem, problem.origin, transfers, amounts), scores[best] - problem.start_score
    return [
        Draft(pairs[moved > 0], moved[moved > 0], gain, point)
        for pairs, moved, gain, point in zip(transfers, amounts, gains.tolist(), points, strict=True)
    ]
