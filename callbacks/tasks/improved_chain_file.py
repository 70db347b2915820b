"""The improved chain, as a file or packed."""

from typing import Literal

from callbacks.cache.store import Store
from callbacks.tasks.chain_files import ChainFile, PackedChain, chain_file, packed_chain, writing_seconds
from callbacks.tasks.improve import improved_chain, improved_chain_seconds
from callbacks.tasks.sources import chain_size
from callbacks.tasks.task import Task
from inference_core.basics import Progress
from layouts.settings.improve import PlanQuestion


class ImprovedChainQuestion(PlanQuestion):
    format: Literal["csv", "xlsx", "json", "packed"]


def _write(question: ImprovedChainQuestion, store: Store, progress: Progress) -> ChainFile | PackedChain:
    chain = improved_chain(question, store, progress)
    return packed_chain(chain) if question.format == "packed" else chain_file(chain, question.format)


IMPROVED_CHAIN = Task(
    "improved_chain",
    ImprovedChainQuestion,
    _write,
    lambda q, store: improved_chain_seconds(q, store) + writing_seconds(chain_size(q, store), q.format),
)
