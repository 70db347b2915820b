"""The amounts at which some transfers gain most and keep the limits on where cases end.

The score and the shift d are nearly linear in the amounts, so each round solves a linear programme, and the
next corrects it from there. As Σ d = 0, the drift is the sum of the positive parts of d.
"""

import numpy as np

from inference_core.basics import Array, Indices, Progress
from inference_core.plans.problem.limits import MARGIN, drift_of
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.shortlist import largest
from inference_core.plans.problem.transfers import moved_by, shifts_after
from inference_core.regions.region import ROUNDING

# How far each round may move an amount, as a share of its largest. Shrinking, so that the rounds settle.
_REACHES = (1, 0.5, 0.2, 0.05, 0.01, 3e-3, 1e-3, 1e-4)
_NUDGE = 1e-4
# Where one round was not enough, aiming further inside saves several.
_CURVED_MARGIN = 1e-3
# The states that get a row of their own in the programme. The others are pooled by the sign of their shift.
_STATES = 200
_SHARP = 3000.0
# The solver's tolerance is absolute, so it is given the variables this many times as large.
_MAGNIFIED = 1e6


def balanced(
    problem: Problem,
    base: Array,
    transfers: Indices,
    amounts: Array,
    most: Array,
    parts: Indices,
    progress: Progress,
) -> Array | None:
    """Amounts up to `most` to move from `base`, or None. The transfers of one part are scaled together."""
    count, point = int(parts.max()) + 1, moved_by(problem, base, transfers, amounts[None])[0]
    slopes = problem.scorer.surrogate(point, _SHARP, progress)[1].take(transfers)
    gains = np.bincount(parts, most * (slopes[:, 1] - slopes[:, 0])).astype(float)
    shares = np.bincount(parts, amounts) / np.bincount(parts, most)
    # A valid change that only shrinks stays valid.
    loads = np.empty((0, count)) if most is amounts else loads_of(problem, base, transfers, most)
    limits, expected, allowed = problem.limits, None, None
    for done, reach in enumerate(_REACHES):
        progress(1)
        shift = shifts_after(problem, base, transfers, most * shares[None, parts])[0]
        if expected is not None and limits.allow(shift):
            allowed = most * shares[parts]
            if drift_of(shift - expected) <= 0.03 * drift_of(expected) + ROUNDING:
                break
        nudges = np.where(shares > 0.5, -_NUDGE, _NUDGE)
        nudged = shifts_after(problem, base, transfers, most * (shares + np.diag(nudges))[:, parts])
        effects = (nudged - shift).T / nudges
        margin = _CURVED_MARGIN if done else MARGIN
        if (solved := _solved(problem, gains, shares, shift, effects, loads, reach, margin)) is None:
            break
        solved /= (loads @ solved).max(initial=1)
        shares, expected = solved, shift + effects @ (solved - shares)
    return allowed


def loads_of(problem: Problem, base: Array, transfers: Indices, most: Array) -> Array:
    """For each entry that could run dry or overflow, the share of that which each transfer takes."""
    sides = zip(transfers.T, problem.supplies_and_rooms(base, transfers.T), strict=True)
    loads = np.concatenate(
        [
            (ends[:, None] == ends) * most / np.maximum(held[side, :, None], 1e-9 * most)
            for side, (ends, held) in enumerate(sides)
        ]
    )
    return loads[loads.sum(axis=1) > 1 + 1e-14]


def _solved(
    problem: Problem,
    gains: Array,
    shares: Array,
    shift: Array,
    effects: Array,
    loads: Array,
    reach: float,
    margin: float,
) -> Array | None:
    """The variables are the shares, and then the positive part of each state's shift."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    limits, unit = problem.limits, np.abs(effects).max() or 1
    effects = effects * (np.abs(effects) > 1e-9 * unit)
    # Each row is a slope for each share, and a constant.
    model = np.column_stack([effects, shift - effects @ shares]) / unit
    sizes = np.abs(model[:, :-1])
    avoided = model[limits.avoided if limits.drift else []]
    avoided[:, :-1] += margin * np.abs(avoided[:, :-1])
    moved = largest(sizes.sum(axis=1), min(_STATES, int((sizes.max(axis=1) > 1e-10).sum())))
    rising = np.setdiff1d(np.flatnonzero(shift > 0), moved)
    states = np.vstack([model[moved], model[rising].sum(axis=0)])[: (len(moved) + 1) * (limits.drift < 1)]
    count, held = len(shares), np.vstack([states, avoided, np.column_stack([loads, -np.ones(len(loads))])])
    rows = np.zeros((len(held) + 1, count + len(states)))
    rows[:-1, :count], rows[: len(states), count:], rows[-1, count:] = held[:, :-1], -np.eye(len(states)), 1
    tops = np.append(-held[:, -1], max(limits.drift * (1 - margin), ROUNDING / 4) / unit)
    lowest, highest = np.zeros(rows.shape[1]), np.full(rows.shape[1], np.inf)
    lowest[:count], highest[:count] = np.maximum(shares - reach, 0), np.minimum(shares + reach, 1)
    # What gains nothing and balances nothing is left out.
    costs = np.append(1e-6 - gains / (np.abs(gains).max() or 1), np.zeros(len(states)))
    bounds = Bounds(_MAGNIFIED * lowest, _MAGNIFIED * highest)
    found = milp(costs, constraints=LinearConstraint(rows, ub=_MAGNIFIED * tops), bounds=bounds).x
    return (
        None
        if found is None
        else np.clip(found[:count] / _MAGNIFIED, 0, 1) * (found[:count] > 1e-9 * _MAGNIFIED)
    )
