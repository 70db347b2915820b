"""The best few transfers within rows that can be found."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, Progress, Sparse, Time, portion
from inference_core.chains.chain import Chain
from inference_core.chains.locks import WHERE_POSSIBLE
from inference_core.dynamics import Target
from inference_core.plans.edits.drafts import Draft, edit_counts
from inference_core.plans.edits.greedy import one_at_a_time
from inference_core.plans.edits.lookahead import looked_ahead
from inference_core.plans.edits.swaps import best_with_swaps
from inference_core.plans.edits.trials import Trials, trials_for
from inference_core.plans.problem.comparison import Gain
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.scoring import LEAST_GAIN
from inference_core.plans.problem.settings import LimitsAt, checked_settings
from inference_core.plans.result.edit import Edit
from inference_core.plans.result.endings import blocked_plan, changed_plan, fruitless_plan, unchanged_plan
from inference_core.plans.result.findings import proven_best
from inference_core.plans.result.listing import edits_of
from inference_core.plans.result.plan import Plan, Status

_TIGHT_DRIFT = 0.02


def best_edits(
    chain: Chain,
    t: Time,
    goal: Goal,
    *,
    count: int,
    size: float,
    target: Target = "success",
    harder: bool = False,
    locked: ArrayLike | Sparse | None = None,
    new_links: bool = WHERE_POSSIBLE,
    drift: float | None = None,
    avoid: Iterable[str] | None = None,
    limits_at: LimitsAt = "t",
    growth: float | None = None,
    keep: float = 0.0,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Plan:
    """Find a few edits, each from one transition to another in its row, that make the goal easier to guess.

    Parameters
    ----------
    chain : Chain or Rates
    t : int or float
        The steps, or for rates the time, between the start and the end.
    goal : {"prediction", "retrodiction"}
    count : int
        The most edits, up to 1,000.
    size : float
        The most probability, or rate, that one edit may move.
    target, harder, locked, new_links, drift, avoid, limits_at, growth, seed, progress
        As for `improve`.
    keep : float
        The share of each link that must be left. At 0 an edit may remove a step altogether.
    samples : int, optional
        Draw the shortlist from this many states. An edit that changes the guesses of more states than this
        is judged on a sample of them. It needs ``new_links=False``.

    Returns
    -------
    Plan
        The same transfer may be chosen again. Edits may pay only together, so one may show a loss, and the
        limits hold for the plan as a whole. Where every plan was tried, a finding says "proven best".

    Examples
    --------
    >>> from inference_core import Chain, best_edits
    >>> plan = best_edits(Chain([[0.6, 0.4], [0.3, 0.7]]), 1, "retrodiction", count=2, size=0.1)
    >>> len(plan.edits), round(plan.gain, 3)
    (2, 0.1)
    """
    settings = checked_settings(**locals())
    report = portion(progress, 0, 1)
    plan = plan_of_edits(Problem(chain, settings, report), report)
    report(1)
    return plan


def plan_of_edits(problem: Problem, progress: Progress) -> Plan:
    count = problem.settings.count
    if not problem.has_room:
        return blocked_plan(problem)
    if count == 0 or problem.settings.size == 0:
        what = "number of edits" if count == 0 else "size of an edit"
        return unchanged_plan(problem, "no budget", f"Nothing can be changed: the {what} is 0.")
    trials = trials_for(problem)
    draft, proven = _best_draft(problem, trials, portion(progress, 0, 0.9))
    edits, total, point = made_in_order(
        problem, trials, _in_edits(problem, draft), portion(progress, 0.9, 0.95)
    )
    if total.value < LEAST_GAIN:
        return fruitless_plan(
            problem,
            "edit or swap" if problem.limits.on_ends else "single edit",
            "try a budget, which changes many transitions at once",
        )
    ending: tuple[Status, str] = "budget spent", "Every edit allowed is used."
    if len(edits) < count:
        ending = (
            "budget left",
            f"After {len(edits)} of the {count} edits allowed, no other was found that helps.",
        )
    plan = changed_plan(problem, point, total, edits, len(edits), ending, portion(progress, 0.95, 1))
    return replace(plan, findings=(*plan.findings, proven_best(count))) if proven else plan


def _best_draft(problem: Problem, trials: Trials, progress: Progress) -> tuple[Draft, bool]:
    """And whether it is proven best."""
    limits, rivals = problem.limits, []
    # Where the limits leave much room, the best plan without them may keep them too.
    if limits.drift > _TIGHT_DRIFT:
        report = portion(progress, 0, 0.2 if limits.on_ends else 1)
        greedy = one_at_a_time(problem, trials, portion(report, 0, 0.7))
        free, proven = looked_ahead(problem, greedy, portion(report, 0.7, 1))
        rivals = [free] * bool(not limits.on_ends or limits.allow(limits.shifts(free.point)))
        if rivals and (proven or not limits.on_ends):
            return free, proven
    rivals.append(best_with_swaps(problem, trials, portion(progress, 0.2, 0.7)))
    best = max(rivals, key=lambda draft: draft.gain)
    return looked_ahead(problem, best, portion(progress, 0.7, 1), limited=True)


def _in_edits(problem: Problem, draft: Draft) -> list[tuple[int, int, float]]:
    """The source, destination and amount of each edit that the draft takes."""
    size = problem.settings.size
    transfers = zip(
        draft.transfers.tolist(), draft.amounts.tolist(), edit_counts(draft.amounts, size), strict=True
    )
    return [
        (source, to, min(total - size * k, size))
        for (source, to), total, count in transfers
        for k in range(count)
    ]


def made_in_order(
    problem: Problem, trials: Trials, transfers: Sequence[tuple[int, int, float]], progress: Progress
) -> tuple[list[Edit], Gain, Array]:
    """Each as an edit that is judged afresh, with what they gain together and the point that they reach."""
    point, edits, errors = problem.origin, [], []
    for done, (source, destination, amount) in enumerate(transfers):
        report = portion(progress, done / len(transfers), done / len(transfers))
        # What rounding would leave of the source goes too.
        held = float(point.flat[source])
        moved = max(held, amount) if held < amount * (1 + 1e-14) else amount
        gain = trials.gain(point, source, destination, moved, report)
        point = problem.transferred(point, source, destination, moved)
        edits += edits_of(
            problem, np.array([[source, destination]]), np.array([amount]), np.array([gain.value])
        )
        errors += [] if gain.error is None else [gain.error]
    return edits, Gain(sum(edit.gain for edit in edits), math.hypot(*errors) if errors else None), point
