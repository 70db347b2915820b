"""One case's forecast from its path, and the histories that matter at the state where it is."""

from typing import TypedDict

import numpy as np

from callbacks.cache.store import Store
from callbacks.tasks.shared.sources import chain_size, chosen_process, loading_seconds
from callbacks.tasks.shared.state_search import NamedState
from callbacks.tasks.task import SettingError, Task
from callbacks.time_estimates import seconds
from inference_core import MemoryChain, guesses
from inference_core.basics import Array, Progress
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


def _forecast(question: ForecastQuestion, store: Store, _progress: Progress) -> ForecastAnswer:
    model, t = chosen_process(question, store), question.t
    if not isinstance(model, MemoryChain) or model.sequences is None:
        raise SettingError("memory", "A path matters only to a model with memory.")
    labels = model.labels
    path = listed_states(question.path, len(model)) or [int(model.prior.argmax())]
    names = [labels[k] for k in path]
    with_path, next_step = model.forecast(names, t), model.forecast(names, 1)
    without = guesses(model, t, "prediction", states=[]).distribution(path[-1])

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
            for history in telling_histories(model.sequences, path[-1])
        ],
    }


def _forecast_seconds(question: ForecastQuestion, store: Store) -> float:
    size = chain_size(question, store)
    return loading_seconds(question, size) + seconds(
        entries=60 * size.observations, links=20 * question.t * size.links
    )


FORECAST = Task("forecast", ForecastQuestion, _forecast, _forecast_seconds)
