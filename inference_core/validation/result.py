"""The result of a backtest."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from inference_core.basics import Goal, Indices
from inference_core.display import percent
from inference_core.findings import Finding
from inference_core.measures.findings import leads

if TYPE_CHECKING:
    from pandas import DataFrame

Method: TypeAlias = Literal["sequences", "blocks", "counts"]

_HELD_OUT = {
    "sequences": "cases it had not seen",
    "blocks": "other stretches of the same sequence",
    "counts": "steps it had not seen",
}


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """Shares of held-out cases guessed right, by the chain and by its rivals.

    Attributes
    ----------
    success : float
        The chain's best guess.
    interval : (float, float)
        Its 95% interval.
    blind, stay : float
        Naming the commonest answer whatever is seen, and naming the state seen.
    hindsight : float
        The blind guess, chosen knowing all the cases. It differs from `blind` only where answers are about
        equally common: what is commonest in the rest is then rarer in the fold, which makes `blind` too easy
        to beat. So this is the figure that the chain is held to.
    direct : float or None
        Guessing from a table of the pairs t steps apart, with no chain. None from counts alone.
    method : "sequences", "blocks" or "counts"
        What was held out: whole sequences, blocks of time, or a share of each count.
    lift_interval : (float, float)
        The 95% interval of `success` − `hindsight`.
    memory : bool or None
        Whether the process shows memory that a chain cannot hold: the direct guess clearly beats the
        chain's, or the second of `next_step` clearly beats the first. None from counts alone.
    next_step : (float, float) or None
        Guessing one step ahead from the present state, and from it and the one before.
    thin : (k,) int array
        The states whose rows rest on fewer than 30 observations, or 3 for each link; the commonest first.
    thin_share : float
        The share of all counted steps that leave those states.
    final : (m,) int array
        The states that the data enter but never leave, too often for chance. No case starts in one.
    finished_early : float
        A run that finishes is still a case t steps later, while one that is cut short drops out, so the
        former count as far as the latter last. This is the smaller of the two kinds, as a share of the cases.
    cases : float
        How many pairs were tested; under a survey's weights, how many they are worth. From counts alone,
        the steps counted.
    findings : tuple of Finding
        What stands in the way of the figure, gravest first.
    sequence_count : float or None
        How many sequences hold a step, with a person's sessions as one. None from counts alone.
    later : float or None
        The success on the last quarter in time of a plain chain counted before it: the later cases or the
        later steps of each, whichever does worse. None where the data have no such part.
    changed, ages : bool or None
        Whether that is clearly worse than `success`, and the steps themselves differ. It is `ages` if the
        last part is only the old age of the cases that lasted, and `changed` if it is a later time.
    with_history : float or None
        For prediction by a model with memory, the success when the case's past is seen too.
    """

    success: float
    interval: tuple[float, float]
    blind: float
    stay: float
    hindsight: float
    direct: float | None
    method: Method
    lift_interval: tuple[float, float]
    memory: bool | None
    next_step: tuple[float, float] | None
    thin: Indices
    thin_share: float
    final: Indices
    finished_early: float
    cases: float
    t: int
    goal: Goal
    findings: tuple[Finding, ...] = ()
    sequence_count: float | None = None
    later: float | None = None
    changed: bool | None = None
    with_history: float | None = None
    ages: bool | None = None

    @property
    def held_out(self) -> str:
        """What the guess was tested on, such as "cases it had not seen"."""
        return _HELD_OUT[self.method]

    @property
    def beats_blind(self) -> bool:
        """Whether seeing the state clearly helps: the lift is worth having, and its interval lies above 0."""
        return self.lift_interval[0] > 1e-12 and leads(self.success, self.hindsight)

    def to_frame(self) -> "DataFrame":
        """A pandas table with a row for the chain's guess and for each rival that could be scored."""
        from pandas import DataFrame

        rivals = {"blind": self.blind, "stay": self.stay, "direct": self.direct}
        rows = [(name, rate, np.nan, np.nan) for name, rate in rivals.items() if rate is not None]
        return DataFrame(
            [("chain", self.success, *self.interval), *rows], columns=["guess", "success", "low", "high"]
        )

    @property
    def digits(self) -> int:
        """As many decimals of a percentage as the interval can bear."""
        width = self.interval[1] - self.interval[0]
        return 0 if width >= 0.02 else 1 if width >= 0.002 else 2

    @property
    def summary(self) -> str:
        """The figure in words, without the findings."""
        low, high = (f"{100 * end:.{self.digits}f}" for end in self.interval)
        return (
            f"On {self.held_out}, the guess was right {percent(self.success, self.digits)} of the time "
            f"({low} to {high}). Knowing nothing gets {percent(self.hindsight, self.digits)}."
        )

    def __str__(self) -> str:
        return "\n".join([self.summary, *map(str, self.findings)])

    def __repr__(self) -> str:
        return f"<Backtest of {self.goal} at t = {self.t}, from {self.method}. {self.summary}>"
