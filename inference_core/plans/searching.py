"""The search that a problem's settings call for."""

from inference_core.basics import Progress
from inference_core.plans.budget import plan_within
from inference_core.plans.edits import plan_of_edits
from inference_core.plans.plan import Plan
from inference_core.plans.problem import Problem


def best_plan(problem: Problem, progress: Progress) -> Plan:
    if problem.settings.budget is None:
        return plan_of_edits(problem, progress)
    return plan_within(problem, progress)[0]
