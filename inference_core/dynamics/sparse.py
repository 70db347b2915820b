"""Dynamics on the links of a sparse chain. M is never formed: every figure is a sum over its lines.

Prediction sums over the rows of M. Retrodiction sums over the columns of J, which are rows of (Tᵀ)^t
times the prior, so either goal takes a single pass.
"""

from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, Indices, InputError, Matrix, Progress, Sparse, portion
from inference_core.chains.chain import Chain
from inference_core.chains.memory import split_of
from inference_core.dynamics.entropies import entropies
from inference_core.dynamics.interface import Dynamics, Propagator
from inference_core.dynamics.layout import Graph, Links
from inference_core.dynamics.objectives import (
    LEAST_LOG_WEIGHT,
    LOG_FLOOR,
    NORM_FLOOR,
    Objective,
    Target,
    blur,
    norms,
)
from inference_core.dynamics.results import BestGuesses, Measures
from inference_core.dynamics.substates import SubstateGraph
from inference_core.numerics.storage import as_sparse
from inference_core.work_limits import LINK_VISIT

if TYPE_CHECKING:
    from inference_core.dynamics.lines import Lines

# One line cannot be interrupted, and its rounding grows with each step: so many steps, and links followed.
_MAX_T, _MAX_LINE_VISITS = 1_000_000, 10**10


