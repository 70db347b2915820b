"""The evidence for judging a plan, as one question."""

from typing import TypedDict

from callbacks import time_estimates
from callbacks.cache.store import Store
from callbacks.tasks.improve.horizons import Horizons, horizon_seconds, horizons
from callbacks.tasks.improve.influence import InfluenceMap, influence_map, slopes_of
from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.improve.search import finding_seconds, found_plan, plan_key
from callbacks.tasks.shared.kept import kept
from callbacks.tasks.task import Task, stages
from inference_core.basics import Progress
from layouts.settings.improve import DrawnPlanQuestion


class PlanChecks(TypedDict):
    horizons: Horizons
    influence: InfluenceMap


def _checks(question: DrawnPlanQuestion, store: Store, progress: Progress) -> PlanChecks:
    problem = PlanProblem.of(question, store)
    searching, following, weighing = stages(progress, _stage_seconds(problem, store))
    found = found_plan(problem, store, searching)
    # Kept apart from the answer, which also depends on the states drawn.
    curves, slopes = kept(
        store,
        plan_key(problem, "checks"),
        lambda: (horizons(found, following), slopes_of(problem, weighing)),
        problem.chain,
    )
    influence = influence_map(problem.chain, slopes, found.states(question))
    return {"horizons": curves, "influence": influence}


def _stage_seconds(problem: PlanProblem, store: Store) -> list[float]:
    weighing = time_estimates.seconds(2 * problem.workload.ascent_step)
    return [finding_seconds(problem, store), horizon_seconds(problem), weighing]


def _checks_seconds(question: DrawnPlanQuestion, store: Store) -> float:
    problem = PlanProblem.of(question, store)
    return sum(_stage_seconds(problem, store)) + problem.pictures_seconds()


PLAN_CHECKS = Task("plan_checks", DrawnPlanQuestion, _checks, _checks_seconds)
