"""The walks of many chains, read at chosen λ on the way, so that no step need be kept or measured.

A step on a small chain is mostly NumPy's overhead. Chains that are alike therefore take their full steps
as one stack, and each goes on alone from the first step that needs more care.
"""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from inference_core.basics import Array, Goal, InputError, Progress, Time, portion
from inference_core.chains.chain import Chain
from inference_core.dynamics import Propagator
from inference_core.dynamics.results import Measures
from inference_core.gradient_walk.side import measured_together
from inference_core.gradient_walk.stepper import Stepper, along
from inference_core.gradient_walk.walk import downhill_stepper
from inference_core.measures.measuring import measure
from inference_core.numerics.storage import MAX_DENSE_WORK_STATES
from inference_core.work_limits import MAX_WALK_STEPS

#: The measures at one λ and whether the walk converged before it, or why there are none.
Reading: TypeAlias = tuple[Measures, bool] | InputError
# Matrix entries in one stack, chosen to stay in the processor's cache.
_STACK_ENTRIES = 32_000


def stack_size(n: int) -> int:
    return max(1, min(_STACK_ENTRIES // n**2, 100))


def read_walks(
    chains: Sequence[Chain],
    t: Time,
    goal: Goal,
    lams: Sequence[float],
    options: Mapping[str, Any],
    progress: Progress,
) -> list[dict[float, Reading]]:
    """For each chain, a reading at each of `lams`, which hold 0. `options` are those of `walk`."""
    readings: list[dict[float, Reading]] = [{} for _ in chains]
    rules = dict(options)
    max_steps, stacks = rules.pop("max_steps", MAX_WALK_STEPS), _stacks(chains, rules)
    for done, members in enumerate(stacks):
        first, report = chains[members[0]], portion(progress, done / len(stacks), (done + 1) / len(stacks))
        if not any(lams):
            for k in members:
                readings[k][0] = measure(chains[k], t, samples=rules.get("samples"), progress=report), False
            continue
        huge = first.is_sparse and len(first) > MAX_DENSE_WORK_STATES
        stepper = downhill_stepper(first, t, goal, **{"new_links": False} | rules if huge else rules)
        starts = [(stepper.dynamics.values_of(chains[k]), readings[k]) for k in members]
        _Ensemble(stepper, max_steps, report).read(starts, lams)
    return readings


def _stacks(chains: Sequence[Chain], rules: Mapping[str, Any]) -> list[list[int]]:
    """The positions of chains that one stepper can serve: plain and small, with the same prior."""
    plain = (
        rules.get("locked") is None
        and rules.get("new_links", True)
        and rules.get("method", "exact") == "exact"
    )
    alike = defaultdict(list)
    for k, chain in enumerate(chains):
        stackable = plain and type(chain) is Chain and stack_size(len(chain)) > 1
        alike[chain.prior.tobytes() if stackable else k].append(k)
    return list(alike.values())


@dataclass
class _Trail:
    """One side of one walk: where it stands, and the λ still ahead, nearest first."""

    values: Array
    ahead: deque[float]
    readings: dict[float, Reading]
    distance: float = 0.0
    steps: int = 0


class _Ensemble:
    def __init__(self, stepper: Stepper, max_steps: int, progress: Progress) -> None:
        self._stepper, self._dynamics, self._max_steps = stepper, stepper.dynamics, max_steps
        self._progress, self._walked, self._length = progress, 0.0, 0.0
        self._unmeasured: list[tuple[Propagator, dict[float, Reading], Sequence[float], bool]] = []

    def read(self, starts: Sequence[tuple[Array, dict[float, Reading]]], lams: Sequence[float]) -> None:
        self._length = len(starts) * (max(lams) - min(lams))
        for values, readings in starts:
            self._keep(values, readings, [0.0])
        for sign in (-1, 1):
            if ahead := sorted({lam for lam in lams if sign * lam > 0}, key=abs):
                stepper = replace(self._stepper, sign=sign)
                trails = [_Trail(values, deque(ahead), readings) for values, readings in starts]
                self._together(stepper, trails)
                for trail in trails:
                    self._alone(stepper, trail)
        self._measure()

    def _together(self, stepper: Stepper, trails: list[_Trail]) -> None:
        # Once it has freed a large block, glibc stops handing each step's arrays back to the system.
        np.empty(32 * _STACK_ENTRIES)
        while len(trails) > 1:
            for stack, lengths, taken in stepper.full_steps_from(np.array([each.values for each in trails])):
                moves = zip(trails, stack, lengths.tolist(), taken.tolist(), strict=True)
                going = [
                    trail
                    for trail, values, length, ok in moves
                    if ok and self._advance(trail, values, length)
                ]
                self._report()
                if len(going) < len(trails):
                    break
            trails = going

    def _alone(self, stepper: Stepper, trail: _Trail) -> None:
        steps = stepper.steps_from(trail.values, self._report)
        while trail.ahead and trail.steps < self._max_steps:
            if (step := next(steps, None)) is None:
                self._keep(trail.values, trail.readings, trail.ahead, ended=True)
                return
            self._advance(trail, step.values, step.length)
            self._report()
        trail.readings |= dict.fromkeys(trail.ahead, InputError("The walk runs out of steps before λ."))

    def _advance(self, trail: _Trail, values: Array, length: float) -> bool:
        """Take a step, read each λ that it passes, and say whether to go on."""
        while trail.ahead and (left := abs(trail.ahead[0]) - trail.distance) <= length:
            point = along(self._dynamics.layout, trail.values, values, left)
            self._keep(point, trail.readings, [trail.ahead.popleft()])
        trail.values, trail.distance, trail.steps = values, trail.distance + length, trail.steps + 1
        self._walked += length
        return bool(trail.ahead) and trail.steps < self._max_steps

    def _keep(
        self, values: Array, readings: dict[float, Reading], lams: Sequence[float], ended: bool = False
    ) -> None:
        self._unmeasured.append((self._dynamics.forward(values), readings, lams, ended))
        if len(self._unmeasured) >= measured_together(self._dynamics):
            self._measure()

    def _measure(self) -> None:
        if self._unmeasured:
            found = self._dynamics.measure_all([each[0] for each in self._unmeasured], self._report)
            for measures, (_, readings, lams, ended) in zip(found, self._unmeasured, strict=True):
                readings |= dict.fromkeys(lams, (measures, ended))
            self._unmeasured.clear()

    def _report(self, _share_of_a_pass: float = 0) -> None:
        self._progress(min(self._walked / self._length, 1.0))
