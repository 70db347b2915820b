"""States split into k hidden substates, and the least change to those that gives a new T.

A step from x to y leaves substate a with chance π[a], and then enters b with chance E[a, b]. With o[x, a]
the share of x's departures that leave a, the chain of substates is

    A[(x, a), (y, b)] = T[x, y] π[a] E[a, b] / o[x, a]

Its rows sum to 1 when Σ_y T[x, y] π = o[x]. For a new T, each π is multiplied by exp(v[x]) and rescaled
until they do again, which is the least change in relative entropy. v minimises a convex function with

    slope  Σ_y T π − o        curvature  K = Σ_y T (diag π − π πᵀ)
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from inference_core.basics import Array, Indices, InputError, Sparse
from inference_core.numerics.storage import link_rows

MAX_SUBSTATES = 16
# Shares agree to rounding, so that a search can tell apart the smallest gains.
_TOLERANCE, _MOST_STEPS, _LONGEST_STEP = 2e-14, 200, 10


@dataclass(frozen=True, eq=False)
class Split:
    """The substates of n states. The links are in the order of a csr_array with no empty row."""

    indptr: Indices
    columns: Indices
    #: (links, k): π.
    sources: Array
    #: (links, k, k): E.
    entries: Array
    #: (n, k): o.
    shares: Array
    #: (n, k): the substate of a case that begins in each state.
    first: Array

    @classmethod
    def whole(cls, links: Sparse) -> "Split":
        """One substate for each state."""
        by_link, by_state = np.ones((links.nnz, 1)), np.ones((links.shape[0], 1))
        return cls(links.indptr, links.indices, by_link, by_link[..., None], by_state, by_state)

    @cached_property
    def rows(self) -> Indices:
        return link_rows(self.numbered)

    @cached_property
    def numbered(self) -> Sparse:
        """(n, n): the links, numbered from 1."""
        from scipy.sparse import csr_array

        numbers, n = np.arange(1, len(self.columns) + 1, dtype=np.int32), len(self.shares)
        return csr_array((numbers, self.columns, self.indptr), shape=(n, n))

    def __reduce__(self) -> tuple[Any, ...]:
        return Split, (self.indptr, self.columns, self.sources, self.entries, self.shares, self.first)

    def places(self, origins: Any, targets: Any) -> Any:
        """The position of each step among the links; −1 where there is none."""
        return self.numbered[origins, targets] - 1 if len(origins) else np.empty(0, np.int32)

    def on(self, links: Sparse) -> "Split":
        """The same substates, with only these links."""
        if (kept := self.places(link_rows(links), links.indices)).min() < 0:
            raise InputError("A model with memory cannot gain a link: it knows nothing of a step never seen.")
        return self if len(kept) == len(self.columns) else self._taken(links, kept)

    def widened(self, links: Sparse) -> "Split":
        """On any links and states. A new step is taken whatever the past, and lands as visits do."""
        (known, k), n, rows = self.shares.shape, links.shape[0], link_rows(links)
        shares, first = (np.vstack([part, np.full((n, k), 1 / k)])[:n] for part in (self.shares, self.first))
        sources, entries = shares[rows], np.repeat(shares[links.indices, None], k, axis=1)
        among = np.flatnonzero((rows < known) & (links.indices < known))
        places = self.places(rows[among], links.indices[among])
        old, places = among[places >= 0], places[places >= 0]
        sources[old], entries[old] = self.sources[places], self.entries[places]
        return Split(links.indptr, links.indices, sources, entries, shares, first)

    def permuted(self, order: Indices) -> "Split":
        """A copy whose state k is the state `order[k]`."""
        links = self.numbered[order][:, order].sorted_indices()
        return replace(self._taken(links, links.data - 1), shares=self.shares[order], first=self.first[order])

    def _taken(self, links: Sparse, kept: Indices) -> "Split":
        sources, entries = self.sources[kept], self.entries[kept]
        return Split(links.indptr, links.indices, sources, entries, self.shares, self.first)


class Tilt:
    """The substates under T, which is given by its values on the links: (..., links)."""

    def __init__(self, split: Split, values: Array) -> None:
        self._split, self._values = split, values
        #: (..., links, k): π.
        self.sources = _balanced(split, values)
        #: (..., links, k): q, each substate's chance of taking the link.
        self.onward = values[..., None] * self.sources / split.shares[split.rows]

    @property
    def blocks(self) -> Array:
        """(..., links, k, k): A."""
        return self.onward[..., None] * self._split.entries

    def pull_back(self, slopes: Array) -> Array:
        """G on the links, from ∂f/∂q."""
        split, sources, starts = self._split, self.sources, self._split.indptr[:-1]
        slopes, flows = slopes / split.shares[split.rows], self._values[..., None] * sources
        direct = np.vecdot(sources, slopes)
        pulls = np.add.reduceat(flows * (slopes - direct[..., None]), starts, axis=-2)
        solved = _solved(flows, sources, starts, np.add.reduceat(flows, starts, axis=-2), pulls)
        return direct - np.vecdot(sources, solved[..., split.rows, :])


def _balanced(split: Split, values: Array) -> Array:
    """π by Newton's method in the logarithms of the shares, on just the rows that need it.

    The damping fades with the error. It also grows with each step, up to where no step can overshoot.
    """
    k, flat = split.shares.shape[1], values.reshape(-1, values.shape[-1])
    sources = np.tile(split.sources, (len(flat), 1))
    wanted = (np.add.reduceat(flat, split.indptr[:-1], axis=1)[..., None] * split.shares).reshape(-1, k)
    lengths, places = np.tile(np.diff(split.indptr), len(flat)), np.arange(flat.size)
    chances, current, starts = flat.reshape(-1, 1), sources, lengths.cumsum() - lengths
    for taken in range(_MOST_STEPS + 1):
        flows = chances * current
        totals = np.add.reduceat(flows, starts)
        unsettled = (np.abs(wanted - totals).max(axis=1) > _TOLERANCE) & (taken < _MOST_STEPS)
        if not unsettled.all():
            sources[places] = current
            if not unsettled.any():
                break
            links = unsettled.repeat(lengths).nonzero()[0]
            places, chances, current, flows = places[links], chances[links], current[links], flows[links]
            lengths, wanted, totals = lengths[unsettled], wanted[unsettled], totals[unsettled]
            starts = lengths.cumsum() - lengths
        errors = np.log(wanted / totals)
        damping = np.minimum(np.abs(errors).max(axis=1, keepdims=True), 1) * min((1 + taken) / 20, 1)
        errors -= np.vecdot(totals, errors)[:, None]
        steps = _solved(flows, current, starts, totals, totals * errors, damping)
        current = current * np.exp(steps.clip(-_LONGEST_STEP, _LONGEST_STEP)).repeat(lengths, axis=0)
        current /= np.einsum("la->l", current)[:, None]
    return sources.reshape(*values.shape, k)


def _solved(
    flows: Array, sources: Array, starts: Indices, totals: Array, right: Array, damping: Any = 0
) -> Array:
    """(K + `damping` diag o)⁻¹ `right` for each row. K ignores a constant in v, which o oᵀ pins down."""
    curvature = np.einsum("...a,...b->...ab", totals, totals)
    curvature -= np.add.reduceat(np.einsum("...a,...b->...ab", flows, sources), starts, axis=-3)
    np.einsum("...aa->...a", curvature)[...] += totals * (1 + 1e-14 + damping)
    return np.linalg.solve(curvature, right[..., None])[..., 0]
