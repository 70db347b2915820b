"""How much work the dashboard gives each question, in the core's operations. These shape results."""

from collections.abc import Callable
from dataclasses import replace

from inference_core.work_limits import (
    FEWEST_SAMPLES,
    MAX_WALK_STEPS,
    MOST_SAMPLES,
    Workload,
    walk_step_operations,
)

#: The paper's finite differences cost n⁵, which leaves a walk few steps at this size.
MAX_FINITE_DIFFERENCE_STATES = 50
#: The Analyse page samples where a pass for its headline or table, or for a point of its curves, costs more.
ANALYSIS_PASS, ANALYSIS_POINT = 2e10, 4e9
#: Its curves end once they have cost this much, and it refuses a t whose fewest samples cost more than that.
ANALYSIS_CURVES, MAX_ANALYSIS_PASS = 1e12, 1e12
# Past this a search samples.
_EXACT_SEARCH = 2e12
# A walk must end well inside a job's time limit.
_DASHBOARD_WALK = 2.5e12


def curve_points(size: Workload) -> int:
    """How many budgets the dashboard's curve has."""
    if size.n <= 100:
        return 9
    return 5 if size.n <= 400 or size.ascent_step < 5e8 else 2


def walk_step_limit(size: Workload, finite_difference: bool = False) -> int:
    """The most steps on each side of the dashboard's walk; 0 if fewer than three are affordable."""
    # Both sides are walked, and on a large chain walked again for the frames that could not be stored.
    steps = int(_DASHBOARD_WALK / (4 * walk_step_operations(size, finite_difference)))
    return min(steps, MAX_WALK_STEPS) if steps >= 3 else 0


def walk_samples(size: Workload) -> int | None:
    """How many states the dashboard's walk on links samples, or None to be exact."""
    # Under 15 steps a walk barely leaves its start. Sampling aims for 30, and 200 states keep the noise low.
    if not size.on_links or walk_step_limit(size) >= 15:
        return None
    overhead = walk_step_operations(replace(size, samples=1))
    share = (_DASHBOARD_WALK / (4 * 30) - overhead) / (walk_step_operations(size) - overhead)
    samples = max(int(share * size.n), 200)
    return samples if samples <= size.n / 2 else None


def search_samples(size: Workload, operations: Callable[[Workload], float]) -> int | None:
    """How many states a search on links samples to keep its `operations` affordable; None to be exact."""
    if not size.on_links or operations(size) <= _EXACT_SEARCH:
        return None
    counts = range(FEWEST_SAMPLES, min(size.n // 2, MOST_SAMPLES) + 1, 100)
    costs = {count: operations(replace(size, samples=count)) for count in counts}
    # Where the work on the links themselves is most of it, more samples cost next to nothing.
    limit = max(_EXACT_SEARCH, 1.25 * min(costs.values(), default=0))
    return max((count for count, cost in costs.items() if cost <= limit < operations(size)), default=None)


def backtest_operations(links: int, observations: int, one_pass: float) -> float:
    """Roughly what `backtest` takes: some ten estimates, each guessed from in `one_pass`."""
    return 10 * (one_pass + 5_000 * links) + 3_000 * observations + (2.5e8 if observations else 1.5e9)
