"""Whether a model with memory does clearly better than the chosen chain."""

from typing import TypedDict

from callbacks.cache.store import Store
from callbacks.tasks.shared.sources import chosen_cases
from callbacks.tasks.task import Task, negligible
from inference_core.basics import Progress
from layouts.settings.common import ChainModel


class MemoryAnswer(TypedDict):
    helps: bool


def _try_memory(question: ChainModel, store: Store, progress: Progress) -> MemoryAnswer:
    return {"helps": not chosen_cases(question, store).opens_links}


MEMORY = Task("memory", ChainModel, _try_memory, negligible)
