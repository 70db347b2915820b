"""What a plan does at other horizons than its own."""

from itertools import cycle, islice
from typing import TypedDict

import numpy as np

from callbacks import time_estimates
from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.improve.search import FoundPlan
from callbacks.tasks.task import stages
from inference_core import Chain, Schedule, measure, work_limits
from inference_core.basics import Array, Progress
from inference_core.dynamics import exact_work, samples_needed


class Horizons(TypedDict):
    """The goal's success at each t."""

    t: Array
    before: Array
    after: Array
    blind_before: Array
    blind_after: Array
    sampled: bool


def _horizons(problem: PlanProblem) -> list[float]:
    t, count = problem.question.t, 30 if len(problem.chain) <= 300 else 6
    if problem.chain.continuous:
        return [problem.question.duration * (3 * k / count) for k in range(1, count + 1)]
    last = max(10, 3 * t)
    spread = (
        range(1, last + 1) if last <= count else np.geomspace(1, last, count).round().astype(int).tolist()
    )
    return sorted({t, *spread})


def _passes(problem: PlanProblem) -> list[tuple[float, int | None]]:
    """The work and the samples at each horizon. Together they take about one affordable pass."""
    chain, horizons = problem.chain, _horizons(problem)
    limit = work_limits.AFFORDABLE_PASS / (2 * len(horizons))
    samples = [None if problem.question.schedule else samples_needed(chain, t, limit) for t in horizons]
    return [
        (limit if count else exact_work(chain, t), count) for t, count in zip(horizons, samples, strict=True)
    ]


def _changed_process(found: FoundPlan, t: float) -> Chain | Schedule:
    """At another horizon than its own, a schedule is cut short or begins again."""
    return Schedule(list(islice(cycle(found.chains), int(t)))) if len(found.chains) > 1 else found.chains[0]


def horizon_seconds(problem: PlanProblem) -> float:
    return time_estimates.seconds(2 * sum(work for work, _ in _passes(problem)))


def horizons(found: FoundPlan, progress: Progress) -> Horizons:
    problem, goal = found.problem, found.problem.question.goal
    passes = _passes(problem)
    rates = np.empty((2, 2, len(passes)))
    reports = iter(stages(progress, [work for work, _ in passes for _ in range(2)]))
    for k, (horizon, (_, samples)) in enumerate(zip(_horizons(problem), passes, strict=True)):
        for side, chain in enumerate((problem.chain, _changed_process(found, horizon))):
            measures = measure(chain, horizon, samples=samples, progress=next(reports))
            rates[:, side, k] = measures.success(goal), measures.blind_success(goal)
    return {
        "t": np.array(_horizons(problem), dtype=float),
        "before": rates[0, 0],
        "after": rates[0, 1],
        "blind_before": rates[1, 0],
        "blind_after": rates[1, 1],
        "sampled": any(samples for _, samples in passes),
    }
