"""A plan's edits, a page at a time."""

from typing import Any, TypedDict, cast

import numpy as np
from numpy.typing import NDArray

from callbacks import time_estimates
from callbacks.cache.store import Store
from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.improve.search import EDIT_STATES, FoundPlan, finding_seconds, found_plan
from callbacks.tasks.shared.paging import Paging, table_page
from callbacks.tasks.task import Task
from inference_core.basics import Array, Indices, Progress
from inference_core.plans import OBSERVATIONS
from layouts.settings.improve import MAX_EDITS, PlanQuestion
from layouts.settings.paging import TableRequest, TableView


class EditsQuestion(TableRequest, PlanQuestion):
    pass


class EditsPage(TypedDict):
    paging: Paging
    #: Each edit's place in the plan, from 1.
    number: Indices
    row: NDArray[np.int32]
    source: NDArray[np.int32]
    destination: NDArray[np.int32]
    #: The step of a schedule that each edit is made at, from 0.
    step: NDArray[np.int32] | None
    amount: Array
    gain: Array
    #: How often the transitions lowered and raised were seen, and their whole row. None without counts.
    observations: Array | None
    raised_observations: Array | None
    row_observations: Array | None
    #: Edits up to this number have a measured gain. The others share the rest.
    measured: int
    #: The name of each state above, by its number.
    names: dict[str, str]


def edits_page(found: FoundPlan, view: TableView) -> EditsPage:
    question, labels = found.problem.question, found.problem.chain.labels
    states = {name: found.columns[name] for name in EDIT_STATES}
    numbers: dict[str, Any] = {name: column for name, column in found.columns.items() if name not in states}
    rises = (question.target == "entropy") == (question.aim == "harder")
    numbers["effect"] = numbers["gain"] if rises else -numbers["gain"]
    numbers["number"] = np.arange(1, len(numbers["gain"]) + 1)
    rows, paging = table_page(view, labels, states=states, numbers=numbers, page_rows=MAX_EDITS)
    named = np.unique([column[rows] for column in states.values()])
    columns = dict.fromkeys(("step", *OBSERVATIONS)) | {
        name: column[rows] for name, column in (states | numbers).items() if name != "effect"
    }
    names = {str(state): labels[state] for state in named.tolist()}
    return cast(EditsPage, {"paging": paging, **columns, "measured": found.plan.exact_edits, "names": names})


def _edits(question: EditsQuestion, store: Store, progress: Progress) -> EditsPage:
    return edits_page(found_plan(PlanProblem.of(question, store), store, progress), question)


def _edits_seconds(question: EditsQuestion, store: Store) -> float:
    problem = PlanProblem.of(question, store)
    return finding_seconds(problem, store) + time_estimates.seconds(calls=5 * len(problem.chain))


PLAN_EDITS = Task("plan_edits", EditsQuestion, _edits, _edits_seconds)
