"""The result of a search."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from inference_core.basics import Array, InputError
from inference_core.chains.chain import Chain, absorbing_states, transitions
from inference_core.chains.estimation import unit_weight
from inference_core.chains.schedule import Schedule
from inference_core.display import Printable, Table, counted
from inference_core.findings import Finding
from inference_core.measures.measuring import Measures
from inference_core.numerics.storage import row_sums
from inference_core.plans.problem.limits import drift_of
from inference_core.plans.problem.scoring import LEAST_GAIN
from inference_core.plans.problem.settings import LimitsAt, Settings
from inference_core.plans.result.edit import Edit
from inference_core.plans.result.moves import Move, moves_of
from inference_core.plans.result.printing import edit_rows, gain_text, gain_unit, plan_title
from inference_core.plans.result.shifts import (
    LARGE_DELAY,
    STEADY,
    Horizon,
    delay_of,
    horizon_of,
    shift_text,
    span_text,
    whereabouts,
)

if TYPE_CHECKING:
    import pandas

# A plan's properties that give the counts behind each edit.
OBSERVATIONS = ("observations", "row_observations", "raised_observations")
_PRINTED_EDITS = 10
_WORTHWHILE, _WORTHWHILE_NATS = 0.005, 0.01

Status: TypeAlias = Literal[
    "budget spent",
    "budget left",
    "limit reached",
    "nothing free",
    "no budget",
    "at limit",
    "none found",
    "as given",
]


def _no_shares() -> Array:
    return np.empty((2, 0))


@dataclass(frozen=True)
class Plan(Printable):
    """A changed chain, and what the change achieves. It is a local optimum, unless proven best.

    Attributes
    ----------
    chain : Chain
        The chain after the change. For a schedule, the mean of its steps.
    before, after : Measures
    gain : float
        In the direction asked for, so negative only for `what_if`: a share, or nats for entropy.
    edits : tuple of Edit
        Made in order, they turn `original` into `chain` or `schedule`, and their gains add up to `gain`.
    exact_edits : int
        How many of the first edits have a measured gain. The others share the rest by amount.
    status : str
        With a gain: "budget spent", "budget left" or "limit reached" (no chain can do better).
        With none: "nothing free", "no budget", "at limit" or "none found". From `what_if`: "as given".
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
    findings : tuple of Finding
        What to know before acting on it, gravest first.
    ends, fates : (2, n) array
        Where cases are after t steps, and where they finally are: before the change and after it. For the
        fates, cases begin as the observed ones did and are followed as long; with none, as the prior says
        and for ever. A schedule begins again after its last step.
    drift, fate_drift : float
        The share of cases that are somewhere else: half the L¹ distance between those two rows.
    eventual : (2, n) array
        The fates if cases were followed for ever. For a final state, that is what `reach` gives.
    durations : (2,) array
        The mean steps, or time, until a final state, of the cases that ever get to one. NaN if none does.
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
    15.0% of cases are elsewhere after 1 step: those in dry go from 52.5% to 67.5%.
    17.1% of cases are elsewhere in the long run: those in dry go from 42.9% to 60.0%, and ...
    Most of the gain is the blind guess's: it goes from 52.5% to 67.5%.
    Proven best: every single edit was tried at full size, and none gains more.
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
    findings: tuple[Finding, ...] = field(default=(), repr=False, compare=False)
    ends: Array = field(default_factory=_no_shares, repr=False, compare=False)
    fates: Array = field(default_factory=_no_shares, repr=False, compare=False)
    eventual: Array = field(default_factory=_no_shares, repr=False, compare=False)
    durations: Array = field(default_factory=lambda: np.full(2, np.nan), repr=False, compare=False)

    @property
    def drift(self) -> float:
        return float(drift_of(self.ends[1] - self.ends[0]))

    @property
    def fate_drift(self) -> float:
        return float(drift_of(self.fates[1] - self.fates[0]))

    def whereabouts(self, where: str, at: LimitsAt | None = None) -> str:
        """What is true of the `ends` ("t") or the `fates` ("end"), by default those that the limits are on.

        It follows the word "cases": "end in dry", or "are in dry after 3 steps", for `where` "in dry".
        """
        return whereabouts(self._horizon(at or self.settings.limits_at), self._span, where)

    @property
    def moves(self) -> tuple[Move, ...]:
        """The edits in plain words: a repeated edit is one instruction, and a swap is one move."""
        return moves_of(self.original, self.edits)

    @property
    def worthwhile(self) -> bool:
        """Whether it gains half a point, or a hundredth of a nat."""
        return self.gain >= (_WORTHWHILE_NATS if self.settings.target == "entropy" else _WORTHWHILE)

    @property
    def summary(self) -> str:
        """The result in one sentence."""
        if not (self.worthwhile or (self.status == "as given" and self.edits)):
            return (
                self.message
                if self.status == "as given"
                else "No change worth making was found within these limits."
            )
        text, steady = gain_text(self.settings, len(self.edits), self.before, self.gain), True
        asked = self.settings.limits_at
        # Cases that stay put for t steps may yet end elsewhere, or end much later.
        drifts: dict[LimitsAt, float] = {"t": self.drift, "end": self.fate_drift}
        for at, drift in list(drifts.items())[asked == "end" :]:
            if steady and (drift > STEADY or (at == asked and not np.isnan(drift))):
                steady = drift <= STEADY
                text += f", {'and' if steady else 'but'} {shift_text(self._horizon(at), self._span, drift)}"
        if steady and abs(delay := delay_of(self.durations)) >= LARGE_DELAY:
            text += f", but cases take {abs(delay):.0%} {'longer' if delay > 0 else 'less time'} to end"
        return f"{text}."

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
        return self._seen([edit.source for edit in self.edits])

    @property
    def raised_observations(self) -> tuple[float, ...] | None:
        """The same for the transition that it gives to."""
        return self._seen([edit.destination for edit in self.edits])

    @property
    def row_observations(self) -> tuple[float, ...] | None:
        """For each edit, how many steps were seen to leave its row. None without counts."""
        if (counts := self.original.counts) is None:
            return None
        return tuple(
            (row_sums(counts)[[edit.row for edit in self.edits]] / unit_weight(self.original)).tolist()
        )

    @property
    def removes(self) -> tuple[bool, ...]:
        """For each edit, whether nothing is left, at any step, of the transition that it takes from."""
        if not self.edits:
            return ()
        rows, sources = np.array([(edit.row, edit.source) for edit in self.edits]).T
        steps = (self.chain,) if self.schedule is None else self.schedule.steps
        gone = np.all([transitions(step)[rows, sources] == 0 for step in steps], axis=0)
        return tuple((gone & ((rows != sources) | (not self.chain.continuous))).tolist())

    def to_frame(self) -> "pandas.DataFrame":
        """The edits as a table, with states by name.

        Returns
        -------
        pandas.DataFrame
            The fields of `Edit`, and whether the gain is `measured`. If there are counts, also
            `observations`, `row_observations` and `raised_observations`.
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
            for name in OBSERVATIONS:
                frame[name] = np.array(getattr(self, name), dtype=float)
        return frame

    @property
    def _searched(self) -> tuple[Chain, Settings]:
        if self._search is None:
            raise InputError("This plan was not made by improve or best_edits, so its search is unknown.")
        return self._search

    @property
    def _span(self) -> str:
        return span_text(self.chain, self.settings.t)

    def _horizon(self, at: LimitsAt) -> Horizon:
        return "t" if at == "t" else horizon_of(self.original, self.fates, self.eventual)

    def _seen(self, ends: list[int]) -> tuple[float, ...] | None:
        if (counts := self.original.counts) is None:
            return None
        rows, unit = [edit.row for edit in self.edits], unit_weight(self.original)
        return tuple((counts[rows, ends] / unit).tolist()) if ends else ()

    def _toward_goal(self, change: float) -> float:
        return 0.0 - change if self.settings.harder else change

    def _table(self) -> Table:
        if not self._search:
            return Table(repr(self), (), ())
        scale, unit = gain_unit(self.settings)
        headings = ["In state", "from", "to", "amount", f"gain, {unit}"]
        rows = edit_rows(self.chain, self.edits[:_PRINTED_EDITS], scale)
        if (lowered := self.observations) and (raised := self.raised_observations):
            headings.append("observations")
            for row, *seen in zip(rows, lowered, raised, self.row_observations or (), strict=False):
                row.append("{:,.10g} and {:,.10g} of {:,.10g}".format(*seen))
        notes, unlisted = [self.message], len(self.edits) - _PRINTED_EDITS
        if unlisted > 0:
            notes.insert(0, f"... and {counted(unlisted, 'more edit')}.")
        if self.gain_error is not None:
            notes.append(
                f"By sampling, the gain is {scale * self.gain:.3g} ± {scale * self.gain_error:.2g} {unit}."
            )
        if self.fixed is not None and self.edits:
            gains = (
                f"{scale * self.gain:.3g} {unit}, and one change for all steps {scale * self.fixed.gain:.3g}"
            )
            notes.append(f"The schedule gains {gains}.")
        title = plan_title(self.chain, self.settings, self.before, self.after if rows else None)
        return Table(title, headings if rows else (), rows, [*notes, *map(str, self.findings)])


def notable_ends(plan: Plan, count: int, at: LimitsAt = "t") -> list[int]:
    """Every state avoided, then those whose share changes most or is large. The commonest is first."""
    before, after = plan.ends if at == "t" else plan.fates
    avoided = [plan.chain.labels.index(name) for name in plan.settings.avoid]
    interest = np.abs(after - before) + 0.02 * before
    # Where cases stay for good is what people mean by an outcome.
    interest[absorbing_states(plan.original)] *= 10
    interest[avoided] = np.inf
    chosen = np.argsort(-interest, kind="stable")[: max(count, len(avoided) + 1)]
    # No case is left in a state that is only on the way.
    chosen = chosen[(interest[chosen] > 1e-12) | (at == "t")]
    return sorted(chosen.tolist(), key=lambda state: -before[state])
