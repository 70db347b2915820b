"""Distributions that a step leaves as they are.

States are eliminated with no subtraction, so periodic and nearly decoupled chains come out right. What is
left of a large sparse chain is so well connected that iteration settles it.
"""

import numpy as np

from inference_core.basics import Array, InputError, Mask, Matrix, Sparse
from inference_core.numerics.elimination import LARGEST_DENSE, eliminate, eliminate_sparse
from inference_core.numerics.storage import as_sparse, divide_rows, is_sparse, link_rows, permuted, row_sums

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


def _settled_mass(matrix: Array, transient: Mask) -> Array:
    """Where a uniform start first enters the closed groups of states."""
    order, kept = np.argsort(transient, kind="stable"), int(np.count_nonzero(~transient))
    flows = matrix[np.ix_(order, order)]
    eliminate(flows, kept)
    mass = np.ones(len(matrix))
    for k in range(len(matrix) - 1, kept - 1, -1):
        mass[:k] += mass[k] * flows[k, :k]
    return mass[np.argsort(order)]


def _irreducible_stationary(flows: Array) -> Array:
    leaving = eliminate(flows, 1)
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
    flows, rounds = eliminate_sparse(flows)
    small = flows.shape[0] <= LARGEST_DENSE
    weights = _irreducible_stationary(flows.toarray()) if small else _iterated_stationary(flows)
    for chosen, entries, _, leaving in reversed(rounds):
        restored = np.empty(len(chosen))
        restored[~chosen], restored[chosen] = weights, weights @ entries / leaving
        weights = restored / restored.sum()
    return weights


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
