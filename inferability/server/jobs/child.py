"""The process that runs long jobs, one after another. It reads each one's spec from stdin.

Each line that it writes to stdout is JSON: a share of progress, a partial answer's payload, or the reply
with whether it takes more jobs.
"""

import contextlib
import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import orjson

from callbacks import replies
from callbacks.cache.entries import LONGEST_SECONDS
from callbacks.cache.store import Store
from callbacks.replies import Reply
from callbacks.tasks.catalogue import TASKS
from callbacks.tasks.payload import encode
from callbacks.tasks.shared.memory import fit_if_needed
from inferability.server.config import ServerConfig
from inference_core.basics import portion

_TO_PARENT = sys.stdout.buffer
# No page polls much faster than this.
_BETWEEN_PREVIEWS_SECONDS = 0.3
_SHARE_FOR_PREVIEWS = 0.05
_SHARE_FOR_A_FIT = 0.7


class _Reporter:
    def __init__(self) -> None:
        self._last = self._next_preview = self.start = 0.0

    def __call__(self, share: float) -> None:
        if time.monotonic() - self._last > 0.1:
            self._last = time.monotonic()
            _say(float(self.start + (1 - self.start) * share))

    def preview(self, build: Callable[[], Mapping[str, object]]) -> None:
        if (start := time.monotonic()) >= self._next_preview:
            _say(encode(build()).decode("ascii"))
            spent = time.monotonic() - start
            self._next_preview = start + max(_BETWEEN_PREVIEWS_SECONDS, spent / _SHARE_FOR_PREVIEWS)


def _say(message: object) -> None:
    _TO_PARENT.write(orjson.dumps(message, option=orjson.OPT_APPEND_NEWLINE))
    _TO_PARENT.flush()


def _exit_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.25)
    os._exit(1)


def _limit_memory(megabytes: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # macOS has no such limit
            resource.setrlimit(resource.RLIMIT_AS, (megabytes * 2**20,) * 2)


def _has_room(megabytes: int) -> bool:
    """Whether what the last job left behind spares the next one two thirds of the cap."""
    usage = Path("/proc/self/statm")
    pages = int(usage.read_text("ascii").split()[0]) if usage.exists() else 0
    return not pages or pages * os.sysconf("SC_PAGE_SIZE") < megabytes * 2**20 / 3


def _answer(config: ServerConfig, name: str, values: dict[str, Any], upload_sizes: dict[str, int]) -> Reply:
    store, reporter = Store(config), _Reporter()
    for key, size in upload_sizes.items():
        store.stand_in.set(key, sys.stdin.buffer.read(size), LONGEST_SECONDS)
    try:
        task = TASKS[name]
        question = task.model.model_validate(values)
        if fit_if_needed(question, store, portion(reporter, 0, _SHARE_FOR_A_FIT)):
            reporter.start = _SHARE_FOR_A_FIT
            task.cost(question, store)  # for its refusals, which had to wait for the model
        return replies.done(encode(task.run(question, store, reporter)))
    except Exception as error:
        return replies.for_error(error)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server, which takes us with it
    sys.stdout = sys.stderr  # a library's stray print must not be taken for a message
    if sys.platform != "win32":
        os.nice(5)  # quick requests get three quarters of a shared core, and the job still moves
        # On Windows the next write notices the parent's end.
        threading.Thread(target=_exit_with_parent, args=(int(sys.argv[1]),), daemon=True).start()
    config = None
    while line := sys.stdin.buffer.readline():
        settings, *spec = orjson.loads(line)
        if config is None:
            config = ServerConfig.model_validate(settings)
            config.start_logging()
            _limit_memory(config.job_memory_mb)
        reply = _answer(config, *spec)
        _say([reply, reply["state"] == "done" and _has_room(config.job_memory_mb)])
        del reply
        gc.collect()  # which also closes the job's connections to the cache


if __name__ == "__main__":
    main()
