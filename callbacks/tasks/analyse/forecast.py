"""One case's forecast from its path, and the histories that matter at the state where it is."""

from typing import TypedDict

import numpy as np

from callbacks.cache.store import Store
from callbacks.tasks.shared.findings import ShownFinding, shown_findings
from callbacks.tasks.shared.sources import chain_size, chosen_process, loading_seconds
from callbacks.tasks.shared.state_search import NamedState
from callbacks.tasks.task import Task
from callbacks.time_estimates import seconds
from inference_core import Chain, MemoryChain, guesses
from inference_core.basics import Array, Progress
from inference_core.cases import ends_of, path_findings
from inference_core.memory import telling_histories
from layouts.settings.analyse import ForecastQuestion, listed_states

_BARS, _NEXT_STEPS = 7, 5


class ShownHistory(TypedDict):
    names: list[str]
    from_start: bool
    observations: float
    favours: str
    chance: float
    usual: float


class ForecastAnswer(TypedDict):
    t: int
    path: list[NamedState]
    #: The likeliest next steps.
    onward: list[NamedState]
    #: The likeliest states after t steps, with their chances given the path, and given its last state alone.
    names: list[str]
    with_path: Array
    without: Array
    histories: list[ShownHistory]
    findings: list[ShownFinding]


def _ahead(model: Chain, path: list[int], t: int) -> Array:
    if isinstance(model, MemoryChain):
        return model.forecast([model.labels[k] for k in path], t)
    return guesses(model, t, "prediction", states=[]).distribution(path[-1])


def _forecast(question: ForecastQuestion, store: Store, _progress: Progress) -> ForecastAnswer:
    model, t = chosen_process(question, store), question.t
    labels, starts = model.labels, model.prior if model.starts is None else model.starts
    path = listed_states(question.path, len(model)) if question.path else [int(starts.argmax())]
    with_path = without = np.zeros(len(model))
    next_step = starts
    if path:
        with_path, next_step = _ahead(model, path, t), _ahead(model, path, 1) * ~ends_of(model)[path[-1]]
        without = guesses(model, t, "prediction", states=[]).distribution(path[-1])
    histories = telling_histories(model.sequences, path[-1]) if path and model.sequences is not None else []

    def likeliest(chances: Array, most: int) -> list[int]:
        return [k for k in np.argsort(-chances, kind="stable")[:most].tolist() if chances[k] > 0]

    shown = sorted(likeliest(np.maximum(with_path, without), _BARS), key=lambda k: -with_path[k])
    return {
        "t": t,
        "path": [{"state": k, "name": labels[k]} for k in path],
        "onward": [{"state": k, "name": labels[k]} for k in likeliest(next_step, _NEXT_STEPS)],
        "names": [labels[k] for k in shown],
        "with_path": with_path[shown],
        "without": without[shown],
        "histories": [
            {
                "names": [labels[k] for k in history.states],
                "from_start": history.from_start,
                "observations": history.observations,
                "favours": labels[history.favours],
                "chance": history.chance,
                "usual": history.usual,
            }
            for history in histories
        ],
        "findings": shown_findings(path_findings(model, path)),
    }


def _forecast_seconds(question: ForecastQuestion, store: Store) -> float:
    size = chain_size(question, store)
    return loading_seconds(question, size) + seconds(
        entries=60 * size.observations, links=20 * question.t * size.links
    )


FORECAST = Task("forecast", ForecastQuestion, _forecast, _forecast_seconds)
