"""How well the end and the start of t steps can be guessed."""

from typing import overload

import numpy as np

from inference_core.basics import Array, InputError, Progress, read_only
from inference_core.chains.chain import Chain
from inference_core.chains.schedule import Schedule, checked_run
from inference_core.dynamics import propagate
from inference_core.dynamics.dense import DensePropagator
from inference_core.dynamics.results import Measures, SampledMeasures
from inference_core.dynamics.sampled import checked_samples, sampled_measures
from inference_core.numerics.storage import MAX_DENSE_STATES


@overload
def measure(
    chain: Chain | Schedule,
    t: float | None = None,
    *,
    samples: int,
    seed: int = 0,
    progress: Progress | None = None,
) -> SampledMeasures: ...
@overload
def measure(
    chain: Chain | Schedule,
    t: float | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Measures: ...
def measure(
    chain: Chain | Schedule,
    t: float | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Measures:
    """Entropies and success rates for guessing across `t` steps of `chain`.

    Parameters
    ----------
    chain : Chain, Rates or Schedule
    t : int, or float for rates
        The number of steps, or the time. A schedule knows its own.
    samples : int, optional
        Estimate from this many starts and as many ends, for when hubs or a long t make the exact
        answer of a large chain too costly.
    seed : int
        For the samples.
    progress : callable, optional
        Called with the share done, from 0 to 1. An exception raised in it stops the work.

    Returns
    -------
    Measures
        With `samples` it also has standard errors: `prediction_success_error`,
        `retrodiction_success_error`, `prediction_entropy_error` and `retrodiction_entropy_error`.

    Examples
    --------
    >>> from inference_core import Chain, measure
    >>> print(measure(Chain([[0.9, 0.1], [0.3, 0.7]]), 2))
    Measures
                          prediction  retrodiction
    best guess is right        68.0%         68.0%
    blind guess is right       66.0%         50.0%
    entropy (nats)            0.5660        0.6181
    blind entropy (nats)      0.6410        0.6931
    """
    (chain, t), (samples, seed) = checked_run(chain, t), checked_samples(samples, seed)
    if samples is None:
        measures = propagate(chain, t).measures(progress)
    else:
        measures = sampled_measures(propagate(chain, t, lines=2 * samples), samples, seed, progress)
    if progress:
        progress(1.0)
    return measures.inheriting(chain.evidence.findings)


def posterior(chain: Chain | Schedule, t: float | None = None) -> Array:
    """Where the chain started, given where it is after `t` steps.

    Parameters
    ----------
    chain : Chain, Rates or Schedule
        Of up to 10,000 states, if it is sparse. `guesses` serves at any size.
    t : int, or float for rates
        The number of steps, or the time. A schedule knows its own.

    Returns
    -------
    (n, n) array, indexed [final, initial]
        Rows sum to 1. The row of a state that is never reached is all zeros.

    Examples
    --------
    >>> from inference_core import Chain, posterior
    >>> posterior(Chain([[0.75, 0.25], [0, 1]]), 1)
    array([[1. , 0. ],
           [0.2, 0.8]])
    """
    chain, t = checked_run(chain, t)
    n = len(chain.prior)
    if isinstance(chain, Chain) and chain.is_sparse and n > MAX_DENSE_STATES:
        raise InputError(
            f"The posterior of {n:,} states is a dense array of {8e-9 * n * n:,.1f} GB. "
            'For the likeliest start of each state, use guesses(chain, t, "retrodiction").'
        )
    propagator = propagate(chain, t)
    if isinstance(propagator, DensePropagator):
        return propagator.posterior
    return read_only(propagator.distributions("retrodiction", np.arange(n)).toarray())
