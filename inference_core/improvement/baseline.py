"""The paper's walk under a plan's limits, by L² distance from the start instead of by λ."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from inference_core.basics import Array, Progress
from inference_core.improvement.problem import Problem
from inference_core.optimisation.steps import Step, Stepper
from inference_core.optimisation.walk import MAX_STEPS, default_step


def best_of_walk(problem: Problem, distance: float, progress: Progress) -> Array:
    """The walk's best matrix for the aim, up to and including where it first reaches `distance`."""
    origin = here = best = problem.chain.matrix
    best_score = problem.start_score
    for step, reached in _steps(problem, distance, progress):
        if reached >= distance:
            last = _crossing(origin, here, step.matrix, distance)
            return last if problem.aim.scores(last) > best_score else best
        here, score = step.matrix, float(problem.aim.power_scores(step.power))
        if score > best_score:
            best, best_score = here, score
    return best


def gains_of_walk(problem: Problem, distances: Sequence[float], progress: Progress) -> Array:
    """The gain where the walk first reaches each distance, or at its end if it never does."""
    origin = here = problem.chain.matrix
    gains = np.zeros(len(distances))
    ahead = {index: distance for index, distance in enumerate(distances) if distance > 0}
    if not ahead:
        return gains
    for step, reached in _steps(problem, max(distances), progress):
        for index in [index for index, distance in ahead.items() if distance <= reached]:
            crossing = _crossing(origin, here, step.matrix, ahead.pop(index))
            gains[index] = problem.aim.scores(crossing) - problem.start_score
        if not ahead:
            return gains
        here = step.matrix
    if here is not origin:
        gains[list(ahead)] = problem.aim.scores(here) - problem.start_score
    return gains


def _steps(problem: Problem, goal_distance: float, progress: Progress) -> Iterator[tuple[Step, float]]:
    """Each step, with its distance from the start."""
    aim, origin = problem.aim, problem.chain.matrix
    size, held = default_step(len(origin)), problem.held if problem.held.any() else None
    stepper = Stepper(aim.prior, aim.t, aim.goal, 1 if aim.harder else -1, size, "exact", held)
    share = 0.0
    for taken, step in enumerate(islice(stepper.steps_from(origin), MAX_STEPS), 1):
        distance = float(np.linalg.norm(step.matrix - origin))
        yield step, distance
        share = max(share, min(distance, goal_distance) / goal_distance, taken / MAX_STEPS)
        progress(share)


def _crossing(origin: Array, inside: Array, outside: Array, distance: float) -> Array:
    """Where the straight line from `inside` to `outside` is `distance` away from `origin`."""
    offset, step = inside - origin, outside - inside
    a, b, c = np.vdot(step, step), np.vdot(offset, step), np.vdot(offset, offset) - distance**2
    share = (math.sqrt(max(b * b - a * c, 0)) - b) / a
    return np.maximum(inside + min(share, 1) * step, 0)
