"""∂S/∂Δ_k, the slope of an entropy in each gap Δ_k = E_{k+1} − E_k, with an estimate of its rounding error.

With the surprise L = −ln M (prediction) or −ln(J/P) (retrodiction), and G = p L carried back through T^t:

    through the transitions   −u_k (G[k, k+1] − G[k, k]) / T_final
    through the prior         −(Q_k Σ_{j>k} h_j − (1 − Q_k) Σ_{j≤k} h_j) / T_initial

where h_j = Σ_i J[j, i] L[j, i] and Q_k = Σ_{j≤k} p_j. Each is one difference of two sums of positive terms.
So a slope of e^−100 keeps its digits, and the size of the two sums says how many the difference loses.
"""

from dataclasses import dataclass

import numpy as np

from inference_core.basics import Array, Goal
from inference_core.numerics.power import Power
from inference_core.quantum.quench import Quench, hop_chances, thermal, transitions

_TINY = float(np.finfo(np.float64).tiny)
# The share of its two sums by which a difference can be off.
_ROUNDING = 32 * float(np.finfo(np.float64).eps)
# What products that underflow can add up to in a slope.
_UNDERFLOW = 1e-298
# A slope this many times smaller than its terms is worth a second route.
_HEAVY_CANCELLATION = 1e3


@dataclass(frozen=True, eq=False)
class GapSlopes:
    values: Array
    errors: Array


def gap_slopes(quench: Quench, t: int, goal: Goal, *, prior_shift: bool) -> GapSlopes:
    prior = thermal(quench.energies, quench.initial_temperature)
    up, refused = hop_chances(quench.energies, quench.final_temperature)
    power = Power(transitions(quench.energies, quench.final_temperature), t)
    joint = prior[:, None] * power.matrix
    surprise = _surprise(power.matrix) if goal == "prediction" else _surprise(joint.T).T

    slopes, sizes = _per_up_chance(power, prior[:, None] * surprise)
    if goal == "retrodiction" and up @ sizes > _HEAVY_CANCELLATION * (up @ np.abs(slopes)):
        faded, faded_sizes = _faded_memory_slopes(power, prior, up, refused, t)
        slopes, sizes = np.where(faded_sizes < sizes, faded, slopes), np.minimum(faded_sizes, sizes)
    parts = [(up * slopes, up * sizes, quench.final_temperature)]
    if prior_shift:
        below, above = _either_side(prior)
        surprise_below, surprise_above = _either_side((joint * surprise).sum(axis=1))
        gain, loss = below * surprise_above, above * surprise_below
        parts.append((gain - loss, gain + loss, quench.initial_temperature))

    values, errors = np.zeros(len(up)), np.zeros(len(up))
    for part, size, temperature in parts:
        values -= part / temperature
        errors += _ROUNDING * size / temperature + _UNDERFLOW
    return GapSlopes(values, errors)


def _either_side(values: Array) -> tuple[Array, Array]:
    """The sums below and above each gap."""
    return np.cumsum(values)[:-1], np.cumsum(values[::-1])[-2::-1]


def _surprise(rows: Array) -> Array:
    """−ln of each entry's share of its row. A share near 1 is found from what the others leave."""
    shares = rows / np.maximum(rows.sum(axis=1, keepdims=True), _TINY)
    likely = shares > 0.75
    others = np.where(likely, 0, shares).sum(axis=1)
    surprise = -np.log(np.maximum(shares, _TINY))
    surprise[likely] = -np.log1p(-others[likely.any(axis=1)])
    return surprise


def _per_up_chance(power: Power, weights: Array) -> tuple[Array, Array]:
    """∂f/∂u_k for ∂f/∂M = `weights` ≥ 0, and the size of its terms."""
    pulled = power.pull_back(weights)
    climb, stay = np.diagonal(pulled, 1), np.diagonal(pulled)[:-1]
    return climb - stay, climb + stay


def _faded_memory_slopes(
    power: Power, prior: Array, up: Array, refused: Array, t: int
) -> tuple[Array, Array]:
    """∂⟨S_R⟩/∂u_k and the size of its terms, for when the rows of M agree to many digits.

    The slope then lies in D = M − P, which subtraction would lose. But
    C[j, i] = Σ_{m>i} (M[j+1, m] − M[j, m]) is the transposed t-th power of another chain (Siegmund's dual),
    and so needs no subtraction.
    With W = p ln(M/P), the entropy changes by −Σ W dD − Σ_i (Σ_j W[j, i]) dP_i.
    """
    gaps = len(up)
    # The dual hops between the gaps, and its last state takes in whatever leaves them.
    dual = np.diag(np.append(refused, 1)) + np.diag(np.full(gaps, 0.5), 1)
    dual[np.arange(gaps), np.arange(gaps) - 1] += up
    dual_power = Power(dual, t)

    below, above = _either_side(prior)
    centring = np.where(np.arange(gaps) < np.arange(gaps + 1)[:, None], below, -above)
    tails = np.pad(centring @ dual_power.matrix[:gaps, :gaps].T, ((0, 0), (1, 1)))
    final = np.maximum(prior @ power.matrix, _TINY)
    ratios = np.maximum(power.matrix, _TINY) / final
    close = np.abs(ratios - 1) < 0.5
    excess = np.where(close, np.clip(-np.diff(tails) / final, -0.5, 0.5), ratios - 1)
    logs = np.where(close, np.log1p(np.where(close, excess, 0)), np.log(ratios))

    # Σ_j p_j excess[j] is 0, so −Σ_j W is the mean of x − ln(1 + x), which is never negative.
    small = np.clip(excess, -1e-3, 1e-3)
    series = small**2 * np.polynomial.polynomial.polyval(-small, 1 / np.arange(2, 7))
    shortfall = prior @ np.where(small == excess, series, np.maximum(excess - logs, 0))
    slopes, sizes = _per_up_chance(power, np.outer(prior, shortfall))

    def pulled(weights: Array) -> tuple[Array, Array]:
        matrix = dual_power.pull_back(np.pad(weights.T, (0, 1)))
        return matrix[np.arange(gaps), np.arange(gaps) - 1], np.diagonal(matrix)[:-1]

    weights = prior[:, None] * logs
    hop, stay = pulled(centring.T @ np.diff(weights))
    hop_size, stay_size = pulled(np.abs(centring.T) @ (np.abs(weights[:, 1:]) + np.abs(weights[:, :-1])))
    return slopes + stay - hop, sizes + stay_size + hop_size
