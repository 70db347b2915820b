"""What `best_potential` climbs, as a function of the energies: success, lift, or less entropy.

With J = p M, success is the sum of J's largest entries by row or by column. The α-norm stands in for each
maximum, so that a guess that is nearly the best already pulls.
"""

import numpy as np

from inference_core.basics import Array, Goal
from inference_core.dynamics import Target
from inference_core.measures.measuring import Measures
from inference_core.numerics.power import Power
from inference_core.quantum.quench import Quench, hop_chances, thermal, transitions

_TINY = float(np.finfo(np.float64).tiny)


def score(measures: Measures, goal: Goal, target: Target) -> float:
    """The true figure, signed so that more is better."""
    if target == "entropy":
        return -measures.entropy(goal)
    return measures.success(goal) - (target == "lift") * measures.blind_success(goal)


def smooth_score(
    energies: Array, quench: Quench, t: int, goal: Goal, target: Target, sharpness: float
) -> tuple[float, Array]:
    """`score` with α = `sharpness`, and its slope in each of the ascending `energies`."""
    prior = thermal(energies, quench.initial_temperature)
    power = Power(transitions(energies, quench.final_temperature), t)
    joint, hidden = prior[:, None] * power.matrix, int(goal == "prediction")
    if target == "entropy":
        by_joint = np.log(np.maximum(joint, _TINY) / np.maximum(joint.sum(axis=hidden, keepdims=True), _TINY))
    else:
        by_joint = _norm_slopes(joint, hidden, sharpness)
    if target == "lift":
        by_joint -= _norm_slopes(joint.sum(axis=1 - hidden, keepdims=True), hidden, sharpness)
    # Each of these grows in proportion to J, so by Euler's theorem its value is Σ J ∂f/∂J.
    by_start = (by_joint * joint).sum(axis=1)
    value = float(by_start.sum())
    by_step = power.pull_back(prior[:, None] * by_joint)
    up = hop_chances(energies, quench.final_temperature)[0]
    by_gap = -up * (by_step.diagonal(1) - by_step.diagonal()[:-1]) / quench.final_temperature
    return value, -np.diff(by_gap, prepend=0, append=0) - (
        by_start - prior * value
    ) / quench.initial_temperature


def _norm_slopes(values: Array, axis: int, sharpness: float) -> Array:
    """The slope of the α-norm along an axis."""
    shares = values / np.maximum(values.max(axis=axis, keepdims=True), _TINY)
    # Smaller shares count for nothing, and would underflow, which is slow.
    powers = np.maximum(shares, 1e-30 ** (1 / sharpness)) ** (sharpness - 1)
    sums = np.maximum((powers * shares).sum(axis=axis, keepdims=True), 1)
    return np.asarray(powers * sums ** (1 / sharpness - 1))
