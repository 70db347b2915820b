"""What a search within a budget needs to know about the changes that it may make."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from inference_core.basics import Array, Mask
from inference_core.dynamics import Layout

#: A move this small is rounding error.
ROUNDING = 1e-13


class Region(Protocol):
    """The valid changes of one process that cost at most a budget.

    A point holds the values of a process in the layout of its dynamics. A stack has one more axis in front.
    Lengths are measured in the metric that the cost gives to small changes, so that steps are short where
    change is dear.
    """

    #: The unchanged process.
    origin: Array
    #: About how long a move from `origin` to the region's edge is.
    radius: float
    #: A budget past which there is nothing more to buy.
    widest: float

    def cost(self, points: Array) -> Array:
        """What each point of a stack costs, in the budget's unit."""

    def tangent(self, slopes: Array) -> Array:
        """Gradients without the part that no valid change can feel."""

    def squared_slopes(self, points: Array, slopes: Array) -> Array:
        """For each point and its tangent gradient, the square of the steepest rise for a unit of length."""

    def squared_lengths(self, points: Array, moves: Array) -> Array:
        """For each point, the square of the length of its move."""

    def project(self, points: Array) -> Array:
        """The nearest point of the region to each of a stack."""

    def step(self, points: Array, slopes: Array) -> Array:
        """Where each point ends after a step of unit rate up its tangent gradient, kept in the region."""

    def settle(self, point: Array) -> Array:
        """A point without rounding error: valid, and within the budget, to the last bit."""


def inner(left: Array, right: Array) -> Array:
    """The inner product of each pair of points in two stacks."""
    return np.vecdot(left.reshape(len(left), -1), right.reshape(len(right), -1))


def scaled(stack: Array, factors: Array) -> Array:
    """Each point of a stack times its own factor."""
    return stack * factors.reshape(-1, *[1] * (stack.ndim - 1))


def pulled_inside(region: Region, point: Array, budget: float, caps: Array | None) -> Array:
    """`point`, or one on the line to the origin that costs at most `budget`. The cost must be convex."""
    point = point if caps is None else np.minimum(point, caps)
    # A few units in the last place, since a cost depends on the order of its sum.
    reach, margin = budget * (1 - 2e-15), 1e-15
    while (cost := region.cost(point[None])[0]) > reach:
        point = region.origin + (point - region.origin) * (reach / cost * max(1 - margin, 0))
        margin *= 4
    return point


def within_caps(layout: Layout, caps: Array, mass: Array, shared: Callable[[Mask, Array], Array]) -> Array:
    """Each row's `mass`, with none over its cap. `shared` deals a mass among the entries that are not full.

    What a full entry gives up only raises the others, so one that is once full stays so.
    """
    full = np.zeros(caps.shape, dtype=bool)
    while True:
        points = shared(full, np.maximum(mass - layout.row_sums(caps * full), 0))
        if not (over := (points > caps) & ~full).any():
            return np.where(full, caps, points)
        full = full | over
