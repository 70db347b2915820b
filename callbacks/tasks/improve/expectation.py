"""The gain to expect from a plan for an estimate."""

from contextlib import suppress
from typing import TypedDict

import numpy as np

from callbacks.cache.store import Store
from callbacks.tasks.improve.advice import shown_ends
from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.improve.search import finding_seconds, found_plan
from callbacks.tasks.shared.backtests import backtest_seconds, cached_backtest
from callbacks.tasks.shared.findings import ShownFinding, shown_findings
from callbacks.tasks.task import Task, stages
from inference_core import InputError, expected_gain, work_limits
from inference_core.basics import Progress
from inference_core.outcomes import is_estimate
from layouts.settings.improve import PlanQuestion


class ExpectedGainAnswer(TypedDict):
    gain: float
    #: 95%.
    interval: tuple[float, float]
    #: Those of the change in each fate that the plan lists, and last in the time to end.
    shifts: list[list[float]]
    findings: list[ShownFinding]


def _expected_gain(question: PlanQuestion, store: Store, progress: Progress) -> ExpectedGainAnswer:
    searching, checking, redrawing = stages(progress, _stage_seconds(question, store))
    plan, check = found_plan(PlanProblem.of(question, store), store, searching).plan, None
    with suppress(InputError):  # too few observations to hold any out
        check = cached_backtest(question, store, checking)
    expected = expected_gain(plan, check=check, progress=redrawing)
    bounds = [expected.fate_intervals[end["state"]] for end in shown_ends(plan, "end")]
    return {
        "gain": expected.gain,
        "interval": expected.interval,
        "shifts": [each[np.isfinite(each)].tolist() for each in (*bounds, expected.duration_interval)],
        "findings": shown_findings(expected.findings),
    }


def _stage_seconds(question: PlanQuestion, store: Store) -> list[float]:
    """For the search, the backtest, and the searches on redrawn counts."""
    problem = PlanProblem.of(question, store)
    if not is_estimate(problem.chain):
        if problem.chain.evidence.is_estimate:
            raise InputError("With memory it needs the cases themselves, which are not here.")
        raise InputError("This chain is taken as exact, so its plan gains what it says.")
    search = problem.operations(problem.workload, curve=False)
    redrawing = work_limits.redraw_count(search) * problem.search_seconds(curve=False)
    return [finding_seconds(problem, store), backtest_seconds(question, store), redrawing]


EXPECTED_GAIN = Task(
    "expected_gain", PlanQuestion, _expected_gain, lambda *asked: sum(_stage_seconds(*asked))
)
