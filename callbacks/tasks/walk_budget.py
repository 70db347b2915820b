"""How long a walk takes, and how far the dashboard can afford to go.

The figures model one ordinary core. They are never read off the clock, so that a link shows the same
picture on every server.
"""

import math

from callbacks.tasks.task import SettingError
from inference_core.chains.power import product_count
from inference_core.optimisation.walk import MAX_STEPS, default_step
from layouts.settings.network import WalkQuestion

TRIALS = 10_000
MAX_FINITE_DIFFERENCE_STATES = 50
_BUDGET_SECONDS = 100
_FEWEST_STEPS = 3
# Both sides are walked, and on a large chain walked again for the frames that could not be stored.
_PASSES = 4


def power_seconds(n: int, t: int) -> float:
    return product_count(t) * (4.5e-11 * n**3 + 1.5e-6) + 1e-8 * n**2


def step_seconds(question: WalkQuestion, n: int) -> float:
    powers = 5 if question.method == "exact" else 5 + n**2
    return powers * power_seconds(n, question.t) + 7e-5


def step_limit(question: WalkQuestion, n: int) -> int:
    if question.method != "exact" and n > MAX_FINITE_DIFFERENCE_STATES:
        raise SettingError(
            "method",
            f"The paper's method is offered up to {MAX_FINITE_DIFFERENCE_STATES} states, and this chain "
            f"has {n:,}. Choose Exact.",
        )
    limit = int(_BUDGET_SECONDS / (_PASSES * step_seconds(question, n)))
    if limit < _FEWEST_STEPS:
        raise SettingError(
            "t",
            f"A walk on {n:,} states with t = {question.t:,} is too large for the dashboard. "
            "Lower t, or use the command line.",
        )
    return min(limit, MAX_STEPS)


def walk_seconds(question: WalkQuestion, n: int) -> float:
    usual = 550 * default_step(n) / (question.step or default_step(n))
    return min(usual, _PASSES * step_limit(question, n)) * step_seconds(question, n)


def simulated_points(t: int) -> int:
    return max(4, min(13, 1200 // t))


def simulation_seconds(n: int, t: int, trials: int = TRIALS) -> float:
    return trials * (t + 1) * 3e-9 * (2 + math.log2(n)) + power_seconds(n, t) + 4e-8 * n**2
