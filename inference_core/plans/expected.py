"""What a plan for an estimated chain is likely to gain on the process behind the counts.

A search picks the changes that look best on the estimate, noise included, so its gain is too high. The
parametric bootstrap measures by how much: with the estimate standing in for the truth, redraw the counts,
search again, and compare what that plan gains on its redraw with what it gains on the estimate.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from inference_core.basics import Array, InputError, Progress, portion
from inference_core.checks import whole_number
from inference_core.findings import Finding
from inference_core.numerics.storage import row_sums
from inference_core.plans.budget import plan_within
from inference_core.plans.edits import plan_of_edits
from inference_core.plans.plan import Plan
from inference_core.plans.problem import Problem
from inference_core.plans.transfers import transfers_of
from inference_core.regions.entries import positions, run_starts
from inference_core.validation.backtesting import backtest
from inference_core.validation.result import Backtest
from inference_core.work_limits import best_edits_operations, improve_operations, redraw_count

# NumPy draws counts as 64-bit integers. Rows with more observations than this have no noise to speak of.
_MOST_OBSERVATIONS = 1e15

_MEMORY = Finding("memory", "The process has memory: the expected gain cannot allow for that.")
_UNPROVEN = Finding("unproven", "The data do not show that the change helps: the gain may be nothing.")


@dataclass(frozen=True)
class ExpectedGain:
    """A plan's gain, corrected for the noise in the counts that it was fitted to.

    Attributes
    ----------
    gain : float
        In the unit of the plan's gain. It can be negative.
    interval : (float, float)
        A 95% interval for what the plan really gains.
    redraws : int
        How many times the search was repeated.
    findings : tuple of Finding
        Why the gain may not be had, gravest first.

    Examples
    --------
    >>> from inference_core import best_edits, expected_gain, read_chain
    >>> plan = best_edits(read_chain(list("aabaabbbaaab" * 9)), 1, "prediction", count=1, size=0.1)
    >>> expected_gain(plan).redraws
    20
    """

    gain: float
    interval: tuple[float, float]
    redraws: int
    findings: tuple[Finding, ...] = ()


def expected_gain(
    plan: Plan, *, seed: int = 0, check: Backtest | None = None, progress: Progress | None = None
) -> ExpectedGain:
    """Estimate what a plan gains on the process that its chain was counted from.

    Parameters
    ----------
    plan : Plan
        From `improve` or `best_edits`, for a chain that has counts.
    seed : int
        For redrawing the counts.
    check : Backtest, optional
        That of the plan's chain, t and goal, if it is at hand. Otherwise one is made, to test for memory.
    progress : callable, optional
        Called with the share of the work done, which is that of 6 to 20 searches.

    Returns
    -------
    ExpectedGain
        It assumes that the process is a Markov chain, and takes the prior as known.

    Examples
    --------
    >>> from inference_core import best_edits, expected_gain, read_chain
    >>> chain = read_chain(list("abcacbbacabcbbacaabcbacbca"))
    >>> plan = best_edits(chain, 2, "retrodiction", count=2, size=0.1)
    >>> low, high = expected_gain(plan).interval
    >>> low < expected_gain(plan).gain < plan.gain
    True
    """
    from scipy.special import stdtrit

    if not isinstance(plan, Plan):
        raise InputError(f"plan must be a Plan from improve or best_edits, not {type(plan).__name__}.")
    if (counts := plan.original.counts) is None:
        raise InputError(
            "The plan's chain has no counts, so its noise is unknown. Read it from observations or counts."
        )
    random, report = np.random.default_rng(whole_number(seed, "seed", 0)), portion(progress, 0, 1)
    if not plan.edits:
        report(1)
        return ExpectedGain(0.0, (0.0, 0.0), 0)
    estimate, totals = Problem(plan.original, plan.settings, report), row_sums(counts)
    redraws = redraw_count(_search_operations(estimate))
    optimism = [
        _optimism(
            estimate,
            _redrawn(estimate.fixed, totals, random),
            portion(report, k / redraws, (k + 1) / redraws),
        )
        for k in range(redraws)
    ]
    report(1)
    gain = plan.gain - float(np.mean(optimism))
    # The plan's own optimism is one more draw like these, so this is a prediction interval.
    reach = float(stdtrit(redraws - 1, 0.975) * np.std(optimism, ddof=1)) * math.sqrt(1 + 1 / redraws)
    if check is None and plan.original.sequences is not None:
        with suppress(InputError):  # too few observations to hold any out
            check = backtest(
                plan.original, plan.settings.t, plan.settings.goal, samples=plan.settings.samples
            )
    findings = [_MEMORY] * bool(check and check.memory) + [_UNPROVEN] * (gain <= reach)
    return ExpectedGain(gain, (gain - reach, gain + reach), redraws, tuple(findings))


def _search_operations(problem: Problem) -> float:
    settings = problem.settings
    if settings.budget is None:
        return best_edits_operations(problem.size, settings.count)
    return improve_operations(problem.size, settings.harder)


def _redrawn(estimate: Problem, totals: Array, random: np.random.Generator) -> Array:
    """The estimate from as many observations of each row, drawn anew. Unobserved rows stay as they are."""
    point = estimate.origin.copy()
    links = np.flatnonzero(point)
    rows, _ = positions(estimate.layout, links)
    chances, starts = point.flat[links], run_starts(rows)
    lengths, sizes = np.diff(starts, append=len(links)), np.clip(np.rint(totals), 1, _MOST_OBSERVATIONS)
    # Rows with the same number of links are drawn together.
    for length in np.unique(lengths[totals > 0]):
        alike = np.flatnonzero((lengths == length) & (totals > 0))
        block = starts[alike, None] + np.arange(length)
        drawn = random.multinomial(sizes[alike].astype(np.int64), chances[block])
        point.flat[links[block]] = drawn / sizes[alike, None]
    return point


def _optimism(estimate: Problem, redrawn: Array, progress: Progress) -> float:
    """How much more the plan for `redrawn` gains there than on the estimate."""
    problem, searching = (
        Problem(estimate.fixed.dynamics.chain(redrawn), estimate.settings, progress),
        portion(progress, 0, 0.95),
    )
    by_edits = problem.settings.budget is None
    plan = plan_of_edits(problem, searching) if by_edits else plan_within(problem, searching)[0]
    point = estimate.origin.copy()
    for move in transfers_of(estimate, plan.edits):
        estimate.valid.transfer(point, *move)
    return plan.gain - estimate.gain_of(point, portion(progress, 0.95, 1)).value
