"""Which transitions matter most: the slope of the score as one is raised at the expense of its row.

With G the gradient of the score, and the rest of the row's free entries giving in proportion,

    slope[j, i] = G[j, i] − Σ_{k≠i} G[j, k] T[j, k] / Σ_{k≠i} T[j, k]

Where guesses tie, success has a corner: it follows whichever of the tied entries of J rises fastest.
Each of those has a G of its own, and the largest of their slopes counts.
"""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from inference_core.basics import Array, Goal, Indices, Mask, Matrix, Progress, Time, portion
from inference_core.chains.chain import Chain
from inference_core.dynamics import Propagator
from inference_core.numerics.storage import frozen
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.settings import checked_settings
from inference_core.regions.entries import entries_at, is_dense, positions
from inference_core.work_limits import affordable_ties

# Guesses this close, as a share of the best, tie.
_TIE = 1e-11
# A surrogate this sharp has the slope of the best guess, or the mean slope of those that tie.
_SHARPEST = 1e10


@dataclass(frozen=True, eq=False)
class Influence:
    """What raising each transition gains, at first order.

    Attributes
    ----------
    slopes : (n, n) array
        Gain in the direction asked for, for each unit of probability moved or rate added. It is 0 for a
        fixed entry, and for one that holds all of its row's free probability. Where a new route opens,
        entropy has an infinite slope, given here as a large one.
    fixed : (n, n) boolean array
        The entries that cannot move.
    exact : bool
        False if the slopes come from samples, or if tied guesses were too many to follow and were averaged.

    Notes
    -----
    For a sparse chain with ``new_links=False``, both are csr_arrays with a stored entry for each link.
    """

    slopes: Matrix
    fixed: Matrix
    exact: bool


def influence(
    chain: Chain, t: Time, goal: Goal, *, progress: Progress | None = None, **options: Any
) -> Influence:
    """The first-order gain of raising each transition.

    Parameters
    ----------
    chain, t, goal, progress, **options
        As for `improve`.

    Returns
    -------
    Influence
    """
    problem, report = (
        Problem(chain, checked_settings(chain, t, goal, **options), progress),
        portion(progress, 0, 1),
    )
    scorer, rest = problem.scorer, _RestOfRow(problem)
    if scorer.target == "entropy":
        slopes, exact = (
            rest.slopes(scorer.surrogate(problem.origin, None, report)[1]),
            problem.samples is None,
        )
    elif problem.dynamics.streams and t == 1 and (scorer.target == "success" or goal == "retrodiction"):
        slopes, exact = scorer.sign * _one_step_slopes(problem, rest), True
    elif problem.dynamics.streams:
        slopes = rest.slopes(scorer.surrogate(problem.origin, _SHARPEST, portion(report, 0, 0.7))[1])
        exact = problem.samples is None and not _has_ties(problem, portion(report, 0.7, 1))
    else:
        slopes, exact = _one_sided_slopes(problem, rest, report)
    report(1)
    slopes = np.where(rest.can_give, slopes, 0) + 0.0  # turns -0.0 into 0.0
    return Influence(_as_matrix(problem, slopes, 0), _as_matrix(problem, ~problem.free, True), exact)


class _RestOfRow:
    """For each entry, the other free entries of its row. A rate is raised at the expense of none."""

    def __init__(self, problem: Problem) -> None:
        self._layout = layout = problem.layout
        self._shares = problem.origin * problem.free * problem.valid.keeps_row_sums
        self._dominant = self._shares > 0.75 * layout.spread(layout.row_sums(self._shares))
        mass = self._sums_of_others(self._shares)
        self.can_give = problem.free & ((mass > 0) | problem.chain.continuous)
        self.mass = np.where(mass > 0, mass, 1)

    def mean(self, values: Array) -> Array:
        return self._sums_of_others(values * self._shares) / self.mass

    def slopes(self, gradient: Array) -> Array:
        return gradient - self.mean(gradient)

    def _sums_of_others(self, values: Array) -> Array:
        # The row's sum minus a dominant entry would lose the others where they are tiny.
        spread, row_sums = self._layout.spread, self._layout.row_sums
        without_dominant = spread(row_sums(values * ~self._dominant))
        return np.where(self._dominant, without_dominant, spread(row_sums(values)) - values)


