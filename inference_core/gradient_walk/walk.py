"""The paper's gradient walk. λ is the L² length of the path; λ < 0 lowers the entropy, λ > 0 raises it."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import GOALS, Array, Goal, InputError, Progress, Sparse, read_only
from inference_core.chains.chain import Chain, checked_process, checked_time
from inference_core.chains.locks import WHERE_POSSIBLE, checked_locks, checked_new_links
from inference_core.checks import checked_goal, finite_number, positive_number, whole_number
from inference_core.display import Table, counted
from inference_core.dynamics import Dynamics, dynamics_of
from inference_core.dynamics.results import Measures
from inference_core.dynamics.sampled import checked_samples
from inference_core.findings import Inheriting
from inference_core.gradient_walk.gradient import Method, checked_method
from inference_core.gradient_walk.side import Side, Stop, default_step
from inference_core.gradient_walk.stepper import Stepper
from inference_core.regions.valid import valid_set
from inference_core.work_limits import MAX_WALK_STEPS


@dataclass(frozen=True, eq=False)
class Walk(Inheriting):
    """A path through transition matrices.

    Attributes
    ----------
    lambdas : (m,) array
        Ascending, and holding 0.
    measures : tuple of Measures
        One for each λ.
    lower_stop, upper_stop : {"converged", "span", "step limit"}
        Why each end stopped. After "step limit", raise `max_steps` or `step` to go further.

    Examples
    --------
    >>> from inference_core import ring_network, walk
    >>> path = walk(ring_network(), 3, "prediction", span=(-0.5, 0))
    >>> path.lower_stop, path.at(0) == ring_network()
    ('span', True)
    """

    lambdas: Array = field(repr=False)
    measures: tuple[Measures, ...] = field(repr=False)
    lower_stop: Stop
    upper_stop: Stop
    _dynamics: Dynamics = field(repr=False)
    _sides: tuple[Side, Side] = field(repr=False)

    def at(self, lam: float) -> Chain:
        """The chain at any λ in range; between two steps it lies on the straight line that joins them."""
        lam = finite_number(lam, "λ")
        lowest, highest = self.lambdas.item(0), self.lambdas.item(-1)
        if not lowest - 1e-12 <= lam <= highest + 1e-12:
            raise InputError(f"λ = {lam:g} is outside this walk, which runs from {lowest:g} to {highest:g}.")
        lam = min(max(lam, lowest), highest)
        return self._dynamics.chain(self._sides[lam > 0].values_at(abs(lam)))

    def to_frame(self) -> Any:
        """The measures as a pandas DataFrame, with λ as its index."""
        import pandas

        return pandas.DataFrame(map(asdict, self.measures), pandas.Index(self.lambdas, name="lambda"))

    def _table(self) -> Table:
        points = {f"lower end ({self.lower_stop})": 0, "start": int((self.lambdas < 0).sum())}
        points[f"upper end ({self.upper_stop})"] = -1
        rows = [
            [name, f"{self.lambdas[k]:.4g}", *(f"{self.measures[k].success(goal):.1%}" for goal in GOALS)]
            for name, k in points.items()
        ]
        headings = ["", "lambda", *(f"{goal} success" for goal in GOALS)]
        return Table(f"Walk of {counted(len(self.lambdas) - 1, 'step')}", headings, rows)


def walk(
    chain: Chain,
    t: float,
    goal: Goal,
    *,
    span: tuple[float, float] | None = None,
    step: float | None = None,
    method: Method = "exact",
    locked: ArrayLike | Sparse | None = None,
    new_links: bool = WHERE_POSSIBLE,
    max_steps: int = MAX_WALK_STEPS,
    samples: int | None = None,
    seed: int = 0,
    resume_from: Chain | None = None,
    on_point: Callable[[float, Measures, Chain], None] | None = None,
    progress: Progress | None = None,
) -> Walk:
    """Follow the gradient of the goal's entropy down (λ < 0) and up (λ > 0) from `chain`.

    Parameters
    ----------
    chain : Chain or Rates
    t : int, or float for rates
        The number of steps, or the time, to guess across.
    goal : {"prediction", "retrodiction"}
    span : (lowest, highest), optional
        The range of λ, which must hold 0. By default both sides go on until they converge.
    step : float, optional
        The longest step, 0.05 √(n/30) by default; for rates, that times their mean exit rate.
    method : {"exact", "finite-difference"}
        How the gradient is found; the second is the paper's, and suits small chains only.
    locked : (n, n) boolean array_like or SciPy sparse array, optional
        Entries that keep their value. The free entries of a row share what is left.
    new_links : bool
        If False, the zeros of `chain` stay zero, and the cost follows its links. A sparse chain of
        more than 5,000 states needs this, and a `MemoryChain` has it by default.
    max_steps : int
        The step limit of each side.
    samples, seed : int, optional
        Steer each step by a fresh sample of this many states, on existing links. The measures are
        those of `measure` with these arguments, and so rest on other draws. Such a walk is noisy,
        and hardly ever converges: give it a `span` or `max_steps`.
    resume_from : Chain, optional
        A point of an earlier walk of `chain` to set out from, as λ = 0. Links of `chain` that have
        fallen to 0 there may rise again, as they might in that walk.
    on_point : callable, optional
        Called as ``on_point(lam, measures, chain)`` for λ = 0, and then for each step as it is taken.
        The two sides take turns, and the finished walk is the same.
    progress : callable, optional
        Called with the share done, from 0 to 1. An exception raised in it stops the work.

    Returns
    -------
    Walk

    Notes
    -----
    The ends are local optima. Where the gradient vanishes because choices tie, as in a row of equal
    entries at t = 1, the way down is not unique; a fixed pseudo-random step breaks the tie.

    Examples
    --------
    >>> from inference_core import Chain, walk
    >>> path = walk(Chain([[0.8, 0.2], [0.4, 0.6]]), 1, "prediction")
    >>> path.at(path.lambdas[0]).matrix
    array([[1., 0.],
           [0., 1.]])
    """
    reaches, max_steps = _checked_reach(span), whole_number(max_steps, "max_steps")
    stepper = downhill_stepper(
        chain,
        t,
        goal,
        step=step,
        method=method,
        locked=locked,
        new_links=new_links,
        samples=samples,
        seed=seed,
    )
    dynamics = stepper.dynamics
    start = dynamics.start if resume_from is None else _checked_resumption(resume_from, dynamics)

    down, up = (
        Side(replace(stepper, sign=sign), start, reach, max_steps)
        for sign, reach in zip((-1, 1), reaches, strict=True)
    )
    share_down = down.expected_work / (down.expected_work + up.expected_work) if down.expected_work else 0.0

    def report() -> None:
        if progress:
            progress(min(share_down * down.done + (1 - share_down) * up.done, 1.0))

    initial = dynamics.forward(start).measures(lambda _share: report())
    if on_point:
        on_point(0.0, initial, dynamics.chain(start))
    walking = {side: side.steps(report, measure_each=on_point is not None) for side in (down, up)}
    while walking:
        # Unless someone is watching, one side goes after the other, which takes half the memory.
        side = min(walking, key=lambda side: side.distances[-1]) if on_point else next(iter(walking))
        if (distance := next(walking[side], None)) is None:
            del walking[side]
        elif on_point:
            on_point(-distance if side is down else distance, side.measures[-1], dynamics.chain(side.end))
        report()
    if progress:
        progress(1.0)
    return Walk(
        lambdas=read_only(np.array([-distance for distance in down.distances[:0:-1]] + up.distances)),
        measures=(*reversed(down.measures), initial, *up.measures),
        lower_stop=down.stop,
        upper_stop=up.stop,
        _dynamics=dynamics,
        _sides=(down, up),
    ).inheriting(chain.evidence.findings)


def downhill_stepper(
    chain: Chain,
    t: float,
    goal: Goal,
    *,
    step: float | None = None,
    method: Method = "exact",
    locked: ArrayLike | Sparse | None = None,
    new_links: bool = WHERE_POSSIBLE,
    samples: int | None = None,
    seed: int = 0,
) -> Stepper:
    """The rules for λ < 0 that these arguments of `walk` give."""
    t, goal = checked_time(checked_process(chain), t), checked_goal(goal)
    method, locks = checked_method(method, chain), checked_locks(locked, chain)
    (samples, seed), new_links = checked_samples(samples, seed), checked_new_links(new_links, chain)
    dynamics = dynamics_of(chain, t, new_links=new_links, samples=samples, seed=seed)
    size = default_step(len(chain)) * dynamics.scale if step is None else positive_number(step, "step")
    held = None if locks is None else dynamics.layout.gather(locks)
    if not chain.continuous:
        size = min(size, math.sqrt(2 * len(chain)))  # no two stochastic matrices are further apart
    elif not new_links:
        held = (dynamics.start == 0) | (False if held is None else held)
    return Stepper(dynamics, valid_set(dynamics, held), goal, -1, size, method)


def _checked_resumption(point: Any, dynamics: Dynamics) -> Array:
    origin = dynamics.origin
    if (
        checked_process(point, "resume_from").labels == origin.labels
        and point.continuous == origin.continuous
    ):
        values = dynamics.values_of(point)
        if np.count_nonzero(values) == point.link_count:
            return values
    raise InputError("resume_from must be a point of a walk of this chain: its states or links differ.")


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
