"""Quick work takes turns, since threads that compute side by side slow each other and every request."""

import bisect
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class BusyError(Exception):
    """The turn did not come in time. The visitor's next poll asks again."""


class FairLock:
    """The oldest question goes first, so that one that is sent away to poll keeps its place."""

    def __init__(self, most_waiting: int) -> None:
        self._most_waiting = most_waiting
        self._waiting: list[tuple[float, int]] = []
        self._taken = False
        self._change = threading.Condition()

    @contextmanager
    def take(self, since: float, patience: float) -> Iterator[None]:
        ticket = since, threading.get_ident()

        def is_mine() -> bool:
            return not self._taken and self._waiting[0] == ticket

        with self._change:
            bisect.insort(self._waiting, ticket)
            if ticket in self._waiting[: self._most_waiting] and len(self._waiting) > self._most_waiting:
                self._change.notify_all()  # the youngest must make way
            self._change.wait_for(
                lambda: is_mine() or self._waiting.index(ticket) >= self._most_waiting, patience
            )
            granted = is_mine()
            self._waiting.remove(ticket)
            if not granted:
                raise BusyError
            self._taken = True
        try:
            yield
        finally:
            with self._change:
                self._taken = False
                self._change.notify_all()
