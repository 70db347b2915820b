"""The slope of an entropy along the paper's operator, which turns row j into T[j] + ε (e_i − T[j]).

W = −p ln M  (prediction)  or  −p (ln M − ln P)  (retrodiction)
G = W carried back through M = T^t
g[j, i] = G[j, i] − Σ_k G[j, k] T[j, k]
"""

from typing import Literal, TypeAlias

import numpy as np

from inference_core.basics import Array, Goal, InputError
from inference_core.chains.chain import Chain, checked_chain
from inference_core.chains.measures import entropy_of, stacked_entropies
from inference_core.chains.power import Power, matrix_power
from inference_core.checks import checked_goal, one_of, whole_number

Method: TypeAlias = Literal["exact", "finite-difference"]
METHODS: tuple[Method, Method] = ("exact", "finite-difference")

# Opening a route has an infinite slope; the floor makes it a large one.
LOG_FLOOR = 1e-12
PAPER_EPSILON = 0.05
# Finite differences cost n⁵: past this a single gradient takes minutes.
MAX_FINITE_DIFFERENCE_STATES = 150
# Matrix entries in one batch of nudged copies, chosen to stay in the processor's cache.
_BATCH_ENTRIES = 60_000


def entropy_gradient(chain: Chain, t: int, goal: Goal, *, method: Method = "exact") -> Array:
    """How fast the goal's entropy rises as each transition is strengthened at its row's expense.

    Returns
    -------
    (n, n) array
        g, in nats per unit of ε. Where a nudge opens a new route the true slope is infinite, and g
        is large but finite. ``method="finite-difference"`` gives the paper's estimate at ε = 0.05.
    """
    matrix, t, goal = checked_chain(chain).matrix, whole_number(t, "t"), checked_goal(goal)
    if checked_method(method, len(matrix)) == "exact":
        slopes = exact_gradient(Power(matrix, t), matrix, chain.prior, goal)
    else:
        slopes = finite_difference_gradient(matrix, chain.prior, t, goal)
    slopes.setflags(write=False)
    return slopes


def checked_method(method: object, n: int) -> Method:
    method = one_of(method, "method", METHODS)
    if method == "finite-difference" and n > MAX_FINITE_DIFFERENCE_STATES:
        raise InputError(
            f"The finite-difference method handles up to {MAX_FINITE_DIFFERENCE_STATES} states, "
            f"and this chain has {n:,}. Use the exact method."
        )
    return method


def entropy_weights(power: Array, prior: Array, goal: Goal) -> Array:
    """W = ∂S/∂M, up to a constant in each row, which no valid change of T can feel."""
    weights = np.maximum(power, LOG_FLOOR)
    if goal == "retrodiction":
        weights /= np.maximum(prior @ power, LOG_FLOOR)
    np.log(weights, out=weights)
    weights *= -prior[:, None]
    return weights


def exact_gradient(power: Power, matrix: Array, prior: Array, goal: Goal) -> Array:
    slopes = power.pull_back(entropy_weights(power.matrix, prior, goal))
    slopes -= np.vecdot(slopes, matrix)[:, None]
    return slopes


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
