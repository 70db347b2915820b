"""Priors other than the uniform one."""

import numpy as np

from inference_core.basics import Array, Mask
from inference_core.chains.chain import Chain

# States eliminated together, so that most of the work is one matrix product.
_BLOCK = 48


def stationary_prior(chain: Chain) -> Array:
    """A distribution that a step leaves as it is.

    A reducible chain has many; this is the one in which a uniform start settles, on average over time.
    States are eliminated one by one with no subtraction (Grassmann, Taksar and Heyman, 1985), so
    periodic and nearly decoupled chains come out right.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    matrix = chain.matrix
    _, groups = connected_components(csr_array(matrix > 0), connection="strong")
    leaves_group = ((matrix > 0) & (groups[:, None] != groups)).any(axis=1)
    transient = np.isin(groups, groups[leaves_group])
    settled = _settled_mass(matrix, transient)
    prior = np.zeros(len(chain))
    for group in np.unique(groups[~transient]):
        members = np.flatnonzero(groups == group)
        prior[members] = settled[members].sum() * _irreducible_stationary(matrix[np.ix_(members, members)])
    return prior / prior.sum()


def concentrated_prior(chain: Chain, state: int) -> Array:
    """Weight that falls to a quarter with each link away from `state`, whichever way the link points."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    hops = shortest_path(csr_array(chain.matrix > 0), directed=False, unweighted=True, indices=state)
    reached = np.isfinite(hops)
    rings = hops[reached].astype(int)
    # The states at one distance share that distance's weight, so a hub's many neighbours cannot outweigh it.
    prior = np.zeros(len(chain))
    prior[reached] = 0.25**rings / np.bincount(rings)[rings]
    return prior / prior.sum()


def _eliminate(flows: Array, kept: int) -> Array:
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


def _settled_mass(matrix: Array, transient: Mask) -> Array:
    """Where a uniform start first enters the closed groups of states."""
    order, kept = np.argsort(transient, kind="stable"), int(np.count_nonzero(~transient))
    flows = matrix[np.ix_(order, order)]
    _eliminate(flows, kept)
    mass = np.ones(len(matrix))
    for k in range(len(matrix) - 1, kept - 1, -1):
        mass[:k] += mass[k] * flows[k, :k]
    return mass[np.argsort(order)]


def _irreducible_stationary(flows: Array) -> Array:
    leaving = _eliminate(flows, 1)
    weights = np.zeros(len(flows))
    weights[0] = 1
    for k in range(1, len(flows)):
        weights[k] = weights[:k] @ flows[:k, k] / leaving[k]
        weights /= weights.sum()
    return weights
