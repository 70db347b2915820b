"""One step of the walk. With s = ±1 and g the entropy's gradient:

    e = s g, set to 0 where T = 0 and e < 0
    D = e − (row sums of e) T
    T' = T + h D / ‖D‖, clipped at 0 and with rows renormalised

h is halved until the entropy moves the right way. A step depends on nothing but the matrix that it
starts from, so a walk can be taken up again from any of its points.
"""

import math
from collections import deque
from collections.abc import Collection, Iterator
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
# A walk has converged when this many short steps in a row gain less than this many nats together.
_STALL_STEPS, _STALL_GAIN = 10, 1e-6


def _norm(values: Array) -> float:
    return math.sqrt(np.vdot(values, values))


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
        while not self._stalled(recent) and (direction := self._direction(matrix, power)) is not None:
            for halvings in range(_MOST_HALVINGS):
                del power  # its log t factors are most of the memory in use
                moved = self._moved(matrix, direction, self.size / 2**halvings)
                power = Power(moved, self.t)
                reached = entropy_of(power.matrix, self.prior, self.goal)
                if self.sign * (reached - entropy) > _NOISE:
                    break
            else:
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

    def _direction(self, matrix: Array, power: Power) -> Array | None:
        if self.method == "exact":
            push = exact_gradient(power, matrix, self.prior, self.goal)
        else:
            push = finite_difference_gradient(matrix, self.prior, self.t, self.goal)
        push *= self.sign
        direction = self._combined(matrix, push)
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
