"""Edits chosen one at a time: shortlisted by gradient, then tried exactly."""

import numpy as np

from inference_core.basics import Array, Indices, Progress, portion
from inference_core.plans.edits.drafts import Draft, edit_counts, unchanged_draft
from inference_core.plans.edits.trials import Trials
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.scoring import LEAST_GAIN
from inference_core.plans.problem.shortlist import Shortlist
from inference_core.work_limits import edit_effort


def one_at_a_time(problem: Problem, trials: Trials, progress: Progress) -> Draft:
    count, size, draft = problem.settings.count, problem.settings.size, unchanged_draft(problem)
    room = problem.scorer.ceiling - problem.start_score - LEAST_GAIN
    while (left := count - int(edit_counts(draft.amounts, size).sum())) and draft.gain < room:
        report = portion(progress, 1 - left / count, 1 - (left - 1) / count)
        grown = _grown(problem, trials, draft, size, report)
        if grown is None and left > 1 and problem.settings.target == "lift":
            # Lift is flat at 0 wherever one guess is best for every state, so only repeats may get past that.
            grown = _grown(problem, trials, draft, left * size, portion(report, 1, 1))
        if grown is None:
            break
        draft = grown
    return draft


def _grown(problem: Problem, trials: Trials, draft: Draft, size: float, progress: Progress) -> Draft | None:
    """With the best transfer of at most `size`, or None if it gains nothing."""
    if (found := _best_transfer(problem, trials, draft.point, size, progress)) is None:
        return None
    (source, destination), amount = found[0].tolist(), found[1]
    gain = trials.gain(draft.point, source, destination, amount, portion(progress, 1, 1)).value
    point = problem.transferred(draft.point, source, destination, amount)
    made = np.vstack([draft.transfers, found[0]]), np.append(draft.amounts, amount)
    return Draft(*made, draft.gain + gain, point) if gain >= LEAST_GAIN else None


def _best_transfer(
    problem: Problem, trials: Trials, point: Array, size: float, progress: Progress
) -> tuple[Indices, float] | None:
    """The transfer and its amount, unless none is possible."""
    effort = edit_effort(problem.size)
    shortlist = Shortlist(problem, point, size)
    transfers = shortlist.candidates(effort.candidates, portion(progress, 0, 0.3))
    if not len(transfers):
        return None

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
    return transfers[heights.argmax()], float(peaks[heights.argmax()])
