"""The dynamics that suits a chain: dense products where they are cheaper, and links otherwise."""

from inference_core.basics import InputError, Time
from inference_core.chains.chain import Chain
from inference_core.chains.schedule import Schedule
from inference_core.dynamics.continuous import RateDynamics, RatePropagator
from inference_core.dynamics.dense import DensePropagator, PowerDynamics, PowerPropagator
from inference_core.dynamics.interface import Dynamics, Propagator
from inference_core.dynamics.layout import Links, Square
from inference_core.dynamics.sampled import SampledDynamics
from inference_core.dynamics.scheduled import SchedulePropagator
from inference_core.dynamics.sparse import LinkDynamics
from inference_core.dynamics.substates import SubstateDynamics
from inference_core.dynamics.work import pass_visits, streamed_visits, substates_at
from inference_core.numerics.storage import MAX_DENSE_WORK_STATES, suits_sparse_form
from inference_core.work_limits import QUICK_DENSE_STATES, streaming_is_cheaper


def dynamics_of(
    chain: Chain, t: Time, *, new_links: bool = True, samples: int | None = None, seed: int = 0
) -> Dynamics:
    """The dynamics for changing `chain`: of all n² entries, or without `new_links` of its links alone.

    With `samples`, values and gradients are estimates from that many states. Rates always have n²
    values, and the caller holds their zeros; so too if it asks for all n² of a model with memory.
    """
    n, k = len(chain), substates_at(chain, t)
    dense = PowerDynamics if k == 1 else SubstateDynamics
    if chain.continuous:
        if samples is not None:
            raise InputError("Sampling is for large sparse chains. Rates are always worked out exactly.")
        return RateDynamics(chain, t)
    if new_links:
        if chain.is_sparse and n > MAX_DENSE_WORK_STATES:
            raise InputError(
                f"New links need all n² entries, and are offered up to {MAX_DENSE_WORK_STATES:,} states. "
                f"This chain has {n:,}: keep to its existing links, with new_links=False."
            )
        if samples is not None:
            raise InputError("Sampling follows existing links only. With samples, set new_links=False.")
        return dense(chain, t, Square(n), chain.matrix)
    links = chain.sparse
    if samples is not None:
        return SampledDynamics(chain, t, Links(links), links.data, pass_visits(chain, t), samples, seed)
    may_stream = suits_sparse_form(links) if k == 1 else n * k > QUICK_DENSE_STATES
    if may_stream and streaming_is_cheaper(n, t, visits := pass_visits(chain, t), k):
        return LinkDynamics(chain, t, Links(links), links.data, visits)
    return dense(chain, t, Links(links), links.data)


def dense_propagator(process: Chain | Schedule, t: Time) -> DensePropagator:
    if isinstance(process, Schedule):
        return SchedulePropagator([step.matrix for step in process.steps], process.prior, keep_factors=False)
    if process.continuous:
        return RatePropagator(process.matrix, process.prior, t, keep_factors=False)
    if substates_at(process, t) > 1:
        links = process.sparse
        return SubstateDynamics(process, t, Links(links), links.data).forward(links.data)
    return PowerPropagator(process.matrix, process.prior, t, Square(len(process)), keep_factors=False)


def propagate(chain: Chain | Schedule, t: Time, *, lines: int | None = None) -> Propagator:
    """M for `chain` as it is. `lines` is how many rows or columns of it are wanted, if not all."""
    if isinstance(chain, Schedule) or (visits := streamed_visits(chain, t, lines)) is None:
        return dense_propagator(chain, t)
    links = chain.sparse
    return LinkDynamics(chain, t, Links(links), links.data, visits).forward(links.data)
