"""What a plan for an estimated chain is likely to gain on the process behind the counts.

A search picks the changes that look best on the estimate, noise included, so its gain is too high. The
parametric bootstrap measures by how much: with the estimate standing in for the truth, redraw the counts,
search again, and compare what that plan gains on its redraw with what it gains on the estimate.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from inference_core.basics import Array, InputError, Progress, portion, read_only
from inference_core.chains.chain import Chain, observed_steps, with_matrix
from inference_core.chains.editing import changed_to
from inference_core.chains.rates import Rates
from inference_core.chains.schedule import Schedule
from inference_core.checks import whole_number
from inference_core.findings import Finding
from inference_core.measures.shares import unseen_allowed_for
from inference_core.outcomes.fates import outlook_of
from inference_core.outcomes.models import is_estimate
from inference_core.plans.afterwards.redraws import redraws_of
from inference_core.plans.afterwards.searching import best_plan
from inference_core.plans.edits.given import problem_with
from inference_core.plans.problem.problem import Problem
from inference_core.plans.result.listing import transfers_of
from inference_core.plans.result.plan import Plan
from inference_core.validation.backtesting import backtest
from inference_core.validation.result import Backtest
from inference_core.work_limits import redraw_count

# Where searches are dear, a few show whether choosing the plan anew adds much to its gain.
# If not, the noise in the plan's own gain is all that matters, and further redraws need no search.
_TRIAL_SEARCHES, _UNSEARCHED, _SLIGHT = 2, 8, 0.02
# Redraws vary a model about its own fit. Against known truths, the fit itself is off by up to this share.
_MISFIT = 0.1

_CHANGED = Finding("changed", "The process changes over time: the expected gain cannot allow for that.")
_MEMORY = Finding("memory", "The process has memory: the expected gain cannot allow for that.")
_UNPROVEN = Finding("unproven", "The data do not show an effect on the guess: its gain may be nothing.")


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
    fate_intervals, duration_interval : (n, 2) array, (2,) array
        95% intervals for how much the plan changes each of its `fates`, and its `durations`.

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
    fate_intervals: Array = field(default_factory=lambda: np.empty((0, 2)), repr=False, compare=False)
    duration_interval: Array = field(default_factory=lambda: np.zeros(2), repr=False, compare=False)


def expected_gain(
    plan: Plan, *, seed: int = 0, check: Backtest | None = None, progress: Progress | None = None
) -> ExpectedGain:
    """Estimate what a plan gains on the process that its chain was counted from.

    Parameters
    ----------
    plan : Plan
        For a chain that has counts, a model with memory, or fitted rates. `what_if` made no search, so
        its gain needs no correction.
    seed : int
        For redrawing the counts.
    check : Backtest, optional
        That of the plan's chain, t and goal, if it is at hand. Otherwise a plain chain gets one,
        to test for memory and for change over time.
    progress : callable, optional
        Called with the share of the work done, which is that of 2 to 20 searches.

    Returns
    -------
    ExpectedGain
        It assumes that the process is of the kind that was fitted, and takes the prior as known.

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
    if not is_estimate(plan.original):
        raise InputError(
            "The plan's chain has no counts, so its noise is unknown. Read it from observations or counts."
        )
    random, report = np.random.default_rng(whole_number(seed, "seed", 0)), portion(progress, 0, 1)
    if not plan.edits:
        report(1)
        return ExpectedGain(0.0, (0.0, 0.0), 0, (), np.zeros((len(plan.chain), 2)))
    estimate, shifts = problem_with(plan.original, plan.settings, plan.edits, report), list[Array]()

    def watched(redraws: Iterator[Chain]) -> Iterator[Chain]:
        for redrawn in redraws:
            before, after = (
                outlook_of(each, plan.original) for each in (redrawn, _changed(plan, estimate, redrawn))
            )
            shifts.append(np.append(after.fates - before.fates, after.duration - before.duration))
            yield redrawn

    optimism, searches = _optimisms(plan, estimate, watched(redraws_of(estimate, random)), report)
    report(1)
    gain, count = plan.gain - float(np.mean(optimism)) * (searches > 0), len(optimism)
    # The plan's own optimism is one more draw like these, so this is a prediction interval.
    reach = float(stdtrit(count - 1, 0.975) * np.std(optimism, ddof=1)) * math.sqrt(1 + 1 / count)
    if reach < 1e-9 and (steps := observed_steps(plan.original)):  # the data never varied
        reach = abs(gain) - float(unseen_allowed_for(1, 1, abs(gain), steps)[0])
    if plan.original.substates > 1:
        reach = math.hypot(reach, _MISFIT * gain)
    findings = _doubts(plan, check) + [_UNPROVEN] * (gain <= reach and (searches > 0 or gain > -reach))
    shift = np.append(plan.fates[1] - plan.fates[0], np.diff(plan.durations))
    margin = stdtrit(len(shifts) - 1, 0.975) * np.std(shifts, axis=0, ddof=1)
    margin = np.hypot(margin, _MISFIT * shift * (plan.original.substates > 1))
    bounds = read_only(np.column_stack([shift - margin, shift + margin]))
    return ExpectedGain(
        gain, (gain - reach, gain + reach), searches, tuple(findings), bounds[:-1], bounds[-1]
    )


