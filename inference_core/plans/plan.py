"""The result of a search."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from inference_core.basics import InputError
from inference_core.chains.chain import Chain
from inference_core.chains.schedule import Schedule
from inference_core.display import Printable, Table
from inference_core.measures.measuring import Measures
from inference_core.numerics.storage import row_sums
from inference_core.plans.printing import plan_table
from inference_core.plans.scoring import LEAST_GAIN
from inference_core.plans.settings import Settings

if TYPE_CHECKING:
    import pandas

Status: TypeAlias = Literal[
    "budget spent", "budget left", "limit reached", "nothing free", "no budget", "at limit", "none found"
]


@dataclass(frozen=True, slots=True)
class Edit:
    """A move of probability from one transition to another in the same row.

    Attributes
    ----------
    row, source, destination : int
        Probability goes from ``matrix[row, source]`` to ``matrix[row, destination]``. For rates, either may
        be the diagonal: taking from it raises a rate, and giving to it lowers one.
    amount : float
        How much of it.
    gain : float
        What the edit adds once those listed before it are made.

    Examples
    --------
    >>> from inference_core import Chain, best_edits
    >>> chain = Chain([[0.6, 0.4], [0.5, 0.5]], prior=[0.75, 0.25])
    >>> (edit,) = best_edits(chain, 1, "prediction", count=1, size=0.2).edits
    >>> edit.row, edit.source, edit.destination, edit.amount, round(edit.gain, 3)
    (0, 1, 0, 0.2, 0.15)
    """

    row: int
    source: int
    destination: int
    amount: float
    gain: float


@dataclass(frozen=True, slots=True)
class ScheduledEdit(Edit):
    """An edit to one matrix of a schedule: that of `step`, counted from 0."""

    step: int


@dataclass(frozen=True)
class Plan(Printable):
    """A changed chain, and what the change achieves. It is a local optimum at best.

    Attributes
    ----------
    chain : Chain
        The chain after the change. For a schedule, the mean of its steps.
    before, after : Measures
    gain : float
        In the direction asked for, so never negative: a share for success and lift, nats for entropy.
    edits : tuple of Edit
        Made in order, they turn `original` into `chain` or `schedule`, and their gains add up to `gain`.
    exact_edits : int
        How many of the first edits have a measured gain. The others share the rest by amount.
    status : str
        With a gain: "budget spent", "budget left" or "limit reached" (no chain can do better).
        With none: "nothing free", "no budget", "at limit" or "none found".
    message : str
        The same in a sentence, with the reason.
    gain_error : float or None
        The standard error of a `gain` that was estimated from samples.
    spent : float or None
        What the change costs, in the unit of its budget. None for a plan of edits.
    schedule : Schedule or None
        The chain for each step, which `after` and `gain` are then about.
    fixed : Plan or None
        Beside a schedule, the plan with one change for all steps.
    original : Chain
        The chain before the change, with its counts.
    settings : Settings
        The other arguments of the search, by their names.

    Examples
    --------
    >>> from inference_core import Chain, best_edits
    >>> chain = Chain([[0.6, 0.4], [0.3, 0.7]], prior=[0.75, 0.25], labels=["dry", "wet"])
    >>> print(best_edits(chain, 1, "prediction", count=1, size=0.2))
    Prediction across 1 step: success goes from 62.5% to 77.5%
    In state  from   to  amount  gain, points
    dry        wet  dry     0.2            15
    Every edit allowed is used.
    The blind guess goes from 52.5% to 67.5%, which is most of the gain. Try target="lift".
    """

    chain: Chain
    before: Measures
    after: Measures
    gain: float
    edits: tuple[Edit, ...] = field(repr=False)
    exact_edits: int
    status: Status
    message: str
    gain_error: float | None = field(default=None, repr=False)
    spent: float | None = field(default=None, repr=False)
    schedule: Schedule | None = field(default=None, repr=False)
    fixed: "Plan | None" = field(default=None, repr=False)
    _search: tuple[Chain, Settings] | None = field(default=None, repr=False, compare=False)

    @property
    def original(self) -> Chain:
        return self._searched[0]

    @property
    def settings(self) -> Settings:
        return self._searched[1]

    @property
    def success_gain(self) -> float:
        """The change in the best guess's success, in the direction asked for."""
        settings = self.settings
        if settings.target == "entropy":
            return self._toward_goal(self.after.success(settings.goal) - self.before.success(settings.goal))
        return self.gain + self.blind_gain if settings.target == "lift" else self.gain

    @property
    def blind_gain(self) -> float:
        """The part of `success_gain` that a guess gets without seeing any state."""
        goal = self.settings.goal
        return self._toward_goal(self.after.blind_success(goal) - self.before.blind_success(goal))

    @property
    def lift_gain(self) -> float:
        """The rest of `success_gain`: the change in what seeing the state is worth."""
        return self.success_gain - self.blind_gain

    @property
    def mostly_blind(self) -> bool:
        """Whether over half of the success gained is the blind guess's, and a search for lift is due."""
        gained = self.success_gain
        return self.settings.target != "lift" and gained > LEAST_GAIN and self.blind_gain > gained / 2

    @property
    def observations(self) -> tuple[float, ...] | None:
        """For each edit, how often the transition that it takes from was seen. None without counts."""
        if (counts := self.original.counts) is None:
            return None
        rows, sources = [edit.row for edit in self.edits], [edit.source for edit in self.edits]
        return tuple(counts[rows, sources].tolist()) if rows else ()

    @property
    def row_observations(self) -> tuple[float, ...] | None:
        """For each edit, how many steps were seen to leave its row. None without counts."""
        if (counts := self.original.counts) is None:
            return None
        return tuple(row_sums(counts)[[edit.row for edit in self.edits]].tolist())

    def to_frame(self) -> "pandas.DataFrame":
        """The edits as a table, with states by name.

        Returns
        -------
        pandas.DataFrame
            The fields of `Edit`, and whether the gain is `measured`. If there are counts, also
            `observations` and `row_observations`.
        """
        import pandas

        labels = np.array(self.chain.labels, dtype=object)
        names = ("row", "source", "destination")
        frame = pandas.DataFrame(
            {name: labels[[getattr(edit, name) for edit in self.edits]] for name in names}
        )
        for name in ("amount", "gain"):
            frame[name] = np.array([getattr(edit, name) for edit in self.edits], dtype=float)
        if self.schedule is not None:
            frame.insert(0, "step", np.array([getattr(edit, "step", 0) for edit in self.edits], dtype=int))
        frame["measured"] = frame.index < self.exact_edits
        if self._search and self.original.counts is not None:
            for name in ("observations", "row_observations"):
                frame[name] = np.array(getattr(self, name), dtype=float)
        return frame

    @property
    def _searched(self) -> tuple[Chain, Settings]:
        if self._search is None:
            raise InputError("This plan was not made by improve or best_edits, so its search is unknown.")
        return self._search

    def _toward_goal(self, change: float) -> float:
        return 0.0 - change if self.settings.harder else change

    def _table(self) -> Table:
        return plan_table(self) if self._search else Table(repr(self), (), ())
