"""What a search can aim at, as a function of M, with its derivative W = ∂f/∂M for a dense M.

No target is smooth, so each has a stand-in that approaches it as the sharpness α grows:

    success:  each max of J becomes an α-norm
    lift:     the same, less the α-norm of P (for retrodiction, less max p)
    entropy:  M becomes M + ε, with ε = 4 / (n α³), which makes the slope of a new route finite

W is found up to a constant in each row, which no valid change can feel.
"""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from inference_core.basics import Array, Goal
from inference_core.dynamics.entropies import at_least, entropy_of, stacked_entropies

Target: TypeAlias = Literal["success", "lift", "entropy"]
TARGETS: tuple[Target, ...] = ("success", "lift", "entropy")

#: Opening a route has an infinite slope of entropy; this floor under M makes it a large one.
LOG_FLOOR = 1e-12
#: Added under an α-norm, so that a line of zeros has a slope.
NORM_FLOOR = 1e-30
#: The logarithm of the least weight in a norm's slope. Subnormal numbers would slow later products down.
LEAST_LOG_WEIGHT = -60.0


class Objective(NamedTuple):
    """`sharpness` is α, one for all or one for each matrix of a stack; None for the target itself."""

    goal: Goal
    target: Target
    sharpness: float | Array | None = None


def exact_value(powers: Array, prior: Array, goal: Goal, target: Target) -> Array:
    """The target for each M of a stack (..., n, n)."""
    if target == "entropy":
        if powers.ndim == 2:
            return np.asarray(entropy_of(powers, prior, goal))
        return stacked_entropies(powers, prior, goal)
    best = prior * powers.max(axis=-1) if goal == "prediction" else (prior[:, None] * powers).max(axis=-2)
    success = best.sum(axis=-1)
    if target == "success":
        return success
    return success - (prior @ powers if goal == "prediction" else prior).max(axis=-1)


def entropy_weights(powers: Array, prior: Array, goal: Goal, *, floor_zeros_only: bool = False) -> Array:
    """W of the entropy: −p ln M for prediction, and −p (ln M − ln P) for retrodiction."""
    weights = np.where(powers > 0, powers, LOG_FLOOR) if floor_zeros_only else at_least(powers, LOG_FLOOR)
    if goal == "retrodiction":
        final = (prior @ powers)[..., None, :]
        floored = np.maximum(final, LOG_FLOOR)
        weights /= np.where((powers > 0) & (final > 1e-300), final, floored) if floor_zeros_only else floored
    np.log(weights, out=weights)
    weights *= -prior[:, None]
    return weights


def smoothed(powers: Array, prior: Array, objective: Objective) -> tuple[Array, Array]:
    """The stand-in and its W, for each M of a stack (..., n, n)."""
    goal, target, sharpness = objective
    alpha = np.asarray(sharpness, dtype=float)[..., None, None]
    if target == "entropy":
        blurred = powers + blur(len(prior), alpha)
        given = 1.0 if goal == "prediction" else (prior @ blurred)[..., None, :]
        weights = np.log(given / blurred)
        values = np.vecdot(weights, blurred) @ prior
    else:
        lines, weights = norms(prior[:, None] * powers, alpha, -1 if goal == "prediction" else -2)
        values = lines.sum(axis=(-2, -1))
    if target == "lift" and goal == "prediction":
        blind, blind_weights = norms((prior @ powers)[..., None, :], alpha, -1)
        values = values - blind[..., 0, 0]
        weights -= blind_weights
    elif target == "lift":
        values = values - prior.max()
    weights *= prior[:, None]
    return values, weights


def blur(n: int, sharpness: float | Array) -> Array:
    """ε of the entropy's stand-in."""
    return np.maximum(4 / n / sharpness**3, LOG_FLOOR)


def norms(values: Array, sharpness: float | Array, axis: int) -> tuple[Array, Array]:
    """α-norms along an axis, which is kept, and their slopes. `values` is overwritten."""
    ratios = values
    ratios += NORM_FLOOR
    largest = ratios.max(axis=axis, keepdims=True)
    ratios /= largest
    weights = np.log(ratios)
    weights *= sharpness - 1
    np.exp(np.maximum(weights, LEAST_LOG_WEIGHT, out=weights), out=weights)
    sums = (weights * ratios).sum(axis=axis, keepdims=True)
    roots = sums ** (1 / sharpness)
    weights *= roots / sums
    return largest * roots, weights