def _doubts(plan: Plan, check: Backtest | None) -> list[Finding]:
    """What the redraws know nothing of."""
    chain, settings = plan.original, plan.settings
    if isinstance(chain, Rates):
        return list(chain.findings)
    if check is None and chain.sequences is not None and chain.substates == 1:
        with suppress(InputError):  # too few observations to hold any out
            check = backtest(chain, settings.t, settings.goal, samples=settings.samples)
    return (
        []
        if check is None
        else [_CHANGED] * bool(check.changed) + [_MEMORY] * bool(check.memory or check.ages)
    )


def _optimisms(
    plan: Plan, estimate: Problem, redraws: Iterator[Chain], progress: Progress
) -> tuple[list[float], int]:
    """For each redraw, how much more a plan gains there than on the estimate; and the searches made."""
    # A model's redraw is a fit, which costs more than most searches.
    count = redraw_count(estimate.operations if plan.original.substates == 1 else math.inf)
    if plan.status == "as given":
        chains = enumerate(islice(redraws, count := max(count, _TRIAL_SEARCHES + _UNSEARCHED)))
        return [_luck(plan, estimate, each, portion(progress, k / count, k / count)) for k, each in chains], 0
    drawn, found = [], []
    dear = count == redraw_count(math.inf) and estimate.samples is None and not plan.settings.schedule
    for k in range(count):
        redrawn, report = next(redraws), portion(progress, k / count, (k + 1) / count)
        found.append(_optimism(estimate, redrawn, report))
        drawn += [redrawn] * (dear and k < _TRIAL_SEARCHES)
        if dear and k + 1 == _TRIAL_SEARCHES:
            others = islice(redraws, _UNSEARCHED)
            luck = [_luck(plan, estimate, each, portion(report, 1, 1)) for each in (*drawn, *others)]
            choice = np.subtract(found, luck[:_TRIAL_SEARCHES])
            if np.abs(choice).max() <= max(np.std(luck, ddof=1) / 2, _SLIGHT * plan.gain):
                return [each + choice.mean() for each in luck], _TRIAL_SEARCHES
    return found, count


def _optimism(estimate: Problem, redrawn: Chain, progress: Progress) -> float:
    """How much more the plan for `redrawn` gains there than on the estimate."""
    plan = best_plan(Problem(redrawn, estimate.settings, progress), portion(progress, 0, 0.95))
    point = _edited(estimate, estimate.origin, plan)
    return plan.gain - estimate.gain_of(point, portion(progress, 0.95, 1)).value


def _luck(plan: Plan, estimate: Problem, redrawn: Chain, progress: Progress) -> float:
    """How much more the same plan gains on `redrawn`. That takes no search."""
    changed = _changed(plan, estimate, redrawn)
    before, after = (
        estimate.scorer.of_measures(estimate.measures(each, progress)) for each in (redrawn, changed)
    )
    return after - before - plan.gain


def _changed(plan: Plan, estimate: Problem, redrawn: Chain) -> Chain | Schedule:
    """`redrawn` after the plan's edits, as far as its links hold enough. A refit has its own memory."""
    point = _edited(estimate, estimate.dynamics.values_of(redrawn), plan)
    if redrawn.substates == 1:
        return estimate.process(point)
    return changed_to(redrawn, with_matrix(redrawn, estimate.layout.matrix(point)))


def _edited(estimate: Problem, point: Array, plan: Plan) -> Array:
    point = point.copy()
    for move in transfers_of(estimate, plan.edits):
        estimate.valid.transfer(point, *move)
    return point
