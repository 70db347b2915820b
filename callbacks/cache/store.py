"""The one door to the cache. It never raises: while the cache is out of order, memory stands in."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Protocol

from flask import Flask
from flask_caching import Cache

from callbacks.cache.backends import LONGEST_SECONDS
from callbacks.cache.memory import MemoryCache
from inference_core import InputError

_RETRY_SECONDS = 2
_WARN_EVERY_SECONDS = 60
_STAND_IN_BYTES = 96 * 2**20

log = logging.getLogger("inferability.cache")


class CacheSettings(Protocol):
    """The part of the server's settings that says where the cache is."""

    cache_dir: Path
    cache_mb: int
    redis_url: str | None


class Store:
    def __init__(self, config: CacheSettings) -> None:
        if config.redis_url and not (find_spec("redis") and find_spec("celery")):
            raise InputError('REDIS_URL is set, which needs Redis and Celery: pip install ".[cluster]"')
        self._config = config
        self._backend: Any = None
        self.stand_in = MemoryCache(_STAND_IN_BYTES)
        self._retry_at = 0.0
        self._warn_at = 0.0

    @property
    def healthy(self) -> bool:
        """Whether the cache answered when it was last tried."""
        return self._retry_at == 0

    def get(self, key: str) -> bytes | None:
        value: bytes | None = self._call("get", key)
        # What was kept during an outage still counts after it.
        return self.stand_in.get(key) if value is None else value

    def set(self, key: str, value: bytes, seconds: int = LONGEST_SECONDS) -> None:
        self._call("set", key, value, seconds)

    def claim(self, key: str, value: bytes, seconds: int) -> bool:
        """Set `key` unless it is set. Of many callers, in any process, one gets True."""
        return bool(self._call("add", key, value, seconds))

    def delete(self, key: str) -> None:
        self._call("delete", key)
        self.stand_in.delete(key)

    @contextmanager
    def locked(self, key: str) -> Iterator[None]:
        """Take turns at a short read-and-write. A holder that dies is waited out."""
        deadline = time.monotonic() + 3
        while not (held := self.claim(f"lock:{key}", b"held", 2)) and time.monotonic() < deadline:
            time.sleep(0.003)
        try:
            yield
        finally:
            if held:
                self.delete(f"lock:{key}")

    def _call(self, operation: str, *arguments: Any) -> Any:
        if time.monotonic() >= self._retry_at:
            if not self.healthy:  # one caller tries it again, so that the rest do not wait for a time-out
                self._retry_at = time.monotonic() + 5 * _RETRY_SECONDS
            try:
                self._backend = self._backend or self._connect()
                answer = getattr(self._backend, operation)(*arguments)
                self._retry_at = 0
                return answer
            except Exception as error:
                self._retry_at = time.monotonic() + _RETRY_SECONDS
                if time.monotonic() >= self._warn_at:
                    self._warn_at = time.monotonic() + _WARN_EVERY_SECONDS
                    log.warning("The cache is out of order, so memory stands in: %s", error)
        return getattr(self.stand_in, operation)(*arguments)

    def _connect(self) -> Any:
        config = self._config
        backend, arguments = (
            ("SharedCache", [config.redis_url])
            if config.redis_url
            else ("DiskCache", [config.cache_dir, config.cache_mb * 2**20])
        )
        # Workers have no web app, so the cache gets a bare one of its own.
        options = {"CACHE_TYPE": f"callbacks.cache.backends.{backend}", "CACHE_ARGS": arguments}
        holder = Flask(__name__)
        with holder.app_context():
            return Cache(holder, config=options).cache
