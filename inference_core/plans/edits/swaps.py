"""A few edits that keep the limits on where cases end.

One edit alone sends cases elsewhere, and a second can send as many back. So plans grow by pairs too. Pairs
are ranked as if gains and shifts added up; the best are then balanced and judged exactly.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from inference_core.basics import Array, Indices, Progress, portion
from inference_core.plans.edits.drafts import Draft, edit_counts, merged, unchanged_draft
from inference_core.plans.edits.trials import Trials
from inference_core.plans.problem.balancing import balanced, loads_of
from inference_core.plans.problem.comparison import gain_between, sampled_selection
from inference_core.plans.problem.limits import MARGIN, drift_of
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.scoring import LEAST_GAIN
from inference_core.plans.problem.shortlist import Shortlist, in_turns, largest
from inference_core.plans.problem.transfers import moved_by, shifts_after
from inference_core.work_limits import swap_effort

# Pairs are ranked on the states that shift most, and a plan's latest transfers are balanced anew.
_STATES, _REBALANCED = 64, 8
# Each transfer that gains is paired with all the others. So many lead, by gain and by gain within the limits.
_LEADERS = 12
# A pair is not judged if it promises under this share of what the drafts of its length gain.
_HOPELESS = 0.95


def best_with_swaps(problem: Problem, trials: Trials, progress: Progress) -> Draft:
    count, size = problem.settings.count, problem.settings.size
    effort, best = swap_effort(problem.size, count), unchanged_draft(problem)
    waiting: dict[int, list[Draft]] = {0: [best]}
    for level in range(count):
        report = portion(progress, level / count, (level + 1) / count)
        drafts = {round(draft.gain, 9): draft for draft in waiting.pop(level, [])}
        for done, gain in enumerate(sorted(drafts, reverse=True)[: effort.width]):
            draft, part = drafts[gain], portion(report, done / effort.width, (done + 1) / effort.width)
            options = _options(problem, trials, draft, effort.candidates, part)
            for transfers, amounts, promise in _proposals(problem, draft, options, effort.finalists):
                rivals = sorted({each.gain for each in waiting.get(edit_counts(amounts, size).sum(), [])})
                if len(rivals) >= effort.width and promise < _HOPELESS * rivals[-effort.width]:
                    continue
                grown = settled(problem, transfers, amounts, portion(part, 1, 1))
                if grown is None or grown.gain < draft.gain + LEAST_GAIN:
                    continue
                waiting.setdefault(max(edit_counts(grown.amounts, size).sum(), level + 1), []).append(grown)
                best = grown if grown.gain > best.gain * (1 + MARGIN) else best
    return best


class _Options(NamedTuple):
    """What could be added to a draft. The first option is nothing. A share s of one gains a s + b s²."""

    transfers: Indices
    amounts: Array
    edits: Indices
    a: Array
    b: Array
    shifts: Array


def _options(problem: Problem, trials: Trials, draft: Draft, candidates: int, progress: Progress) -> _Options:
    size, point = problem.settings.size, draft.point
    shortlist = Shortlist(problem, point, size)
    pool = shortlist.candidates(candidates, portion(progress, 0, 0.3))
    if shortlist.total > candidates:
        pool = in_turns([pool, shortlist.mirrors(pool[: min(candidates // 4, 4 * _LEADERS)])], 3 * candidates)
    # No edit undoes another, so they may be made in any order.
    changes = point.take(pool) - problem.origin.take(pool)
    pool = pool[(changes[:, 0] <= 0) & (changes[:, 1] >= 0)]
    # The draft's own edits may have room left, which costs no edit; and a transfer may be made twice.
    used = edit_counts(draft.amounts, size)
    twice = pool[(problem.largest_amounts(point, pool) > size) & (used.sum() + 2 <= problem.settings.count)]
    transfers = np.concatenate([draft.transfers, pool, twice])
    edits = np.repeat([0, 1, 2], [len(used), len(pool), len(twice)])
    amounts = np.append(used * size - draft.amounts, size * edits[len(used) :])
    amounts = np.minimum(amounts, problem.largest_amounts(point, transfers))
    real = amounts > MARGIN * amounts.max(initial=0)
    transfers = np.vstack([transfers[:1], transfers[real]])
    amounts, edits = np.append(0, amounts[real]), np.append(0, edits[real])
    if not real.any():
        return _Options(transfers[:0], amounts[:0], edits[:0], amounts[:0], amounts[:0], np.empty((0, 0)))
    scores = trials.scores(point, transfers, amounts[:, None] * (0.5, 1), portion(progress, 0.3, 0.9))
    half, whole = (scores - scores[0]).T
    shifts = shifts_after(problem, point, transfers[:, None], amounts[:, None])
    return _Options(transfers, amounts, edits, 4 * half - whole, 2 * whole - 4 * half, shifts)


def _proposals(
    problem: Problem, draft: Draft, options: _Options, finalists: int
) -> Iterator[tuple[Indices, Array, float]]:
    """The draft with its most promising options or pairs of them: `finalists` for each number of edits."""
    if not len(options.amounts):
        return
    limits, size, here = problem.limits, problem.settings.size, options.shifts[0]
    effects = options.shifts - here
    sizes = np.abs(effects).max(axis=0)
    avoided = limits.avoided[largest(sizes[limits.avoided], _STATES)]
    states = np.append(avoided, np.setdiff1d(largest(sizes, _STATES), avoided))
    near, room = effects[:, states], np.maximum(-here[avoided], 0) + 1e-15
    stray, drift = drift_of(effects) - drift_of(near), drift_of(here)
    elsewhere, allowed = drift - drift_of(here[states]), min(max(limits.drift, 1e-9), 1)

    def merits(pairs: Indices, shares: Array) -> Array:
        """The gain, once the pair alone, or else the whole plan, has shrunk to fit."""
        added = shares[:, :1] * near[pairs[:, 0]] + shares[:, 1:] * near[pairs[:, 1]]
        fits = 1 / (added[:, : len(avoided)] / room).max(axis=1, initial=1)
        after = drift_of(here[states] + added) + elsewhere + np.vecdot(shares, stray[pairs])
        alone = np.minimum(fits, max(allowed - drift, 0) / np.maximum(after - drift, 1e-15))
        alone[after <= allowed] = fits[after <= allowed]
        together = allowed / np.maximum(after, allowed)
        a, b = np.vecdot(shares, options.a[pairs]), np.vecdot(shares**2, options.b[pairs])
        shrunk = (draft.gain + fits * (a + b * fits * together)) * together
        return np.maximum(draft.gain + alone * (a + b * alone), shrunk)

    every = np.arange(len(near))
    singles = merits(np.column_stack([every, 0 * every]), np.ones((len(near), 2)))
    gains = np.maximum(options.a + options.b, options.a / 4 + options.b / 16)
    leaders = np.union1d(
        largest(gains / np.maximum(options.edits, 1), 2 * _LEADERS), largest(singles, _LEADERS)
    )
    pairs = np.column_stack([np.repeat(leaders, len(every)), np.tile(every, len(leaders))])
    # How much of the second it takes to cancel the first: over all states, and over those avoided.
    ratios = [np.ones(len(pairs))]
    for part in [near] * (limits.drift < 1) + [near[:, : len(avoided)]] * bool(len(avoided)):
        cancelling = -(part[leaders] @ part.T) / np.maximum(np.vecdot(part, part), 1e-300)
        ratios.append(np.where(cancelling > 1e-9, cancelling, 1).ravel())
    tried = np.minimum(np.stack([1 / np.array(ratios), ratios], axis=-1), 1)
    found = np.array([merits(pairs, shares) for shares in tried])
    shares, found = tried[found.argmax(axis=0), np.arange(len(pairs))], found.max(axis=0)
    # Each pair once, and none with a partner that adds nothing.
    first, second = pairs.T
    rivals = np.maximum(singles[first], singles[second]) * (1 + MARGIN)
    kept = np.where(second == 0, first > 0, (first != second) & (found > rivals))
    kept &= (found > draft.gain * (1 - MARGIN) + LEAST_GAIN) & ((first > second) | ~np.isin(second, leaders))
    edits, left = (
        options.edits[pairs].sum(axis=1),
        problem.settings.count - edit_counts(draft.amounts, size).sum(),
    )
    for needed in range(1, min(left, 4) + 1):
        among = np.flatnonzero(kept & (edits == needed))
        for k in among[largest(found[among], finalists if needed <= 2 else finalists // 2)]:
            transfers = np.concatenate([draft.transfers, options.transfers[pairs[k]]])
            amounts = np.append(draft.amounts, shares[k] * options.amounts[pairs[k]])
            yield *merged(transfers, amounts), found[k]


def settled(problem: Problem, transfers: Indices, amounts: Array, progress: Progress) -> Draft | None:
    """The best draft found with these transfers that keeps the limits."""
    size, early = problem.settings.size, max(len(amounts) - _REBALANCED, 0)
    base = moved_by(problem, problem.origin, transfers[:early], amounts[None, :early])[0]
    late, asked = transfers[early:], amounts[early:]
    most = np.minimum(edit_counts(asked, size) * size, problem.largest_amounts(base, late))
    if not most.all():
        return None
    asked = np.minimum(asked, most)
    asked /= loads_of(problem, base, late, asked).sum(axis=1).max(initial=1)
    choices = [asked]
    if (
        not (fits := problem.limits.allow(shifts_after(problem, base, late, asked[None])[0]))
        or (asked < most * (1 - MARGIN)).any()
    ):
        # Making a guess harder soon overshoots, which a slope does not show.
        most = asked if problem.settings.harder else most
        found = balanced(problem, base, late, asked, most, np.arange(len(most)), progress)
        choices = [asked] * int(fits) + ([] if found is None else [found])
    drafts = []
    for choice in choices:
        point, made = moved_by(problem, base, late, choice[None])[0], np.append(amounts[:early], choice)
        drafts.append(Draft(transfers[made > 0], made[made > 0], _gain(problem, point, progress), point))
    return max(drafts, key=lambda draft: draft.gain, default=None)


def _gain(problem: Problem, point: Array, progress: Progress) -> float:
    """On links, only the states whose routes change are followed."""
    if not problem.dynamics.streams:
        return problem.gain_of(point, progress).value
    random, most = np.random.default_rng([problem.settings.seed, 4]), problem.samples or problem.layout.n
    seen = sampled_selection(problem.scorer, problem.origin, point, most, random)
    return gain_between(problem.scorer, problem.origin, point, seen, progress).value
