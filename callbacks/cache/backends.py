"""Flask-Caching back ends that hold plain bytes, never unpickle, and have an `add` that one caller wins."""

import contextlib
import os
import sys
import time
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from cachelib.serializers import BaseSerializer
from filelock import FileLock
from flask import Flask
from flask_caching.backends import FileSystemCache, RedisCache

LONGEST_SECONDS = 7 * 24 * 3600
_DISK_BLOCK = 4096


class CheckedBytes(BaseSerializer):
    """Bytes behind a checksum. A damaged entry reads as missing."""

    def dumps(self, value: Any, protocol: int = 0) -> bytes:
        return zlib.crc32(value).to_bytes(4) + value

    def loads(self, bvalue: bytes | None) -> bytes | None:
        if not bvalue or len(bvalue) <= 4:
            return None
        value = bvalue[4:]
        return value if zlib.crc32(value).to_bytes(4) == bvalue[:4] else None

    def dump(self, value: Any, f: IO[bytes], protocol: int = 0) -> None:
        f.write(self.dumps(value))

    def load(self, f: IO[bytes]) -> bytes | None:
        return self.loads(f.read())


class DiskCache(FileSystemCache):
    """Bounded in bytes rather than in entries; what was used longest ago goes first."""

    serializer: Any = CheckedBytes()

    def __init__(self, folder: Path, max_bytes: int) -> None:
        self._entries = folder / "entries"
        self._entries.mkdir(mode=0o700, parents=True, exist_ok=True)
        super().__init__(str(self._entries), threshold=0)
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
                os.utime(self._get_filename(key))
        return value

    def set(self, key: str, value: Any, timeout: Any = None, mgmt_element: bool = False) -> bool:
        self._make_room(len(value))
        return self._write(key, value, timeout)

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        self._make_room(len(value))
        with FileLock(self._lock_path, timeout=5).acquire(poll_interval=0.002):
            return self.get(key) is None and self._write(key, value, timeout)

    def _write(self, key: str, value: bytes, timeout: Any) -> bool:
        # The base class also reports failure if another process deletes the entry just after it is written.
        if super().set(key, value, timeout) or super().set(key, value, timeout):
            return True
        raise OSError(f"cannot write to {self._entries}")

    def _run_safely(self, fn: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        # The base class retries a refusal for ten seconds, which helps only on Windows.
        return super()._run_safely(fn, *args, **kwargs) if sys.platform == "win32" else fn(*args, **kwargs)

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


class SharedCache(RedisCache):
    """Redis, with short time-outs so that a dead server is noticed quickly."""

    serializer: Any = CheckedBytes()

    @classmethod
    def factory(cls, app: Flask, config: dict[str, Any], args: list[Any], kwargs: Any) -> "SharedCache":
        import redis
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        client = redis.from_url(
            args[0], socket_connect_timeout=0.5, socket_timeout=2, retry=Retry(NoBackoff(), 1)
        )
        return cls(client, key_prefix="inferability:")

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        # The base class sets and expires in two commands; a crash between them would lock the key for good.
        name = self._get_prefix() + key
        return bool(self._write_client.set(name, self.serializer.dumps(value), nx=True, ex=timeout))
