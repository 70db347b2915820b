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

from inference_core.basics import Array, Goal, Mask
from inference_core.chains.measures import entropy_of
from inference_core.chains.power import Power
from inference_core.optimisation.gradient import Method, exact_gradient, finite_difference_gradient

_MOST_HALVINGS = 24
# A slope or a gain of entropy below this is rounding error.
_NOISE = 1e-13
_CLEAR_GAIN = 1000 * _NOISE
# A walk has converged when this many short steps in a row gain less than this many nats together.
_STALL_STEPS, _STALL_GAIN = 10, 1e-6


def _norm(values: Array) -> float:
    return math.sqrt(np.vdot(values, values))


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
    matrix: Array
    power: Array
    entropy: float
    length: float


@dataclass(frozen=True)
class Stepper:
    """The rules of one side of a walk: `sign` is −1 to lower the entropy and +1 to raise it."""

    prior: Array
    t: int
    goal: Goal
    sign: int
    size: float
    method: Method
    locked: Mask | None

    def steps_from(self, matrix: Array) -> Iterator[Step]:
        """Step after step, until the entropy no longer moves the right way."""
        power = Power(matrix, self.t)
        entropy = entropy_of(power.matrix, self.prior, self.goal)
        recent: deque[tuple[float, float]] = deque(maxlen=_STALL_STEPS)
        while not self._stalled(recent):
            slopes = self._slopes(matrix, power)
            if (direction := self._direction(matrix, slopes)) is None:
                return
            sizes = _sizes(self.size, self.sign * float(np.vdot(slopes, direction)))
            size = next(sizes)
            while size:
                del power  # its log t factors are most of the memory in use
                moved = self._moved(matrix, direction, size)
                power = Power(moved, self.t)
                reached = entropy_of(power.matrix, self.prior, self.goal)
                size = sizes.send(self.sign * (reached - entropy))
            if self.sign * (reached - entropy) <= _NOISE:
                return
            length = _norm(moved - matrix)
            recent.append((abs(reached - entropy), length))
            yield Step(moved, power.matrix, reached, length)
            matrix, entropy = moved, reached

    def _stalled(self, recent: Collection[tuple[float, float]]) -> bool:
        if len(recent) < _STALL_STEPS:
            return False
        gain, length = map(sum, zip(*recent, strict=True))
        # Full-length steps that gain little are crossing a plateau, not circling an optimum.
        return gain < _STALL_GAIN and length < _STALL_STEPS * self.size / 4

    def _slopes(self, matrix: Array, power: Power) -> Array:
        if self.method == "exact":
            return exact_gradient(power, matrix, self.prior, self.goal)
        return finite_difference_gradient(matrix, self.prior, self.t, self.goal)

    def _direction(self, matrix: Array, slopes: Array) -> Array | None:
        direction = self._combined(matrix, self.sign * slopes)
        if direction is None and self.sign < 0:
            # A row of equal entries sits on a ridge: there is no slope, yet any tilt leads down.
            tilt = np.random.default_rng(0).random(matrix.shape) * (matrix > 0)
            direction = self._combined(matrix, tilt)
        return direction

    def _combined(self, matrix: Array, push: Array) -> Array | None:
        """All the operators applied together, each as strongly as `push` says, scaled to length 1."""
        shares = matrix
        if self.locked is not None:
            # The free entries of a row act as a row of their own.
            shares = np.where(self.locked, 0.0, matrix)
            free_mass = shares.sum(axis=1, keepdims=True)
            np.divide(shares, free_mass, out=shares, where=free_mass > 0)
            push -= np.vecdot(push, shares)[:, None]
            push[self.locked | (free_mass == 0)] = 0
        push *= (matrix > 0) | (push > 0)
        push -= push.sum(axis=1, keepdims=True) * shares
        norm = _norm(push)
        return np.divide(push, norm, out=push) if norm > _NOISE else None

    def _moved(self, matrix: Array, direction: Array, size: float) -> Array:
        moved = direction * size
        moved += matrix
        np.maximum(moved, 0, out=moved)
        if self.locked is None:
            moved /= moved.sum(axis=1, keepdims=True)
            return moved
        moved[self.locked] = 0
        wanted = matrix.sum(axis=1, where=~self.locked, keepdims=True)
        held = moved.sum(axis=1, keepdims=True)
        np.divide(moved, held, out=moved, where=held > 0)
        return np.where(self.locked | (held == 0), matrix, moved * wanted)
