"""The result of a search, and the sentence that says how it ended."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from inference_core.basics import Array
from inference_core.chains.chain import Chain, with_matrix
from inference_core.chains.measures import Measures, measure
from inference_core.improvement.aim import LEAST_GAIN
from inference_core.improvement.problem import Problem, movable

Status: TypeAlias = Literal[
    "budget spent", "budget left", "limit reached", "nothing free", "no budget", "at limit", "none found"
]


@dataclass(frozen=True, slots=True)
class Edit:
    """Move `amount` of probability from ``matrix[row, source]`` to ``matrix[row, destination]``.

    `gain` is what the edit adds once those listed before it are made.
    """

    row: int
    source: int
    destination: int
    amount: float
    gain: float


@dataclass(frozen=True)
class Plan:
    """A changed chain, and what the change achieves. It is a local optimum at best.

    Attributes
    ----------
    chain : Chain
    before, after : Measures
    gain : float
        In the aim's direction, so never negative: a share for success, nats for entropy.
    edits : tuple of Edit
        Made in order, they turn the original into `chain`, and their gains add up to `gain`.
    exact_edits : int
        How many of the first edits have a measured gain. The others share the rest by amount.
    status : str
        With a gain: "budget spent", "budget left" or "limit reached" (no chain can do better).
        With none: "nothing free", "no budget", "at limit" or "none found".
    message : str
        The same in a sentence, with the reason.
    """

    chain: Chain
    before: Measures
    after: Measures
    gain: float
    edits: tuple[Edit, ...] = field(repr=False)
    exact_edits: int
    status: Status
    message: str


def changed_plan(
    problem: Problem, matrix: Array, edits: Sequence[Edit], exact_edits: int, status: Status, message: str
) -> Plan:
    aim, chain = problem.aim, with_matrix(problem.chain, matrix)
    after = measure(chain, aim.t)
    score = aim.score_of(after)
    if score >= aim.ceiling() - LEAST_GAIN:
        status, message = "limit reached", f"The guess is now {_limit(problem)}, so no more can be gained."
    gain = score - problem.start_score
    return Plan(chain, problem.before, after, gain, tuple(edits), exact_edits, status, message)


def unchanged_plan(problem: Problem, status: Status, message: str) -> Plan:
    return Plan(problem.chain, problem.before, problem.before, 0.0, (), 0, status, message)


def blocked_plan(problem: Problem) -> Plan:
    """Why a problem without room has none."""
    if problem.free.any() or len(problem.chain) == 1:
        message = f"Nothing can be gained: the guess is already {_limit(problem)}."
        return unchanged_plan(problem, "at limit", message)
    if problem.locked.all():
        reason = "every transition is locked"
    elif movable(problem.chain, problem.locked).any():
        reason = "no state has more than one unlocked link, and new links are off"
    else:
        reason = "the locks leave no state with two transitions to move probability between"
    return unchanged_plan(problem, "nothing free", f"Nothing can be changed: {reason}.")


def fruitless_plan(problem: Problem, what: str, remedy: str) -> Plan:
    """For a search that found no `what` that helps."""
    before, goal = problem.before, problem.aim.goal
    if problem.aim.t > 1 and before.initial_entropy - before.retrodiction_entropy < LEAST_GAIN:
        remedy = "the end state says nothing about the start, so try fewer steps"
    elif before.success(goal) - before.blind_success(goal) < LEAST_GAIN:
        remedy = f"the guess is no better than a blind one, so {remedy}"
    return unchanged_plan(problem, "none found", f"No {what} was found that helps: {remedy}.")


def _limit(problem: Problem) -> str:
    return "no better than a blind one" if problem.aim.harder else "always right"
