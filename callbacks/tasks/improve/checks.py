"""The evidence for judging a plan: the gain to expect, other horizons, a simulation and the slopes."""

import math
from itertools import cycle, islice
from typing import TypedDict

import numpy as np

from callbacks import time_estimates
from callbacks.cache.store import Store
from callbacks.tasks.analyse.figures import affordable_backtest
from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.improve.search import (
    Arrays,
    FoundPlan,
    cached_arrays,
    finding_seconds,
    found_plan,
    matrix_arrays,
    matrix_from,
    plan_key,
)
from callbacks.tasks.shared import limits
from callbacks.tasks.shared.pictures import HeatMap, shown_heat_map
from callbacks.tasks.shared.shown_states import ShownStates, stored_matrix
from callbacks.tasks.task import Task, stages
from inference_core import Chain, InputError, Schedule, expected_gain, measure, simulate, work_limits
from inference_core.basics import Array, Matrix, Progress
from inference_core.dynamics import equivalent_steps, link_visits, samples_needed
from inference_core.plans import influence
from layouts.settings.improve import DrawnPlanQuestion, PlanQuestion

# A slope under this is rounding.
_LEAST_SLOPE = 1e-12


class ExpectedGainAnswer(TypedDict):
    gain: float
    #: 95%.
    interval: tuple[float, float]
    #: Whether the sequences show memory, which the expected gain takes them not to have.
    memory: bool


class Horizons(TypedDict):
    """The goal's success at each t."""

    t: Array
    before: Array
    after: Array
    blind_before: Array
    blind_after: Array
    sampled: bool


class SimulatedRates(TypedDict):
    trials: int
    before: float
    after: float
    #: The standard error of their difference.
    error: float


class BestTransition(TypedDict):
    origin: str
    destination: str
    #: 0 for a link that would be new.
    weight: float
    slope: float


class InfluenceMap(TypedDict):
    states: ShownStates
    map: HeatMap
    #: The one to raise, of all transitions and not only those drawn.
    best: BestTransition | None


class PlanChecks(TypedDict):
    horizons: Horizons
    simulated: SimulatedRates | None
    influence: InfluenceMap


def _expected_gain(question: PlanQuestion, store: Store, progress: Progress) -> ExpectedGainAnswer:
    problem = PlanProblem.of(question, store)
    searching, redrawing, checking = stages(progress, _expectation_seconds(problem))
    expected = expected_gain(problem.plan(searching), progress=redrawing)
    return {"gain": expected.gain, "interval": expected.interval, "memory": _has_memory(problem, checking)}


def _has_memory(problem: PlanProblem, progress: Progress) -> bool:
    """As the Analyse page finds it."""
    chain, asked = problem.chain, problem.question
    if chain.sequences is None:
        return False
    try:
        found, _ = affordable_backtest(chain, asked.t, asked.goal, limits.ANALYSIS_PASS, progress)
    except InputError:  # too few observations to hold any out
        return False
    return bool(found.memory)


def _expectation_seconds(problem: PlanProblem) -> list[float]:
    """For the search, the searches on redrawn counts, and the test for memory."""
    chain, search, checking = problem.chain, problem.operations(problem.workload, curve=False), 0.0
    if chain.sequences is not None:
        one_pass = min(problem.workload.score, limits.ANALYSIS_PASS / 5)
        checking = limits.backtest_operations(chain.link_count, len(chain.sequences.states), one_pass)
    return list(map(time_estimates.seconds, (search, work_limits.redraw_count(search) * search, checking)))


def _expected_gain_seconds(question: PlanQuestion, store: Store) -> float:
    return sum(_expectation_seconds(PlanProblem.of(question, store)))


def _horizons(problem: PlanProblem) -> list[float]:
    t, count = problem.question.t, 30 if len(problem.chain) <= 300 else 6
    if problem.chain.continuous:
        return [problem.question.duration * (3 * k / count) for k in range(1, count + 1)]
    last = max(10, 3 * t)
    spread = (
        range(1, last + 1) if last <= count else np.geomspace(1, last, count).round().astype(int).tolist()
    )
    return sorted({t, *spread})


def _horizon_workloads(problem: PlanProblem) -> list[work_limits.Workload]:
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


def _trials(problem: PlanProblem) -> int:
    """None for an estimate, where a simulation's narrow margin would pass for that of the data."""
    if problem.workload.samples or problem.chain.counts is not None:
        return 0
    return 100_000 if _moves_per_run(problem) <= 30 else 10_000


def _moves_per_run(problem: PlanProblem) -> float:
    """At most. Rates that would make thousands of jumps are simulated another way."""
    chain, t = problem.chain, problem.question.horizon
    return min(-float(chain.matrix.min()) * t, 2_000) if chain.continuous else t


