"""The cache in Redis, which also holds the queue: it must never fill up, nor run out of connections."""

import time
from typing import Any

import redis
from flask import Flask
from flask_caching.backends import RedisCache
from redis.backoff import NoBackoff
from redis.retry import Retry

from callbacks.cache.entries import LONGEST_SECONDS, CheckedBytes

_PREFIX = "inferability:"
#: The large entries, by when each was last used.
_USED = f"{_PREFIX}used"
# Smaller entries are mostly the leases and marks of jobs, which are never pushed out.
_LARGE_BYTES = 1024
# As shares of Redis's memory. The rest is for the queue, and for entries on their way in or out.
_FULLEST, _LARGEST_ENTRY = 0.6, 0.125
# Short, so that a dead server is noticed quickly.
_TIMEOUTS = {"socket_connect_timeout": 0.5, "socket_timeout": 2}


class SharedCache(RedisCache):
    serializer: Any = CheckedBytes()

    def __init__(self, url: str, tls: dict[str, Any], connections: int, unlimited_bytes: int) -> None:
        """`unlimited_bytes` is what to use of a Redis that states no limit of its own."""
        self._url, self._options, self._unlimited_bytes = url, _TIMEOUTS | tls, unlimited_bytes
        pool = redis.BlockingConnectionPool.from_url(
            url, max_connections=connections, timeout=5, retry=Retry(NoBackoff(), 1), **self._options
        )
        self.client: Any = redis.Redis(connection_pool=pool)
        super().__init__(self.client, key_prefix=_PREFIX)

    @classmethod
    def factory(cls, app: Flask, config: dict[str, Any], args: list[Any], kwargs: Any) -> "SharedCache":
        return cls(*args)

    def get(self, key: str) -> Any:
        value = super().get(key)
        if value is not None and len(value) >= _LARGE_BYTES:
            self.client.zadd(_USED, {key: time.time()}, xx=True)
        return value

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        """False if the value is too large to keep."""
        if len(value) >= _LARGE_BYTES:
            if not self._make_room(len(value)):
                return False
            self.client.zremrangebyscore(_USED, 0, time.time() - LONGEST_SECONDS)
            self.client.zadd(_USED, {key: time.time()})
        return bool(super().set(key, value, timeout))

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        # One command, since a crash between setting and expiring would lock the key for good.
        return bool(self.client.set(_PREFIX + key, self.serializer.dumps(value), nx=True, ex=timeout))

    def largest_entry(self) -> int:
        return self._memory()[1]

    def admits_connections(self) -> bool:
        """Each job opens connections of its own, which a full server refuses while ours still work."""
        try:
            with redis.from_url(self._url, retry=Retry(NoBackoff(), 0), **self._options) as probe:
                return bool(probe.ping())
        except redis.RedisError:
            return False

    def _memory(self) -> tuple[float, int]:
        """The bytes that we may still use, and the most for one entry."""
        memory = self.client.info("memory")
        if limit := memory.get("maxmemory"):
            return _FULLEST * limit - memory["used_memory"], int(_LARGEST_ENTRY * limit)
        return self._unlimited_bytes - memory["used_memory"], self._unlimited_bytes // 2

    def _make_room(self, size: int) -> bool:
        """Push out our own oldest entries, since Redis would refuse writes or push out anything."""
        free, largest = self._memory()
        if size > largest:
            return False
        while free < size and (oldest := self.client.zpopmin(_USED)):
            name = _PREFIX + oldest[0][0].decode()
            free += self.client.pipeline().strlen(name).delete(name).execute()[0]
        return True