class LinkDynamics(Dynamics):
    """`visits` is about how many links one pass follows."""

    streams = True
    layout: Links

    def __init__(self, chain: Chain, t: int, layout: Links, start: Array, visits: float) -> None:
        if t > (longest := min(_MAX_T, _MAX_LINE_VISITS // (len(start) * chain.substates**2))):
            raise InputError(
                f"t must be at most {longest:,} for a sparse chain of {len(start):,} links, "
                "whose steps are taken one at a time."
            )
        super().__init__(chain, t, layout, start)
        self.visits, self.work = visits, LINK_VISIT * visits
        self.graph = SubstateGraph(split_of(chain)) if chain.substates > 1 and t > 1 else Graph(layout)

    def forward(self, values: Array) -> Propagator:
        return LinkPropagator(self, values)

    def terms(self, goal: Goal) -> tuple[Indices, Array]:
        """The lines that the goal's figures sum over, and the weight of each."""
        if goal == "retrodiction":
            return np.arange(self.layout.n), np.ones(self.layout.n)
        starts = np.flatnonzero(self.prior)
        return starts, self.prior[starts]


class LinkPropagator(Propagator):
    def __init__(self, dynamics: LinkDynamics, values: Array) -> None:
        if values.shape[-1:] != dynamics.layout.shape:  # the compiled loops check no index
            raise ValueError(f"Expected a value for each of {len(dynamics.start)} links, not {values.shape}.")
        self.prior, self._dynamics, self._layout, self._values = (
            dynamics.prior,
            dynamics,
            dynamics.layout,
            values,
        )

    def _lines(self, goal: Goal) -> "Lines":
        from inference_core.dynamics.lines import Lines

        graph, t, visits = self._dynamics.graph, self._dynamics.t, self._dynamics.visits
        if goal == "prediction":
            links = graph.links
            return Lines(links.indptr, links.columns, self._weighted[0], None, t, graph.detour, visits)
        turned = graph.turned
        return Lines(turned.indptr, turned.indices, self._turned_chances, self.prior, t, graph.detour, visits)

    @cached_property
    def _weighted(self) -> tuple[Array, Callable[[Array], Array]]:
        return self._dynamics.graph.weighted(self._values)

    @cached_property
    def _turned_chances(self) -> Array:
        return self._weighted[0].take(self._dynamics.graph.turned.data)

    def _stack(self) -> list[Propagator]:
        return [self._dynamics.forward(values) for values in self._values]

    def _states(self, states: ArrayLike | None) -> Indices:
        every = np.arange(self._layout.n)
        return every if states is None else every[np.asarray(states, dtype=np.intp)]

    def _fronts(self) -> Iterator[Array]:
        """Where runs from the prior are on the graph as each step leaves, and then at the end."""
        graph, t = self._dynamics.graph, self._dynamics.t
        arriving, front = graph.links.matrix(self._weighted[0]).T, np.pad(self.prior, (0, 2 * graph.detour))
        for taken in range(1, t + 1):
            yield (front := np.roll(front, graph.detour) if taken == t else front)
            front = arriving @ front
        yield front

    @cached_property
    def final(self) -> Array:
        return deque(self._fronts(), maxlen=1)[0][: self._layout.n]

    def measures(self, progress: Progress | None = None) -> Measures:
        starts, weights = self._dynamics.terms("prediction")
        rows, peaks = self._lines("prediction").summary(starts, progress, peak_weights=self.prior)
        entropy = float((weights * rows.entropy).sum())
        initial, final = float(entropies(self.prior)), float(entropies(self.final))
        return Measures(
            prediction_entropy=entropy,
            retrodiction_entropy=max(0.0, entropy + initial - final),
            initial_entropy=initial,
            final_entropy=final,
            prediction_success=min(float((weights * rows.chance[:, 0]).sum()), 1.0),
            retrodiction_success=min(float(peaks.sum()), 1.0),
            blind_prediction_success=min(float(self.final.max()), 1.0),
            blind_retrodiction_success=float(self.prior.max()),
        )

    def guesses(
        self, goal: Goal, states: ArrayLike | None = None, count: int = 1, progress: Progress | None = None
    ) -> BestGuesses:
        seen = self._states(states)
        found, _ = self._lines(goal).summary(seen, progress, count=count)
        return found._replace(weight=self.prior[seen]) if goal == "prediction" else found

    def distributions(self, goal: Goal, states: ArrayLike) -> Sparse:
        return self._lines(goal).distributions(self._states(states))

    def value(self, objective: Objective, progress: Progress | None = None) -> Array:
        if self._values.ndim > 1:
            return np.array(
                [
                    each.value(objective, _share(progress, k, self._values))
                    for k, each in enumerate(self._stack())
                ]
            )
        goal, target, _ = objective
        value = self._sum_of_lines(objective, progress)
        if target == "lift":
            value -= (self.final if goal == "prediction" else self.prior).max()
        return np.asarray(value)

    def gradient(self, objective: Objective, progress: Progress | None = None) -> tuple[Array, Array]:
        if self._values.ndim > 1:
            return self._stacked_gradient(objective, progress)
        goal, target, sharpness = objective
        alpha = None if sharpness is None else np.asarray(sharpness, dtype=float).item()
        value, slopes = self._gradient_of_lines(goal, target, alpha, progress)
        if target == "lift" and goal == "retrodiction":
            value -= self.prior.max()
        elif target == "lift" and alpha is not None:
            blind, weights = norms(self.final.copy(), alpha, -1)
            value -= blind[0]
            slopes -= self.pull_back_final(weights)
        return np.asarray(value), slopes

    def _sum_of_lines(self, objective: Objective, progress: Progress | None) -> float:
        lines, weights = self._dynamics.terms(objective.goal)
        of_entropy = objective.target == "entropy"
        found, _ = self._lines(objective.goal).summary(lines, progress, with_entropy=of_entropy)
        return float((weights * found.weight * (found.entropy if of_entropy else found.chance[:, 0])).sum())

    def _gradient_of_lines(
        self, goal: Goal, target: Target, alpha: float | None, progress: Progress | None
    ) -> tuple[float, Array]:
        from inference_core.dynamics.kernels import ENTROPY, NORM

        if alpha is None or target == "entropy":
            kind, settings = (
                ENTROPY,
                [0.0 if alpha is None else float(blur(self._layout.n, alpha)), LOG_FLOOR],
            )
        else:
            kind, settings = NORM, [alpha, NORM_FLOOR, LEAST_LOG_WEIGHT]
        value, slopes = self._lines(goal).gradient(*self._dynamics.terms(goal), kind, settings, progress)
        if goal == "retrodiction":
            turned, slopes = slopes, np.empty_like(slopes)
            slopes[self._dynamics.graph.turned.data] = turned
        return value, self._weighted[1](slopes)

    def _stacked_gradient(self, objective: Objective, progress: Progress | None) -> tuple[Array, Array]:
        sharpnesses = np.broadcast_to(np.asarray(objective.sharpness), len(self._values)).tolist()
        found = [
            each.gradient(objective._replace(sharpness=sharpnesses[k]), _share(progress, k, self._values))
            for k, each in enumerate(self._stack())
        ]
        return np.array([value for value, _ in found]), np.array([slopes for _, slopes in found])

    def pull_back_final(self, weights: Array) -> Array:
        from inference_core.dynamics.lines import MAX_FRONT_ENTRIES, TOO_MANY_STEPS

        graph, (chances, pull_back) = self._dynamics.graph, self._weighted
        links, steps, slopes = graph.links, graph.links.matrix(chances), np.zeros_like(chances)
        if self._dynamics.t * links.n > MAX_FRONT_ENTRIES:
            raise InputError(TOO_MANY_STEPS)
        weights = np.pad(weights, (0, 2 * graph.detour))
        for undone, front in enumerate(list(self._fronts())[-2::-1]):
            slopes += links.spread(front) * weights.take(links.columns)
            weights = steps @ weights if undone else np.roll(steps @ weights, -graph.detour)
        return pull_back(slopes)

    def pull_back(self, weights: Matrix) -> Array:
        from inference_core.dynamics.kernels import GIVEN

        given = as_sparse(weights)
        starts = np.flatnonzero(np.diff(given.indptr))
        _, slopes = self._lines("prediction").gradient(starts, np.ones(len(starts)), GIVEN, [], None, given)
        return self._weighted[1](slopes)


def _share(progress: Progress | None, done: int, stack: Array) -> Progress:
    return portion(progress, done / len(stack), (done + 1) / len(stack))