def _changed(found: FoundPlan, t: float) -> Chain | Schedule:
    """At another horizon than its own, a schedule is cut short or begins again."""
    return Schedule(list(islice(cycle(found.chains), int(t)))) if len(found.chains) > 1 else found.chains[0]


def _follow(found: FoundPlan, following: Progress, trying: Progress) -> Arrays:
    """Success before and after the plan: at each horizon, and in simulated runs."""
    problem, goal = found.problem, found.problem.question.goal
    t = problem.question.horizon
    sizes = _horizon_workloads(problem)
    rates = np.empty((2, 2, len(sizes)))
    reports = iter(stages(following, [size.score for size in sizes for _ in range(2)]))
    for k, (horizon, size) in enumerate(zip(_horizons(problem), sizes, strict=True)):
        for side, chain in enumerate((problem.chain, _changed(found, horizon))):
            measures = measure(chain, horizon, samples=size.samples, progress=next(reports))
            rates[:, side, k] = measures.success(goal), measures.blind_success(goal)
    simulations = [
        simulate(chain, t, trials=trials, progress=report)
        for chain, report in zip((problem.chain, _changed(found, t)), stages(trying, [1, 1]), strict=True)
        if (trials := _trials(problem))
    ]
    hits = [getattr(simulation, f"{goal}_success") for simulation in simulations]
    return {
        "rates": rates,
        "sampled": np.array(any(size.samples for size in sizes)),
        "simulated": np.array(hits),
    }


def _slopes(problem: PlanProblem, progress: Progress) -> Arrays:
    """With NaN for a transition that cannot change."""
    asked = problem.question
    found = influence(problem.chain, asked.horizon, asked.goal, progress=progress, **problem.options)
    if isinstance(found.slopes, np.ndarray):
        return matrix_arrays(np.where(found.fixed, np.nan, found.slopes))
    return {**matrix_arrays(found.slopes), "data": np.where(found.fixed.data, np.nan, found.slopes.data)}


def _best_transition(chain: Chain, slopes: Matrix) -> BestTransition | None:
    values = np.nan_to_num(slopes.ravel() if isinstance(slopes, np.ndarray) else slopes.data)
    best = int(values.argmax())
    if values[best] < _LEAST_SLOPE:
        return None
    if isinstance(slopes, np.ndarray):
        origin, destination = divmod(best, len(chain))
    else:
        origin, destination = int(np.searchsorted(slopes.indptr, best, "right")) - 1, slopes.indices[best]
    return {
        "origin": chain.labels[origin],
        "destination": chain.labels[destination],
        "weight": float(stored_matrix(chain)[origin, destination]),
        "slope": float(values[best]),
    }


def _checks(question: DrawnPlanQuestion, store: Store, progress: Progress) -> PlanChecks:
    problem = PlanProblem.of(question, store)
    searching, following, trying, weighing = stages(progress, _stage_seconds(problem, store))
    found = found_plan(problem, store, searching)
    followed = cached_arrays(store, plan_key(problem, "horizons"), lambda: _follow(found, following, trying))
    slopes = matrix_from(
        cached_arrays(store, plan_key(problem, "influence"), lambda: _slopes(problem, weighing))
    )
    (before, after), (blind_before, blind_after) = followed["rates"]
    states = found.states(question)
    return {
        "horizons": {
            "t": np.array(_horizons(problem), dtype=float),
            "before": before,
            "after": after,
            "blind_before": blind_before,
            "blind_after": blind_after,
            "sampled": bool(followed["sampled"]),
        },
        "simulated": _simulated(_trials(problem), followed["simulated"]),
        "influence": {
            "states": states,
            "map": shown_heat_map(slopes, states),
            "best": _best_transition(problem.chain, slopes),
        },
    }


def _simulated(trials: int, rates: Array) -> SimulatedRates | None:
    if not trials:
        return None
    before, after = rates.tolist()
    return {
        "trials": trials,
        "before": before,
        "after": after,
        "error": math.sqrt(rates @ (1 - rates) / trials),
    }


def _stage_seconds(problem: PlanProblem, store: Store) -> list[float]:
    """For the search, the other horizons, the simulation and the slopes."""
    steps = 2 * _trials(problem) * (_moves_per_run(problem) + 1)
    trying = time_estimates.seconds(2 * problem.workload.score, entries=5 * steps)
    weighing = time_estimates.seconds(2 * problem.workload.ascent_step)
    following = time_estimates.seconds(2 * sum(size.score for size in _horizon_workloads(problem)))
    return [finding_seconds(problem, store), following, trying, weighing]


def _checks_seconds(question: DrawnPlanQuestion, store: Store) -> float:
    problem = PlanProblem.of(question, store)
    return sum(_stage_seconds(problem, store)) + problem.pictures_seconds()


EXPECTED_GAIN = Task("expected_gain", PlanQuestion, _expected_gain, _expected_gain_seconds)
PLAN_CHECKS = Task("plan_checks", DrawnPlanQuestion, _checks, _checks_seconds)
