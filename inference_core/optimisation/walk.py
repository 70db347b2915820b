"""The paper's gradient walk. λ is the L² length of the path; λ < 0 lowers the entropy, λ > 0 raises it."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, InputError, Progress, portion, read_only
from inference_core.chains.chain import Chain, checked_chain, with_matrix
from inference_core.chains.measures import Measures, measure, measures_of
from inference_core.checks import checked_goal, finite_number, lock_mask, positive_number, whole_number
from inference_core.optimisation.gradient import Method, checked_method
from inference_core.optimisation.steps import Stepper

Stop: TypeAlias = Literal["converged", "span", "step limit"]

MAX_STEPS = 2_000
# What each side may spend on stored matrices. The others are recomputed from the nearest stored one.
_STORED_BYTES = 56 * 2**20


def default_step(n: int) -> float:
    return 0.05 * math.sqrt(n / 30)


class _Side:
    """The path on one side of λ = 0, as distances from the start."""

    def __init__(self, stepper: Stepper, start: Array) -> None:
        self.stepper = stepper
        self.distances = [0.0]
        self.measures: list[Measures] = []
        self.stored = {0: start}
        self.end = start
        self._stride = 1
        # Calls that move outwards carry on from the last, so a whole sweep replays the walk only once.
        self._latest = 0, start

    def add(self, distance: float, matrix: Array, measures: Measures) -> None:
        index = len(self.distances)
        self.distances.append(distance)
        self.end = matrix
        self.measures.append(measures)
        if index % self._stride == 0:
            self.stored[index] = matrix
            if (len(self.stored) - 1) * matrix.nbytes > _STORED_BYTES:
                self._stride *= 2
                self.stored = {k: kept for k, kept in self.stored.items() if k % self._stride == 0}

    def matrix_at(self, distance: float) -> Array:
        if distance >= self.distances[-1]:
            return self.end
        index = bisect_right(self.distances, distance) - 1
        first, here = self._latest
        if not index - index % self._stride <= first <= index:
            first = index - index % self._stride
            here = self.stored[first]
        replay = self.stepper.steps_from(here)
        for step in islice(replay, index - first):
            here = step.matrix
        self._latest = index, here
        if distance == self.distances[index]:
            return here
        after = self.stored[index + 1] if index + 1 in self.stored else next(replay).matrix
        return _along(here, after, distance - self.distances[index])

    def run(self, chain: Chain, reach: float, max_steps: int, progress: Progress) -> Stop:
        """Walk until one of the three reasons to stop."""
        if reach == 0:
            return "span"
        stepper = self.stepper
        # No one knows a walk's length beforehand; ring networks take about this far.
        expected = min(reach, math.sqrt(len(chain)) * (2.5 if stepper.sign < 0 else 0.6))
        for step in stepper.steps_from(chain.matrix):
            left = reach - self.distances[-1]
            if step.length >= left:
                last = _along(self.end, step.matrix, left)
                self.add(reach, last, measure(with_matrix(chain, last), stepper.t))
                return "span"
            self.add(self.distances[-1] + step.length, step.matrix, measures_of(step.power, chain.prior))
            if len(self.measures) == max_steps:
                return "step limit"
            done = self.distances[-1] / expected + len(self.measures) / 500
            limits = max(len(self.measures) / max_steps, self.distances[-1] / reach)
            progress(max(1 - math.exp(-1.5 * done), limits))
        return "converged"


def _along(start: Array, end: Array, distance: float) -> Array:
    """The point at `distance` on the straight line from `start` to `end`."""
    difference = end - start
    share = distance / np.linalg.norm(difference)
    return end if share >= 1 else np.maximum(start + share * difference, 0)


@dataclass(frozen=True, eq=False)
class Walk:
    """A path through transition matrices.

    Attributes
    ----------
    lambdas : (m,) array
        Ascending, and holding 0.
    measures : tuple of Measures
        One for each λ.
    lower_stop, upper_stop : {"converged", "span", "step limit"}
        Why each end stopped. After "step limit", raise `max_steps` or `step` to go further.
    """

    lambdas: Array = field(repr=False)
    measures: tuple[Measures, ...] = field(repr=False)
    lower_stop: Stop
    upper_stop: Stop
    _start: Chain = field(repr=False)
    _sides: tuple[_Side, _Side] = field(repr=False)

    def at(self, lam: float) -> Chain:
        """The chain at any λ in range; between two steps it lies on the straight line that joins them."""
        lam = finite_number(lam, "λ")
        lowest, highest = self.lambdas[0], self.lambdas[-1]
        if not lowest - 1e-12 <= lam <= highest + 1e-12:
            raise InputError(f"λ = {lam:g} is outside this walk, which runs from {lowest:g} to {highest:g}.")
        lam = float(min(max(lam, lowest), highest))
        return with_matrix(self._start, self._sides[lam > 0].matrix_at(abs(lam)))


def walk(
    chain: Chain,
    t: int,
    goal: Goal,
    *,
    span: tuple[float, float] | None = None,
    step: float | None = None,
    method: Method = "exact",
    locked: ArrayLike | None = None,
    max_steps: int = MAX_STEPS,
    progress: Progress | None = None,
) -> Walk:
    """Follow the gradient of the goal's entropy down (λ < 0) and up (λ > 0) from `chain`.

    Parameters
    ----------
    span : (lowest, highest), optional
        The range of λ, which must hold 0. By default both sides go on until they converge.
    step : float, optional
        The longest step, 0.05 √(n/30) by default.
    method : {"exact", "finite-difference"}
        How the gradient is found; the second is the paper's, and suits small chains only.
    locked : (n, n) boolean array_like, optional
        Entries that keep their value. The free entries of a row share what is left.
    max_steps : int
        The step limit of each side.

    Notes
    -----
    The ends are local optima. Where the gradient vanishes because choices tie, as in a row of equal
    entries at t = 1, the way down is not unique; a fixed pseudo-random step breaks the tie.
    """
    n, t, goal = len(checked_chain(chain)), whole_number(t, "t"), checked_goal(goal)
    size = default_step(n) if step is None else positive_number(step, "step")
    size = min(size, math.sqrt(2 * n))  # no two stochastic matrices are further apart
    method, mask = checked_method(method, n), lock_mask(locked, n)
    depth, height = _checked_reach(span)
    max_steps = whole_number(max_steps, "max_steps")

    down, up = (_Side(Stepper(chain.prior, t, goal, s, size, method, mask), chain.matrix) for s in (-1, 1))
    halfway = 1.0 if height == 0 else 0.0 if depth == 0 else 0.65
    lower_stop = down.run(chain, depth, max_steps, portion(progress, 0, halfway))
    upper_stop = up.run(chain, height, max_steps, portion(progress, halfway, 1))
    if progress:
        progress(1.0)
    return Walk(
        lambdas=read_only(np.array([-distance for distance in down.distances[:0:-1]] + up.distances)),
        measures=(*reversed(down.measures), measure(chain, t), *up.measures),
        lower_stop=lower_stop,
        upper_stop=upper_stop,
        _start=chain,
        _sides=(down, up),
    )


def _checked_reach(span: Any) -> tuple[float, float]:
    if span is None:
        return math.inf, math.inf
    try:
        lowest, highest = span
        if lowest <= 0 <= highest:
            return -float(lowest), float(highest)
    except (TypeError, ValueError):
        pass
    raise InputError(f"span must be (lowest, highest) with lowest ≤ 0 ≤ highest, not {span!r}.")
