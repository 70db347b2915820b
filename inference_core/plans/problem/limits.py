"""What a plan must leave alone: where cases are, and how far a link may grow.

With d the shift in where cases are, after t steps or in the end, the limits are

    drift:  ½ Σ |d| ≤ δ        avoid:  d[i] ≤ 0        growth:  T' ≤ g T
"""

import math
from functools import cached_property

import numpy as np

from inference_core.basics import Array, Mask
from inference_core.dynamics import Dynamics, Propagator
from inference_core.outcomes.fates import Cases, Fates
from inference_core.plans.problem.settings import Settings
from inference_core.regions.region import ROUNDING

#: Searches aim inside a limit by this share of it, so that it holds however the check is rounded.
MARGIN = 1e-6


class Limits:
    """`caps` is the most that each entry may hold, or None."""

    def __init__(self, dynamics: Dynamics, settings: Settings) -> None:
        self._dynamics, growth, avoided = dynamics, settings.growth, set(settings.avoid)
        self.drift = math.inf if settings.drift is None else settings.drift
        self.avoided = np.flatnonzero([name in avoided for name in dynamics.origin.labels if avoided])
        self.on_ends = settings.holds_cases
        at_end = self.on_ends and settings.limits_at == "end"
        #: How to follow the cases, if the limits are on their fates.
        self.cases = Cases(dynamics.origin, dynamics.layout) if at_end else None
        #: Whether `held` takes one point at a time.
        self.streams = not self.cases.is_dense if self.cases else dynamics.streams
        self.caps = None if growth is None else dynamics.start * min(max(growth * (1 - 1e-12), 1), 1e200)

    @cached_property
    def ends(self) -> Array:
        """The shares that are held, before any change."""
        return self.held(self._dynamics.start).final

    def held(self, points: Array) -> Propagator | Fates:
        """That whose `final` the limits are on."""
        if self.cases is None:
            return self._dynamics.forward(points)
        # Given for ever, cases would find their way through what rounding leaves of a link.
        return Fates(self.cases, np.where(points < ROUNDING * self._dynamics.start, 0, points))

    def shifts(self, points: Array) -> Array:
        """d for one point, or for each of a stack."""
        if self.streams and points.ndim > self._dynamics.start.ndim:
            return np.array([self.shifts(point) for point in points])
        return self.held(points).final - self.ends

    def allow(self, shifts: Array) -> Mask:
        steady = drift_of(shifts) <= max(self.drift * (1 - MARGIN / 100), ROUNDING)
        return steady & (shifts[..., self.avoided] <= ROUNDING / 10).all(axis=-1)

    def excess(self, shifts: Array) -> Array:
        """What parts each d of a stack from the nearest d that is allowed."""
        allowed = shifts.copy()
        allowed[:, self.avoided] = np.minimum(allowed[:, self.avoided], 0)
        sizes = np.abs(allowed)
        levels = (np.sort(sizes)[:, ::-1].cumsum(axis=1) - 2 * self.drift) / np.arange(1, sizes.shape[1] + 1)
        return shifts - np.sign(allowed) * np.maximum(sizes - levels.max(axis=1, initial=0)[:, None], 0)

    def reach(self, start: Array, end: Array) -> float:
        """A share of the way from `start`, which is allowed, to `end`, at which the ends are allowed too."""
        if not self.on_ends or self.allow(self.shifts(end)):
            return 1.0
        inside, outside = 0.0, 1.0
        for _ in range(12):
            middle = (inside + outside) / 2
            allowed = self.allow(self.shifts(start + middle * (end - start)))
            inside, outside = (middle, outside) if allowed else (inside, middle)
        return inside


def drift_of(shifts: Array) -> Array:
    return np.abs(shifts).sum(axis=-1) / 2
