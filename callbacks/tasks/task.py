"""A task is one kind of question that a page asks, with the model that checks it and what it costs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Generic, Protocol, TypeVar, runtime_checkable

from callbacks.cache.entries import LONGEST_SECONDS
from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from inference_core import InputError
from inference_core.basics import Progress, portion
from layouts.settings.fields import Settings

Question = TypeVar("Question", bound=Settings)
#: How long the cache keeps whatever holds a file's ids or dates.
FILE_SECONDS = 1800


class SettingError(InputError):
    """An error that belongs beside one control."""

    def __init__(self, setting: str, message: str) -> None:
        super().__init__(message)
        self.setting = setting


@dataclass(frozen=True)
class Task(Generic[Question]):
    name: str
    model: type[Question]
    #: Its return type, a TypedDict, is what the browser's declarations are generated from.
    run: Callable[[Question, Store, Progress], Mapping[str, object]]
    #: Rough seconds on one core. It raises InputError for what can be refused without computing.
    cost: Callable[[Question, Store], float]
    #: A first partial answer, of the same type. If it is quick it is sent before a job has even started.
    opening: "Task[Question] | None" = None
    kept_seconds: int = LONGEST_SECONDS
    #: Above this cost it is a job, even if the server would let it run in the request.
    request_seconds: float = math.inf

    def key(self, question: Question) -> str:
        return content_key(self.name, question.in_force())


@runtime_checkable
class Previewer(Protocol):
    """The `progress` that a job gives its task: it can also pass on partial answers."""

    def preview(self, build: Callable[[], Mapping[str, object]]) -> None: ...


def preview(progress: Progress, build: Callable[[], Mapping[str, object]]) -> None:
    """Offer the answer so far, through the very `progress` that the task was given.

    `build` is called only in a job, and only as often as a page can use it, so offer freely.
    """
    if isinstance(progress, Previewer):
        progress.preview(build)


def negligible(_question: Settings, _store: Store) -> float:
    return 0.0


def stages(progress: Progress, seconds: Sequence[float]) -> list[Progress]:
    """A report for each stage of a task, with a stretch of the whole in proportion to its time."""
    ends = [0.0, *accumulate(seconds)]
    return [portion(progress, start / ends[-1], end / ends[-1]) for start, end in pairwise(ends)]
