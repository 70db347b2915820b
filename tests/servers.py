"""Real server processes on loopback, each ended by the test that started it."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def unavailable(reason):
    """Skip for want of a tool, except in CI, where every tool must be present."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def clean_environment(**settings):
    ours = ("INFERABILITY_", "REDIS_URL", "PORT")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return inherited | {name: str(value) for name, value in settings.items()}


def wait_for(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"nothing happened in {seconds} s"
        time.sleep(0.05)
    return value


@contextmanager
def running(command, log, cwd=ROOT, **settings):
    with log.open("ab") as output:
        process = subprocess.Popen(
            command, cwd=cwd, env=clean_environment(**settings), stdout=output, stderr=output
        )
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(15)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@contextmanager
def dashboard(folder, port=0, **settings):
    """`python app.py`, with its cache and its log in `folder`. Gives its address."""
    log = folder / "server.log"
    log.write_text("")
    command = [sys.executable, "app.py", "--no-browser", "--port", str(port)]
    with running(command, log, INFERABILITY_CACHE_DIR=folder / "cache", **settings) as process:

        def address():
            assert process.poll() is None, log.read_text()
            return re.search(r"is at (\S+) ", log.read_text())

        yield wait_for(address, 60)[1]
