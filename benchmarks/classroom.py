"""The load benchmark's live class, on loopback, against the laptop's server and against gunicorn.

Students load their page and join, keep asking what is new as their phones do, and then all answer within the
same ten seconds: a question, a round of the game, and a drawn potential. One in ten sends each answer twice.
"""

import argparse
import csv
import io
import random
import re
import secrets
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import AbstractContextManager
from http.client import HTTPConnection, RemoteDisconnected
from multiprocessing import get_context
from pathlib import Path
from typing import Any
from urllib.parse import urljoin, urlsplit

import numpy as np
import orjson

from benchmarks.timing import report
from inferability.server.open_files import allow_connections
from tests.client import CALLBACK_PATH, callback_body
from tests.servers import Service, gunicorn, plain_server

STUDENTS, JOIN_SECONDS, ANSWER_SECONDS = 500, 50, 10
ANSWERS = {
    "question-1": lambda: random.choice(["Sunny", "All alike"]),
    "game": lambda: random.randrange(8),
    "potential": lambda: [random.randint(1, 100) for _ in range(9)],
}
_PATIENCE_SECONDS = 30


class Browser:
    def __init__(self, address: str, key: str = "") -> None:
        self._connection = HTTPConnection(urlsplit(address).netloc, timeout=_PATIENCE_SECONDS)
        self._headers = {"X-Class-Key": key, "Content-Type": "application/json"}

    def fetch(self, path: str, body: Any = None) -> bytes:
        """As the pages do, it asks again if an idle connection was dropped or the server is busy."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while time.monotonic() < deadline:
            try:
                method, content = ("GET", None) if body is None else ("POST", orjson.dumps(body))
                self._connection.request(method, path, content, self._headers)
                response = self._connection.getresponse()
                content = response.read()
            except (RemoteDisconnected, BrokenPipeError, ConnectionResetError):
                self._connection.close()
                continue
            if response.status == 200:
                return content
            if response.status != 503:
                break
            time.sleep(random.uniform(0.8, 1.2))
        raise OSError(f"{path} was not answered")

    def json(self, path: str, body: Any = None) -> Any:
        return orjson.loads(self.fetch(path, body))


def student_files(address: str) -> list[str]:
    browser, paths = Browser(address), ["/join/"]
    for path in paths:
        named = re.findall(r'(?:href=|src=|from )"([./][^"]+)"', browser.fetch(path).decode())
        paths += [each for each in dict.fromkeys(urljoin(path, name) for name in named) if each not in paths]
    return paths


def cached_page_ms(address: str, seconds: float) -> float:
    """The median for the Network page and its result. It runs in a process apart from the students'."""
    browser, times, deadline = Browser(address), [], time.monotonic() + seconds
    question = {"action": "ask", "serial": 1, "watcher": "another-visitor", "task": "walk", "question": {}}
    while time.monotonic() < deadline:
        start = time.perf_counter()
        for path in ("/", "/_dash-layout", "/_dash-dependencies"):
            browser.fetch(path)
        if b'"done"' in browser.fetch(f"/{CALLBACK_PATH}", callback_body(question)):
            times.append(time.perf_counter() - start)
        time.sleep(0.1)
    return 1000 * float(np.median(times))


