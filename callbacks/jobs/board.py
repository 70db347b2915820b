"""What every process knows about a job. It lives in the cache, so any process can answer any request.

Whoever holds a job's lease is computing it. A lease that is not renewed lapses, which is how the
death of a worker is noticed.
"""

import time

import orjson

from callbacks.cache.store import Store
from callbacks.jobs.replies import Reply

# Long enough for a worker to pick the job up, or for quick work to finish on a crowded machine.
FIRST_LEASE_SECONDS = 15
_LEASE_SECONDS = 5
_WATCH_SECONDS = 10
_OUTCOME_SECONDS = 20
_QUICK = b"quick"


class Job:
    def __init__(self, store: Store, key: str) -> None:
        self._store = store
        self.key = key

    def _name(self, part: str) -> str:
        return f"{part}:{self.key}"

    def result(self) -> bytes | None:
        return self._store.get(self._name("result"))

    def keep_result(self, payload: bytes) -> None:
        self._store.set(self._name("result"), payload)

    def take_lease(self) -> bool:
        return self._store.claim(self._name("lease"), _QUICK, FIRST_LEASE_SECONDS)

    def drop_lease(self) -> None:
        self._store.delete(self._name("lease"))

    def progress(self) -> float | None:
        """The share done if this runs in the background, and otherwise None."""
        lease = self._store.get(self._name("lease"))
        return None if lease in (None, _QUICK) else float(lease or 0)

    def take_slot(self, slots: int) -> int | None:
        """One of the places for background work, or None if all are taken."""
        claim = self._store.claim
        return next((k for k in range(slots) if claim(f"slot:{k}", b"taken", FIRST_LEASE_SECONDS)), None)

    def begin(self, run: str) -> None:
        self._store.set(self._name("run"), run.encode(), 3600)
        self._store.set(self._name("lease"), b"0", FIRST_LEASE_SECONDS)

    def current_run(self) -> str | None:
        """The background run that began and has not ended in good order."""
        run = self._store.get(self._name("run"))
        return run.decode() if run else None

    def forget_run(self) -> None:
        self._store.delete(self._name("run"))

    def renew(self, slot: int, progress: float) -> None:
        self._store.set(self._name("lease"), f"{progress:.3f}".encode(), _LEASE_SECONDS)
        self._store.set(f"slot:{slot}", b"taken", _LEASE_SECONDS)

    def end(self, slot: int) -> None:
        self.forget_run()
        self._store.delete(f"slot:{slot}")
        self.drop_lease()

    def failure(self) -> Reply | None:
        kept = self._store.get(self._name("failure"))
        return orjson.loads(kept) if kept else None

    def keep_failure(self, reply: Reply) -> None:
        self._store.set(self._name("failure"), orjson.dumps(reply), _OUTCOME_SECONDS)

    def forget_failure(self) -> None:
        self._store.delete(self._name("failure"))

    def watchers(self) -> dict[str, float]:
        """Who has asked lately, with the time until which each counts as waiting."""
        known = orjson.loads(self._store.get(self._name("watchers")) or b"{}")
        return {watcher: until for watcher, until in known.items() if until > time.time()}

    def watch(self, watcher: str) -> None:
        if self.watchers().get(watcher, 0) < time.time() + _WATCH_SECONDS * 0.8:
            self._set_watch(watcher, time.time() + _WATCH_SECONDS)

    def unwatch(self, watcher: str) -> None:
        if watcher in self.watchers():
            self._set_watch(watcher, 0)

    def _set_watch(self, watcher: str, until: float) -> None:
        with self._store.locked(self.key):
            watchers = self.watchers() | {watcher: until}
            self._store.set(self._name("watchers"), orjson.dumps(watchers), 2 * _WATCH_SECONDS)
