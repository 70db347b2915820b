"""A chain set up for a search: its dynamics, the score to raise, and the entries that may move."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from inference_core.basics import Array, Indices, Progress, portion
from inference_core.chains.chain import Chain
from inference_core.chains.schedule import Schedule
from inference_core.dynamics import Dynamics, dynamics_of, equivalent_steps
from inference_core.dynamics.scheduled import ScheduleDynamics
from inference_core.measures.measuring import Measures, measure
from inference_core.outcomes.fates import Cases, Outlook, outlook_of
from inference_core.plans.problem.comparison import Gain, gain_between, sampled_selection
from inference_core.plans.problem.limits import Limits
from inference_core.plans.problem.scoring import LEAST_GAIN, Scorer
from inference_core.plans.problem.settings import Settings
from inference_core.plans.problem.state_order import canonical_ranks
from inference_core.regions.ball import Ball
from inference_core.regions.region import Region
from inference_core.regions.relative import RelativeBall
from inference_core.regions.valid import valid_set
from inference_core.work_limits import LINK_VISIT, Workload, best_edits_operations, improve_operations


class Problem:
    """`locked` is the user's; `valid` also holds zeros if new links are off; `free` is what can move.

    `linked` is the chain with traces of further links, which points then have a place for.
    """

    def __init__(
        self, chain: Chain, settings: Settings, progress: Progress | None = None, linked: Chain | None = None
    ) -> None:
        self.chain, self.settings = chain, settings
        #: The same problem with one change for all steps.
        self.fixed: Problem = (
            Problem(chain, replace(settings, schedule=False), progress) if settings.schedule else self
        )
        self.dynamics = dynamics = _cheapest_dynamics(linked or chain, settings)
        self.layout, self.origin = dynamics.layout, dynamics.start
        self.scorer = Scorer(dynamics, settings.goal, settings.target, settings.harder)
        self.samples = settings.samples if dynamics.streams else None
        self.size = _workload(dynamics, settings)
        unlocked = np.zeros(self.layout.shape, dtype=bool)
        self.locked = unlocked if settings.locked is None else self.layout.gather(settings.locked) != 0
        held = self.locked if settings.new_links else self.locked | (self.origin == 0)
        self.valid = valid_set(dynamics, held if held.any() else None)
        self.free = self.valid.movable(self.origin)
        self.limits = Limits(dynamics, settings)
        self.before = self.measures(chain, portion(progress, 0, 0))
        self.start_score = self.scorer.of_measures(self.before)

    @property
    def has_room(self) -> bool:
        stuck = self.settings.growth == 1 and not self.chain.continuous
        return bool(self.free.any()) and not stuck and self.start_score < self.scorer.ceiling - LEAST_GAIN

    @property
    def is_power(self) -> bool:
        """Whether M is simply T^t, which allows short cuts."""
        plain = self.chain.substates == 1 or self.settings.t == 1
        return plain and not self.chain.continuous and not self.settings.schedule

    @property
    def operations(self) -> float:
        """Roughly what its search takes."""
        if self.settings.budget is None:
            return best_edits_operations(self.size, self.settings.count)
        return improve_operations(self.size, self.settings.harder)

    @cached_property
    def state_ranks(self) -> Indices:
        """A numbering of the states that does not depend on the order in which they were given."""
        return canonical_ranks(
            self.layout, self.origin / self.dynamics.scale, self.free, self.dynamics.prior, self._prices
        )

    @cached_property
    def outlook(self) -> Outlook:
        """Before any change."""
        return outlook_of(self.chain, self.chain) if self.fixed is self else self.fixed.outlook

    def process(self, point: Array) -> Chain | Schedule:
        dynamics = self.dynamics
        return dynamics.schedule(point) if isinstance(dynamics, ScheduleDynamics) else dynamics.chain(point)

    def region(self, budget: float = math.inf) -> Region:
        if self.settings.cost == "relative":
            return RelativeBall(self.valid, self.origin, self.free, budget, self.limits.caps)
        return Ball(self.valid, self.origin, self.free, budget, self._prices, self.limits.caps)

    @cached_property
    def _prices(self) -> Array | None:
        prices, layout = self.settings.prices, self.layout
        if prices is None:
            return None
        values = layout.spread(prices) if prices.ndim == 1 else layout.gather(prices)
        return np.broadcast_to(np.where(values > 0, values, 1), layout.shape)

    def transferred(self, point: Array, source: int, destination: int, amount: float) -> Array:
        """A copy of `point` with `amount` moved between two entries, or as much as the source holds."""
        point = point.copy()
        self.valid.transfer(point, source, destination, amount)
        return point

    def largest_amounts(self, point: Array, transfers: Indices) -> Array:
        """The most that each transfer may move: what its source holds, and its destination has room for."""
        supplies, rooms = self.supplies_and_rooms(point, transfers)
        return np.minimum(supplies[..., 0], rooms[..., 1])

    def supplies_and_rooms(self, point: Array, entries: Indices) -> tuple[Array, Array]:
        """How much each entry can give and take. Only the diagonal of rates is transferred and not free."""
        values, free, caps = point.take(entries), self.free.take(entries), self.limits.caps
        rooms = math.inf if caps is None else np.maximum(caps.take(entries) - values, 0)
        supplies = np.maximum(values - self.settings.keep * self.origin.take(entries), 0)
        return np.where(free, supplies, self.valid.diameter), np.where(free, rooms, math.inf)

    def measures(self, process: Chain | Schedule, progress: Progress) -> Measures:
        settings = self.settings
        return measure(process, settings.t, samples=self.samples, seed=settings.seed, progress=progress)

    def gain_of(self, point: Array, progress: Progress) -> Gain:
        """What `point` gains: exactly, or else judged on other states than those that it was chosen on."""
        if self.samples is None:
            return Gain(float(self.scorer.scores(point, progress)) - self.start_score)
        random = np.random.default_rng([self.settings.seed, 1])
        seen = sampled_selection(self.scorer, self.origin, point, self.samples, random)
        return gain_between(self.scorer, self.origin, point, seen, progress)


def search_size(chain: Chain, settings: Settings) -> Workload:
    """What a `Problem` would have as its `size`, without measuring the chain."""
    return _workload(_cheapest_dynamics(chain, settings), settings)


def _workload(dynamics: Dynamics, settings: Settings) -> Workload:
    n, t, samples = dynamics.layout.n, equivalent_steps(dynamics.origin, dynamics.t), settings.samples
    at_end = settings.holds_cases and settings.limits_at == "end"
    fates = Cases(dynamics.origin, dynamics.layout).work if at_end else 0
    size = Workload(n, t, scheduled=settings.schedule, substates=dynamics.origin.substates, fates=fates)
    if not dynamics.streams:
        return size
    visits = dynamics.work / LINK_VISIT * max(n / (samples or n), 1)
    return replace(size, links=dynamics.start.size, visits=visits, samples=samples)


def _cheapest_dynamics(chain: Chain, settings: Settings) -> Dynamics:
    """On links where following them pays. Otherwise dense, where many starts climb as one stack."""
    if settings.schedule:
        return ScheduleDynamics(chain, int(settings.t))
    if not settings.new_links:
        on_links = dynamics_of(
            chain, settings.t, new_links=False, samples=settings.samples, seed=settings.seed
        )
        if on_links.streams:
            return on_links
    return dynamics_of(chain, settings.t)
