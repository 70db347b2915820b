"""How the dashboard walks a chain of a given size, and how long the parts of that take."""

import math
from dataclasses import dataclass, replace

from callbacks.cache.store import Store
from callbacks.tasks.sources import chain_size, chosen_chain, loading_seconds
from callbacks.tasks.task import SettingError
from callbacks.time_estimates import seconds
from inference_core import work_limits
from inference_core.dynamics import link_visits
from inference_core.optimisation import default_step
from inference_core.work_limits import Workload
from layouts.settings.network import WalkQuestion

TRIALS = 10_000
# On ring networks, both sides together take about this many steps of the default size.
_USUAL_STEPS = 550


@dataclass(frozen=True)
class WalkBudget:
    size: Workload
    #: The most steps on each side.
    step_limit: int
    #: About how many steps both sides will take.
    steps: float
    step_operations: float
    #: For getting the chain, in a process that does not hold it yet.
    loading_seconds: float

    @property
    def links_only(self) -> bool:
        return self.size.links is not None

    @property
    def operations(self) -> float:
        return self.steps * self.step_operations

    @property
    def stop_seconds(self) -> float:
        """For the figures and the picture at one λ."""
        return seconds(self.size.power * (1 + self.links_only), entries=10 * self.size.entries, calls=100)

    @property
    def simulated_points(self) -> int:
        """None on a large chain, where the best guesses alone would cost a pass over every state."""
        return 0 if self.links_only else max(4, min(13, 1200 // self.size.t))

    @property
    def simulation_seconds(self) -> float:
        """For one of them. Each draw bisects a row."""
        draws = TRIALS * (self.size.t + 1)
        return self.stop_seconds + seconds(entries=0.6 * draws * (2 + math.log2(self.size.n)))


def walk_budget(question: WalkQuestion, store: Store) -> WalkBudget:
    """A large chain keeps to its links, and is sampled if exact steps would be too few.

    Raises SettingError for a walk that is too large even so.
    """
    chain = chain_size(question, store)
    n, finite_difference = chain.states, question.method != "exact"
    if finite_difference and n > (most := work_limits.MAX_DASHBOARD_FINITE_DIFFERENCE_STATES):
        raise SettingError(
            "method",
            f"The paper's method is offered up to {most} states, and this chain has {n:,}. Choose Exact.",
        )
    size = Workload(n, question.t)
    if n > work_limits.MAX_NEW_LINK_STATES:
        start = chosen_chain(question, store)
        size = replace(size, links=start.link_count, visits=link_visits(start.sparse, question.t))
        size = replace(size, samples=work_limits.walk_samples(size))
    if not (limit := work_limits.walk_step_limit(size, finite_difference)):
        raise SettingError(
            "t",
            f"A walk on {n:,} states with t = {question.t:,} is too large for the dashboard. "
            "Lower t, or use the command line.",
        )
    usual = _USUAL_STEPS * default_step(n) / (question.step or default_step(n))
    # A dense walk that reaches its limit is walked again, for the stops that could not be stored.
    steps = min(usual, (4 if size.links is None else 2) * limit)
    step_operations = work_limits.walk_step_operations(size, finite_difference)
    return WalkBudget(size, limit, steps, step_operations, loading_seconds(question, chain))


def power_seconds(n: int, t: int) -> float:
    return seconds(Workload(n, t).power, entries=2 * n**2)


def simulation_seconds(n: int, t: int, trials: int = TRIALS) -> float:
    return power_seconds(n, t) + seconds(entries=8 * n**2 + 0.6 * trials * (t + 1) * (2 + math.log2(n)))
