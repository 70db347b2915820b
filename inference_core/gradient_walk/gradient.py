"""The slope of an entropy along the paper's operator, which turns row j into T[j] + ε (e_i − T[j]).

W = −p ln M  (prediction)  or  −p (ln M − ln P)  (retrodiction)
G = W carried back through M = T^t
g[j, i] = G[j, i] − Σ_k G[j, k] T[j, k]
"""

from typing import Literal, TypeAlias

import numpy as np

from inference_core.basics import Array, Goal, InputError, Progress, Sparse
from inference_core.chains.chain import Chain, checked_process, checked_time
from inference_core.chains.locks import WHERE_POSSIBLE, checked_new_links
from inference_core.checks import checked_goal, one_of
from inference_core.dynamics import Dynamics, Links, dynamics_of
from inference_core.dynamics.entropies import entropy_of, stacked_entropies
from inference_core.dynamics.objectives import LOG_FLOOR, entropy_weights
from inference_core.numerics.power import matrix_power
from inference_core.numerics.storage import as_sparse, frozen
from inference_core.regions.valid import valid_set

Method: TypeAlias = Literal["exact", "finite-difference"]
METHODS: tuple[Method, Method] = ("exact", "finite-difference")

# The floor under M costs the slope of a link about the floor over the link's probability.
_WEAK_LINK = 0.01
PAPER_EPSILON = 0.05
# Finite differences cost n⁵: past this a single gradient takes minutes.
MAX_FINITE_DIFFERENCE_STATES = 150
# Matrix entries in one batch of nudged copies, chosen to stay in the processor's cache.
_BATCH_ENTRIES = 60_000


def entropy_gradient(
    chain: Chain,
    t: float,
    goal: Goal,
    *,
    method: Method = "exact",
    new_links: bool = WHERE_POSSIBLE,
    progress: Progress | None = None,
) -> Array | Sparse:
    """How fast the goal's entropy rises as each transition is strengthened at its row's expense.

    Parameters
    ----------
    chain : Chain or Rates
    t : int, or float for rates
        The number of steps, or the time.
    goal : {"prediction", "retrodiction"}
    method : {"exact", "finite-difference"}
        The second is the paper's estimate at ε = 0.05, for up to 150 states.
    new_links : bool
        If False, only existing links get a slope, and the cost follows their number. A sparse chain
        of more than 5,000 states needs this, and a `MemoryChain` has it by default.
    progress : callable, optional
        Called with the share done, from 0 to 1. An exception raised in it stops the work.

    Returns
    -------
    (n, n) array, or without `new_links` a csr_array with an entry for each link
        g, in nats per unit of ε. Where a nudge opens a new route the true slope is infinite, and g
        is large but finite. For rates, g is the slope in each rate, and 0 on the diagonal.

    Examples
    --------
    >>> from inference_core import Chain, entropy_gradient
    >>> entropy_gradient(Chain([[0.8, 0.2], [0.5, 0.5]]), 1, "prediction").round(3)
    array([[-0.139,  0.555],
           [ 0.   ,  0.   ]])
    """
    time, goal = checked_time(checked_process(chain), t), checked_goal(goal)
    method, new_links = checked_method(method, chain), checked_new_links(new_links, chain)
    dynamics = dynamics_of(chain, time, new_links=new_links)
    if method == "finite-difference":
        slopes = dynamics.layout.gather(finite_difference_gradient(chain.matrix, chain.prior, time, goal))
    else:
        slopes = _exact_slopes(dynamics, goal, new_links and not chain.continuous, progress)
    if progress:
        progress(1.0)
    if chain.continuous and not new_links:
        links = Links(as_sparse(dynamics.start))
        return frozen(links.matrix(slopes[links.rows, links.columns]))
    return frozen(dynamics.layout.matrix(slopes))


def _exact_slopes(dynamics: Dynamics, goal: Goal, floored: bool, progress: Progress | None) -> Array:
    values, region = dynamics.start, valid_set(dynamics)
    propagator = dynamics.forward(values)
    slopes = region.slopes(values, propagator.entropy_gradient(goal, progress))
    if floored and _any_between(propagator.matrix, LOG_FLOOR) and _any_between(values, _WEAK_LINK):
        # Existing links open no route, so they need no floor.
        weights = entropy_weights(propagator.matrix, dynamics.prior, goal, floor_zeros_only=True)
        np.copyto(slopes, region.slopes(values, propagator.pull_back(weights)), where=values > 0)
    return slopes


def _any_between(values: Array, limit: float) -> bool:
    return bool(np.count_nonzero(values < limit) > np.count_nonzero(values == 0))


def checked_method(method: object, chain: Chain) -> Method:
    method, n = one_of(method, "method", METHODS), len(chain)
    if method == "finite-difference" and chain.continuous:
        raise InputError(
            "The paper's finite differences nudge probabilities. For rates, use the exact method."
        )
    if method == "finite-difference" and chain.substates > 1:
        raise InputError(
            "The paper's finite differences know no memory. For this model, use the exact method."
        )
    if method == "finite-difference" and n > MAX_FINITE_DIFFERENCE_STATES:
        raise InputError(
            f"The finite-difference method handles up to {MAX_FINITE_DIFFERENCE_STATES} states, "
            f"and this chain has {n:,}. Use the exact method."
        )
    return method


def finite_difference_gradient(matrix: Array, prior: Array, t: int, goal: Goal) -> Array:
    """The paper's way: one matrix power for each of the n² entries."""
    n = len(matrix)
    entropies = np.empty(n * n)
    batch = max(1, _BATCH_ENTRIES // (n * n))
    for first in range(0, n * n, batch):
        entries = np.arange(first, min(first + batch, n * n))
        rows, columns = np.divmod(entries, n)
        copies = np.arange(len(entries))
        nudged = np.repeat(matrix[None], len(entries), axis=0)
        nudged[copies, rows] *= 1 - PAPER_EPSILON
        nudged[copies, rows, columns] += PAPER_EPSILON
        entropies[entries] = stacked_entropies(matrix_power(nudged, t), prior, goal)
    return (entropies.reshape(n, n) - entropy_of(matrix_power(matrix, t), prior, goal)) / PAPER_EPSILON
