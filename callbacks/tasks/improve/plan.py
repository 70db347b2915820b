"""The Improve page's first question, a plan, and the changed chain as a file."""

from typing import Literal, TypedDict

from callbacks.cache.store import Store
from callbacks.tasks.improve.advice import ShownMove, Whereabouts, shown_moves, terms, whereabouts
from callbacks.tasks.improve.edits import EditsPage, edits_page
from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.improve.search import Curve, Outcome, finding_seconds, found_plan
from callbacks.tasks.shared.chain_files import (
    ChainFile,
    FileFormat,
    PackedChain,
    chain_file,
    packed_chain,
    writing_seconds,
)
from callbacks.tasks.shared.description import ChainDescription, describe
from callbacks.tasks.shared.measure_columns import MeasureValues, measure_values
from callbacks.tasks.shared.pictures import Frame, frame
from callbacks.tasks.shared.shown_states import ShownStates
from callbacks.tasks.shared.sources import chain_size
from callbacks.tasks.task import Task
from inference_core.basics import Goal, Progress
from layouts.settings.improve import DrawnPlanQuestion, PlanQuestion, ShownStep
from layouts.settings.paging import TableView


class ImprovedChainQuestion(ShownStep, PlanQuestion):
    format: FileFormat | Literal["packed"]


class PlanAsked(TypedDict):
    goal: Goal
    t: float
    aim: Literal["easier", "harder"]
    target: Literal["lift", "success", "entropy"]
    limit: Literal["edits", "budget", "own"]
    count: int
    cost: Literal["l2", "relative"]
    priced: bool
    #: The largest edit, or the budget.
    allowance: float


class PlanFrames(TypedDict):
    before: Frame
    #: One, or for a schedule one for each step.
    after: list[Frame]


class PlanAnswer(TypedDict):
    chain: ChainDescription
    question: PlanAsked
    #: The states that "Lock absorbing states" locks.
    absorbing: list[int]
    #: The names of the locked and priced states, by number, where `chain` lists none.
    marked_names: dict[str, str]
    why_no_new_links: str
    #: How many states stood in for all of them; None if every figure is exact.
    samples: int | None
    outcome: Outcome
    moves: list[ShownMove]
    ends: Whereabouts
    terms: list[str]
    before: MeasureValues
    after: MeasureValues
    #: The first page of the table.
    edits: EditsPage
    curve: Curve
    states: ShownStates
    frames: PlanFrames


def _plan(question: DrawnPlanQuestion, store: Store, progress: Progress) -> PlanAnswer:
    problem = PlanProblem.of(question, store)
    found, before = found_plan(problem, store, progress), problem.chain
    states, description = found.states(question, level_names=True), describe(before, question)
    unnamed = () if description["labels"] else [*problem.locks, *problem.prices]
    return {
        "chain": description,
        "question": {
            "goal": question.goal,
            "t": question.horizon,
            "aim": question.aim,
            "target": question.target,
            "limit": question.limit,
            "count": question.count,
            "cost": problem.question.cost,
            "priced": bool(problem.prices),
            "allowance": problem.allowance,
        },
        "absorbing": problem.absorbing.tolist(),
        "marked_names": {str(state): before.labels[state] for mark in unnamed for state in mark},
        "why_no_new_links": problem.why_no_new_links,
        "samples": problem.workload.samples,
        "outcome": found.outcome,
        "moves": shown_moves(found.plan),
        "ends": whereabouts(found.plan),
        "terms": terms(problem, found.plan, description),
        "before": measure_values(found.plan.before),
        "after": measure_values(found.plan.after),
        "edits": edits_page(found, TableView()),
        "curve": found.shown_curve,
        "states": states,
        "frames": {
            "before": frame(before, before, states),
            "after": [frame(chain, before, states) for chain in found.chains],
        },
    }


def _plan_seconds(question: DrawnPlanQuestion, store: Store) -> float:
    problem = PlanProblem.of(question, store)
    return finding_seconds(problem, store) + problem.pictures_seconds()


def _improved_chain(
    question: ImprovedChainQuestion, store: Store, progress: Progress
) -> ChainFile | PackedChain:
    chains = found_plan(PlanProblem.of(question, store), store, progress).chains
    chain = chains[min(question.schedule_step, len(chains)) - 1]
    return packed_chain(chain) if question.format == "packed" else chain_file(chain, question.format)


def _improved_chain_seconds(question: ImprovedChainQuestion, store: Store) -> float:
    writing = writing_seconds(chain_size(question, store), question.format)
    return finding_seconds(PlanProblem.of(question, store), store) + writing


PLAN = Task("plan", DrawnPlanQuestion, _plan, _plan_seconds)
IMPROVED_CHAIN = Task("improved_chain", ImprovedChainQuestion, _improved_chain, _improved_chain_seconds)
