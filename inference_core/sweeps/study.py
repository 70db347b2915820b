"""A sweep before it runs: its checked settings, its size, and its division into batches."""

import inspect
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from inference_core.basics import Array, Goal, InputError, Progress, portion, read_only
from inference_core.chains.chain import Chain
from inference_core.checks import checked_goal, finite_number, whole_number
from inference_core.quantum.quench import Quench
from inference_core.quantum.spectrum import checked_strengths
from inference_core.sweeps.cells import Batch, System, checked_horizon, made
from inference_core.sweeps.cost import MAX_CELLS, MAX_OPERATIONS, batch_size, system_operations
from inference_core.sweeps.findings import Trouble
from inference_core.sweeps.result import MEASURED, Sweep


class Study:
    """The arguments of `sweep`. `options` go to `walk` for a chain, or to `extremal_potential`."""

    def __init__(
        self,
        system: System | Callable[..., System],
        goal: Goal,
        settings: Mapping[str, Any],
        *,
        repeats: int = 1,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self._system, self._goal, self._options = system, checked_goal(goal), dict(options or {})
        if "t" not in settings:
            raise InputError("A sweep needs t, the steps or the time to guess across: one value, or a list.")
        settings = {**settings, "lam": settings.get("lam", 0.0)}
        if whole_number(repeats, "repeats", 1, MAX_CELLS) > 1:
            if "seed" in settings:
                raise InputError("repeats sets the seeds to 0, 1, ... Give either repeats or seed.")
            settings["seed"] = range(int(repeats))
        axes = {name: _values(name, value) for name, value in settings.items()}
        if (cells := math.prod(map(len, axes.values()))) > MAX_CELLS:
            raise InputError(
                f"This sweep has {cells:,} cases, and the limit is {MAX_CELLS:,}. "
                "Use fewer values or repeats."
            )
        self._swept = {name: axes[name] for name in axes if name != "seed" and _is_swept(settings[name])}
        self._held = {name: settings[name] for name in axes if name != "seed" and name not in self._swept}
        self._seeds = tuple(whole_number(seed, "seed", 0) for seed in axes.get("seed", [0]))
        self._times, self._lams = axes.pop("t"), [finite_number(lam, "lam") for lam in axes.pop("lam")]
        # Seeds vary fastest, so that the systems of a batch are alike.
        self._axes = dict(sorted(axes.items(), key=lambda axis: axis[0] == "seed"))
        _check_arguments(system, self._axes)
        self._arguments = [dict(zip(self._axes, each, strict=True)) for each in product(*self._axes.values())]
        self._times = tuple(checked_horizon(self._examples[0], t) for t in self._times)
        if isinstance(self._examples[0], Quench):
            checked_strengths(self._lams)

    @cached_property
    def _examples(self) -> list[System]:
        """The first, middle and last systems, which stand for all in an estimate."""
        settings = self._arguments[:: len(self._seeds)]
        tried = [made(self._system, settings[k]) for k in sorted({0, len(settings) // 2, len(settings) - 1})]
        if examples := [each for each in tried if not isinstance(each, InputError)]:
            return examples
        for arguments in self._arguments:
            if not isinstance(system := made(self._system, arguments), InputError):
                return [system]
        raise InputError(str(tried[0]))

    @cached_property
    def operations(self) -> float:
        """Roughly what `run` takes, in the unit of work_limits.py."""
        each = [
            system_operations(system, self._times, self._lams, self._options, len(self._arguments))
            for system in self._examples
        ]
        return len(self._arguments) * sum(each) / len(each)

    def run(self, *, executor: Executor | None = None, progress: Progress | None = None) -> Sweep:
        if executor is None and self.operations > MAX_OPERATIONS:
            raise InputError(
                f"This sweep takes about {self.operations:.0e} operations. The limit is "
                f"{MAX_OPERATIONS:.0e}, an hour or so on one core. Make it smaller, or give it an executor."
            )
        figures = np.empty((len(self._arguments), len(self._times), len(self._lams), len(MEASURED)))
        batches = list(self._batches())
        results = _results([batch for _, batch in batches], executor, portion(progress, 0, 1))
        for (place, _), (part, _) in zip(batches, results, strict=True):
            figures[place] = part
        troubles = sum((each for _, each in results), Counter[Trouble]())
        success, blind, entropy, gain = self._arranged(figures)
        inherited = self._system.evidence.findings if isinstance(self._system, Chain) else ()
        return Sweep(
            self._goal,
            self._swept,
            self._held,
            self._seeds,
            success,
            blind,
            entropy,
            gain,
            troubles,
            inherited,
        )

    def _batches(self) -> Iterator[tuple[tuple[slice, slice], Batch]]:
        """Each with its systems and times. A system is made only once; a ready one is shared out by t."""
        rows = min(map(batch_size, self._examples))
        columns = len(self._times) if callable(self._system) else 1
        for row, column in product(range(0, len(self._arguments), rows), range(0, len(self._times), columns)):
            place = slice(row, row + rows), slice(column, column + columns)
            arguments, times = self._arguments[place[0]], self._times[place[1]]
            yield place, Batch(self._system, arguments, times, self._lams, self._goal, self._options)

    def _arranged(self, figures: Array) -> list[Array]:
        """From (system, t, λ, quantity) to an array for each quantity, with the axes of a `Sweep`."""
        axes: dict[str, Sequence[Any]] = {
            **self._axes,
            "seed": self._seeds,
            "t": self._times,
            "lam": self._lams,
        }
        figures = figures.reshape(*map(len, axes.values()), -1)
        order = [list(axes).index(name) for name in (*self._held, *self._swept, "seed")]
        shape = (*map(len, self._swept.values()), len(self._seeds))
        return [
            read_only(part.transpose(order).reshape(shape).copy()) for part in np.moveaxis(figures, -1, 0)
        ]


def _results(
    batches: Sequence[Batch], executor: Executor | None, progress: Progress
) -> list[tuple[Array, Counter[Trouble]]]:
    count = len(batches)
    progress(0.0)
    if executor is None:
        results = [
            batch.run(portion(progress, k / count, (k + 1) / count)) for k, batch in enumerate(batches)
        ]
        progress(1.0)
        return results
    if not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}. "
            "For Dask, pass client.get_executor()."
        )
    futures = [executor.submit(Batch.run, batch) for batch in batches]
    try:
        for done, future in enumerate(as_completed(futures), 1):
            future.result()
            progress(done / count)
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()


def _is_swept(value: Any) -> bool:
    return isinstance(value, list | range) or (hasattr(value, "tolist") and np.ndim(value) > 0)


def _values(name: str, value: Any) -> tuple[Any, ...]:
    if name in MEASURED:
        raise InputError(f"A setting cannot be called {name!r}, which is a column of the result.")
    if not _is_swept(value):
        return (value,)
    if not 0 < len(value[: MAX_CELLS + 1]) <= MAX_CELLS:
        raise InputError(f"{name} must list from 1 to {MAX_CELLS:,} values.")
    return tuple(value.tolist() if hasattr(value, "tolist") else value)


def _check_arguments(system: Any, names: Mapping[str, Any]) -> None:
    if isinstance(system, Chain | Quench) and names:
        name = "repeats or seed" if "seed" in names else next(iter(names))
        raise InputError(
            f"A ready {type(system).__name__} takes only t and lam, not {name}. "
            "To vary it, pass a function that makes it."
        )
    if callable(system):
        try:
            inspect.signature(system).bind(**names)
        except TypeError as error:
            advice = " With repeats, the system must take a seed." * ("'seed'" in str(error))
            raise InputError(f"The settings do not suit the system: {error}.{advice}") from None
