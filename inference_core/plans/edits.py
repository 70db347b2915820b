"""A few transfers within rows, chosen one at a time: shortlisted by gradient, then tried exactly."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, Progress, Sparse, Time, portion
from inference_core.chains.chain import Chain
from inference_core.chains.locks import WHERE_POSSIBLE
from inference_core.dynamics import Target
from inference_core.plans.comparison import Gain
from inference_core.plans.edit import Edit
from inference_core.plans.endings import blocked_plan, changed_plan, fruitless_plan, unchanged_plan
from inference_core.plans.plan import Plan, Status
from inference_core.plans.problem import Problem
from inference_core.plans.scoring import LEAST_GAIN
from inference_core.plans.settings import checked_settings
from inference_core.plans.shortlist import Shortlist
from inference_core.plans.transfers import edits_of
from inference_core.plans.trials import Trials, trials_for
from inference_core.work_limits import edit_effort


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
    target, harder, locked, new_links, seed, progress
        As for `improve`.
    samples : int, optional
        Draw the shortlist from this many states. An edit that changes the guesses of more states than this
        is judged on a sample of them. It needs ``new_links=False``.

    Returns
    -------
    Plan
        Each edit is the best found once those before it are made, and each gains something. The same
        transfer may be chosen again. Up to 8 states every pair of transitions is tried. For lift, where no
        single edit gains, repeats of one transfer are taken if they gain together.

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
    trials, point, score = trials_for(problem), problem.origin, problem.start_score
    edits: list[Edit] = []
    errors: list[float] = []
    while (left := count - len(edits)) and score < problem.scorer.ceiling - LEAST_GAIN:
        report = portion(progress, 0.95 * len(edits) / count, 0.95 * (len(edits) + 1) / count)
        run = _best_run(problem, trials, point, 1, report)
        if run is None and left > 1 and problem.settings.target == "lift":
            # Lift is flat at 0 wherever one guess is best for every state, so only repeats may get past that.
            run = _best_run(problem, trials, point, left, portion(report, 1, 1))
        if run is None:
            break
        point, score = run.point, score + sum(edit.gain for edit in run.edits)
        edits += run.edits
        errors += run.errors
    if not edits:
        return fruitless_plan(problem, "single edit", "try a budget, which changes many transitions at once")
    ending: tuple[Status, str] = "budget spent", "Every edit allowed is used."
    if len(edits) < count:
        ending = (
            "budget left",
            f"After {len(edits)} of the {count} edits allowed, no other was found that helps.",
        )
    total = Gain(sum(edit.gain for edit in edits), math.hypot(*errors) if errors else None)
    return changed_plan(problem, point, total, edits, len(edits), ending, portion(progress, 0.95, 1))


class _Run(NamedTuple):
    """Edits that repeat one transfer, the standard errors of those that were sampled, and where they end."""

    edits: list[Edit]
    errors: list[float]
    point: Array


def _best_run(
    problem: Problem, trials: Trials, point: Array, repeats: int, progress: Progress
) -> _Run | None:
    """The best transfer that takes at most `repeats` edits, or None if it gains nothing."""
    size = problem.settings.size
    source, destination, total = _best_transfer(problem, trials, point, repeats * size, progress)
    amounts = np.minimum(total - size * np.arange(repeats), size)
    amounts = amounts[amounts > 1e-12 * total]
    gains = []
    for amount in amounts:
        gains.append(trials.gain(point, source, destination, amount, portion(progress, 1, 1)))
        point = problem.transferred(point, source, destination, amount)
    values = np.array([gain.value for gain in gains])
    if values.sum() < LEAST_GAIN:
        return None
    edits = edits_of(problem, np.tile([source, destination], (len(amounts), 1)), amounts, values)
    return _Run(edits, [gain.error for gain in gains if gain.error is not None], point)


def _best_transfer(
    problem: Problem, trials: Trials, point: Array, size: float, progress: Progress
) -> tuple[int, int, float]:
    """Its source, destination and amount."""
    effort = edit_effort(problem.size)
    shortlist = Shortlist(problem, point, size)
    transfers = shortlist.candidates(effort.candidates, portion(progress, 0, 0.3))

    def merits_of(amounts: Array, report: Progress) -> Array:
        """Ties go to the smaller amount."""
        return (
            trials.scores(point, transfers, amounts, report) - LEAST_GAIN * amounts / problem.dynamics.scale
        )

    most = shortlist.largest_amounts(transfers)[:, None]
    # Squares, since a small amount may help where every larger one overshoots.
    amounts = most * np.linspace(0, 1, effort.amounts + 1)[1:] ** 2
    merits = merits_of(amounts, portion(progress, 0.3, 0.7))
    peaks = amounts[np.arange(len(transfers)), merits.argmax(axis=1)]
    heights, widths = merits.max(axis=1), 2 * most[:, 0] / effort.amounts
    refining = portion(progress, 0.7, 1)
    for done in range(effort.refinements):
        # Look on both sides of each finalist's best amount, three times closer every round.
        kept = np.argsort(-heights, kind="stable")[: max(effort.finalists >> done, 1)]
        transfers, most, peaks, widths = transfers[kept], most[kept], peaks[kept], widths[kept] / 3
        amounts = np.clip(peaks[:, None] + widths[:, None] * (0, -2, -1, 1, 2), 0, most)
        report = portion(refining, done / effort.refinements, (done + 1) / effort.refinements)
        merits = np.column_stack([heights[kept], merits_of(amounts[:, 1:], report)])
        peaks, heights = amounts[np.arange(len(transfers)), merits.argmax(axis=1)], merits.max(axis=1)
    source, destination = transfers[heights.argmax()].tolist()
    return source, destination, float(peaks[heights.argmax()])
