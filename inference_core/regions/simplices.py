"""The valid matrices, with no budget: each row a distribution, and locked entries at their values."""

import math

import numpy as np

from inference_core.basics import Array, Mask
from inference_core.dynamics import Layout

# A direction shorter than this is rounding error.
_NOISE = 1e-13


class Simplices:
    """The moves of the paper's operator, which turns row j into T[j] + ε (e_i − T[j]).

    `locked` has the shape of the layout's values, or is None.
    """

    def __init__(self, layout: Layout, locked: Mask | None = None) -> None:
        self.layout, self.locked = layout, locked

    def slopes(self, values: Array, gradient: Array) -> Array:
        """The slope along each operator, g[j, i] = G[j, i] − Σ_k G[j, k] T[j, k]. G is overwritten."""
        gradient -= self.layout.spread(self.layout.row_dots(gradient, values))
        return gradient

    def direction(self, values: Array, push: Array) -> Array | None:
        """All the operators together, each as strongly as `push` says, at length 1. `push` is overwritten."""
        layout, shares = self.layout, values
        if self.locked is not None:
            # The free entries of a row act as a row of their own.
            shares = np.where(self.locked, 0.0, values)
            free_mass = layout.spread(layout.row_sums(shares))
            np.divide(shares, free_mass, out=shares, where=free_mass > 0)
            push -= layout.spread(layout.row_dots(push, shares))
            push[self.locked | (free_mass == 0)] = 0
        push *= (values > 0) | (push > 0)
        push -= layout.spread(layout.row_sums(push)) * shares
        norm = math.sqrt(layout.inner(push, push))
        return np.divide(push, norm, out=push) if norm > _NOISE else None

    def moved(self, values: Array, direction: Array, size: float) -> Array:
        """A step along `direction`, clipped at 0 and with the rows rescaled."""
        layout, moved = self.layout, direction * size
        moved += values
        np.maximum(moved, 0, out=moved)
        if self.locked is None:
            moved /= layout.spread(layout.row_sums(moved))
            return moved
        moved[self.locked] = 0
        wanted = layout.spread(layout.row_sums(values, where=~self.locked))
        held = layout.spread(layout.row_sums(moved))
        np.divide(moved, held, out=moved, where=held > 0)
        return np.where(self.locked | (held == 0), values, moved * wanted)
