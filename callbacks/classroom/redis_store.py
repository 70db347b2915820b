"""Classes in Redis, one hash each. The cache makes room only among its own entries, so it never drops one."""

import threading
import time
from collections.abc import Callable
from typing import Any

import redis

from callbacks.classroom.records import ROOM

_PREFIX = "inferability-class:"
#: Every code, by when its class expires.
_CODES = "inferability-classes"
_PATIENCE_SECONDS = 1

_CREATE = """
local code, name, room, expires, most, now = unpack(ARGV)
redis.call("ZREMRANGEBYSCORE", KEYS[2], 0, now)
if redis.call("ZCARD", KEYS[2]) >= tonumber(most) or redis.call("EXISTS", KEYS[1]) == 1 then return 0 end
redis.call("ZADD", KEYS[2], expires, code)
redis.call("HSET", KEYS[1], name, room)
return redis.call("EXPIREAT", KEYS[1], expires)
"""
_READ = """
local found = redis.call("HMGET", KEYS[1], ARGV[1], ARGV[2])
return {found[1], found[2], redis.call("HLEN", KEYS[1])}
"""
_ADD = """
if redis.call("HLEN", KEYS[1]) ~= tonumber(ARGV[3]) then return 0 end
return redis.call("HSETNX", KEYS[1], ARGV[1], ARGV[2])
"""
_REPLACE = """
if redis.call("HGET", KEYS[1], ARGV[1]) ~= ARGV[2] then return 0 end
redis.call("HSET", KEYS[1], ARGV[1], ARGV[3])
return 1
"""


class RedisStore:
    def __init__(self, client: Callable[[], Any], at_once: int = 2) -> None:
        """`client` lends the cache's connections, of which a small plan has few: we take `at_once`."""
        self._client, self._turns = client, threading.BoundedSemaphore(at_once)
        self._stalled = False

    def create(self, code: str, room: str, expires: int, most: int) -> bool:
        keys = (_PREFIX + code, _CODES)
        return bool(self._run("EVAL", _CREATE, 2, *keys, code, ROOM, room, expires, most, time.time()))

    def read(self, code: str, name: str) -> tuple[str | None, str | None, int]:
        room, record, count = self._run("EVAL", _READ, 1, _PREFIX + code, ROOM, name)
        return room and room.decode(), record and record.decode(), count

    def read_all(self, code: str) -> dict[str, str]:
        return {name.decode(): each.decode() for name, each in self._run("HGETALL", _PREFIX + code).items()}

    def add(self, code: str, name: str, record: str, count: int) -> bool:
        return bool(self._run("EVAL", _ADD, 1, _PREFIX + code, name, record, count))

    def replace(self, code: str, name: str, old: str, new: str) -> bool:
        return bool(self._run("EVAL", _REPLACE, 1, _PREFIX + code, name, old, new))

    def sweep(self) -> None:
        """Redis does this itself."""

    def _run(self, *command: Any) -> Any:
        """While Redis hangs, those who have no turn are refused at once, or polls would hold every thread."""
        if not self._turns.acquire(timeout=0 if self._stalled else _PATIENCE_SECONDS):
            self._stalled = True
            raise OSError("Redis is not answering.")
        try:
            answer = self._client().execute_command(*command)
        except redis.RedisError as error:
            raise OSError(f"Redis: {error}") from error
        finally:
            self._turns.release()
        self._stalled = False
        return answer
