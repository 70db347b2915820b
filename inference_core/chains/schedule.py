"""A different transition matrix at each step: M = T_1 ⋯ T_t."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from inference_core.basics import Array, InputError, Time
from inference_core.chains.chain import Chain, checked_chain, checked_process, checked_time
from inference_core.chains.change import compare
from inference_core.chains.estimation import reordered
from inference_core.chains.evidence import Evidence
from inference_core.chains.names import matching_order
from inference_core.checks import whole_number
from inference_core.display import Printable, Table, counted
from inference_core.numerics.storage import MAX_DENSE_WORK_STATES

_MOST_PRINTED = 10


@dataclass(frozen=True, init=False, repr=False)
class Schedule(Printable):
    """Chains that are applied one after the other, one step each.

    `measure`, `posterior` and `simulate` take a schedule in place of a chain; t is its number of steps.

    Parameters
    ----------
    chains : iterable of Chain
        On the same states, up to 5,000, which are paired by name. The first gives their order and the prior.

    Attributes
    ----------
    steps : tuple of Chain

    Examples
    --------
    >>> from inference_core import Chain, Schedule, measure
    >>> shuffle, gather = Chain([[0.5, 0.5], [0.5, 0.5]]), Chain([[1, 0], [1, 0]])
    >>> measure(Schedule([shuffle, gather]), 2).prediction_success
    1.0
    """

    steps: tuple[Chain, ...]

    def __init__(self, chains: Iterable[Chain]) -> None:
        if not isinstance(chains, Iterable) or not (steps := list(chains)):
            raise InputError("chains must be a list of at least one Chain, with one for each step.")
        first = checked_chain(steps[0], "chains[0]")
        if len(first) > MAX_DENSE_WORK_STATES:
            raise InputError(
                f"A schedule may have up to {MAX_DENSE_WORK_STATES:,} states, not {len(first):,}."
            )
        for k, step in enumerate(steps):
            if len(checked_chain(step, f"chains[{k}]")) != len(first):
                raise InputError(f"chains[{k}] has {len(step)} states, but chains[0] has {len(first)}.")
            if step.substates > 1:
                raise InputError(
                    f"chains[{k}] is a model with memory, and a schedule takes plain chains only."
                )
            if (order := matching_order(step.labels, first.labels, f"chains[{k}]")) is not None:
                steps[k] = reordered(step, order)
        object.__setattr__(self, "steps", tuple(steps))

    @property
    def prior(self) -> Array:
        """(n,): the distribution of the starting state."""
        return self.steps[0].prior

    @property
    def evidence(self) -> Evidence:
        """What was observed, if anything."""
        return self.steps[0].evidence

    @property
    def starts(self) -> Array | None:
        """(n,): where the cases really began, or None if that is not known."""
        return self.steps[0].starts

    @property
    def labels(self) -> tuple[str, ...]:
        """The names of the states."""
        return self.steps[0].labels

    def __repr__(self) -> str:
        return f"<Schedule of {counted(len(self.steps), 'step')} on {counted(len(self.labels), 'state')}>"

    def _table(self) -> Table:
        rows = [
            [str(k), f"{step.link_count:,}", f"{compare(self.steps[0], step).l2:.4g}"]
            for k, step in enumerate(self.steps[:_MOST_PRINTED], 1)
        ]
        return Table(repr(self)[1:-1], ["step", "links", "L2 distance from the first"], rows)


def checked_run(process: Any, t: Any) -> tuple[Chain | Schedule, Time]:
    """A chain, rates or a schedule, and the time that it runs for. Only a schedule knows its own."""
    if not isinstance(process, Schedule):
        return process, checked_time(checked_process(process), t)
    steps = len(process.steps)
    if t is not None and whole_number(t, "t") != steps:
        raise InputError(f"t must be {steps}, the number of steps in this schedule, not {t}.")
    return process, steps
