"""Runs one long job in a process of its own, and ends it when it is unwanted or past its time.

The same code serves as a thread of the web process and as the task of a Celery worker.
"""

import contextlib
import logging
import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import IO, Any, NamedTuple

import orjson

from callbacks.cache.store import Store
from callbacks.config import ServerConfig
from callbacks.jobs import replies
from callbacks.jobs.board import Job
from callbacks.jobs.replies import Reply

_BEAT_SECONDS = 0.2
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")

log = logging.getLogger("inferability.jobs")


class Order(NamedTuple):
    """Everything a worker needs, as plain JSON values."""

    task: str
    question: dict[str, Any]
    key: str
    slot: int
    run: str


class _Listener(threading.Thread):
    """Reads the child's lines: shares of progress, and at last its reply."""

    def __init__(self, lines: IO[bytes]) -> None:
        super().__init__(daemon=True)
        self._lines = lines
        self.progress = 0.0
        self.reply = replies.failed("The worker that had this job stopped before it was done.")

    def run(self) -> None:
        with contextlib.suppress(ValueError):  # a child that is killed leaves half a line
            for message in map(orjson.loads, self._lines):
                if isinstance(message, dict):
                    self.reply = message
                    return
                self.progress = max(self.progress, message)


def supervise(config: ServerConfig, store: Store, order: Order) -> None:
    job = Job(store, order.key)
    if job.current_run() != order.run:  # it waited so long in the queue that it was given up
        return
    start = time.monotonic()
    try:
        reply = _run_child(config, job, order)
    except Exception as error:
        reply = replies.for_error(error)
    if reply is None:
        log.info("cancelled %s %s, as no one waits for it", order.task, job.key[:8])
    elif reply["state"] == "done":
        job.keep_result(reply["payload"].encode("ascii"))
        log.info("computed %s %s in %.3f s, as a job", order.task, job.key[:8], time.monotonic() - start)
    else:
        job.keep_failure(reply)
        log.warning("job %s %s ended as %s", order.task, job.key[:8], reply["state"])
    job.end(order.slot)


def _run_child(config: ServerConfig, job: Job, order: Order) -> Reply | None:
    deadline = time.monotonic() + config.job_seconds
    with subprocess.Popen(
        # -P keeps the current folder off the import path, where it could shadow our packages.
        [sys.executable, "-P", "-m", "callbacks.jobs.child"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | ONE_THREAD | {"PYTHONPATH": _import_path()},
    ) as child:
        assert child.stdin is not None and child.stdout is not None
        listener = _Listener(child.stdout)
        listener.start()
        try:
            log.info("started %s %s in process %d", order.task, job.key[:8], child.pid)
            child.stdin.write(orjson.dumps([config.model_dump(mode="json"), order.task, order.question]))
            child.stdin.write(b"\n")
            child.stdin.flush()
            while listener.is_alive():
                if not job.watchers():
                    return None
                if time.monotonic() > deadline:
                    return replies.refused(
                        f"This was stopped after {config.job_seconds:g} seconds, the server's limit "
                        "for one job. Try fewer states or fewer steps."
                    )
                job.renew(order.slot, listener.progress)
                listener.join(_BEAT_SECONDS)
            return listener.reply
        finally:
            child.kill()
            listener.join()


def _import_path() -> str:
    return os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
