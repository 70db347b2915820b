"""The processes that run long jobs. One that ends a job well waits for the next, with its imports loaded."""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from inferability.server.config import ONE_THREAD, ServerConfig

_IDLE_SECONDS = 90


@dataclass(eq=False)
class Worker:
    config: ServerConfig
    process: "subprocess.Popen[bytes]"
    #: Set by whoever borrowed it, once the job is done and the process is fit for another.
    reusable: bool = False
    retirement: threading.Timer | None = None

    def end(self) -> None:
        self.process.kill()
        with contextlib.suppress(OSError), self.process:  # closing an input that was never read
            pass


_idle: list[Worker] = []
_lock = threading.Lock()


@contextlib.contextmanager
def borrowed_worker(config: ServerConfig) -> Iterator[Worker]:
    with _lock:
        worker = next((w for w in reversed(_idle) if w.config == config and w.process.poll() is None), None)
        if worker and worker.retirement:
            _idle.remove(worker)
            worker.retirement.cancel()
    worker = Worker(config, worker.process if worker else _start(config))
    try:
        yield worker
    finally:
        if worker.reusable:
            _rest(worker)
        else:
            worker.end()


def _rest(worker: Worker) -> None:
    def retire() -> None:
        with _lock:
            if worker in _idle:
                _idle.remove(worker)
                worker.end()

    worker.retirement = threading.Timer(_IDLE_SECONDS, retire)
    worker.retirement.daemon = True
    with _lock:
        _idle.append(worker)
        worker.retirement.start()
        # Only a process that serves several apps can have more.
        for surplus in _idle[: -worker.config.max_jobs]:
            _idle.remove(surplus)
            surplus.end()


def _start(config: ServerConfig) -> "subprocess.Popen[bytes]":
    # -P keeps the current folder off the import path, where it could shadow our packages.
    command = [sys.executable, "-P", "-m", "inferability.server.jobs.child", str(os.getpid())]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=job_environment(config)
    )


def job_environment(config: ServerConfig) -> dict[str, str]:
    """The environment of a job's process, whose compiled loops get an equal share of the cores."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    import_path = filter(None, [str(Path(__file__).parents[3]), os.environ.get("PYTHONPATH")])
    return {
        **os.environ,
        **ONE_THREAD,
        "NUMBA_NUM_THREADS": str(max(1, cores // config.max_jobs)),
        # Otherwise glibc reserves 64 MB of addresses for each thread, which counts against the memory cap.
        "MALLOC_ARENA_MAX": "2",
        "ARROW_DEFAULT_MEMORY_POOL": "system",  # and Arrow's own allocator a gigabyte
        # Matrices that come and go at every step reuse their memory.
        "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
        "MALLOC_TRIM_THRESHOLD_": str(128 * 2**20),
        "PYTHONPATH": os.pathsep.join(import_path),
    }
