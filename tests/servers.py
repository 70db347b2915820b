"""Real server processes on loopback, each ended by the test that started it."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import psutil
import pytest

from inferability.server.config import ServerConfig

ROOT = Path(__file__).parents[1]


def clean_environment(**settings):
    ours = ("INFERABILITY_", "REDIS_URL", "PORT", "WEB_CONCURRENCY", "GUNICORN_")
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


def local_config(folder, **settings):
    """For an app in this process, with its cache in `folder`."""
    return ServerConfig(
        **{"cache_dir": folder / "cache", "data_dir": folder / "data", "warm": False} | settings
    )


def unwritable(folder):
    """A folder that not even root can make, since its parent is a file."""
    (folder / "file").touch()
    return folder / "file" / "cache"


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@dataclass
class Service:
    process: subprocess.Popen
    log: Path
    address: str = ""

    def said(self, pattern):
        return re.findall(pattern, self.log.read_text("utf-8", "replace"))

    def await_log(self, pattern, count=1):
        def found():
            assert self.process.poll() is None, self.log.read_text("utf-8", "replace")
            return self.said(pattern)[count - 1 :]

        return wait_for(found, 90)[0]

    def job_process(self, job):
        """The process of the first run of `job`."""
        return int(self.await_log(rf"started \w+ {job[:8]} in process (\d+)"))

    def family(self):
        return [self.process.pid, *(each.pid for each in psutil.Process(self.process.pid).children(True))]


@contextmanager
def service(name, command, folder, **settings):
    folder.mkdir(exist_ok=True)
    log = folder / f"{name}.log"
    log.write_text("")
    folders = {"INFERABILITY_CACHE_DIR": folder / "cache", "INFERABILITY_DATA_DIR": folder / "data"}
    with running(command, log, **folders | settings) as process:
        yield Service(process, log)


@contextmanager
def plain_server(folder, port=0, **settings):
    """`python app.py`, with its cache and its log in `folder`."""
    command = [sys.executable, "app.py", "--no-browser", "--port", str(port)]
    with service("server", command, folder, **settings) as server:
        server.address = server.await_log(r"is at (\S+) ")
        yield server


@contextmanager
def dashboard(folder, port=0, **settings):
    """The address of a `plain_server`."""
    with plain_server(folder, port, **settings) as server:
        yield server.address


def need_gunicorn():
    if not find_spec("gunicorn"):
        pytest.skip("gunicorn is not installed")


@contextmanager
def gunicorn(folder, command=(sys.executable, "-m", "gunicorn", "app:server"), **settings):
    """With the committed configuration. Requests that come before its workers are up wait for them."""
    need_gunicorn()
    with service("gunicorn", command, folder, **{"PORT": 0} | settings) as server:
        server.address = server.await_log(r"Listening at: (\S+) ") + "/"
        yield server


@contextmanager
def redis_server(folder, port=None):
    if not (shutil.which("redis-server") and find_spec("celery") and find_spec("redis")):
        pytest.skip('this needs redis-server, and pip install ".[cluster]"')
    if port is None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", folder]
    with service("redis", command, folder) as server:
        server.await_log("Ready to accept")
        server.address = f"redis://127.0.0.1:{port}/0"
        yield server


@contextmanager
def worker(folder, **settings):
    with service("worker", [sys.executable, "app.py", "worker"], folder, **settings) as started:
        started.await_log("The worker is ready")
        yield started
