"""A plan as advice: its moves in words, where cases end, and which limit to loosen if it is worth nothing."""

from string import Formatter
from typing import TypedDict

import numpy as np

from callbacks.cache.store import Store
from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.improve.search import finding_seconds, found_plan
from callbacks.tasks.shared.description import ChainDescription
from callbacks.tasks.task import Task, stages
from inference_core import Plan
from inference_core.basics import Progress
from inference_core.chains import Mark
from inference_core.plans import Instruction, LimitsAt, loosenings, moves_of, notable_ends
from layouts.settings.improve import PlanQuestion

_EDITS_IN_WORDS, _ENDS_LISTED = 4, 4
_LOOSER_SEARCHES = 7
_TARGETS = {"success": "right guesses", "lift": "the lead over a blind guess", "entropy": "the entropy"}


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


class Whereabouts(TypedDict):
    #: Of the shares that the limits are on, and of the fates.
    headings: list[str]
    held: list[End]
    fates: list[End]
    #: The mean steps, or time, to a final state, before and after; empty if cases never end.
    durations: list[float]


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


def shown_ends(plan: Plan, at: LimitsAt) -> list[End]:
    (before, after), labels = (plan.ends if at == "t" else plan.fates).tolist(), plan.original.labels
    return [
        {"state": state, "name": labels[state], "before": before[state], "after": after[state]}
        for state in notable_ends(plan, _ENDS_LISTED, at)
        if not np.isnan(before[state] + after[state])
    ]


def whereabouts(plan: Plan) -> Whereabouts:
    times = (plan.whereabouts("", at).removeprefix("are").strip() for at in (None, "end"))
    return {
        "headings": ["Cases end in" if when == "end" else when.capitalize() for when in times],
        "held": shown_ends(plan, plan.settings.limits_at),
        "fates": shown_ends(plan, "end"),
        "durations": plan.durations.tolist() if np.isfinite(plan.durations).all() else [],
    }


def terms(problem: PlanProblem, plan: Plan, chain: ChainDescription) -> list[str]:
    """What a plan is for and what bound it, in sentences that need no page beside them."""

    def named(mark: Mark) -> str:
        return "every step out of " * (len(mark) == 1) + " → ".join(labels[state] for state in mark)

    asked, labels, prices = problem.question, plan.chain.labels, problem.prices
    final = problem.absorbing.tolist() if asked.lock_absorbing and asked.limit != "own" else []
    lists = {
        "Locked": map(named, dict.fromkeys([*problem.locks, *((state,) for state in final)])),
        "Prices, where all others are 1": (f"{named(mark)} at {price:g}" for mark, price in prices.items()),
        f"Avoided, so that no more cases {plan.whereabouts('there')}": plan.settings.avoid,
    }
    group = "all cases" if asked.group is None else f"the group {chain['groups'][asked.group]}"
    memory = "remembers earlier states" if chain["memory"]["in_use"] else "has no memory"
    said = [
        f"The aim is to make {asked.goal} {asked.aim}, judged by {_TARGETS[asked.target]}.",
        f"The model is of {group}, and {memory}.",
    ]
    if asked.drift is not None:
        said.append(f"At most {100 * asked.drift:g}% of cases {plan.whereabouts('elsewhere')}.")
    return said + [f"{heading}: {text}." for heading, items in lists.items() if (text := "; ".join(items))]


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
