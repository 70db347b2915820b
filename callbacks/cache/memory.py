"""The stand-in for a cache that cannot be reached: one process's memory, bounded in bytes."""

import threading
import time
from collections import OrderedDict

_ENTRY_OVERHEAD = 512


class MemoryCache:
    def __init__(self, max_bytes: int) -> None:
        self._entries: OrderedDict[str, tuple[bytes, float]] = OrderedDict()
        self._max_bytes = self._free = max_bytes
        self._lock = threading.RLock()

    def get(self, key: str) -> bytes | None:
        with self._lock:
            value, expiry = self._entries.get(key, (None, 0.0))
            if expiry < time.monotonic():
                return None
            self._entries.move_to_end(key)
            return value

    def set(self, key: str, value: bytes, timeout: int) -> bool:
        with self._lock:
            self.delete(key)
            if len(value) + _ENTRY_OVERHEAD > self._max_bytes:  # it would push out everything, itself too
                return False
            self._entries[key] = value, time.monotonic() + timeout
            self._free -= len(value) + _ENTRY_OVERHEAD
            while self._free < 0:
                self.delete(next(iter(self._entries)))
            return True

    def largest_entry(self) -> int:
        return self._max_bytes - _ENTRY_OVERHEAD

    def add(self, key: str, value: bytes, timeout: int) -> bool:
        with self._lock:
            return self.get(key) is None and self.set(key, value, timeout)

    def delete(self, key: str) -> None:
        with self._lock:
            if key in self._entries:
                self._free += len(self._entries.pop(key)[0]) + _ENTRY_OVERHEAD
