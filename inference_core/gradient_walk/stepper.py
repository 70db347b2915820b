"""One step of the walk. With s = ±1 and g the entropy's gradient:

    e = s g, set to 0 where T = 0 and e < 0
    D = e − (row sums of e) T
    T' = T + h D / ‖D‖, clipped at 0 and with rows renormalised

h is halved until the entropy moves the right way. A step depends on nothing but the matrix that it
starts from, so a walk can be taken up again from any of its points.
"""

import math
from collections import deque
from collections.abc import Collection, Generator, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from inference_core.basics import Array, Goal, Mask, Progress
from inference_core.dynamics import Dynamics, Layout, Objective, Propagator
from inference_core.dynamics.objectives import entropy_weights
from inference_core.gradient_walk.gradient import Method, finite_difference_gradient
from inference_core.numerics.storage import in_form
from inference_core.regions.simplices import matrix_dots
from inference_core.regions.valid import ValidSet

_MOST_HALVINGS = 24
# A slope or a gain of entropy below this is rounding error.
_NOISE = 1e-13
_CLEAR_GAIN = 1000 * _NOISE
# A walk has converged when this many short steps in a row gain less than this many nats together.
_STALL_STEPS, _STALL_GAIN = 10, 1e-6


def _sizes(longest: float, slope: float) -> Generator[float, float, None]:
    """The sizes to try, each answered with its gain, and then 0. The last one tried is the one to take.

    Near an optimum most halvings fail. The parabola through the slope and the full step's loss says
    which is the last to fail; once that one has, the longer ones need no trial.
    """
    gain = yield longest
    halvings = 1
    if gain <= _NOISE and (promised := slope * longest) > _CLEAR_GAIN:
        doomed = min(int(math.log2(1 - min(gain, 0) / promised)), _MOST_HALVINGS - 2)
        if promised / 2**doomed > _CLEAR_GAIN:
            while doomed > 1 and (yield longest / 2**doomed) > 0:
                doomed -= 1
            halvings = doomed + 1 if doomed > 1 else 1
    while gain <= _NOISE and halvings < _MOST_HALVINGS:
        gain = yield longest / 2**halvings
        halvings += 1
    yield 0.0


class Step(NamedTuple):
    values: Array
    propagator: Propagator
    entropy: float
    length: float


@dataclass(frozen=True)
class Stepper:
    """The rules of one side of a walk: `sign` is −1 to lower the entropy and +1 to raise it."""

    dynamics: Dynamics
    region: ValidSet
    goal: Goal
    sign: int
    size: float
    method: Method = "exact"

    def steps_from(self, values: Array, progress: Progress | None = None) -> Iterator[Step]:
        """Step after step, until the entropy no longer moves the right way.

        `progress` is given to each pass over a sparse chain, so that a long step can be stopped.
        """
        objective, inner = Objective(self.goal, "entropy"), self.dynamics.layout.inner
        gains, lengths = deque[float](maxlen=_STALL_STEPS), deque[float](maxlen=_STALL_STEPS)
        dynamics = None
        while not self._stalled(gains, lengths):
            if (fresh := self.dynamics.redrawn(values)) is not dynamics:
                dynamics, propagator = fresh, fresh.forward(values)
                entropy = float(propagator.value(objective, progress))
            slopes = self._slopes(values, propagator, progress)
            if (direction := self._direction(values, slopes)) is None:
                return
            sizes = _sizes(self.size, self.sign * inner(slopes, direction))
            size = next(sizes)
            while size:
                del propagator  # its log t factors are most of the memory in use
                moved = self.region.moved(values, direction, size)
                propagator = fresh.forward(moved)
                reached = float(propagator.value(objective, progress))
                size = sizes.send(self.sign * (reached - entropy))
            if self.sign * (reached - entropy) <= _NOISE:
                return
            length = distance_between(self.dynamics.layout, values, moved)
            gains.append(abs(reached - entropy))
            lengths.append(length)
            yield Step(moved, propagator, reached, length)
            values, entropy = moved, reached

    def full_steps_from(self, stack: Array) -> Iterator[tuple[Array, Array, Mask]]:
        """For a stack (m, n, n) of plain chains, step after step of full size: values, lengths, and a mask.

        Where the mask is set, `steps_from` would take that very step, and it gains too much to count towards
        a stall. From the point before any other, a chain must go on by `steps_from`.
        """
        propagator, weights, entropies = self._weighed(stack)
        while True:
            slopes = self.region.slopes(stack, propagator.pull_back(weights))
            direction = self.region.direction(stack, np.multiply(slopes, self.sign, out=slopes))
            assert direction is not None
            moved = self.region.moved(stack, direction, self.size)
            propagator, weights, reached = self._weighed(moved)
            change = np.subtract(moved, stack, out=direction)
            gains = self.sign * (reached - entropies)
            yield moved, np.sqrt(matrix_dots(change, change)), gains > 2 * _STALL_GAIN
            stack, entropies = moved, reached

    def _weighed(self, stack: Array) -> tuple[Propagator, Array, Array]:
        """M, W and the entropies. Σ W M saves a logarithm; W's floor moves it by far less than a stall."""
        propagator = self.dynamics.forward(stack)
        weights = entropy_weights(propagator.matrix, self.dynamics.prior, self.goal)
        return propagator, weights, matrix_dots(weights, propagator.matrix)

    def _stalled(self, gains: Collection[float], lengths: Collection[float]) -> bool:
        # Full-length steps that gain little are crossing a plateau, not circling an optimum.
        return (
            len(gains) == _STALL_STEPS
            and sum(gains) < _STALL_GAIN
            and sum(lengths) < _STALL_STEPS * self.size / 4
        )

    def _slopes(self, values: Array, propagator: Propagator, progress: Progress | None) -> Array:
        if self.method == "exact":
            return self.region.slopes(values, propagator.entropy_gradient(self.goal, progress))
        dynamics, layout = self.dynamics, self.dynamics.layout
        matrix = in_form(layout.matrix(values), sparse=False)
        return layout.gather(finite_difference_gradient(matrix, dynamics.prior, dynamics.t, self.goal))

    def _direction(self, values: Array, slopes: Array) -> Array | None:
        direction = self.region.direction(values, self.sign * slopes)
        if direction is None and self.sign < 0:
            # A row of equal entries sits on a ridge: there is no slope, yet any tilt leads down.
            tilt = np.random.default_rng(0).random(values.shape) * (values > 0)
            direction = self.region.direction(values, tilt)
        return direction


def distance_between(layout: Layout, start: Array, end: Array) -> float:
    difference = end - start
    return math.sqrt(layout.inner(difference, difference))


def along(layout: Layout, start: Array, end: Array, distance: float) -> Array:
    """The point at `distance` on the straight line from `start` to `end`."""
    share = distance / distance_between(layout, start, end)
    return end if share >= 1 else np.maximum(start + share * (end - start), 0)
