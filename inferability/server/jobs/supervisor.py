"""Runs one long job in a process apart, and ends it when it is unwanted or past its time.

The same code serves as a thread of the web process and as the task of a Celery worker.
"""

import atexit
import contextlib
import logging
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import orjson

from callbacks import replies
from callbacks.cache.entries import LONGEST_SECONDS
from callbacks.cache.store import Store
from callbacks.cache.uploads import stranded_uploads
from callbacks.replies import Reply
from callbacks.tasks.catalogue import TASKS
from inferability.server.config import ServerConfig
from inferability.server.jobs.job import Job
from inferability.server.jobs.workers import borrowed_worker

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
    """Gives the child its spec, and reads its lines: progress, partial answers, and at last its reply."""

    def __init__(
        self, child: "subprocess.Popen[bytes]", spec: list[bytes], on_partial: Callable[[bytes], None]
    ) -> None:
        super().__init__(daemon=True)
        self._child = child
        self._spec = spec
        self._on_partial = on_partial
        self.progress = 0.0
        self.takes_more = False
        self.reply: Reply = replies.failed("The worker that had this job stopped before it was done.")

    def run(self) -> None:
        assert self._child.stdin is not None and self._child.stdout is not None
        with contextlib.suppress(OSError, ValueError):  # a child that is killed leaves half a line
            self._child.stdin.writelines(self._spec)
            self._child.stdin.flush()
            for message in map(orjson.loads, self._child.stdout):
                if isinstance(message, float):
                    self.progress = max(self.progress, message)
                elif isinstance(message, str):
                    self._on_partial(message.encode("ascii"))
                else:
                    self.reply, self.takes_more = message
                    return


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
    seconds = TASKS[spec.task].kept_seconds if spec.task in TASKS else LONGEST_SECONDS
    if reply and reply["state"] == "done" and not job.keep_result(reply["payload"].encode("ascii"), seconds):
        reply = replies.refused(
            "The result is too large for this server's cache. Run the dashboard on your own machine for it."
        )
    if reply is None:
        reason = "the server is stopping" if _stopping.is_set() else "no one waits for it"
        log.info("cancelled %s %s, as %s", spec.task, job.key[:8], reason)
    elif reply["state"] == "done":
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
            if _stopping.is_set() or not _renew_if_wanted(store, spec, pipe.progress):
                return None
            if time.monotonic() > deadline:
                return replies.refused(
                    f"This was stopped after {config.job_seconds:g} seconds, the server's limit "
                    "for one job. Try fewer states or fewer steps."
                )
            pipe.join(_BEAT_SECONDS)
        return pipe.reply


def _renew_if_wanted(store: Store, spec: JobSpec, progress: float) -> bool:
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
    with borrowed_worker(config) as worker:
        child = worker.process
        pipe = _ChildPipe(child, [heading, b"\n", *uploads.values()], Job(store, spec.key).keep_partial)
        pipe.start()
        try:
            log.info("started %s %s in process %d", spec.task, spec.key[:8], child.pid)
            yield pipe
        finally:
            worker.reusable = pipe.takes_more
            if not worker.reusable:
                child.kill()
            pipe.join()
