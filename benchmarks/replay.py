"""A visitor without a browser: it sends recorded requests, and polls as assets/js/core/channel.js does."""

import gzip
import secrets
import time
import zlib
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import orjson

from benchmarks.recording import Exchange
from tests.workloads import check_walk

_GIVE_UP_SECONDS = 90


class ReplayError(Exception):
    pass


class Evidence:
    """Every distinct answer, set aside so that checking it does not slow the run."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._walks: dict[tuple[bytes, int], Path] = {}
        self._files: dict[tuple[str, int], tuple[Exchange, bytes]] = {}
        self.errors: list[str] = []

    def keep_walk(self, question: dict[str, Any], payload: str) -> None:
        content, path = payload.encode(), self._folder / secrets.token_hex(8)
        if self._walks.setdefault((orjson.dumps(question), zlib.crc32(content)), path) is path:
            path.write_bytes(content)

    def keep_file(self, exchange: Exchange, content: bytes) -> None:
        self._files.setdefault((exchange.path, zlib.crc32(content)), (exchange, content))

    def check(self) -> tuple[int, list[str]]:
        """The number of answers checked, and the wrong ones."""
        wrong = [each.path for each, content in self._files.values() if _unpacked(content) != each.content]
        for (question, _), path in self._walks.items():
            try:
                check_walk({"state": "done", "payload": path.read_bytes()}, orjson.loads(question))
            except AssertionError as error:
                wrong.append(f"{question.decode()}: {error}")
        return len(self._files) + len(self._walks), wrong


class Replayer:
    """It has one connection, where a browser would fetch files over six."""

    def __init__(self, address: str, evidence: Evidence) -> None:
        self._host = urlsplit(address).netloc
        self._connection = HTTPConnection(self._host, timeout=30)
        self._evidence = evidence
        self._watcher = secrets.token_hex(12)

    def play(self, exchanges: list[Exchange], changes: dict[str, Any]) -> list[float]:
        """Seconds from the start until each result came, with `changes` made to every question."""
        start, arrivals = time.perf_counter(), []
        try:
            for exchange in exchanges:
                if exchange.request is None:
                    content = self._send(exchange, exchange.body)
                    if exchange.path.startswith(("/assets/", "/_dash-component-suites/")):
                        self._evidence.keep_file(exchange, content)
                elif exchange.request["action"] == "ask":
                    self._pursue(exchange, changes)
                    arrivals.append(time.perf_counter() - start)
        except (OSError, HTTPException, ReplayError) as error:
            self._evidence.errors.append(repr(error))
            self._connection.close()
        return arrivals

    def ask(self, exchange: Exchange, changes: dict[str, Any], action: str = "ask") -> dict[str, Any]:
        (given,) = exchange.body["inputs"]
        question = given["value"]["question"] | changes
        value = given["value"] | {"action": action, "watcher": self._watcher, "question": question}
        content = self._send(exchange, exchange.body | {"inputs": [given | {"value": value}]})
        (output,) = orjson.loads(_unpacked(content))["response"].values()
        if output["data"]["state"] == "done" and value["task"] == "walk":
            self._evidence.keep_walk(question, output["data"]["payload"])
        return output["data"]

    def _pursue(self, exchange: Exchange, changes: dict[str, Any]) -> None:
        start, pause = time.monotonic(), 0.12
        reply = self.ask(exchange, changes)
        while reply["state"] != "done":
            if "job" not in reply or (waited := time.monotonic() - start) > _GIVE_UP_SECONDS:
                raise ReplayError(reply)
            time.sleep(min(3, 0.3 + waited / 2) if reply["state"] == "queued" else pause)
            reply, pause = self.ask(exchange, changes, "poll"), min(0.5, pause * 1.3)

    def _send(self, exchange: Exchange, body: Any) -> bytes:
        method, content = ("GET", None) if body is None else ("POST", orjson.dumps(body))
        self._connection.request(method, exchange.path, content, exchange.headers | {"host": self._host})
        response = self._connection.getresponse()
        content = response.read()
        if response.status != 200:
            raise ReplayError(f"{exchange.path} answered {response.status}")
        return content


def _unpacked(content: bytes) -> bytes:
    return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
