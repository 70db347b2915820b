"""What an exact pass over all states costs, in the multiply-adds of a dense product.

The counts depend on the chain and t alone, so that the same call always takes the same route.
"""

import math

import numpy as np

from inference_core.basics import Sparse, Time
from inference_core.chains.chain import Chain
from inference_core.numerics.exponential import SERIES_PRODUCTS, squarings
from inference_core.work_limits import (
    AFFORDABLE_PASS,
    FEWEST_SAMPLES,
    LINK_VISIT,
    MOST_SAMPLES,
    QUICK_DENSE_STATES,
    streaming_is_cheaper,
    substate_work,
)

# The trial that estimates the visits: its starts, its steps, and the links that it may follow.
_TRIAL_STARTS, _TRIAL_STEPS, _TRIAL_VISITS = 32, 32, 5e6


def link_visits(links: Sparse, t: int) -> float:
    """About how many links are followed when every state is pushed t steps, from a trial of a few."""
    n, counts = links.shape[0], np.diff(links.indptr)
    if t == 1:
        return float(links.nnz)
    starts = np.random.default_rng(0).integers(n, size=_TRIAL_STARTS)
    pattern = type(links)((np.ones(links.nnz, dtype=bool), links.indices, links.indptr), shape=links.shape)
    fronts, per_step = pattern[starts], [links.nnz / n]
    while True:
        visits = counts[fronts.indices].sum()
        per_step.append(visits / _TRIAL_STARTS)
        if len(per_step) == min(t, _TRIAL_STEPS) or _TRIAL_STARTS * sum(per_step) > _TRIAL_VISITS:
            break
        fronts = fronts @ pattern
    # The fronts are taken to go on growing as the same power of the step, until they hold every link.
    taken, last = len(per_step), per_step[-1]
    growth = max(math.log(last / per_step[-2]) / math.log(taken / (taken - 1)), 0)
    steps = np.geomspace(taken, float(min(t, 10**30)), 200)
    later = np.exp(np.minimum(math.log(last) + growth * np.log(steps / taken), math.log(links.nnz)))
    return n * float(sum(per_step) + np.trapezoid(later, steps))


def substates_at(chain: Chain, t: Time) -> int:
    """The substates that t steps must follow. A single step needs none."""
    return 1 if t == 1 else chain.substates


def pass_visits(chain: Chain, t: int) -> float:
    """`link_visits` for a chain that may have memory. Its first and last steps cost k a link, others k²."""
    links, k = chain.sparse, substates_at(chain, t)
    visits = link_visits(links, t)
    return visits if k == 1 else k * visits + (k * k - k) * (link_visits(links, t - 1) - links.nnz)


def _is_large(chain: Chain, t: Time) -> bool:
    k = substates_at(chain, t)
    return (chain.is_sparse or k > 1) and len(chain) * k > QUICK_DENSE_STATES


def streamed_visits(chain: Chain, t: Time, lines: int | None = None) -> float | None:
    """The links followed in a pass over all states, or None if one over `lines` is better done densely."""
    if not _is_large(chain, t):
        return None
    visits = pass_visits(chain, t)
    share = 1 if lines is None else min(lines / len(chain), 1)
    return visits if streaming_is_cheaper(len(chain), t, share * visits, substates_at(chain, t)) else None


def equivalent_steps(chain: Chain, t: Time) -> int:
    """t itself or, for rates, a number of steps whose power takes as many products as exp(tQ) does."""
    return 2 ** (SERIES_PRODUCTS + squarings(-float(chain.matrix.min()), t)) if chain.continuous else t


def exact_work(chain: Chain, t: Time) -> float:
    """The operations that `measure(chain, t)` takes. A gradient takes about three times as many."""
    visits = streamed_visits(chain, t)
    if visits is None:
        return substate_work(len(chain), chain.substates, equivalent_steps(chain, t))
    return LINK_VISIT * visits


def samples_needed(chain: Chain, t: Time, limit: float | None = None) -> int | None:
    """How many samples keep a pass near `limit` operations; None if the exact pass does, or costs no more."""
    limit = AFFORDABLE_PASS if limit is None else limit
    if not _is_large(chain, t) or (work := exact_work(chain, t)) <= limit:
        return None
    # Each sample is one start and one end.
    per_sample = 2 * LINK_VISIT * pass_visits(chain, t) / len(chain)
    samples = min(max(round(limit / per_sample / 100) * 100, FEWEST_SAMPLES), MOST_SAMPLES)
    return samples if samples * per_sample < work else None