def _as_matrix(problem: Problem, values: Array | Mask, elsewhere: float) -> Matrix:
    """Values in the problem's layout as a matrix of the chain's own kind."""
    chain, layout = problem.chain, problem.layout
    if chain.is_sparse and not problem.settings.new_links:
        links = chain.sparse.copy()
        links.data = values.flat[entries_at(layout, *(states.astype(np.intp) for states in links.nonzero()))]
        return frozen(links)
    if is_dense(layout):
        return frozen(values)
    matrix = np.full((layout.n, layout.n), elsewhere, dtype=values.dtype)
    matrix[layout.rows, layout.columns] = values
    return frozen(matrix)


def _blind_guesses(problem: Problem, propagator: Propagator) -> Indices:
    """The likeliest ends, if the score depends on them."""
    if problem.settings.target != "lift" or problem.settings.goal != "prediction":
        return np.empty(0, dtype=np.intp)
    return np.flatnonzero(propagator.final >= propagator.final.max() * (1 - _TIE))


def _has_ties(problem: Problem, progress: Progress) -> bool:
    propagator = problem.dynamics.forward(problem.origin)
    guesses = propagator.guesses(problem.settings.goal, count=2, progress=progress)
    best, second = guesses.chance[guesses.weight > 0].T
    return bool((second >= best * (1 - 20 / _SHARPEST)).any()) or len(_blind_guesses(problem, propagator)) > 1


def _one_sided_slopes(problem: Problem, rest: _RestOfRow, progress: Progress) -> tuple[Array, bool]:
    propagator, prior = problem.dynamics.forward(problem.origin), problem.dynamics.prior[:, None]
    slopes, exact = _success_slopes(problem, propagator, rest, progress)
    if len(blind := _blind_guesses(problem, propagator)):
        ends = np.eye(problem.layout.n)[blind]
        if len(blind) > max(affordable_ties(problem.size), 1):
            ends, exact = ends.mean(axis=0, keepdims=True), False
        slopes -= reduce(np.maximum, (rest.slopes(propagator.pull_back(prior * end)) for end in ends))
    return problem.scorer.sign * slopes, exact


def _success_slopes(
    problem: Problem, propagator: Propagator, rest: _RestOfRow, progress: Progress
) -> tuple[Array, bool]:
    if problem.settings.t == 1 and not problem.chain.continuous:
        return _one_step_slopes(problem, rest), True
    prior, guess_axis = problem.dynamics.prior[:, None], 1 if problem.settings.goal == "prediction" else 0
    joint = prior * propagator.matrix
    best = (joint >= joint.max(axis=guess_axis, keepdims=True) * (1 - _TIE)) & (prior > 0)
    rivals = best.sum(axis=guess_axis, keepdims=True)
    tied, sure = best & (rivals > 1), prior * (best & (rivals == 1))
    if tied.sum() > affordable_ties(problem.size):
        return rest.slopes(propagator.pull_back(prior * best / np.maximum(rivals, 1))), False

    def slopes_of(entry: Indices) -> Array:
        weights = np.zeros_like(joint)
        weights[tuple(entry)] = prior[entry[0], 0]
        return rest.slopes(propagator.pull_back(weights))

    slopes = rest.slopes(propagator.pull_back(sure))
    entries = np.argwhere(tied)
    seen = entries[:, 1 - guess_axis]
    for state in np.unique(seen):
        progress(state / len(joint))
        slopes += reduce(np.maximum, map(slopes_of, entries[seen == state]))
    return slopes, True


def _one_step_slopes(problem: Problem, rest: _RestOfRow) -> Array:
    """With M = T, ties have a closed form: raising a best guess gains, and lowering it may lose."""
    origin, predicting = problem.origin, problem.settings.goal == "prediction"
    rows, columns = (each.reshape(origin.shape) for each in positions(problem.layout, np.arange(origin.size)))
    prior, seen = problem.dynamics.prior[rows], rows if predicting else columns

    def pooled(how: np.ufunc, values: Array | Mask) -> Array:
        how.at(found := np.zeros(problem.layout.n), seen, values)
        return found[seen]

    best = (prior * origin >= pooled(np.maximum, prior * origin) * (1 - _TIE)) & (prior > 0)
    if not predicting:
        return prior * best - rest.mean(prior * (best & (pooled(np.add, best) == 1)))
    # A row's best guesses shrink alike, unless one of them is held and stands in for the others.
    shrinking = pooled(np.maximum, origin) * (pooled(np.add, best & ~problem.free) == 0)
    return prior * np.where(best, problem.free, -shrinking / np.maximum(rest.mass, 1e-300))
