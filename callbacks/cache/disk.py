"""The cache in a folder, shared by the processes of one machine."""

import contextlib
import hashlib
import os
import time
from pathlib import Path
from typing import Any

from filelock import FileLock
from flask import Flask
from flask_caching.backends import FileSystemCache

from callbacks.cache.entries import LONGEST_SECONDS, CheckedBytes

_DISK_BLOCK = 4096
# Windows refuses to delete a file while another thread or a virus scanner has it open.
_DELETE_PAUSES = (0.002, 0.01, 0.05, 0.2, 0.5)


class DiskCache(FileSystemCache):
    """Bounded in bytes rather than in entries; what was used longest ago goes first."""

    serializer: Any = CheckedBytes()

    def __init__(self, folder: Path, max_bytes: int) -> None:
        self._entries = folder / "entries"
        self._entries.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not os.access(self._entries, os.R_OK | os.W_OK):  # the base class would retry for ten seconds
            raise PermissionError(f"cannot use {self._entries}")
        super().__init__(str(self._entries), threshold=0, hash_method=hashlib.sha256)
        self._lock_path = folder / "entries.lock"
        self._tally = folder / "entries.tally"
        self._max_bytes = max_bytes
        self._sweep(0)

    @classmethod
    def factory(cls, app: Flask, config: dict[str, Any], args: list[Any], kwargs: Any) -> "DiskCache":
        return cls(*args)

    def get(self, key: str) -> Any:
        value = super().get(key)
        if value is not None:
            with contextlib.suppress(OSError):
                os.utime(self._entries / hashlib.sha256(key.encode()).hexdigest())
        return value

    def set(self, key: str, value: Any, timeout: Any = None, mgmt_element: bool = False) -> bool:
        self._make_room(len(value))
        return self._write(key, value, timeout)

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        self._make_room(len(value))
        with FileLock(self._lock_path, timeout=5).acquire(poll_interval=0.002):
            return self.get(key) is None and self._write(key, value, timeout)

    def delete(self, key: str, mgmt_element: bool = False) -> bool:
        """A lease that is left behind would hold up its job until it lapses."""
        for pause in _DELETE_PAUSES:
            if super().delete(key):
                return True
            time.sleep(pause)
        return super().delete(key)

    def largest_entry(self) -> int:
        return self._max_bytes // 2

    def _write(self, key: str, value: bytes, timeout: Any) -> bool:
        # The base class also reports failure if another process deletes the entry just after it is written.
        if super().set(key, value, timeout) or super().set(key, value, timeout):
            return True
        raise OSError(f"cannot write to {self._entries}")

    def _make_room(self, size: int) -> None:
        """The tally grows by a byte for each block that any process has written since the last sweep."""
        self._entries.mkdir(mode=0o700, parents=True, exist_ok=True)  # someone may have emptied the cache
        with self._tally.open("ab", buffering=0) as tally:
            tally.write(bytes(size // _DISK_BLOCK + 1))
            written = tally.tell() * _DISK_BLOCK
        if written > self._max_bytes / 10:
            self._sweep(size)

    def _sweep(self, incoming: int) -> None:
        self._tally.write_bytes(b"")
        files = []
        for entry in os.scandir(self._entries):
            with contextlib.suppress(OSError):
                status = entry.stat()
                files.append((status.st_mtime, status.st_size + _DISK_BLOCK, entry.path))
        # The room left over is for what is written before the next sweep.
        excess = sum(size for _, size, _ in files) + incoming - 0.8 * self._max_bytes
        for used, size, path in sorted(files):
            if excess <= 0 and used > time.time() - LONGEST_SECONDS:
                break
            with contextlib.suppress(OSError):
                Path(path).unlink()
            excess -= size
