"""Which transitions matter most: the slope of the aim as one is raised at the expense of its row.

With G the gradient of the score, and the rest of the row's free entries giving in proportion,

    slope[j, i] = G[j, i] − Σ_{k≠i} G[j, k] T[j, k] / Σ_{k≠i} T[j, k]

Where guesses tie, success has a corner: it follows whichever of the tied entries of J rises fastest.
Each of those has a G of its own, and the largest of their slopes counts.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, Mask, Progress, portion, read_only
from inference_core.chains.chain import Chain
from inference_core.chains.power import Power
from inference_core.improvement.aim import Target
from inference_core.improvement.effort import affordable_ties
from inference_core.improvement.problem import Problem, checked_problem
from inference_core.optimisation.gradient import entropy_weights

# Guesses this close, as a share of the best, tie.
_TIE = 1e-11


@dataclass(frozen=True, eq=False)
class Influence:
    """What raising each transition gains, at first order.

    Attributes
    ----------
    slopes : (n, n) array
        Gain in the aim's direction for each unit of probability moved. It is 0 for a fixed entry, and
        for one that holds all of its row's free probability. Where a new route opens, entropy has an
        infinite slope, given here as a large one.
    fixed : (n, n) boolean array
        The entries that cannot move.
    exact : bool
        False if there were too many ties to follow each, so that tied guesses were averaged.
    """

    slopes: Array
    fixed: Mask
    exact: bool


def influence(
    chain: Chain,
    t: int,
    goal: Goal,
    *,
    target: Target = "success",
    harder: bool = False,
    locked: ArrayLike | None = None,
    new_links: bool = True,
    progress: Progress | None = None,
) -> Influence:
    """The first-order gain of raising each transition. The options are those of `improve`."""
    problem = checked_problem(chain, t, goal, target, harder, locked, new_links)
    aim, rest, report = problem.aim, _Rest(chain.matrix, problem.free), portion(progress, 0, 1)
    power = Power(chain.matrix, aim.t)
    if aim.target == "entropy":
        slopes, exact = rest.slopes(power.pull_back(entropy_weights(power.matrix, aim.prior, aim.goal))), True
    else:
        slopes, exact = _success_slopes(problem, power, rest, report)
    report(1)
    slopes = np.where(rest.can_give, aim.sign * slopes, 0) + 0.0  # turns -0.0 into 0.0
    return Influence(read_only(slopes), read_only(~problem.free), exact)


class _Rest:
    """For each entry, the other free entries of its row."""

    def __init__(self, matrix: Array, free: Mask) -> None:
        self.shares = matrix * free
        mass = _sums_of_others(self.shares)
        self.can_give = free & (mass > 0)
        self.mass = np.where(self.can_give, mass, 1)

    def mean(self, values: Array) -> Array:
        return _sums_of_others(values * self.shares) / self.mass

    def slopes(self, gradient: Array) -> Array:
        return gradient - self.mean(gradient)


def _sums_of_others(values: Array) -> Array:
    # The row's sum minus the entry would lose the others where they are tiny.
    sums = np.zeros_like(values)
    sums[:, 1:] = values[:, :-1].cumsum(axis=1)
    sums[:, :-1] += values[:, :0:-1].cumsum(axis=1)[:, ::-1]
    return sums


def _success_slopes(problem: Problem, power: Power, rest: _Rest, progress: Progress) -> tuple[Array, bool]:
    aim, prior = problem.aim, problem.aim.prior[:, None]
    joint = prior * power.matrix
    best = (joint >= joint.max(axis=aim.guess_axis, keepdims=True) * (1 - _TIE)) & (prior > 0)
    rivals = best.sum(axis=aim.guess_axis, keepdims=True)
    tied, sure = best & (rivals > 1), prior * (best & (rivals == 1))
    if aim.t == 1:
        return _one_step_slopes(problem, best, sure, rest), True
    if tied.sum() > affordable_ties(len(joint), aim.t):
        return rest.slopes(power.pull_back(prior * best / np.maximum(rivals, 1))), False

    def slopes_of(entry: Array) -> Array:
        weights = np.zeros_like(joint)
        weights[tuple(entry)] = aim.prior[entry[0]]
        return rest.slopes(power.pull_back(weights))

    slopes = rest.slopes(power.pull_back(sure))
    entries = np.argwhere(tied)
    seen = entries[:, 0 if aim.goal == "prediction" else 1]
    for state in np.unique(seen):
        progress(state / len(joint))
        slopes += reduce(np.maximum, map(slopes_of, entries[seen == state]))
    return slopes, True


def _one_step_slopes(problem: Problem, best: Mask, sure: Array, rest: _Rest) -> Array:
    """With M = T, ties have a closed form: raising a best guess gains, and lowering it may lose."""
    prior = problem.aim.prior[:, None]
    if problem.aim.goal == "retrodiction":
        return prior * best - rest.mean(sure)
    # A row's best guesses shrink alike, unless one of them is held and stands in for the others.
    shrinking = (problem.chain.matrix * ~(best & ~problem.free).any(axis=1, keepdims=True)).max(axis=1)
    return prior * np.where(best, problem.free, -shrinking[:, None] / np.maximum(rest.mass, 1e-300))
