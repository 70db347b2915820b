"""The work of a sweep: some systems, each at every t and λ. It may be sent to another process."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from inference_core.basics import Array, Goal, InputError, Progress, Time, portion
from inference_core.chains.chain import Chain, checked_time
from inference_core.dynamics.results import Measures
from inference_core.gradient_walk.ensemble import Reading, read_walks
from inference_core.measures.measuring import measure
from inference_core.quantum.field import extremal_potential
from inference_core.quantum.quench import Quench, checked_steps, quench_chain
from inference_core.quantum.response import response_curve
from inference_core.quantum.spectrum import PROMISED_ERROR
from inference_core.sweeps.findings import Trouble

System: TypeAlias = Chain | Quench
#: At one λ: the measures, if there are any, and what is wrong, if anything is.
_Cell: TypeAlias = tuple[Measures | None, Trouble | None]
_UNBOUND = Trouble("no answer", "The field pushes a kept level out of the well.")


def made(system: System | Callable[..., System], arguments: Mapping[str, Any]) -> System | InputError:
    """The system, or why these arguments give none."""
    try:
        result = system(**arguments) if callable(system) else system
    except InputError as error:
        return error
    if not isinstance(result, Chain | Quench):
        raise InputError(f"system must be or make a Chain or a Quench, not {type(result).__name__}.")
    return result


def checked_horizon(system: System, t: Any) -> Time:
    return checked_steps(t) if isinstance(system, Quench) else checked_time(system, t)


@dataclass(frozen=True)
class Batch:
    system: System | Callable[..., System]
    arguments: Sequence[Mapping[str, Any]]
    times: Sequence[Time]
    lams: Sequence[float]
    goal: Goal
    options: Mapping[str, Any]

    def run(self, progress: Progress | None = None) -> tuple[Array, Counter[Trouble]]:
        """Success, blind success, entropy and gain as (system, t, λ, 4), and the cells' troubles."""
        systems = [made(self.system, arguments) for arguments in self.arguments]
        figures = np.full((len(systems), len(self.times), len(self.lams), 4), np.nan)
        troubles, goal = Counter[Trouble](), self.goal
        for column, t in enumerate(self.times):
            report = portion(progress, column / len(self.times), (column + 1) / len(self.times))
            for row, ((start, _), *cells) in self._cells(systems, t, report):
                troubles.update(trouble for _, trouble in cells if trouble)
                for k, (there, _) in enumerate(cells):
                    if start and there:
                        gain = (success := there.success(goal)) - start.success(goal)
                        figures[row, column, k] = (
                            success,
                            there.blind_success(goal),
                            there.entropy(goal),
                            gain,
                        )
        return figures, troubles

    def _cells(
        self, systems: Sequence[System | InputError], t: Time, progress: Progress
    ) -> Iterator[tuple[int, list[_Cell]]]:
        """Each system's position, with its cells at λ = 0 and then at `lams`."""
        lams, chains = [0.0, *self.lams], {}
        for row, system in enumerate(systems):
            if isinstance(system, InputError):
                yield row, [_failed(system)] * len(lams)
            elif isinstance(system, Quench):
                report = portion(progress, row / len(systems), (row + 1) / len(systems))
                yield row, self._quench_cells(system, t, lams, report)
            else:
                chains[row] = system
        walks = read_walks(list(chains.values()), t, self.goal, lams, self.options, progress)
        for row, readings in zip(chains, walks, strict=True):
            yield row, [_walked(readings[lam]) for lam in lams]

    def _quench_cells(self, quench: Quench, t: int, lams: list[float], progress: Progress) -> list[_Cell]:
        cells: dict[float, _Cell] = {0.0: (measure(quench_chain(quench, quench.energies), t), None)}
        strengths = sorted(set(lams) - {0.0})
        try:
            if strengths:
                field = extremal_potential(quench, t, self.goal, **self.options)
                response = response_curve(quench, field, t, strengths, progress=progress)
                doubt = Trouble("inexact", response.notes[0]) if response.error > PROMISED_ERROR else None
                for lam, measures, bound in zip(
                    strengths, response.measures, response.bound_levels, strict=True
                ):
                    cells[lam] = (measures, doubt) if bound == quench.levels else (None, _UNBOUND)
        except InputError as error:
            cells |= dict.fromkeys(strengths, _failed(error))
        return [cells[lam] for lam in lams]


def _failed(error: InputError) -> _Cell:
    return None, Trouble("no answer", str(error))


def _walked(reading: Reading) -> _Cell:
    if isinstance(reading, InputError):
        return _failed(reading)
    measures, ended = reading
    return measures, Trouble("walk ended") if ended else None
