"""One search, kept in the cache, so that its table, pictures and download need no second one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypedDict, cast

import numpy as np
from numpy.typing import NDArray

from callbacks import time_estimates
from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.improve.schedule import ScheduleContrast, schedule_contrast
from callbacks.tasks.shared.findings import ShownFinding, shown_findings
from callbacks.tasks.shared.kept import kept
from callbacks.tasks.shared.shown_states import ShownStates, choose_states
from inference_core import Chain, Plan, SampledMeasures, compare
from inference_core.basics import Array, Progress
from inference_core.plans import OBSERVATIONS, GainCurve
from layouts.settings.improve import MAX_EDITS
from layouts.settings.pictures import StatesShown

EDIT_STATES = ("row", "source", "destination")
# The states of this many edits fit in a picture, and leave room for the busiest.
_EDITS_DRAWN = 8


class Outcome(TypedDict):
    """Gains count any step towards the aim as positive."""

    summary: str
    #: The visitor's own changes always are.
    worthwhile: bool
    gain: float
    #: Its standard error, where it is sampled.
    gain_error: float | None
    #: That of the success before the change.
    success_error: float | None
    success_gain: float
    blind_gain: float
    findings: list[ShownFinding]
    message: str
    edit_count: int
    largest_change: float
    schedule: ScheduleContrast | None


class Curve(TypedDict):
    distances: Array
    gains: Array
    paper_gains: Array
    blind_gains: Array
    #: Beside a schedule's gains, those of one change for all steps.
    fixed_gains: Array | None
    #: The point that is the plan.
    chosen: int


def plan_key(problem: PlanProblem, part: str) -> str:
    return "plan:" + content_key(part, problem.question.in_force())


@dataclass(frozen=True, eq=False)
class FoundPlan:
    problem: PlanProblem
    #: Its plan lists only the first edits: a budget can make a million, which are quicker kept as `columns`.
    curve: GainCurve
    columns: dict[str, NDArray[Any]]
    summary: str

    @property
    def plan(self) -> Plan:
        return self.curve.plan

    @property
    def chains(self) -> Sequence[Chain]:
        """The changed chain, or a schedule's one for each step."""
        return self.plan.schedule.steps if self.plan.schedule else [self.plan.chain]

    @property
    def shown_curve(self) -> Curve:
        return cast(Curve, {name: getattr(self.curve, name) for name in Curve.__annotations__})

    @property
    def outcome(self) -> Outcome:
        plan, change = self.plan, compare(self.problem.chain, self.plan.chain)
        sampled = plan.before if isinstance(plan.before, SampledMeasures) else None
        steps = None if plan.schedule is None else np.stack([step.matrix for step in plan.schedule.steps])
        return {
            "summary": self.summary,
            "worthwhile": bool(plan.edits) if plan.status == "as given" else plan.worthwhile,
            "gain": plan.gain,
            "gain_error": plan.gain_error,
            "success_error": sampled.success_error(plan.settings.goal) if sampled else None,
            "success_gain": plan.success_gain,
            "blind_gain": plan.blind_gain,
            "findings": shown_findings(plan.findings),
            "message": plan.message,
            "edit_count": len(self.columns["row"]),
            "largest_change": change.largest,
            "schedule": None if steps is None else schedule_contrast(plan, steps),
        }

    def states(self, question: StatesShown, *, level_names: bool = False) -> ShownStates:
        """The states to draw, with those of the first edits among them."""
        edited = np.column_stack([self.columns[name][:_EDITS_DRAWN] for name in EDIT_STATES])
        return choose_states(self.problem.chain, question, keep=edited.ravel(), level_names=level_names)


def found_plan(problem: PlanProblem, store: Store, progress: Progress) -> FoundPlan:
    key = plan_key(problem, "search")
    return FoundPlan(problem, *kept(store, key, lambda: _search(problem, progress), problem.chain))


def finding_seconds(problem: PlanProblem, store: Store) -> float:
    reading = time_estimates.seconds(entries=20 * problem.workload.entries, calls=len(problem.chain))
    if store.get(plan_key(problem, "search")):
        return reading
    return reading + problem.search_seconds()


def _search(problem: PlanProblem, progress: Progress) -> tuple[GainCurve, dict[str, NDArray[Any]], str]:
    curve = problem.curve(progress)
    plan = curve.plan
    kinds = dict.fromkeys(EDIT_STATES, np.int32) | dict.fromkeys(("amount", "gain"), np.float64)
    if plan.schedule:
        kinds["step"] = np.int32
    columns = {
        name: np.array([getattr(edit, name) for edit in plan.edits], kind) for name, kind in kinds.items()
    }
    seen = {name: getattr(plan, name) for name in OBSERVATIONS}
    columns |= {name: np.array(counts) for name, counts in seen.items() if counts}
    fixed = plan.fixed and replace(plan.fixed, edits=plan.fixed.edits[:MAX_EDITS])
    return (
        replace(curve, plan=replace(plan, edits=plan.edits[:MAX_EDITS], fixed=fixed)),
        columns,
        plan.summary,
    )
