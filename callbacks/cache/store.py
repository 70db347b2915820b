"""The one door to the cache. It never raises: while the cache is out of order, memory stands in."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Protocol

from flask import Flask
from flask_caching import Cache

from callbacks.cache.entries import LONGEST_SECONDS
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
    redis_connections: int

    @property
    def redis_tls(self) -> dict[str, Any]: ...


class Store:
    def __init__(self, config: CacheSettings, server: Flask | None = None) -> None:
        """Workers and jobs have no web app, so their cache gets a bare one of its own."""
        if config.redis_url and not (find_spec("redis") and find_spec("celery")):
            raise InputError('REDIS_URL is set, which needs Redis and Celery: pip install ".[cluster]"')
        self._config = config
        self._server = server or Flask(__name__)
        self._backend: Any = None
        self._connecting = threading.Lock()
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

    def set(self, key: str, value: bytes, seconds: int = LONGEST_SECONDS) -> bool:
        """False if the value is too large for the cache, so that no other process will see it."""
        kept = bool(self._call("set", key, value, seconds))
        if not kept:
            self.stand_in.set(key, value, seconds)
        return kept

    def largest_entry(self) -> int:
        return int(self._call("largest_entry"))

    def admits_jobs(self) -> bool:
        """Whether the process of a new job could reach Redis, where that holds the queue."""
        return not self._config.redis_url or (self.healthy and self._connected().admits_connections())

    def redis_client(self) -> Any:
        """For what is kept beside the cache, over the same connections. Its commands do raise."""
        return self._connected().client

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
                answer = getattr(self._connected(), operation)(*arguments)
                self._retry_at = 0
                return answer
            except Exception as error:
                self._retry_at = time.monotonic() + _RETRY_SECONDS
                if time.monotonic() >= self._warn_at:
                    self._warn_at = time.monotonic() + _WARN_EVERY_SECONDS
                    log.warning("The cache is out of order, so memory stands in: %s", error)
        return getattr(self.stand_in, operation)(*arguments)

    def _connected(self) -> Any:
        with self._connecting:  # one pool of connections, however many threads come first
            if self._backend is None:
                with self._server.app_context():
                    self._backend = Cache(self._server, with_jinja2_ext=False, config=self._options()).cache
        return self._backend

    def _options(self) -> dict[str, Any]:
        config, max_bytes = self._config, self._config.cache_mb * 2**20
        if config.redis_url:
            arguments = [config.redis_url, config.redis_tls, config.redis_connections, max_bytes]
            return {"CACHE_TYPE": "callbacks.cache.redis_cache.SharedCache", "CACHE_ARGS": arguments}
        return {"CACHE_TYPE": "callbacks.cache.disk.DiskCache", "CACHE_ARGS": [config.cache_dir, max_bytes]}
