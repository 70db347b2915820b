"""The search that a problem's settings call for."""

from inference_core.basics import Progress
from inference_core.plans.budget.search import plan_within
from inference_core.plans.edits.search import plan_of_edits
from inference_core.plans.problem.problem import Problem
from inference_core.plans.result.plan import Plan


def best_plan(problem: Problem, progress: Progress) -> Plan:
    if problem.settings.budget is None:
        return plan_of_edits(problem, progress)
    return plan_within(problem, progress)[0]
