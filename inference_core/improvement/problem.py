"""A chain set up for a search: its dynamics, the score to raise, and the entries that may move."""

from functools import cached_property

import numpy as np

from inference_core.basics import Array, Indices, Mask, Progress, portion
from inference_core.chains.chain import Chain
from inference_core.chains.measures import Measures, measure
from inference_core.dynamics import Dynamics, dynamics_of
from inference_core.improvement.comparison import Gain, gain_between, sampled_selection
from inference_core.improvement.scoring import LEAST_GAIN, Scorer
from inference_core.improvement.settings import Settings
from inference_core.improvement.state_order import canonical_ranks
from inference_core.regions.ball import Ball
from inference_core.regions.region import Region
from inference_core.regions.simplices import Simplices
from inference_core.work_limits import LINK_VISIT, Workload


class Problem:
    """`locked` is the user's; `held` adds the zeros if new links are off; `free` is what can move."""

    def __init__(self, chain: Chain, settings: Settings, progress: Progress | None = None) -> None:
        self.chain, self.settings = chain, settings
        self.dynamics = dynamics = _cheapest_dynamics(chain, settings)
        self.layout, self.origin = dynamics.layout, dynamics.start
        self.scorer = Scorer(dynamics, settings.goal, settings.target, settings.harder)
        self.samples = settings.samples if dynamics.streams else None
        self.size = workload(dynamics, self.samples)
        unlocked = np.zeros(self.layout.shape, dtype=bool)
        self.locked = unlocked if settings.locked is None else self.layout.gather(settings.locked) != 0
        self.held = self.locked if settings.new_links else self.locked | (self.origin == 0)
        self.free = self.movable(self.held)
        self.simplices = Simplices(self.layout, self.held if self.held.any() else None)
        self.before = self.measures(chain, portion(progress, 0, 0))
        self.start_score = self.scorer.of_measures(self.before)

    @property
    def has_room(self) -> bool:
        return bool(self.free.any()) and self.start_score < self.scorer.ceiling - LEAST_GAIN

    @cached_property
    def state_ranks(self) -> Indices:
        """A numbering of the states that does not depend on the order in which they were given."""
        return canonical_ranks(self.layout, self.origin, self.free, self.dynamics.prior)

    def region(self, budget: float) -> Region:
        return Ball(self.layout, self.origin, self.free, budget)

    def movable(self, held: Mask) -> Mask:
        """An entry can move only if its row has a second free entry, and some probability to share."""
        free, row_sums = ~held, self.layout.row_sums
        has_choice = (row_sums(free.astype(float)) > 1) & (row_sums(free * self.origin) > 0)
        return free & self.layout.spread(has_choice)

    def measures(self, chain: Chain, progress: Progress) -> Measures:
        settings = self.settings
        return measure(chain, settings.t, samples=self.samples, seed=settings.seed, progress=progress)

    def gain_of(self, point: Array, progress: Progress) -> Gain:
        """What `point` gains: exactly, or else judged on other states than those that it was chosen on."""
        if self.samples is None:
            return Gain(float(self.scorer.scores(point, progress)) - self.start_score)
        random = np.random.default_rng([self.settings.seed, 1])
        seen = sampled_selection(self.scorer, self.origin, point, self.samples, random)
        return gain_between(self.scorer, self.origin, point, seen, progress)


def workload(dynamics: Dynamics, samples: int | None) -> Workload:
    n = dynamics.layout.n
    if not dynamics.streams:
        return Workload(n, dynamics.t)
    visits = dynamics.work / LINK_VISIT * max(n / (samples or n), 1)
    return Workload(n, dynamics.t, dynamics.start.size, visits, samples)


def _cheapest_dynamics(chain: Chain, settings: Settings) -> Dynamics:
    """On links where following them pays. Otherwise dense, where many starts climb as one stack."""
    if not settings.new_links:
        on_links = dynamics_of(
            chain, settings.t, new_links=False, samples=settings.samples, seed=settings.seed
        )
        if on_links.streams:
            return on_links
    return dynamics_of(chain, settings.t)
