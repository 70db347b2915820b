"""The queue for the slots of background work: first come, first served, with one place for each visitor.

It lives in the cache, so all servers share it. A place is kept by polling. A visitor's further jobs wait
outside, and join the back of the queue one by one.
"""

import time
from typing import NamedTuple

import orjson

from callbacks.cache.store import Store
from inferability.server.jobs.job import Job

# A page that has been silent this long no longer holds up those behind it, and after longer loses its place.
_SILENT_SECONDS, _GONE_SECONDS = 4, 20
_NAME = "job-queue"


class _Entry(NamedTuple):
    watcher: str
    key: str
    polled: float


def _visitor(watcher: str) -> str:
    """A page's watchers are called "visitor.channel"."""
    return watcher.partition(".")[0]


class JobQueue:
    def __init__(self, store: Store, slots: int) -> None:
        self._store, self._slots = store, slots

    def take_slot(self, job: Job, watcher: str, run: str) -> int | None:
        """A slot for `run` if it is the job's turn. Otherwise None, and the watcher is in the queue."""
        held = self._entry_of(watcher, self._entries())
        if held and time.time() - held.polled < _SILENT_SECONDS / 2 and not job.free_slots(self._slots):
            return None  # most polls change nothing, and so need no lock
        with self._store.locked(_NAME):
            entries, now = self._entries(), time.time()
            mine = _Entry(watcher, job.key, now)
            if (held := self._entry_of(watcher, entries)) and held.key == job.key:
                entries[entries.index(held)] = mine
            elif held is None or now - held.polled > _SILENT_SECONDS:
                entries = [*(entry for entry in entries if entry != held), mine]
            waiting = [entry.key for entry in entries if now - entry.polled <= _SILENT_SECONDS]
            ahead = list(dict.fromkeys([*waiting, job.key])).index(job.key)
            slot = job.take_slot(self._slots, run) if ahead < len(job.free_slots(self._slots)) else None
            self._keep([entry for entry in entries if slot is None or entry.key != job.key])
        return slot

    def leave(self, key: str, watcher: str) -> None:
        if any(entry[:2] == (watcher, key) for entry in self._entries()):
            with self._store.locked(_NAME):
                self._keep([entry for entry in self._entries() if entry[:2] != (watcher, key)])

    @staticmethod
    def _entry_of(watcher: str, entries: list[_Entry]) -> _Entry | None:
        return next((entry for entry in entries if _visitor(entry.watcher) == _visitor(watcher)), None)

    def _entries(self) -> list[_Entry]:
        entries = (_Entry(*fields) for fields in orjson.loads(self._store.get(_NAME) or b"[]"))
        return [entry for entry in entries if time.time() - entry.polled < _GONE_SECONDS]

    def _keep(self, entries: list[_Entry]) -> None:
        self._store.set(_NAME, orjson.dumps([tuple(entry) for entry in entries]), _GONE_SECONDS)
