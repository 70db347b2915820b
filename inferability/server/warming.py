"""Computes what the pages and presets open on, so that the first visitor does not wait."""

import logging
import time
from collections.abc import Iterator
from typing import Any

from callbacks.tasks import analyse, analyse_horizons, improve, learn, network, quantum, quantum_figure_4
from callbacks.tasks.task import Task
from inferability.server.jobs.dispatcher import Dispatcher
from inference_core.basics import GOALS
from layouts.settings.fields import Settings
from layouts.settings.presets import PAGES, PRESETS

_TASKS_OF_PAGE: dict[str, tuple[Task[Any], ...]] = {
    "network": (network.WALK,),
    "quantum": (quantum.QUENCH, quantum_figure_4.FIGURE_4),
    "analyse": (analyse.ANALYSIS, analyse_horizons.HORIZONS),
    "improve": (improve.PLAN,),
    "learn": (learn.LESSON, learn.GAME, learn.LANDSCAPE),
}
_MOST_POLLS = 200

log = logging.getLogger("inferability.cache")


def opening_questions() -> Iterator[tuple[Task[Any], Settings]]:
    for page in PAGES:
        presets = [preset.settings for preset in PRESETS if isinstance(preset.settings, page.model)]
        for settings in [page.model(), *presets]:
            for task in _TASKS_OF_PAGE[page.name]:
                # The Network page shows both goals' walks.
                for changes in [{"goal": goal} for goal in GOALS] if task is network.WALK else [{}]:
                    yield task, task.model.taken_from(settings, **changes)


def warm(dispatcher: Dispatcher) -> None:
    cold = {task.name for task, question in opening_questions() if not _computed(dispatcher, task, question)}
    if cold:
        log.warning("Some presets could not be computed ahead: %s", ", ".join(sorted(cold)))
    else:
        log.info("The presets are warm")


def _computed(dispatcher: Dispatcher, task: Task[Any], question: Settings) -> bool:
    for poll in range(_MOST_POLLS):
        state = dispatcher.answer(task, question, "warming", again=poll > 0)["state"]
        if state not in ("working", "queued"):
            break
        time.sleep(0.2)
    return bool(state == "done")
