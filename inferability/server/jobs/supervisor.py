"""Runs one long job in a process of its own, and ends it when it is unwanted or past its time.

The same code serves as a thread of the web process and as the task of a Celery worker.
"""

import atexit
import contextlib
import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from callbacks import replies
from callbacks.cache.store import Store
from callbacks.cache.uploads import stranded_uploads
from callbacks.replies import Reply
from inferability.server.config import ONE_THREAD, ServerConfig
from inferability.server.jobs.job import Job

_BEAT_SECONDS = 0.2

_stopping = threading.Event()
_runs: set[str] = set()

log = logging.getLogger("inferability.jobs")


class JobSpec(NamedTuple):
    """Everything a worker needs, as plain JSON values."""

    task: str
    question: dict[str, Any]
    key: str
    slot: int
    run: str


class _ChildPipe(threading.Thread):
    """Gives the child its spec, and reads its lines: shares of progress, and at last its reply."""

    def __init__(self, child: "subprocess.Popen[bytes]", spec: list[bytes]) -> None:
        super().__init__(daemon=True)
        self._child = child
        self._spec = spec
        self.progress = 0.0
        self.reply = replies.failed("The worker that had this job stopped before it was done.")

    def run(self) -> None:
        assert self._child.stdin is not None and self._child.stdout is not None
        with contextlib.suppress(OSError, ValueError):  # a child that is killed leaves half a line
            self._child.stdin.writelines(self._spec)
            self._child.stdin.flush()
            for message in map(orjson.loads, self._child.stdout):
                if isinstance(message, dict):
                    self.reply = message
                    return
                self.progress = max(self.progress, message)


def stop_jobs() -> None:
    """End this process's jobs in good order. A visitor's next poll starts each again elsewhere."""
    _stopping.set()


@atexit.register
def _wait_for_jobs() -> None:
    stop_jobs()
    deadline = time.monotonic() + 3
    while _runs and time.monotonic() < deadline:
        time.sleep(0.02)


def supervise(config: ServerConfig, store: Store, spec: JobSpec) -> None:
    job = Job(store, spec.key)
    if job.current_run() != spec.run:  # it waited so long in the queue that it was given up
        return
    start = time.monotonic()
    _runs.add(spec.run)
    try:
        reply = _run_child(config, store, spec)
    except Exception as error:
        reply = replies.for_error(error)
    if reply is None:
        reason = "the server is stopping" if _stopping.is_set() else "no one waits for it"
        log.info("cancelled %s %s, as %s", spec.task, job.key[:8], reason)
    elif reply["state"] == "done":
        job.keep_result(reply["payload"].encode("ascii"))
        log.info("computed %s %s in %.3f s, as a job", spec.task, job.key[:8], time.monotonic() - start)
    else:
        job.keep_failure(reply)
        log.warning("job %s %s ended as %s", spec.task, job.key[:8], reply["state"])
    job.end(spec.run, spec.slot)
    _runs.discard(spec.run)


def _run_child(config: ServerConfig, store: Store, spec: JobSpec) -> Reply | None:
    deadline = time.monotonic() + config.job_seconds
    with _child(config, store, spec) as pipe:
        while pipe.is_alive():
            if _stopping.is_set() or not _hold_on(store, spec, pipe.progress):
                return None
            if time.monotonic() > deadline:
                return replies.refused(
                    f"This was stopped after {config.job_seconds:g} seconds, the server's limit "
                    "for one job. Try fewer states or fewer steps."
                )
            pipe.join(_BEAT_SECONDS)
        return pipe.reply


def _hold_on(store: Store, spec: JobSpec, progress: float) -> bool:
    """Renew the run's lease, and say whether it is still wanted."""
    job = Job(store, spec.key)
    run, watchers = job.current_run(), job.watchers()
    if run == spec.run and watchers:
        job.renew(spec.run, spec.slot, progress)
        return True
    # A job outlasts a short outage of the cache, during which nothing can be known.
    return not store.healthy and job.current_run() is None


@contextlib.contextmanager
def _child(config: ServerConfig, store: Store, spec: JobSpec) -> Iterator[_ChildPipe]:
    uploads = stranded_uploads(store, spec.question.values())
    sizes = {key: len(content) for key, content in uploads.items()}
    heading = orjson.dumps([config.model_dump(mode="json"), spec.task, spec.question, sizes])
    with (
        contextlib.suppress(BrokenPipeError),  # from closing the input of a child that never read it
        subprocess.Popen(
            # -P keeps the current folder off the import path, where it could shadow our packages.
            [sys.executable, "-P", "-m", "inferability.server.jobs.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | ONE_THREAD | {"PYTHONPATH": _import_path()},
        ) as child,
    ):
        pipe = _ChildPipe(child, [heading, b"\n", *uploads.values()])
        pipe.start()
        try:
            log.info("started %s %s in process %d", spec.task, spec.key[:8], child.pid)
            yield pipe
        finally:
            child.kill()
            pipe.join()
            child.wait()


def _import_path() -> str:
    return os.pathsep.join(filter(None, [str(Path(__file__).parents[3]), os.environ.get("PYTHONPATH")]))
