"""Entropies and success rates from a dense M, in nats and with 0 ln 0 = 0.

With J[j, i] = p[j] M[j, i] and P = p M:

    ⟨S_T⟩ = −Σ J ln M          C_T = Σ_j max_i J[j, i]
    ⟨S_R⟩ = −Σ J ln (J / P)    C_R = Σ_i max_j J[j, i]
"""

from functools import lru_cache

import numpy as np

from inference_core.basics import Array, Goal
from inference_core.dynamics.results import Measures

#: Stands in for 0 under a logarithm whose factor is then 0 as well.
TINY = float(np.finfo(np.float64).tiny)


def at_least(values: Array, floor: float, out: Array | None = None) -> Array:
    """`np.maximum`. On small arrays, NumPy is twice as quick with an array of floors as with one number."""
    return np.maximum(values, _filled(values.shape, floor) if values.size < 40_000 else floor, out=out)


@lru_cache(maxsize=16)
def _filled(shape: tuple[int, ...], value: float) -> Array:
    return np.full(shape, value)


def entropies(distributions: Array) -> Array:
    """The entropy of each distribution along the last axis."""
    logs = np.maximum(distributions, TINY)
    np.log(logs, out=logs)
    logs *= distributions
    return np.maximum(-logs.sum(axis=-1), 0.0) + 0.0  # turns -0.0 into 0.0


def measures_of(power: Array, prior: Array) -> Measures:
    """`measure` for a ready M."""
    return stacked_measures(power[None], prior)[0]


def stacked_measures(powers: Array, prior: Array) -> list[Measures]:
    """`measure` for each M of a stack (m, n, n). For small chains this is far quicker than one by one."""
    joint = prior[:, None] * powers
    final = joint.sum(axis=1)
    figures = (
        _mean_surprises(joint, powers),
        _mean_surprises(joint, joint / np.maximum(final, TINY)[:, None]),
        [_mean_surprise(prior, prior)] * len(powers),
        _mean_surprises(final, final),
        np.minimum(joint.max(axis=2).sum(axis=1), 1).tolist(),
        np.minimum(joint.max(axis=1).sum(axis=1), 1).tolist(),
        np.minimum(final.max(axis=1), 1).tolist(),
        [float(prior.max())] * len(powers),
    )
    return list(map(Measures, *figures))


def entropy_of(power: Array, prior: Array, goal: Goal) -> float:
    """The goal's entropy alone, equal to the last bit to that of `measures_of`."""
    joint = prior[:, None] * power
    guess = power if goal == "prediction" else joint / np.maximum(joint.sum(axis=0), TINY)
    return _mean_surprise(joint, guess)


def stacked_entropies(powers: Array, prior: Array, goal: Goal) -> Array:
    """The goal's entropy for each M of a stack (..., n, n)."""
    joint = prior[:, None] * powers
    guess = powers if goal == "prediction" else joint / np.maximum(joint.sum(axis=-2, keepdims=True), TINY)
    logs = np.maximum(guess, TINY)
    return np.maximum(-np.einsum("...ji,...ji->...", joint, np.log(logs, out=logs)), 0.0)


def _mean_surprise(weights: Array, probabilities: Array) -> float:
    logs = at_least(probabilities, TINY)
    return max(0.0, -float(np.vdot(weights, np.log(logs, out=logs))))


def _mean_surprises(weights: Array, probabilities: Array) -> list[float]:
    logs = at_least(probabilities, TINY).reshape(len(weights), -1)
    sums = np.vecdot(weights.reshape(logs.shape), np.log(logs, out=logs))
    return [max(0.0, -total) for total in sums.tolist()]
