"""The Network page's questions: a whole walk, one point of it in detail, other states along it, a file."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from pydantic import Field

from callbacks.cache.store import Store
from callbacks.tasks.network.answers import (
    FramesAnswer,
    Guess,
    Likeliest,
    PointAnswer,
    WalkAnswer,
    walk_point,
)
from callbacks.tasks.network.budget import walk_budget
from callbacks.tasks.network.points import DashboardWalk, reaching_seconds
from callbacks.tasks.network.survey import Survey, survey_seconds
from callbacks.tasks.shared.chain_files import ChainFile, FileFormat, chain_file, writing_seconds
from callbacks.tasks.shared.pictures import frame, transition_maps, transition_maps_work
from callbacks.tasks.shared.recordings import AtStops, RecordedAnswers, recorded
from callbacks.tasks.shared.shown_states import ShownStates, choose_states
from callbacks.tasks.shared.sources import chain_size, chosen_process
from callbacks.tasks.task import Task, stages
from callbacks.time_estimates import seconds
from inference_core import Chain, compare
from inference_core.basics import Goal, Progress
from inference_core.dynamics import propagate
from layouts.settings.network import Lambda, PointOnWalk, PointQuestion, WalkQuestion
from layouts.settings.pictures import StatesShown


class FramesQuestion(StatesShown, WalkQuestion):
    lams: Annotated[list[Lambda], Field(min_length=1, max_length=100)]


class PointsQuestion(AtStops, StatesShown, WalkQuestion):
    pass


class WalkedChainQuestion(PointOnWalk):
    format: FileFormat


def _walk_of(question: WalkQuestion, store: Store) -> DashboardWalk:
    return DashboardWalk(question, walk_budget(question, store), chosen_process(question, store), store)


def _reaching_seconds(question: WalkQuestion, lams: Sequence[float], store: Store) -> float:
    return reaching_seconds(question, walk_budget(question, store), lams, store)


def _choosing_seconds(question: WalkQuestion, store: Store) -> float:
    """`choose_states` follows every link some tens of times, in order."""
    return seconds(entries=10 * chain_size(question, store).links)


def _opening(question: WalkQuestion, store: Store, progress: Progress) -> WalkAnswer:
    return Survey(_walk_of(question, store), progress).opening()


def _opening_seconds(question: WalkQuestion, store: Store) -> float:
    budget = walk_budget(question, store)
    loading = 0 if budget.links_only else budget.loading_seconds  # its budget has loaded a large chain
    return loading + _choosing_seconds(question, store) + budget.stop_seconds


def _whole_walk(question: WalkQuestion, store: Store, progress: Progress) -> WalkAnswer:
    return Survey(_walk_of(question, store), progress).whole()


def _walk_seconds(question: WalkQuestion, store: Store) -> float:
    return survey_seconds(walk_budget(question, store))


def _likeliest(chain: Chain, t: float, states: ShownStates) -> Likeliest:
    propagated = propagate(chain, t, lines=2 * len(states["index"]))

    def guesses(goal: Goal) -> list[Guess | None]:
        found = propagated.guesses(goal, states["index"])
        return [
            {"label": chain.labels[best], "chance": chance, "drawn": best in states["index"]}
            if best >= 0
            else None
            for best, chance in zip(found.best[:, 0], found.chance[:, 0], strict=True)
        ]

    return {"forward": guesses("prediction"), "backward": guesses("retrodiction")}


def _point(question: PointQuestion, store: Store, progress: Progress) -> PointAnswer:
    walk = _walk_of(question, store)
    reaching, *reports = stages(progress, _point_stages(question, store))
    lam, chain = walk.chain_at(question.lam, reaching)
    return _point_at(walk, choose_states(walk.start, question), lam, chain, *reports)


def _point_at(
    walk: DashboardWalk,
    states: ShownStates,
    lam: float,
    chain: Chain,
    measuring: Progress = lambda _share: None,
    mapping: Progress = lambda _share: None,
) -> PointAnswer:
    return {
        "point": walk_point(lam, walk.measure(chain, measuring), compare(walk.start, chain)),
        "states": states,
        "frame": frame(chain, walk.start, states),
        "maps": transition_maps(walk.in_given_unit(chain), walk.question.horizon, states, mapping),
        "likeliest": None if states["kind"] == "all" else _likeliest(chain, walk.t, states),
    }


def _points(question: PointsQuestion, store: Store, progress: Progress) -> RecordedAnswers:
    walk, reports = _walk_of(question, store), iter(stages(progress, [1, 9]))
    states = choose_states(walk.start, question)

    def points(lams: Sequence[float]) -> Iterator[tuple[int, PointAnswer]]:
        for k, lam, chain in walk.chains_at(lams, next(reports)):
            yield k, _point_at(walk, states, lam, chain)

    return recorded(question, points)


def _points_seconds(question: PointsQuestion, store: Store) -> float:
    each = sum(_point_stages(PointQuestion.taken_from(question), store)[1:])
    return _reaching_seconds(question, question.lams, store) + len(question.lams) * each


def _point_stages(question: PointQuestion, store: Store) -> list[float]:
    budget = walk_budget(question, store)
    mapping = seconds(transition_maps_work(budget.size.n, budget.size.entries, budget.size.t, question))
    return [
        reaching_seconds(question, budget, [question.lam], store),
        _choosing_seconds(question, store) + budget.stop_seconds,
        2 * mapping,
    ]


def _point_seconds(question: PointQuestion, store: Store) -> float:
    return sum(_point_stages(question, store))


def _frames(question: FramesQuestion, store: Store, progress: Progress) -> FramesAnswer:
    walk = _walk_of(question, store)
    states = choose_states(walk.start, question)
    frames = {k: frame(chain, walk.start, states) for k, _, chain in walk.chains_at(question.lams, progress)}
    return {"states": states, "frames": [frames[k] for k in sorted(frames)]}


def _frames_seconds(question: FramesQuestion, store: Store) -> float:
    return _reaching_seconds(question, question.lams, store) + _choosing_seconds(question, store)


def _walked_chain(question: WalkedChainQuestion, store: Store, progress: Progress) -> ChainFile:
    walk = _walk_of(question, store)
    return chain_file(walk.in_given_unit(walk.chain_at(question.lam, progress)[1]), question.format)


def _walked_chain_seconds(question: WalkedChainQuestion, store: Store) -> float:
    writing = writing_seconds(chain_size(question, store), question.format)
    return _reaching_seconds(question, [question.lam], store) + writing


WALK = Task(
    "walk", WalkQuestion, _whole_walk, _walk_seconds, Task("walk", WalkQuestion, _opening, _opening_seconds)
)
POINT = Task("point", PointQuestion, _point, _point_seconds)
POINTS = Task("point_at_stops", PointsQuestion, _points, _points_seconds)
FRAMES = Task("walk_frames", FramesQuestion, _frames, _frames_seconds)
WALKED_CHAIN = Task("walked_chain", WalkedChainQuestion, _walked_chain, _walked_chain_seconds)
