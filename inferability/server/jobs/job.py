"""What every process knows about a job. It lives in the cache, so any process can answer any request.

Whoever holds a job's lease is computing it. A lease that is not renewed lapses, which is how the
death of a worker is noticed.
"""

import hashlib
import time

import orjson

from callbacks.cache.entries import LONGEST_SECONDS
from callbacks.cache.store import Store
from callbacks.replies import PartialAnswer, Reply

# Long enough for a worker to pick the job up, or for quick work to finish on a crowded machine.
FIRST_LEASE_SECONDS = 15
_LEASE_SECONDS = 5
_WATCH_SECONDS = 10
_OUTCOME_SECONDS = 20
_MARK_SECONDS = 120
#: The lease of a request that is computing the result itself, or deciding who shall.
IN_A_REQUEST = -1.0


class Job:
    def __init__(self, store: Store, key: str) -> None:
        self._store = store
        self.key = key

    def _name(self, part: str) -> str:
        return f"{part}:{self.key}"

    def result(self) -> bytes | None:
        return self._store.get(self._name("result"))

    def keep_result(self, payload: bytes, seconds: int = LONGEST_SECONDS) -> bool:
        """False if it is too large for the cache."""
        return self._store.set(self._name("result"), payload, seconds)

    def partial(self, seen: str) -> PartialAnswer | None:
        """The latest partial answer, unless its version is `seen`."""
        version = self._store.get(self._name("partial-version"))
        if version is None or version.decode() == seen:
            return None
        payload = self._store.get(self._name("partial"))
        return {"version": _version(payload), "payload": payload.decode("ascii")} if payload else None

    def keep_partial(self, payload: bytes) -> None:
        if len(payload) > self._store.largest_entry():
            return
        self._store.set(self._name("partial"), payload, _MARK_SECONDS)
        # On its own, so that a poll which finds nothing new reads only a few bytes.
        self._store.set(self._name("partial-version"), _version(payload).encode(), _MARK_SECONDS)

    def forget_partial(self) -> None:
        """A later run starts over: it is estimated again, which also gives it an opening answer."""
        if self._store.get(self._name("partial-version")):
            for part in ("partial-version", "partial", "long"):
                self._store.delete(self._name(part))

    def take_lease(self) -> bool:
        return self._store.claim(self._name("lease"), b"%f" % IN_A_REQUEST, FIRST_LEASE_SECONDS)

    def drop_lease(self) -> None:
        self._store.delete(self._name("lease"))

    def lease(self) -> float | None:
        """The share done by whoever holds the lease, or None if no one does."""
        lease = self._store.get(self._name("lease"))
        return None if lease is None else float(lease)

    def first_asked(self) -> float:
        """For the holder of the lease: when this question first waited for its turn at quick work."""
        if since := self._store.get(self._name("since")):
            return float(since)
        now = time.time()
        self._store.set(self._name("since"), b"%f" % now, _MARK_SECONDS)
        return now

    def is_long(self) -> bool:
        return self._store.get(self._name("long")) is not None

    def mark_long(self) -> None:
        self._store.set(self._name("long"), b"yes", _MARK_SECONDS)

    def free_slots(self, slots: int) -> list[int]:
        return [k for k in range(slots) if self._store.get(f"slot:{k}") is None]

    def take_slot(self, slots: int, run: str) -> int | None:
        """One of the slots for background work, or None if all are taken."""
        free, claim = self.free_slots(slots), self._store.claim
        return next((k for k in free if claim(f"slot:{k}", run.encode(), FIRST_LEASE_SECONDS)), None)

    def begin(self, run: str) -> None:
        self._store.set(self._name("run"), run.encode())
        self._store.set(self._name("lease"), b"0", FIRST_LEASE_SECONDS)

    def current_run(self) -> str | None:
        """The background run that began and has not ended in good order."""
        run = self._store.get(self._name("run"))
        return run.decode() if run else None

    def forget_run(self) -> None:
        self._store.delete(self._name("run"))

    def renew(self, run: str, slot: int, progress: float) -> None:
        self._store.set(self._name("lease"), f"{progress:.3f}".encode(), _LEASE_SECONDS)
        if self._store.get(f"slot:{slot}") in (None, run.encode()):
            self._store.set(f"slot:{slot}", run.encode(), _LEASE_SECONDS)

    def end(self, run: str, slot: int) -> None:
        """Give up what `run` still holds. One that stalled may have lost either to a later run."""
        if self._store.get(f"slot:{slot}") == run.encode():
            self._store.delete(f"slot:{slot}")
        if self.current_run() == run:
            self.forget_partial()
            self.forget_run()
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


def _version(payload: bytes) -> str:
    return hashlib.sha256(payload).hexdigest()[:16]
