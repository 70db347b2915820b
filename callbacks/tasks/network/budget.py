"""How the dashboard walks a chain of a given size, and how long the parts of that take."""

import math
from dataclasses import dataclass, replace

from callbacks.cache.store import Store
from callbacks.tasks.shared import limits
from callbacks.tasks.shared.sources import chain_size, chosen_process, loading_seconds
from callbacks.tasks.task import SettingError
from callbacks.time_estimates import seconds
from inference_core import Chain, work_limits
from inference_core.dynamics import equivalent_steps, link_visits
from inference_core.gradient_walk import default_step
from inference_core.work_limits import Workload
from layouts.settings.network import WalkQuestion

TRIALS = 10_000
# On ring networks, both sides together take about this many steps of the default size.
_USUAL_STEPS = 550
# Stiff rates may jump millions of times in a run, and are then not simulated.
_LONGEST_RUN = 1_000
# Rates can grow without end, for ever smaller gains. Their walk stops at |λ| = this × √n.
_RATES_REACH = 2.5


@dataclass(frozen=True)
class WalkBudget:
    size: Workload
    #: The steps in one simulated run.
    run_length: float
    #: The largest |λ|.
    reach: float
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
        if self.links_only or self.run_length > _LONGEST_RUN:
            return 0
        return max(4, min(13, 1200 // math.ceil(self.run_length)))

    @property
    def simulation_seconds(self) -> float:
        """For one of them. Each draw bisects a row."""
        draws = TRIALS * (self.run_length + 1)
        return self.stop_seconds + seconds(entries=0.6 * draws * (2 + math.log2(self.size.n)))


def run_length(chain: Chain, t: float) -> float:
    """The steps of one run, or for rates about the most jumps that it makes."""
    return max(1, -t * float(chain.matrix.min())) if chain.continuous else t


def walk_budget(question: WalkQuestion, store: Store) -> WalkBudget:
    """A large chain keeps to its links, and is sampled if exact steps would be too few.

    Raises SettingError for a walk that is too large even so.
    """
    chain = chain_size(question, store)
    n, finite_difference = chain.states, question.gradient_method != "exact"
    if finite_difference and n > (most := limits.MAX_FINITE_DIFFERENCE_STATES):
        raise SettingError(
            "method",
            f"The paper's method is offered up to {most} states, and this chain has {n:,}. Choose Exact.",
        )
    size, length = Workload(n, question.t), question.horizon
    if question.in_force().get("memory"):
        size = replace(size, substates=chosen_process(question, store).substates)
    if finite_difference and size.substates > 1:
        raise SettingError("method", "The paper's method needs the plain chain. Choose Exact.")
    if question.continuous:
        rates = chosen_process(question, store)
        size, length = Workload(n, equivalent_steps(rates, length)), run_length(rates, length)
    elif n > work_limits.MAX_NEW_LINK_STATES:
        start = chosen_process(question, store)
        size = replace(size, links=start.link_count, visits=link_visits(start.sparse, question.t))
        size = replace(size, samples=limits.walk_samples(size))
    if not (limit := limits.walk_step_limit(size, finite_difference)):
        raise SettingError(
            "duration" if question.continuous else "t",
            f"A walk on {n:,} states with t = {question.horizon:,g} is too large for the dashboard. "
            "Lower t, or go to Analyse, which needs no walk.",
        )
    reach = _RATES_REACH * math.sqrt(n) if question.continuous else math.inf
    usual = _USUAL_STEPS * default_step(n) / (question.step or default_step(n))
    # A dense walk that reaches its limit is walked again, for the stops that could not be stored.
    steps = min(usual, (4 if size.links is None else 2) * limit)
    step_operations = work_limits.walk_step_operations(size, finite_difference)
    return WalkBudget(size, length, reach, limit, steps, step_operations, loading_seconds(question, chain))
