"""The chain at a point of the walk, as a file."""

from typing import Literal

from callbacks.cache.store import Store
from callbacks.tasks.chain_files import ChainFile, chain_file, writing_seconds
from callbacks.tasks.places import chain_at, place_seconds
from callbacks.tasks.sources import chain_size, chosen_chain
from callbacks.tasks.task import Task
from inference_core.basics import Progress
from layouts.settings.network import PlaceOnWalk


class WalkedChainQuestion(PlaceOnWalk):
    format: Literal["csv", "xlsx", "json"]


def _write(question: WalkedChainQuestion, store: Store, progress: Progress) -> ChainFile:
    return chain_file(chain_at(question, chosen_chain(question, store), store, progress)[1], question.format)


WALKED_CHAIN = Task(
    "walked_chain",
    WalkedChainQuestion,
    _write,
    lambda q, store: place_seconds(q, store) + writing_seconds(chain_size(q, store), q.format),
)
