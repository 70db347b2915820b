"""One search, kept in the cache, so that its table, pictures and download need no second one."""

import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias, TypedDict, cast

import numpy as np
import orjson
from numpy.typing import NDArray

from callbacks import time_estimates
from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.improve.schedule import ScheduleContrast, schedule_contrast
from callbacks.tasks.shared.measure_columns import MeasureValues, measure_values
from callbacks.tasks.shared.shown_states import ShownStates, choose_states, stored_matrix
from inference_core import Chain, SampledMeasures, compare
from inference_core.basics import Array, Matrix, Progress
from inference_core.chains import with_matrix
from layouts.settings.pictures import StatesShown

Arrays: TypeAlias = Mapping[str, NDArray[Any]]

EDIT_STATES = ("row", "source", "destination")
# The states of this many edits fit in a picture, and leave room for the busiest.
_EDITS_DRAWN = 8


class Outcome(TypedDict):
    """Gains count any step towards the aim as positive."""

    gain: float
    #: Its standard error, where it is sampled.
    gain_error: float | None
    #: That of the success before the change.
    success_error: float | None
    success_gain: float
    blind_gain: float
    mostly_blind: bool
    status: str
    message: str
    edit_count: int
    measured_edits: int
    #: The change's cost in the unit of its budget; for edits, the L² distance moved.
    distance: float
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


class _Summary(TypedDict):
    outcome: Outcome
    before: MeasureValues
    after: MeasureValues
    chosen: int


def cached_arrays(store: Store, key: str, compute: Callable[[], Arrays]) -> Arrays:
    if kept := store.get(key):
        return cast(Arrays, np.load(io.BytesIO(kept)))
    arrays, file = compute(), io.BytesIO()
    np.savez(file, allow_pickle=False, **arrays)
    store.set(key, file.getvalue())
    return arrays


def matrix_arrays(matrix: Matrix) -> Arrays:
    if isinstance(matrix, np.ndarray):
        return {"matrix": matrix}
    return {"data": matrix.data, "indices": matrix.indices, "indptr": matrix.indptr}


def matrix_from(arrays: Arrays) -> Matrix:
    if "matrix" in arrays:
        return arrays["matrix"]
    from scipy.sparse import csr_array

    bounds = arrays["indptr"]
    return csr_array((arrays["data"], arrays["indices"], bounds), shape=(len(bounds) - 1,) * 2)


def plan_key(problem: PlanProblem, part: Literal["search", "horizons", "influence"]) -> str:
    return "plan:" + content_key(part, problem.question.in_force())


@dataclass(frozen=True, eq=False)
class FoundPlan:
    """`arrays` hold the new matrix (or a schedule's stack), the curve, and the edits as columns."""

    problem: PlanProblem
    arrays: Arrays

    @cached_property
    def summary(self) -> _Summary:
        return cast(_Summary, orjson.loads(self.arrays["summary"].tobytes()))

    @cached_property
    def chains(self) -> list[Chain]:
        """The changed chain, or a schedule's one for each step."""
        matrix = matrix_from(self.arrays)
        return [with_matrix(self.problem.chain, step) for step in (matrix if matrix.ndim == 3 else [matrix])]

    @property
    def curve(self) -> Curve:
        return {
            "distances": self.arrays["distances"],
            "gains": self.arrays["gains"],
            "paper_gains": self.arrays["paper_gains"],
            "blind_gains": self.arrays["blind_gains"],
            "fixed_gains": self.arrays.get("fixed_gains"),
            "chosen": self.summary["chosen"],
        }

    def states(self, question: StatesShown) -> ShownStates:
        """The states to draw, with those of the first edits among them."""
        edited = np.column_stack([self.arrays[name][:_EDITS_DRAWN] for name in EDIT_STATES])
        return choose_states(self.problem.chain, question, keep=edited.ravel())


def found_plan(problem: PlanProblem, store: Store, progress: Progress) -> FoundPlan:
    arrays = cached_arrays(store, plan_key(problem, "search"), lambda: _search(problem, progress))
    return FoundPlan(problem, arrays)


def finding_seconds(problem: PlanProblem, store: Store) -> float:
    reading = time_estimates.seconds(entries=20 * problem.workload.entries, calls=len(problem.chain))
    if store.get(plan_key(problem, "search")):
        return reading
    return reading + time_estimates.seconds(problem.operations(problem.workload))


def _search(problem: PlanProblem, progress: Progress) -> Arrays:
    curve = problem.curve(progress)
    plan, change = curve.plan, compare(problem.chain, curve.plan.chain)
    steps = None if plan.schedule is None else np.stack([step.matrix for step in plan.schedule.steps])
    sampled = plan.before if isinstance(plan.before, SampledMeasures) else None
    outcome: Outcome = {
        "gain": plan.gain,
        "gain_error": plan.gain_error,
        "success_error": sampled.success_error(problem.question.goal) if sampled else None,
        "success_gain": plan.success_gain,
        "blind_gain": plan.blind_gain,
        "mostly_blind": plan.mostly_blind,
        "status": plan.status,
        "message": plan.message,
        "edit_count": len(plan.edits),
        "measured_edits": plan.exact_edits,
        "distance": change.l2 if plan.spent is None else plan.spent,
        "largest_change": change.largest,
        "schedule": None if steps is None else schedule_contrast(plan, steps),
    }
    summary: _Summary = {
        "outcome": outcome,
        "before": measure_values(plan.before),
        "after": measure_values(plan.after),
        "chosen": curve.chosen,
    }
    kinds = dict.fromkeys(EDIT_STATES, np.int32) | dict.fromkeys(("amount", "gain"), np.float64)
    if steps is not None:
        kinds["step"] = np.int32
    columns = {name: getattr(curve, name) for name in Curve.__annotations__ if name != "chosen"}
    return {
        "summary": np.frombuffer(orjson.dumps(summary, option=orjson.OPT_SERIALIZE_NUMPY), np.uint8),
        **matrix_arrays(stored_matrix(plan.chain) if steps is None else steps),
        **{name: column for name, column in columns.items() if column is not None},
        **{
            name: np.array([getattr(edit, name) for edit in plan.edits], kind) for name, kind in kinds.items()
        },
    }
