"""A plan tried on simulated runs."""

import math
from typing import TypedDict

from callbacks import time_estimates
from callbacks.tasks.improve.horizons import changed_process
from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.improve.search import FoundPlan
from callbacks.tasks.task import stages
from inference_core import simulate
from inference_core.basics import Progress
from inference_core.outcomes import is_estimate


class SimulatedRates(TypedDict):
    trials: int
    before: float
    after: float
    #: The standard error of their difference.
    error: float


def _trials(problem: PlanProblem) -> int:
    """None for an estimate, where a simulation's narrow margin would pass for that of the data."""
    if problem.workload.samples or is_estimate(problem.chain):
        return 0
    return 100_000 if _moves_per_run(problem) <= 30 else 10_000


def _moves_per_run(problem: PlanProblem) -> float:
    """At most. Rates that would make thousands of jumps are simulated another way."""
    chain, t = problem.chain, problem.question.horizon
    return min(-float(chain.matrix.min()) * t, 2_000) if chain.continuous else t


def simulation_seconds(problem: PlanProblem) -> float:
    steps = 2 * _trials(problem) * (_moves_per_run(problem) + 1)
    return time_estimates.seconds(2 * problem.workload.score, entries=5 * steps)


def simulated(found: FoundPlan, progress: Progress) -> SimulatedRates | None:
    problem, asked = found.problem, found.problem.question
    if not (trials := _trials(problem)):
        return None
    sides = zip((problem.chain, changed_process(found, asked.horizon)), stages(progress, [1, 1]), strict=True)
    before, after = (
        getattr(simulate(chain, asked.horizon, trials=trials, progress=report), f"{asked.goal}_success")
        for chain, report in sides
    )
    error = math.sqrt((before * (1 - before) + after * (1 - after)) / trials)
    return {"trials": trials, "before": before, "after": after, "error": error}
