"""A task is one kind of question that a page asks, with the model that checks it and what it costs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from inference_core import InputError
from inference_core.basics import Progress
from layouts.settings.fields import Settings

Result: TypeAlias = dict[str, Any]
Question = TypeVar("Question", bound=Settings)


class SettingError(InputError):
    """An error that belongs beside one control."""

    def __init__(self, setting: str, message: str) -> None:
        super().__init__(message)
        self.setting = setting


@dataclass(frozen=True)
class Task(Generic[Question]):
    name: str
    model: type[Question]
    run: Callable[[Question, Store, Progress], Result]
    #: Rough seconds on one core. It raises InputError for what can be refused without computing.
    cost: Callable[[Question, Store], float]

    def key(self, question: Question) -> str:
        return content_key(self.name, question.in_force())


def negligible(_question: Settings, _store: Store) -> float:
    return 0.0
