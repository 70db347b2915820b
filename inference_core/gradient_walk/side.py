"""One side of a walk: its steps from λ = 0 outwards, their measures, and why it stopped."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import Literal, TypeAlias

from inference_core.basics import Array
from inference_core.dynamics import Dynamics, Propagator
from inference_core.dynamics.results import Measures
from inference_core.gradient_walk.checkpoints import Checkpoints
from inference_core.gradient_walk.stepper import Stepper, along

Stop: TypeAlias = Literal["converged", "span", "step limit"]

# Small matrices are measured together, as many as stay in the processor's cache.
_BATCH_ENTRIES = 15_000


def default_step(n: int) -> float:
    return 0.05 * math.sqrt(n / 30)


def measured_together(dynamics: Dynamics) -> float:
    return 1 if dynamics.streams else _BATCH_ENTRIES / dynamics.layout.n**2


class Side:
    """The path up to the distance `reach` from `start`, in at most `max_steps` steps."""

    def __init__(self, stepper: Stepper, start: Array, reach: float, max_steps: int) -> None:
        self.distances = [0.0]
        self.measures: list[Measures] = []
        self.end = start
        self.stop: Stop = "span"
        #: The share of this side that is done, as far as can be told.
        self.done = 0.0
        self._stepper, self._reach, self._max_steps = stepper, reach, max_steps
        self._checkpoints = Checkpoints(stepper, start)
        self._unmeasured: list[Propagator] = []
        # No one knows a walk's length beforehand, so progress goes by what ring networks take.
        down, up = (200, 280) if stepper.goal == "prediction" else (400, 70)
        usual_size = default_step(stepper.dynamics.layout.n) * stepper.dynamics.scale
        self._usual_steps = (down if stepper.sign < 0 else up) * usual_size / stepper.size

    @property
    def expected_work(self) -> float:
        """In steps down. A step up costs about twice as much: it needs more trials, on fuller matrices."""
        steps = min(self._usual_steps, self._max_steps, self._reach / self._stepper.size)
        return steps if self._stepper.sign < 0 else 2 * steps

    def values_at(self, distance: float) -> Array:
        if distance >= self.distances[-1]:
            return self.end
        index = bisect_right(self.distances, distance) - 1
        points = self._checkpoints.from_step(index)
        here = next(points)
        if distance == self.distances[index]:
            return here
        return along(self._stepper.dynamics.layout, here, next(points), distance - self.distances[index])

    def steps(self, report: Callable[[], None], *, measure_each: bool) -> Iterator[float]:
        """Walk until one of the three reasons to stop, giving the distance after each step.

        `report` is called now and then, within long steps too. Measures may lag behind until the end,
        unless `measure_each`.
        """
        dynamics = self._stepper.dynamics
        batch = 1 if measure_each else measured_together(dynamics)

        def measure() -> None:
            self.measures += dynamics.measure_all(self._unmeasured, lambda _share: report())
            self._unmeasured.clear()

        for taken, (distance, values, propagator) in enumerate(self._points(report), 1):
            self.distances.append(distance)
            self.end = values
            self._checkpoints.add(values)
            self._unmeasured.append(propagator)
            if len(self._unmeasured) >= batch:
                measure()
            self.done = max(
                math.tanh(taken / self._usual_steps), taken / self._max_steps, distance / self._reach
            )
            yield distance
        if self._unmeasured:
            measure()
        self.done = 1.0

    def _points(self, report: Callable[[], None]) -> Iterator[tuple[float, Array, Propagator]]:
        if not self._reach:
            return
        for taken, step in enumerate(self._stepper.steps_from(self.end, lambda _share: report()), 1):
            left = self._reach - self.distances[-1]
            if step.length >= left:
                last = along(self._stepper.dynamics.layout, self.end, step.values, left)
                yield self._reach, last, self._stepper.dynamics.forward(last)
                return
            yield self.distances[-1] + step.length, step.values, step.propagator
            if taken == self._max_steps:
                self.stop = "step limit"
                return
        self.stop = "converged"
