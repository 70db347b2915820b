"""Taking states out of a chain with no subtraction (Grassmann, Taksar and Heyman, 1985).

What enters a state that goes is rerouted to where it would have gone next. Only the flows between different
states are used, so probabilities and rates are treated alike.
"""

from typing import NamedTuple

import numpy as np

from inference_core.basics import Array, Indices, Mask, Sparse
from inference_core.numerics.storage import divide_rows, link_rows, row_sums

#: What sparse elimination leaves is finished densely up to this size, and by iteration above it.
LARGEST_DENSE = 3_000
# States eliminated together, so that most of the work is one matrix product.
_BLOCK = 48
_SMALL = 300
_LINK_GROWTH, _LINKS_ALLOWED = 3, 1_000_000


class Round(NamedTuple):
    """States taken out together: the flows into them, the shares in which they left, and how much did."""

    chosen: Mask
    entries: Sparse
    exits: Sparse
    leaving: Array


def eliminate(flows: Array, kept: int) -> Array:
    """Take out the states from the last down to `kept`, rerouting what enters each to those before it.

    Afterwards, for each such k, `flows[:k, k]` is what entered k and `flows[k, :k]` the shares in which
    it left. Returns how much left each.
    """
    leaving = np.ones(len(flows))
    for top in range(len(flows), kept, -_BLOCK):
        bottom = max(top - _BLOCK, kept)
        for k in range(top - 1, bottom - 1, -1):
            gone = slice(k + 1, top)
            flows[k, :k] += flows[k, gone] @ flows[gone, :k]
            flows[:k, k] += flows[:k, gone] @ flows[gone, k]
            leaving[k] = max(flows[k, :k].sum(), 1e-300)
            flows[k, :k] /= leaving[k]
        flows[:bottom, :bottom] += flows[:bottom, bottom:top] @ flows[bottom:top, :bottom]
    return leaving


def eliminate_sparse(flows: Sparse) -> tuple[Sparse, list[Round]]:
    """Take out many unlinked states at a time, until what is left is small or too well connected."""
    most_links = max(_LINK_GROWTH * flows.nnz, _LINKS_ALLOWED)
    generator, rounds = np.random.default_rng(0), []
    while flows.shape[0] > _SMALL:
        flows.data[link_rows(flows) == flows.indices] = 0
        flows.eliminate_zeros()
        leaving = row_sums(flows)
        chosen = _unlinked_states(flows, leaving, most_links - flows.nnz, generator)
        if np.count_nonzero(chosen) < len(chosen) / 500:
            break
        gone, kept = np.flatnonzero(chosen), np.flatnonzero(~chosen)
        from_kept, exits = flows[kept], flows[gone][:, kept]
        entries = from_kept[:, gone]
        divide_rows(exits, leaving[gone])
        flows = from_kept[:, kept] + entries @ exits
        rounds.append(Round(chosen, entries, exits, leaving[gone]))
    return flows, rounds


def _unlinked_states(flows: Sparse, leaving: Array, room: int, generator: np.random.Generator) -> Mask:
    """States with no link between them, each adding fewer links than its neighbours would."""
    n = len(leaving)
    origins: Indices = link_rows(flows)
    outward, inward = np.diff(flows.indptr), np.bincount(flows.indices, minlength=n)
    added = outward * inward - outward - inward
    costs = np.where(leaving > 1e-200, outward * inward * (1 + generator.random(n)), np.inf)
    chosen = np.isfinite(costs)
    chosen[np.where(costs[origins] > costs[flows.indices], origins, flows.indices)] = False
    cheapest = np.flatnonzero(chosen)[np.argsort(added[chosen], kind="stable")]
    chosen[cheapest[np.cumsum(added[cheapest]) > room]] = False
    return chosen
