"""How well the end and the start of t steps can be guessed.

With M = T^t, J[j, i] = p[j] M[j, i] and P = p M, in nats and with 0 ln 0 = 0:

    ⟨S_T⟩ = −Σ J ln M          C_T = Σ_j max_i J[j, i]
    ⟨S_R⟩ = −Σ J ln (J / P)    C_R = Σ_i max_j J[j, i]
"""

from dataclasses import dataclass

import numpy as np

from inference_core.basics import GOALS, Array, Goal, read_only
from inference_core.chains.chain import Chain, checked_chain
from inference_core.chains.power import log_power, log_sum, matrix_power, reachable, safe_log
from inference_core.checks import whole_number
from inference_core.display import Printable, Table

# Stands in for 0 under a logarithm whose factor is then 0 as well.
_TINY = float(np.finfo(np.float64).tiny)


@dataclass(frozen=True)
class Measures(Printable):
    """Entropies in nats, and the chance that the best guess is right.

    A blind guess sees nothing, and names the likeliest end state or the likeliest start.
    """

    prediction_entropy: float
    retrodiction_entropy: float
    initial_entropy: float
    final_entropy: float
    prediction_success: float
    retrodiction_success: float
    blind_prediction_success: float
    blind_retrodiction_success: float

    def entropy(self, goal: Goal) -> float:
        return self.prediction_entropy if goal == "prediction" else self.retrodiction_entropy

    def success(self, goal: Goal) -> float:
        return self.prediction_success if goal == "prediction" else self.retrodiction_success

    def blind_success(self, goal: Goal) -> float:
        return self.blind_prediction_success if goal == "prediction" else self.blind_retrodiction_success

    def _table(self) -> Table:
        rows = [
            ["best guess is right", *(f"{self.success(goal):.1%}" for goal in GOALS)],
            ["blind guess is right", *(f"{self.blind_success(goal):.1%}" for goal in GOALS)],
            ["entropy (nats)", *(f"{self.entropy(goal):.4f}" for goal in GOALS)],
            ["blind entropy (nats)", f"{self.final_entropy:.4f}", f"{self.initial_entropy:.4f}"],
        ]
        return Table("Measures", ["", *GOALS], rows)


def measure(chain: Chain, t: int) -> Measures:
    """Entropies and success rates for guessing across `t` steps of `chain`."""
    return measures_of(matrix_power(checked_chain(chain).matrix, whole_number(t, "t")), chain.prior)


def posterior(chain: Chain, t: int) -> Array:
    """Where the chain started, given where it is after `t` steps.

    Returns
    -------
    (n, n) array, indexed [final, initial]
        Rows sum to 1. The row of a state that is never reached is all zeros.
    """
    matrix, t = checked_chain(chain).matrix, whole_number(t, "t")
    return posterior_of(matrix_power(matrix, t), chain, t)


def posterior_of(power: Array, chain: Chain, t: int) -> Array:
    """`posterior` for a ready M = T^t."""
    joint = (chain.prior[:, None] * power).T
    final = joint.sum(axis=1, keepdims=True)
    result = joint / np.maximum(final, _TINY)
    faint = final[:, 0] < 1e-250
    if faint.any():
        faint &= np.sign(chain.prior) @ reachable(chain.matrix, t) > 0
    if faint.any():
        # Reached, but too rarely for a float: Bayes' rule still has an answer.
        logs = safe_log(chain.prior) + log_power(chain.matrix, t).T[faint]
        result[faint] = np.exp(logs - log_sum(logs, axis=1)[:, None])
    return read_only(np.ascontiguousarray(result))


def measures_of(power: Array, prior: Array) -> Measures:
    """`measure` for a ready M = T^t."""
    return stacked_measures(power[None], prior)[0]


def stacked_measures(powers: Array, prior: Array) -> list[Measures]:
    """`measure` for each M of a stack (m, n, n). For small chains this is far quicker than one by one."""
    joint = prior[:, None] * powers
    final = joint.sum(axis=1)
    figures = (
        _mean_surprises(joint, powers),
        _mean_surprises(joint, joint / np.maximum(final, _TINY)[:, None]),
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
    guess = power if goal == "prediction" else joint / np.maximum(joint.sum(axis=0), _TINY)
    return _mean_surprise(joint, guess)


def stacked_entropies(powers: Array, prior: Array, goal: Goal) -> Array:
    """The goal's entropy for each M of a stack (..., n, n)."""
    joint = prior[:, None] * powers
    guess = powers if goal == "prediction" else joint / np.maximum(joint.sum(axis=-2, keepdims=True), _TINY)
    logs = np.maximum(guess, _TINY)
    return np.maximum(-np.einsum("...ji,...ji->...", joint, np.log(logs, out=logs)), 0.0)


def _mean_surprise(weights: Array, probabilities: Array) -> float:
    logs = np.maximum(probabilities, _TINY)
    return max(0.0, -float(np.vdot(weights, np.log(logs, out=logs))))


def _mean_surprises(weights: Array, probabilities: Array) -> list[float]:
    logs = np.maximum(probabilities, _TINY).reshape(len(weights), -1)
    sums = np.vecdot(weights.reshape(logs.shape), np.log(logs, out=logs))
    return [max(0.0, -total) for total in sums.tolist()]
