"""The paper's rule for a few edits: each time, the transfer with the steepest slope of entropy."""

from dataclasses import replace

import numpy as np

from inference_core.basics import Array, Progress, portion
from inference_core.plans.edits.trials import trials_for
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.shortlist import Shortlist


def gains_of_steepest_edits(problem: Problem, count: int, progress: Progress) -> Array:
    """The gain after none, one, ... and `count` edits, each as large as it may be."""
    entropy, trials = replace(problem.scorer, target="entropy"), trials_for(problem)
    point, gains = problem.origin, np.zeros(count + 1)
    for done in range(count):
        report = portion(progress, done / count, (done + 1) / count)
        report(0)
        _, slopes = entropy.surrogate(point, None, report)
        shortlist = Shortlist(problem, point, problem.settings.size)
        steepest = shortlist.steepest(slopes, 1)
        if not len(steepest) or slopes.flat[steepest[0, 1]] <= slopes.flat[steepest[0, 0]]:
            break
        (source, destination), amount = steepest[0].tolist(), float(shortlist.largest_amounts(steepest)[0])
        amount *= problem.limits.reach(point, problem.transferred(point, source, destination, amount))
        gains[done + 1] = trials.gain(point, source, destination, amount, portion(report, 1, 1)).value
        point = problem.transferred(point, source, destination, amount)
    return np.cumsum(gains)
