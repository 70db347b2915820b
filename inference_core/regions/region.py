"""What a search within a budget needs to know about the changes that it may make."""

from typing import Protocol

import numpy as np

from inference_core.basics import Array

#: A move this small is rounding error.
ROUNDING = 1e-13


class Region(Protocol):
    """The valid changes of one chain that cost at most a budget.

    A point holds the values of a chain in the layout of its dynamics. A stack has one more axis in front.
    """

    #: The unchanged chain.
    origin: Array
    #: About how far the region reaches from `origin`, in L² distance. It sets the length of a step.
    radius: float

    def cost(self, points: Array) -> Array:
        """What each point of a stack costs, in the budget's unit."""

    def tangent(self, directions: Array) -> Array:
        """The part of each direction that a valid change can follow."""

    def project(self, points: Array) -> Array:
        """The nearest point of the region to each of a stack."""

    def step(self, points: Array, moves: Array) -> Array:
        """Where each point of a stack in the region ends after its move, kept in the region."""

    def settle(self, point: Array) -> Array:
        """A point without rounding error: valid, and within the budget, to the last bit."""


def inner(left: Array, right: Array) -> Array:
    """The inner product of each pair of points in two stacks."""
    return np.vecdot(left.reshape(len(left), -1), right.reshape(len(right), -1))


def scaled(stack: Array, factors: Array) -> Array:
    """Each point of a stack times its own factor."""
    return stack * factors.reshape(-1, *[1] * (stack.ndim - 1))
