"""The paper's gradient walk. λ is the L² length of the path; λ < 0 lowers the entropy, λ > 0 raises it."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, InputError, Progress, portion, read_only
from inference_core.chains.chain import Chain, checked_chain, with_matrix
from inference_core.chains.measures import Measures, measure, stacked_measures
from inference_core.chains.power import matrix_power
from inference_core.checks import checked_goal, finite_number, lock_mask, positive_number, whole_number
from inference_core.optimisation.gradient import Method, checked_method
from inference_core.optimisation.steps import Stepper
from inference_core.optimisation.trail import Trail

Stop: TypeAlias = Literal["converged", "span", "step limit"]

MAX_STEPS = 2_000
# Small matrices are measured together, as many as stay in the processor's cache.
_BATCH_ENTRIES = 15_000


def default_step(n: int) -> float:
    return 0.05 * math.sqrt(n / 30)


def _usual_steps(stepper: Stepper) -> float:
    """No one knows a walk's length beforehand, so progress goes by what ring networks take."""
    down, up = (200, 280) if stepper.goal == "prediction" else (400, 70)
    return (down if stepper.sign < 0 else up) * default_step(len(stepper.prior)) / stepper.size


class _Side:
    """The path on one side of λ = 0, as distances from the start."""

    def __init__(self, stepper: Stepper, start: Array) -> None:
        self.stepper = stepper
        self.distances = [0.0]
        self.measures: list[Measures] = []
        self.end = start
        self._trail = Trail(stepper, start)
        self._unmeasured: list[Array] = []

    def matrix_at(self, distance: float) -> Array:
        if distance >= self.distances[-1]:
            return self.end
        index = bisect_right(self.distances, distance) - 1
        matrices = self._trail.from_step(index)
        here = next(matrices)
        if distance == self.distances[index]:
            return here
        return _along(here, next(matrices), distance - self.distances[index])

    def run(self, reach: float, max_steps: int, progress: Progress) -> Stop:
        """Walk until one of the three reasons to stop."""
        stop = self._advance(reach, max_steps, progress) if reach else "span"
        self._measure()
        return stop

    def _advance(self, reach: float, max_steps: int, progress: Progress) -> Stop:
        stepper = self.stepper
        usual = _usual_steps(stepper)
        for taken, step in enumerate(stepper.steps_from(self.end), 1):
            left = reach - self.distances[-1]
            if step.length >= left:
                last = _along(self.end, step.matrix, left)
                self._add(reach, last, matrix_power(last, stepper.t))
                return "span"
            self._add(self.distances[-1] + step.length, step.matrix, step.power)
            if taken == max_steps:
                return "step limit"
            progress(max(math.tanh(taken / usual), taken / max_steps, self.distances[-1] / reach))
        return "converged"

    def _add(self, distance: float, matrix: Array, power: Array) -> None:
        self.distances.append(distance)
        self.end = matrix
        self._trail.add(matrix)
        self._unmeasured.append(power)
        if len(self._unmeasured) * power.size >= _BATCH_ENTRIES:
            self._measure()

    def _measure(self) -> None:
        if powers := self._unmeasured:
            stack = np.array(powers) if len(powers) > 1 else powers[0][None]
            self.measures += stacked_measures(stack, self.stepper.prior)
            powers.clear()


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
    steps_down, steps_up = (
        min(_usual_steps(side.stepper), max_steps, reach / size)
        for side, reach in ((down, depth), (up, height))
    )
    # A step up costs about twice as much: it needs more trials, on fuller matrices.
    halfway = steps_down / (steps_down + 2 * steps_up) if steps_down else 0.0
    lower_stop = down.run(depth, max_steps, portion(progress, 0, halfway))
    upper_stop = up.run(height, max_steps, portion(progress, halfway, 1))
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