class LiveClass:
    def __init__(self, address: str, size: int) -> None:
        self._address, self._size, self._files = address, size, student_files(address)
        started = Browser(address).json("/_class", {})
        self._path, self._teacher = f"/_class/{started['code']}", Browser(address, started["key"])
        self.over, self._window = threading.Event(), ("", 0.0)
        #: By stage: when each answer was first sent, and when the server had it.
        self._answered: dict[str, list[tuple[float, float]]] = {stage: [] for stage in ANSWERS}
        self._given: Counter[tuple[str, str, str]] = Counter()

    def student(self, delay: float) -> None:
        time.sleep(delay)
        browser, share, view = Browser(self._address, secrets.token_hex(16)), random.random(), {"turn": -1}
        for path in self._files:
            browser.fetch(path)
        browser.fetch(f"{self._path}/players", {})
        while not self.over.is_set():
            reply = browser.json(f"{self._path}/student?turn={view['turn']}")
            view, wait = reply["view"] or view, reply["wait"] * random.uniform(0.8, 1.2)
            stage, opens = self._window
            due = opens + share * ANSWER_SECONDS - time.monotonic()
            if view["stage"] == stage and not view["answers"] and due < wait:
                time.sleep(max(0, due))
                view = self._answer(browser, view)
            self.over.wait(wait)

    def _answer(self, browser: Browser, view: Any) -> Any:
        stage, sent = view["stage"], time.monotonic()
        answer = {"stage": stage, "attempt": 0, "given": (given := ANSWERS[stage]())}
        view = browser.json(f"{self._path}/student", answer)["view"]
        self._answered[stage].append((sent, time.monotonic()))
        self._given[view["name"], stage, " ".join(map(str, np.atleast_1d(given)))] += 1
        if random.random() < 0.1:
            browser.fetch(f"{self._path}/student", answer)
        return view

    def watch(self, what: str, seconds: float) -> list[tuple[float, float, int]]:
        """Until the projector shows everyone: when it asked, when it heard, and the count that it heard."""
        seen, deadline = [(0.0, 0.0, 0)], time.monotonic() + seconds + _PATIENCE_SECONDS
        while seen[-1][2] < self._size and (asked := time.monotonic()) < deadline:
            reply = self._teacher.json(f"{self._path}/teacher")
            count = reply["view"][what]
            seen.append((asked, time.monotonic(), len(count) if what == "players" else count))
            time.sleep(reply["wait"])
        return seen

    def open(self, stage: str) -> float:
        """Returns when the answers begin, which is once every phone has heard of the stage."""
        turn = self._teacher.json(f"{self._path}/teacher")["view"]["turn"]
        self._teacher.fetch(f"{self._path}/teacher", {"turn": turn, "stage": stage})
        self._window = stage, time.monotonic() + 5
        return self._window[1]

    def delays(self, stage: str) -> list[float]:
        """An answer is taken to be in the first tally that was asked for after the server had it."""
        seen, answered = self.watch("answered", ANSWER_SECONDS), sorted(self._answered[stage], key=max)
        return [
            next((heard for asked, heard, n in seen if n == self._size or (asked > had and n > k)), np.inf)
            - sent
            for k, (sent, had) in enumerate(answered)
        ] or [np.inf]

    def lost_and_doubled(self) -> tuple[int, int]:
        rows = csv.DictReader(
            io.StringIO(self._teacher.fetch(f"{self._path}/answers.csv").decode("utf-8-sig"))
        )
        kept = Counter((row["player"], row["stage"], row["answer"]) for row in rows)
        return self._size * len(ANSWERS) - (kept & self._given).total(), (kept - self._given).total()


def hold_class(title: str, serving: AbstractContextManager[Service], size: int) -> list[str]:
    """Returns the faults."""
    print(f"A live class of {size}, on {title}")
    with (
        serving as server,
        ProcessPoolExecutor(1, get_context("spawn")) as visitor,
        ThreadPoolExecutor(size) as phones,
    ):
        server.await_log("The presets are warm", count=2 if "gunicorn" in title else 1)
        idle = visitor.submit(cached_page_ms, server.address, 5).result()
        report("another visitor's cached page, idle median, ms", idle)
        room, start, joining = (
            LiveClass(server.address, size),
            time.monotonic(),
            JOIN_SECONDS * size / STUDENTS,
        )
        students = [phones.submit(room.student, random.uniform(0, joining)) for _ in range(size)]
        try:
            report("until all have joined, s", room.watch("players", joining)[-1][1] - start, at_most=60)
            for stage in ANSWERS:
                time.sleep(room.open(stage) - time.monotonic())
                beside = visitor.submit(cached_page_ms, server.address, ANSWER_SECONDS)
                delay = np.percentile(room.delays(stage), 95, method="higher")
                report(f"{stage}: from sending to the teacher's tally, 95th percentile, s", delay, at_most=2)
                report(
                    f"{stage}: the cached page meanwhile, over its idle time",
                    beside.result() / idle,
                    at_most=3,
                )
        finally:
            room.over.set()
        faults = [repr(error) for student in students if (error := student.exception())]
        for what, count in zip(("lost", "doubled"), room.lost_and_doubled(), strict=True):
            report(f"answers {what}", count, at_most=0)
            faults += [f"{count} answers were {what}."] * bool(count)
        return faults + server.said(r".*(?:WARNING|ERROR|Traceback).*")


def live_classes(folder: Path, size: int = STUDENTS) -> list[str]:
    allow_connections()
    faults = hold_class("the laptop's server", plain_server(folder / "laptop"), size)
    return faults + hold_class(
        "gunicorn with 2 processes", gunicorn(folder / "hosted", WEB_CONCURRENCY=2), size
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=STUDENTS)
    with tempfile.TemporaryDirectory() as name:
        sys.exit("\n".join(live_classes(Path(name), parser.parse_args().students)[:10]) or None)
