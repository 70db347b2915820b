"""Distributions that a step leaves as they are.

States are eliminated with no subtraction (Grassmann, Taksar and Heyman, 1985), so periodic and nearly
decoupled chains come out right. A sparse chain loses many unlinked states at a time, until what is left
is small, or so well connected that iteration settles it.
"""

import numpy as np

from inference_core.basics import Array, Indices, InputError, Mask, Matrix, Sparse
from inference_core.numerics.storage import as_sparse, divide_rows, is_sparse, link_rows, permuted, row_sums

# States eliminated together, so that most of the work is one matrix product.
_BLOCK = 48
# Sparse elimination hands over to dense at the first size, or by the second if the links have multiplied.
_SMALL, _LARGEST_DENSE = 300, 3_000
_LINK_GROWTH, _LINKS_ALLOWED = 3, 1_000_000
_MOST_RESTARTS, _IMBALANCE = 200, 1e-14
_UNSETTLED = (
    "The stationary prior of this chain cannot be found: it settles too slowly. Choose another prior."
)


def stationary_distribution(matrix: Matrix) -> tuple[Array, int]:
    """Where a uniform start settles, on average over time, and the number of closed groups of states.

    With more than one such group, other distributions are stationary too.
    """
    from scipy.sparse.csgraph import connected_components

    links = as_sparse(matrix)
    _, groups = connected_components(links, connection="strong")
    origins = groups[link_rows(links)]
    transient = np.isin(groups, origins[origins != groups[links.indices]])
    order = np.lexsort((groups, transient))[: np.count_nonzero(~transient)]
    _, firsts, sizes = np.unique(groups[order], return_index=True, return_counts=True)
    if len(firsts) == 1 or not transient.any():
        settled = np.ones(len(groups))
    elif is_sparse(matrix):
        settled = _sparse_settled_mass(links, transient)
    else:
        settled = _settled_mass(matrix, transient)
    closed, weights = permuted(matrix, order), settled[order]
    for first, size in zip(firsts[sizes > 1], sizes[sizes > 1], strict=True):
        members = slice(first, first + size)
        solve = _sparse_stationary if is_sparse(matrix) else _irreducible_stationary
        weights[members] = weights[members].sum() * solve(closed[members, members])
    if not weights.sum() > 0:
        raise InputError(_UNSETTLED)
    distribution = np.zeros(len(groups))
    distribution[order] = weights
    return distribution / distribution.sum(), len(firsts)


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


def _sparse_settled_mass(links: Sparse, transient: Mask) -> Array:
    """`_settled_mass`, up to a factor, from a chain that starts afresh on entering a closed group."""
    from scipy.sparse import block_array, csr_array, diags_array

    n = len(transient)
    moves = diags_array(transient.astype(float)) @ links
    restarts = [[moves, csr_array(~transient[:, None])], [csr_array(np.full((1, n), 1 / n)), None]]
    return _sparse_stationary(as_sparse(block_array(restarts)))[:n]


def _sparse_stationary(flows: Sparse) -> Array:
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
        rounds.append((chosen, entries, leaving[gone]))
    small = flows.shape[0] <= _LARGEST_DENSE
    weights = _irreducible_stationary(flows.toarray()) if small else _iterated_stationary(flows)
    for chosen, entries, leaving in reversed(rounds):
        restored = np.empty(len(chosen))
        restored[~chosen], restored[chosen] = weights, weights @ entries / leaving
        weights = restored / restored.sum()
    return weights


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


def _iterated_stationary(flows: Sparse) -> Array:
    """Balance what enters and leaves each state. The unknowns are those flows, which are well scaled."""
    from scipy.sparse.linalg import LinearOperator, lgmres

    n, leaving = flows.shape[0], np.maximum(row_sums(flows), 1e-300)
    divide_rows(flows, leaving)
    entering, even = flows.T.tocsr(), np.full(n, 1 / n)
    balance = LinearOperator((n, n), lambda flow: flow - entering @ flow + flow.sum() / n, dtype=float)
    flow, directions = even, []  # type: ignore[var-annotated]
    for _ in range(_MOST_RESTARTS):
        flow = lgmres(balance, even, flow, rtol=1e-16, maxiter=1, outer_v=directions)[0]
        if np.abs(entering @ flow - flow).sum() < _IMBALANCE:
            weights = np.maximum(flow, 0) / leaving
            return weights / weights.sum()
    raise InputError(_UNSETTLED)
