"""A plan as advice: its moves in words, where cases end, and which limit to loosen if it is worth nothing."""

from string import Formatter
from typing import TypedDict

from callbacks.cache.store import Store
from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.improve.search import finding_seconds, found_plan
from callbacks.tasks.task import Task, stages
from inference_core import Plan
from inference_core.basics import Progress
from inference_core.plans import Instruction, loosenings, moves_of, notable_ends
from layouts.settings.improve import PlanQuestion

_EDITS_IN_WORDS, _ENDS_LISTED = 4, 5
_LOOSER_SEARCHES = 7


class Phrase(TypedDict):
    text: str
    #: The state that follows the text, if any, and whether it is the "row", "source" or "destination".
    state: str
    role: str


class Line(TypedDict):
    phrases: list[Phrase]
    evidence: str
    edits: int


class ShownMove(TypedDict):
    #: More than one make a swap.
    lines: list[Line]
    gain: float


class End(TypedDict):
    state: int
    name: str
    before: float
    after: float


class Looser(TypedDict):
    text: str
    settings: dict[str, float | str | None]


class LooserLimits(TypedDict):
    offers: list[Looser]


def shown_moves(plan: Plan) -> list[ShownMove]:
    def line(said: Instruction) -> Line:
        phrases: list[Phrase] = [
            {"text": text, "role": role or "", "state": labels[getattr(said.edit, role)] if role else ""}
            for text, role, _, _ in Formatter().parse(said.template)
        ]
        return {"phrases": phrases, "evidence": said.evidence, "edits": len(said.places)}

    labels, shown, lines = plan.original.labels, list[ShownMove](), 0
    for move in moves_of(plan.original, plan.edits if plan.spent is None else plan.edits[:_EDITS_IN_WORDS]):
        if lines < _EDITS_IN_WORDS:
            shown.append({"lines": list(map(line, move.instructions)), "gain": move.gain})
            lines += len(move.instructions)
    return shown


def shown_ends(plan: Plan) -> list[End]:
    (before, after), labels = plan.ends.tolist(), plan.original.labels
    return [
        {"state": state, "name": labels[state], "before": before[state], "after": after[state]}
        for state in notable_ends(plan, _ENDS_LISTED)
    ]


def _looser_limits(question: PlanQuestion, store: Store, progress: Progress) -> LooserLimits:
    problem, (searching, loosening) = PlanProblem.of(question, store), stages(progress, [1, _LOOSER_SEARCHES])
    names = {"budget": "divergence" if problem.question.cost == "relative" else "budget"}
    names = {"size": "rate_size", "budget": "rate_budget"} if problem.chain.continuous else names
    offers: list[Looser] = []
    for each in loosenings(found_plan(problem, store, searching).plan, progress=loosening):
        changes = {
            names.get(name, name): "" if value == () else value for name, value in each.options.items()
        }
        offers.append({"text": each.text, "settings": changes})
    return {"offers": offers}


def _loosening_seconds(question: PlanQuestion, store: Store) -> float:
    problem = PlanProblem.of(question, store)
    return finding_seconds(problem, store) + _LOOSER_SEARCHES * problem.search_seconds(curve=False)


LOOSER_LIMITS = Task("looser_limits", PlanQuestion, _looser_limits, _loosening_seconds)
