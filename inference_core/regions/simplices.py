"""The valid matrices, with no budget: each row a distribution, and locked entries at their values."""

import math

import numpy as np

from inference_core.basics import Array, Indices, Mask
from inference_core.dynamics import Layout
from inference_core.dynamics.entropies import at_least
from inference_core.regions.entries import first_maxima, positions, run_starts
from inference_core.regions.pairing import paired
from inference_core.regions.region import ROUNDING


def matrix_dots(left: Array, right: Array) -> Array:
    """The inner product of each pair from two stacks (m, n, n), rounded just as that of one pair is."""
    return np.vecdot(left.reshape(len(left), -1), right.reshape(len(left), -1))


class Simplices:
    """The walk moves by the paper's operator, which turns row j into T[j] + ε (e_i − T[j]).

    Edits move by transfers, each a pair of flat indices in one row: the entry that gives, and the one that
    receives. `locked` has the shape of the layout's values, or is None.
    """

    keeps_row_sums = True

    def __init__(self, layout: Layout, locked: Mask | None = None) -> None:
        self.layout, self.locked = layout, locked
        #: No two stochastic matrices are further apart.
        self.diameter = math.sqrt(2 * layout.n)

    def slopes(self, values: Array, gradient: Array) -> Array:
        """The slope along each operator, g[j, i] = G[j, i] − Σ_k G[j, k] T[j, k]. G is overwritten."""
        gradient -= self.layout.spread(self.layout.row_dots(gradient, values))
        return gradient

    def direction(self, values: Array, push: Array) -> Array | None:
        """All the operators together, each as strongly as `push` says, at length 1. `push` is overwritten.

        None if they cancel out; in a stack (m, n, n), that matrix's direction is 0.
        """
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
        if push.ndim == 3:
            norms = np.sqrt(matrix_dots(push, push))[:, None, None]
            return np.divide(push, np.where(norms > ROUNDING, norms, np.inf), out=push)
        norm = math.sqrt(layout.inner(push, push))
        return np.divide(push, norm, out=push) if norm > ROUNDING else None

    def moved(self, values: Array, direction: Array, size: float) -> Array:
        """A step along `direction`, clipped at 0 and with the rows rescaled."""
        layout, moved = self.layout, direction * size
        moved += values
        at_least(moved, 0.0, out=moved)
        if self.locked is None:
            moved /= layout.spread(layout.row_sums(moved))
            return moved
        moved[self.locked] = 0
        wanted = layout.spread(layout.row_sums(values, where=~self.locked))
        held = layout.spread(layout.row_sums(moved))
        np.divide(moved, held, out=moved, where=held > 0)
        return np.where(self.locked | (held == 0), values, moved * wanted)

    def movable(self, values: Array) -> Mask:
        """An entry can move only if its row has a second free entry, and some probability to share."""
        layout = self.layout
        free = np.ones(layout.shape, dtype=bool) if self.locked is None else ~self.locked
        return free & layout.spread((layout.row_sums(free) > 1) & (layout.row_sums(free * values) > 0))

    def transferable(self, free: Mask) -> Indices:
        """The entries that transfers may join."""
        return np.flatnonzero(free)

    def transfer(self, values: Array, source: int, destination: int, amount: float) -> None:
        """Move `amount` in place, or as much of it as the source holds."""
        flat = values.flat
        amount = min(amount, flat[source])
        flat[source] -= amount
        flat[destination] = min(flat[destination] + amount, 1)

    def as_transfers(self, change: Array) -> tuple[Indices, Array]:
        """Transfers (k, 2) and their amounts, which add up to `change`."""
        return paired(self.layout, change.reshape(-1))

    def cleaned(self, origin: Array, free: Mask, values: Array) -> Array:
        """A copy without moves that are rounding error, whose rows have the sums of `origin`."""
        values = np.where(values < ROUNDING, 0.0, values)
        values = np.where(free & (np.abs(values - origin) > ROUNDING), values, origin)
        # The largest changed entry of each row takes up the error in the row's sum.
        change = values - origin
        changed = np.flatnonzero(change)
        rows, _ = positions(self.layout, changed)
        starts = run_starts(rows)
        largest = changed[first_maxima(values.flat[changed], starts)]
        errors = self.layout.row_sums(change).flat[rows[starts]]
        values.flat[largest] = np.clip(values.flat[largest] - errors, 0, 1)
        return values
