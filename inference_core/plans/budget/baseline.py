"""The paper's walk under a plan's limits, by the cost of its change instead of by λ."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from inference_core.basics import Array, Progress, portion
from inference_core.gradient_walk.side import default_step
from inference_core.gradient_walk.stepper import Step, Stepper
from inference_core.plans.problem.problem import Problem
from inference_core.work_limits import baseline_steps


def best_of_walk(problem: Problem, distance: float, progress: Progress) -> Array:
    """The walk's best point for the score, up to and including where it first reaches `distance`."""
    scorer, origin = problem.scorer, problem.origin
    best = here = origin
    best_score = problem.start_score
    for step, reached, waiting in _steps(problem, distance, progress):
        if reached >= distance:
            here = _crossing(problem, here, step.values, distance)
            return _limited(problem, here if scorer.scores(here, waiting) > best_score else best)
        here = step.values
        score = scorer.sign * float(step.propagator.value(scorer.objective, progress=waiting))
        if score > best_score:
            best, best_score = here, score
    return _limited(problem, best)


def gains_of_walk(problem: Problem, distances: Sequence[float], progress: Progress) -> Array:
    """The gain where the walk first reaches each distance, or at its end if it never does."""
    origin = here = problem.origin
    gains = np.zeros(len(distances))
    ahead = {index: distance for index, distance in enumerate(distances) if distance > 0}
    if not ahead:
        return gains
    for step, reached, waiting in _steps(problem, max(distances), progress):
        for index in [index for index, distance in ahead.items() if distance <= reached]:
            crossing = _crossing(problem, here, step.values, ahead.pop(index))
            gains[index] = problem.gain_of(_limited(problem, crossing), waiting).value
        if not ahead:
            return gains
        here = step.values
    if here is not origin:
        gains[list(ahead)] = problem.gain_of(_limited(problem, here), portion(progress, 1, 1)).value
    return gains


def _limited(problem: Problem, point: Array) -> Array:
    """The walk knows no limits, so its point is cut off at the caps and pulled back until the ends hold."""
    origin, limits = problem.origin, problem.limits
    if limits.caps is not None:
        point = problem.region(float(problem.region().cost(point[None])[0]) or math.inf).project(point[None])[
            0
        ]
    return point if (share := limits.reach(origin, point)) == 1 else origin + share * (point - origin)


def _steps(
    problem: Problem, last_distance: float, progress: Progress
) -> Iterator[tuple[Step, float, Progress]]:
    """Each step, with its distance from the start and a report for work that is done there."""
    settings, origin, most = problem.settings, problem.origin, baseline_steps(problem.size)
    sign, share = 1 if settings.harder else -1, 0.0

    def waiting(_share: float) -> None:
        progress(share)

    size, cost = default_step(problem.layout.n) * problem.dynamics.scale, problem.region().cost
    stepper = Stepper(problem.dynamics, problem.valid, settings.goal, sign, size)
    for taken, step in enumerate(islice(stepper.steps_from(origin, waiting), most), 1):
        distance = float(cost(step.values[None])[0])
        yield step, distance, waiting
        share = max(share, min(distance, last_distance) / last_distance, taken / most)
        progress(share)


def _crossing(problem: Problem, inside: Array, outside: Array, distance: float) -> Array:
    """Where the straight line from `inside` to `outside` costs `distance`."""
    from scipy.optimize import brentq

    cost = problem.region().cost

    def point(share: float) -> Array:
        return outside if share == 1 else np.maximum(inside + share * (outside - inside), 0)

    return point(brentq(lambda share: cost(point(share)[None])[0] - distance, 0, 1, xtol=1e-15, disp=False))
