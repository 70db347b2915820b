"""Computes what the pages and presets open on, so that the first visitor does not wait."""

import logging
import time
from collections.abc import Iterator
from typing import Any

from callbacks.tasks.catalogue import TASKS
from callbacks.tasks.task import Task
from inferability.server.jobs.dispatcher import Dispatcher
from inference_core.basics import GOALS
from layouts.settings.fields import Settings
from layouts.settings.presets import PAGES, PRESETS

_TASKS_OF_PAGE = {
    "network": ("walk",),
    "quantum": ("quench", "figure_4"),
    "analyse": ("analysis", "horizons"),
    "improve": ("plan",),
    "learn": ("lesson", "game", "landscape"),
}
_MOST_POLLS = 200

log = logging.getLogger("inferability.cache")


def opening_questions() -> Iterator[tuple[Task[Any], Settings]]:
    for page in PAGES:
        presets = [preset.settings for preset in PRESETS if isinstance(preset.settings, page.model)]
        for settings in [page.model(), *presets]:
            for task in map(TASKS.__getitem__, _TASKS_OF_PAGE[page.name]):
                # The Network page shows both goals' walks.
                for changes in [{"goal": goal} for goal in GOALS] if task.name == "walk" else [{}]:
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
