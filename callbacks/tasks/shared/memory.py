"""Fitting memory to the chosen cases: once, in a job, before whichever task needs the model."""

import time
from typing import TypedDict

from callbacks.cache.store import Store
from callbacks.tasks.shared.sources import chain_size, chosen_model, fit_key
from callbacks.tasks.task import Task, negligible
from inference_core.basics import Progress
from layouts.settings.common import ChainModel
from layouts.settings.fields import Settings

# Loading the compiled loops, which a web process is spared. The rest is the job's time limit to judge.
_SECONDS = 2.0
_LEASE_SECONDS = 6


class MemoryAnswer(TypedDict):
    helps: bool


def fitting_seconds(question: Settings, store: Store) -> float:
    """0 unless the question waits for a fit. The task's own cost is not known until then."""
    if not isinstance(question, ChainModel) or not question.in_force().get("memory"):
        return 0.0
    if store.get(fit_key(question)):
        return 0.0
    size = chain_size(question, store)
    return _SECONDS if size.observations and not (size.remembers and question.group is None) else 0.0


def fit_if_needed(question: Settings, store: Store, progress: Progress) -> bool:
    """Whether it was. A job that finds another at the same fit waits for that one."""
    if not isinstance(question, ChainModel) or not fitting_seconds(question, store):
        return False
    lease, renewed = f"fitting:{fit_key(question)}", time.monotonic()
    while not store.claim(lease, b"0", _LEASE_SECONDS):
        progress(float(store.get(lease) or 0))
        time.sleep(0.1)

    def report(share: float) -> None:
        nonlocal renewed
        progress(share)
        if time.monotonic() > renewed + 0.5:
            renewed = time.monotonic()
            store.set(lease, b"%f" % share, _LEASE_SECONDS)

    try:
        chosen_model(question, store, report)
    finally:
        store.delete(lease)
    return True


def _try_memory(question: ChainModel, store: Store, progress: Progress) -> MemoryAnswer:
    return {"helps": chosen_model(question, store, progress).substates > 1}


MEMORY = Task("memory", ChainModel, _try_memory, negligible)
