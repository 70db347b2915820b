"""Quick work takes turns, since threads that compute side by side slow each other and every request."""

import bisect
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


class BusyError(Exception):
    """The turn did not come in time. The visitor's next poll asks again."""


@dataclass(eq=False)
class _Waiter:
    since: float
    called: threading.Event = field(default_factory=threading.Event)


class FairLock:
    """The oldest question goes first, so that one that is sent away to poll keeps its place.

    Each waiter is woken by itself: waking them all would take the interpreter from the one that computes.
    """

    def __init__(self, most_waiting: int) -> None:
        self._most_waiting = most_waiting
        self._waiting: list[_Waiter] = []
        self._holder: _Waiter | None = None
        self._guard = threading.Lock()

    @contextmanager
    def take(self, since: float, patience: float) -> Iterator[None]:
        me = _Waiter(since)
        with self._guard:
            bisect.insort(self._waiting, me, key=lambda waiter: waiter.since)
            if self._holder is None:
                self._pass_on()
            elif len(self._waiting) > self._most_waiting:
                self._waiting.pop().called.set()  # the youngest makes way
        me.called.wait(patience)
        with self._guard:
            if self._holder is not me:
                self._waiting = [waiter for waiter in self._waiting if waiter is not me]
                raise BusyError
        try:
            yield
        finally:
            with self._guard:
                self._pass_on()

    def _pass_on(self) -> None:
        self._holder = self._waiting.pop(0) if self._waiting else None
        if self._holder:
            self._holder.called.set()
