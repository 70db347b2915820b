"""Finding states by name, for chains whose names are too many to send."""

import heapq
import unicodedata
from typing import Annotated, TypedDict

from pydantic import Field

from callbacks import time_estimates
from callbacks.cache.store import Store
from callbacks.tasks.shared.sources import chain_size, state_names
from callbacks.tasks.task import Task
from inference_core.basics import Progress
from layouts.settings.common import ChainSource

MOST_MATCHES = 50


class StateSearch(ChainSource):
    text: Annotated[str, Field(max_length=200)] = ""
    #: States whose names are wanted, whatever the text.
    states: Annotated[list[Annotated[int, Field(ge=0)]], Field(max_length=200)] = []  # noqa: RUF012


class NamedState(TypedDict):
    state: int
    name: str


class FoundStates(TypedDict):
    #: The whole name first, then names that start with the text, then those that hold it.
    matches: list[NamedState]
    total: int
    named: list[NamedState]


def _folded(text: str) -> str:
    """Without case or accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def _find_states(question: StateSearch, store: Store, _progress: Progress) -> FoundStates:
    names, wanted = state_names(question, store), _folded(question.text)
    ranks = [
        (names[state] != question.text, name != wanted, not name.startswith(wanted), state)
        for state, name in enumerate(map(_folded, names))
        if wanted in name
    ]
    return {
        "matches": [{"state": k, "name": names[k]} for *_, k in heapq.nsmallest(MOST_MATCHES, ranks)],
        "total": len(ranks),
        "named": [{"state": k, "name": names[k]} for k in question.states if k < len(names)],
    }


def _search_seconds(question: StateSearch, store: Store) -> float:
    return time_estimates.seconds(calls=chain_size(question, store).states)


FIND_STATES = Task("find_states", StateSearch, _find_states, _search_seconds)
