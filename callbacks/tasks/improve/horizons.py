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
from inference_core.dynamics import equivalent_steps, link_visits, samples_needed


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


def _workloads(problem: PlanProblem) -> list[work_limits.Workload]:
    """Sampled where need be, so that all of them together take about as long as one affordable pass."""
    chain, horizons = problem.chain, _horizons(problem)
    if not chain.is_sparse or problem.question.schedule:
        return [work_limits.Workload(len(chain), equivalent_steps(chain, t)) for t in horizons]
    limit = work_limits.AFFORDABLE_PASS / (2 * len(horizons))
    return [
        work_limits.Workload(
            len(chain), t, chain.link_count, link_visits(chain.sparse, t), samples_needed(chain, t, limit)
        )
        for t in map(int, horizons)
    ]


def _changed_process(found: FoundPlan, t: float) -> Chain | Schedule:
    """At another horizon than its own, a schedule is cut short or begins again."""
    return Schedule(list(islice(cycle(found.chains), int(t)))) if len(found.chains) > 1 else found.chains[0]


def horizon_seconds(problem: PlanProblem) -> float:
    return time_estimates.seconds(2 * sum(size.score for size in _workloads(problem)))


def horizons(found: FoundPlan, progress: Progress) -> Horizons:
    problem, goal = found.problem, found.problem.question.goal
    sizes = _workloads(problem)
    rates = np.empty((2, 2, len(sizes)))
    reports = iter(stages(progress, [size.score for size in sizes for _ in range(2)]))
    for k, (horizon, size) in enumerate(zip(_horizons(problem), sizes, strict=True)):
        for side, chain in enumerate((problem.chain, _changed_process(found, horizon))):
            measures = measure(chain, horizon, samples=size.samples, progress=next(reports))
            rates[:, side, k] = measures.success(goal), measures.blind_success(goal)
    return {
        "t": np.array(_horizons(problem), dtype=float),
        "before": rates[0, 0],
        "after": rates[0, 1],
        "blind_before": rates[1, 0],
        "blind_after": rates[1, 1],
        "sampled": any(size.samples for size in sizes),
    }
