"""A sweep as a page gets it: a coarse pass first, and then more networks or more cells."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any, Generic, NamedTuple, TypedDict, TypeVar

import numpy as np
from pydantic import ValidationError

from callbacks.cache.store import Store
from callbacks.tasks.shared.findings import ShownFinding, shown_findings
from callbacks.tasks.task import SettingError, Task, preview, stages
from callbacks.time_estimates import seconds
from inference_core import Finding, Sweep
from inference_core.basics import Array, Goal, Indices, Progress
from inference_core.sweeps import Study, joint_findings
from layouts.settings.exploring import Measure, SweepGrid

Question = TypeVar("Question", bound=SweepGrid)

_MEASURES: tuple[Measure, ...] = ("gain", "success", "lift", "entropy")
_BAND = (0.1, 0.9)
# A request computes for one visitor at a time, so a sweep may take no longer there than a walk does.
_REQUEST_SECONDS = 0.3
_MOST_CELLS = 400
# Networks are walked as stacks, which want about this many.
_STACK = 16


class Spread(TypedDict):
    """One measure for one goal, row by row. A curve has one row. NaN is no answer, or none yet."""

    mean: Array
    #: The middle 80% of the networks.
    low: Array
    high: Array
    #: For each row, in how many networks the last value is above the first, and in how many below.
    rose: Indices
    fell: Indices


class SweepAnswer(TypedDict):
    spreads: dict[Goal, dict[Measure, Spread]]
    #: For a curve, each network's success at each point.
    successes: dict[Goal, Array] | None
    #: How many have been taken so far.
    networks: int
    whole: bool
    findings: list[ShownFinding]


class _Part(NamedTuple):
    goal: Goal
    #: On each axis, the positions that it covers.
    place: Sequence[list[int]]
    seeds: range

    @property
    def size(self) -> int:
        return math.prod(map(len, self.place)) * len(self.seeds)


class PageSweep(Generic[Question]):
    """A page says how its settings become a `Study`, and this shares out the work and gathers it."""

    #: The settings that the page may sweep.
    names: Sequence[str]
    #: Whether there is a random network for each seed. Otherwise each cell is a study of its own.
    random = False

    def __init__(self, question: Question, store: Store) -> None:
        self.question, self.store = question, store
        self.axes = {name: self._checked(name, values) for name, values in question.axes}
        self._shape = tuple(map(len, self.axes.values()))
        if len(self.axes) < len(question.axes) or math.prod(self._shape) > _MOST_CELLS:
            raise SettingError("against", f"A map needs two settings, and at most {_MOST_CELLS} cells.")

    def study(self, goal: Goal, swept: Mapping[str, list[Any]], seeds: range) -> Study:
        """It must keep the axes of `swept` in their order. Unless `random`, only λ has several values."""
        raise NotImplementedError

    def cautions(self) -> list[Finding]:
        return []

    def case(self, swept: Mapping[str, list[Any]]) -> Question:
        """The question at the largest of these values."""
        return self.question.model_copy(update={name: max(values) for name, values in swept.items()})

    def _checked(self, name: str, values: list[float]) -> list[Any]:
        held = self.question.in_force()
        if name not in self.names or name not in held:
            raise SettingError("across", "That setting cannot be swept here. Choose another.")
        try:
            return [getattr(self.question.model_validate(held | {name: each}), name) for each in values]
        except ValidationError as error:
            raise SettingError(name, f"{error.errors()[0]['msg']}.") from None

    def _cells(self, most: int) -> list[list[int]]:
        """Up to this many positions on each axis, with both ends. One walk gives every λ."""
        counts = (len(values) if name == "lam" else most for name, values in self.axes.items())
        spaced = (np.linspace(0, size - 1, count) for size, count in zip(self._shape, counts, strict=True))
        return [sorted(set(map(round, positions))) for positions in spaced]

    def _passes(self) -> list[list[_Part]]:
        """After each, every cell that has a figure rests on the same networks."""
        goals, every = self.question.goals, self._cells(_MOST_CELLS)
        if self.random:
            seeds = range(self.question.networks)
            kinds = math.prod(len(values) for name, values in self.axes.items() if name not in ("t", "lam"))
            step = math.ceil(_STACK / kinds)
            rounds = [(self._cells(4), seeds[:2]), *((every, seeds[k : k + step]) for k in seeds[::step])]
            return [[_Part(goal, place, some) for goal in goals] for place, some in rounds]

        def singly(cells: list[list[int]]) -> list[_Part]:
            along = (
                [at] if name == "lam" else [[k] for k in at]
                for name, at in zip(self.axes, cells, strict=True)
            )
            return [_Part(goal, place, range(1)) for place in product(*along) for goal in goals]

        coarse = singly(self._cells(3))
        return [coarse, *([part] for part in singly(every) if part not in coarse)]

    def _study(self, part: _Part) -> Study:
        places = zip(self.axes.items(), part.place, strict=True)
        return self.study(
            part.goal, {name: [values[k] for k in at] for (name, values), at in places}, part.seeds
        )

    def seconds(self, passes: int | None = None) -> float:
        """For the first so many passes, or for all."""
        coarse, *later = self._passes()[:passes]
        alike = later[0] if later and self.random else coarse
        first, other = (sum(self._study(part).operations for part in parts) for parts in (coarse, alike))
        share = sum(part.size for parts in later for part in parts) / sum(part.size for part in alike)
        return seconds(first + other * share)

    def run(self, progress: Progress, passes: int | None = None) -> SweepAnswer:
        planned, done = self._passes(), list[tuple[_Part, Sweep]]()
        taken = planned[:passes]
        reports = iter(stages(progress, [part.size for parts in taken for part in parts]))
        for k, parts in enumerate(taken):
            if self.random and k == 1:
                done.clear()  # the first whole pass covers the coarse one
            done.extend((part, self._study(part).run(progress=next(reports))) for part in parts)
            preview(progress, lambda: self._answer(done, whole=False))
        return self._answer(done, whole=len(taken) == len(planned))

    def _answer(self, done: Sequence[tuple[_Part, Sweep]], whole: bool) -> SweepAnswer:
        networks, goals = done[-1][0].seeds.stop, self.question.goals
        shape = (*self._shape, networks)
        values = {goal: {name: np.full(shape, np.nan) for name in _MEASURES} for goal in goals}
        for (goal, place, seeds), found in done:
            for name, array in values[goal].items():
                array[np.ix_(*place, seeds)] = getattr(found, name).reshape(*map(len, place), -1)
        return {
            "spreads": {goal: {name: _spread(values[goal][name]) for name in _MEASURES} for goal in goals},
            "successes": {goal: values[goal]["success"] for goal in goals} if len(self.axes) == 1 else None,
            "networks": networks,
            "whole": whole,
            "findings": shown_findings([*joint_findings([found for _, found in done]), *self.cautions()]),
        }


def _spread(values: Array) -> Spread:
    """From the axes of a `Sweep`. A cell has a figure only if all its networks have."""
    rows = values.reshape(len(values), -1, values.shape[-1]).swapaxes(0, 1)
    low, high = np.quantile(rows, _BAND, axis=-1)
    change = (rows[:, -1] - rows[:, 0]).round(12)
    return {
        "mean": rows.mean(axis=-1),
        "low": low,
        "high": high,
        "rose": (change > 0).sum(axis=-1),
        "fell": (change < 0).sum(axis=-1),
    }


def sweep_task(
    name: str, model: type[Question], page: Callable[[Question, Store], PageSweep[Question]]
) -> Task[Question]:
    def task(passes: int | None, opening: Task[Question] | None = None) -> Task[Question]:
        def run(question: Question, store: Store, progress: Progress) -> SweepAnswer:
            return page(question, store).run(progress, passes)

        def cost(question: Question, store: Store) -> float:
            return page(question, store).seconds(passes)

        return Task(name, model, run, cost, opening, request_seconds=_REQUEST_SECONDS)

    return task(None, task(1))
